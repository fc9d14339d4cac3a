"""What a weight model minimises, and the same as an ordinary Problem for the optimizers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import StudyError
from ..estimates import Estimates
from ..problem import Limits, Problem, RiskMeasure
from ..problem.quadratic import Semideviation, Volatility
from ..problem.risk import Offer


@dataclass(frozen=True, eq=False)
class Loss:
    """w′Qw + |min(Bw, 0)|² + charge × Σ|w − held|, for weights that sum to 1."""

    quadratic: Floats
    """Q."""
    behind: Floats | None = None
    """B: returns over the index's, periods by stocks, scaled."""
    held: Floats | None = None
    charge: float = 0.0

    @classmethod
    def distance_from(cls, weights: Floats) -> "Loss":
        """|w − weights|², where w − weights = (I − weights·1′)w since w sums to 1."""
        apart = np.eye(len(weights)) - weights[:, None]
        return cls(apart.T @ apart)

    def value(self, weights: Floats) -> Floats:
        """For one portfolio, or for each in a batch."""
        total = ((weights @ self.quadratic) * weights).sum(axis=-1)
        if self.behind is not None:
            total += (np.minimum(weights @ self.behind.T, 0) ** 2).sum(axis=-1)
        if self.held is not None:
            total += self.charge * np.abs(weights - self.held).sum(axis=-1)
        return np.asarray(np.maximum(total, 0))

    def typical(self) -> float:
        """The size of one stock's loss. Solvers divide by it, since they take daily variances for zero."""
        alone = np.diag(self.quadratic) + (0 if self.behind is None else (self.behind**2).sum(axis=0) / 2)
        return float(np.median(alone) or alone.max() or 1.0)

    def times(self, factor: float) -> "Loss":
        behind = None if self.behind is None else self.behind * factor**0.5
        return Loss(self.quadratic * factor, behind, self.held, self.charge * factor)

    def plus(self, other: "Loss") -> "Loss":
        """With the other's quadratic term added, and its charge on trades."""
        return Loss(self.quadratic + other.quadratic, self.behind, other.held, other.charge)

    def subset(self, at: Ints) -> "Loss":
        """For the stocks at these positions, without the fixed charge for selling the others."""
        behind = None if self.behind is None else self.behind[:, at]
        return Loss(self.quadratic[at[:, None], at], behind, None if self.held is None else self.held[at], self.charge)

    def problem(self, mean: Floats, limits: Limits) -> Problem:
        """The problem whose least risk is at the least loss. `mean` holds the stocks' mean returns."""
        names = tuple(map(str, range(len(mean))))
        if self.behind is None and self.held is None:
            return Problem(Estimates(names, mean, self.quadratic), Volatility(), limits)
        moments = self.quadratic + (0 if self.behind is None else self.behind.T @ self.behind)
        if self.behind is not None and self.held is None and not self.quadratic.any():
            gaps = self.behind * np.sqrt(len(self.behind) - 1)
            return Problem(Estimates(names, gaps.mean(axis=0), moments, gaps), Semideviation(hurdle=0.0), limits)
        return Problem(Estimates(names, mean, moments), MixedLoss(self, self.typical() ** 0.5), limits)


@dataclass(frozen=True, eq=False)
class MixedLoss(RiskMeasure):
    """A loss with more than one kind of term, divided by `unit` to be of the size of a deviation."""

    loss: Loss
    unit: float

    title = "Tracking loss"
    description = "Tracking error, and the cost of leaving the current holdings."
    offers = Offer.CONIC
    never_negative = True
    needs_scenarios = False

    def of_returns(self, returns: Floats) -> Floats:
        raise StudyError(f"{self.title} depends on the weights themselves, so a series of returns has none.")

    def value(self, weights: Floats, estimates: Estimates) -> Floats:
        return (self._among(estimates).value(weights) + self._sold(estimates)) / self.unit

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        import cvxpy as cp

        loss = self._among(estimates).times(scale / self.unit)
        values, vectors = np.linalg.eigh(loss.quadratic)
        total = cp.sum_squares((vectors * np.sqrt(np.maximum(values, 0))).T @ weights)
        if loss.behind is not None:
            total += cp.sum_squares(cp.neg(loss.behind @ weights))
        if loss.held is not None:
            total += loss.charge * cp.norm1(weights - loss.held) + self._sold(estimates) * scale / self.unit
        return total, []

    def _among(self, estimates: Estimates) -> Loss:
        """An optimizer may pose the problem again on some of the stocks, which are named by their positions."""
        if len(estimates.assets) == len(self.loss.quadratic):
            return self.loss
        return self.loss.subset(np.array(estimates.assets, dtype=np.intp))

    def _sold(self, estimates: Estimates) -> float:
        """The charge for selling the stocks that the estimates leave out."""
        if self.loss.held is None or len(estimates.assets) == len(self.loss.held):
            return 0.0
        return self.loss.charge * float(np.abs(np.delete(self.loss.held, list(map(int, estimates.assets)))).sum())
