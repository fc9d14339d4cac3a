"""Roll's frontier and Jorion's ellipse: where portfolios that stay near a benchmark lie, in variance and mean.

Both allow free short sales. A portfolio is p = q + x, where the active weights x sum to zero and q is the mix of the
stocks that tracks the index best. Its return is then the index's, plus the replica's miss, plus x′R. The miss is
uncorrelated with any x′R, so it adds a constant to every tracking variance. For an index made of the stocks it is
zero, and these are the curves of Roll (1992) and Jorion (2003).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import DataError
from ..core.phrases import counted
from .panel import Panel
from .window import Window


@dataclass(frozen=True, eq=False)
class Curve:
    """Portfolios, with their figures for one period."""

    weights: Floats
    mean: Floats
    volatility: Floats
    tracking_error: Floats
    beta: Floats


@dataclass(frozen=True, eq=False)
class ActiveSpace:
    mean: Floats
    covariance: Floats
    with_index: Floats
    """Each stock's covariance with the index."""
    index_mean: float
    index_variance: float

    @classmethod
    def of(cls, returns: Floats, index: Floats) -> "ActiveSpace":
        periods, count = returns.shape
        if count < 3:
            raise DataError(f"Roll's and Jorion's frontiers need at least 3 stocks, and there are {count}.")
        moments = np.cov(np.column_stack([returns, index]), rowvar=False)
        if periods <= count + 1 or np.linalg.cond(moments[:-1, :-1]) > 1e12:
            raise DataError(
                f"With free short sales, {counted(count, 'stock')} and {counted(periods, 'return')} leave some "
                "portfolio without any risk, so there is no frontier. Train on more returns than there are stocks, and "
                "drop stocks that copy others or never move."
            )
        return cls(returns.mean(axis=0), moments[:-1, :-1], moments[-1, :-1], float(index.mean()), moments[-1, -1])

    @property
    def index_volatility(self) -> float:
        return float(self.index_variance**0.5)

    def curve(self, weights: Floats) -> Curve:
        variance, shared = ((weights @ self.covariance) * weights).sum(axis=-1), weights @ self.with_index
        error = np.sqrt(np.maximum(variance - 2 * shared + self.index_variance, 0))
        return Curve(weights, weights @ self.mean, np.sqrt(variance), error, shared / self.index_variance)

    @cached_property
    def _solved(self) -> Floats:
        """Σ⁻¹ times the ones, the means and the covariances with the index, as rows."""
        return np.asarray(np.linalg.solve(self.covariance, self._sides.T).T, dtype=np.float64)

    @property
    def _sides(self) -> Floats:
        return np.array([np.ones(len(self.mean)), self.mean, self.with_index])

    def _nearest(self, centre: Floats, values: Floats) -> Floats:
        """The least (w − centre)′Σ(w − centre), with the sum, then the mean, then the covariance at given values."""
        sides, solved = self._sides[: values.shape[-1]], self._solved[: values.shape[-1]]
        size = np.sqrt((sides * solved).sum(axis=1))
        system = sides @ solved.T / np.outer(size, size)
        if np.linalg.cond(system) > 1e10:
            raise DataError("The stocks' expected returns, or their betas, are too much alike. Add other stocks.")
        return np.asarray(centre + np.linalg.solve(system, ((values - sides @ centre) / size).T).T / size @ solved)

    @cached_property
    def replica(self) -> Floats:
        """The fully invested weights with the least tracking error."""
        return self._nearest(self._solved[2], np.ones(1))

    @cached_property
    def least_error(self) -> float:
        return float(self.curve(self.replica).tracking_error)

    def efficient(self, means: Floats) -> Curve:
        """The ordinary frontier: the least variance at each mean."""
        return self.curve(self._nearest(0 * self.mean, np.column_stack([np.ones(len(means)), means])))

    def roll(self, means: Floats, beta: float | None = None) -> Curve:
        """The least tracking error at each mean, and at a fixed beta if one is given."""
        values = [np.ones(len(means)), means]
        if beta is not None:
            values.append(np.full(len(means), beta * self.index_variance))
        return self.curve(self._nearest(self._solved[2], np.column_stack(values)))

    @cached_property
    def _axes(self) -> Floats:
        """Two uncorrelated active mixes of variance 1: the one that adds most mean, and one that adds only variance."""
        rising = self._nearest(0 * self.mean, np.array([0.0, 1.0]))
        riskier = self.replica - self.efficient(np.array([self.replica @ self.mean])).weights[0]
        if riskier @ self.covariance @ riskier < 1e-16 * self.index_variance:
            # The replica is efficient, so every other direction adds the same variance.
            riskier = np.linalg.svd(self._sides[:2])[2][-1]
        axes = np.array([rising, riskier])
        return np.asarray(axes / self.curve(axes).volatility[:, None])

    def _radius(self, tracking_error: float) -> float:
        if tracking_error < self.least_error:
            raise DataError(
                "No portfolio of these stocks tracks the index that closely. Allow a larger tracking error."
            )
        return float(np.sqrt(tracking_error**2 - self.least_error**2))

    def _around(self, tracking_error: float, angles: Floats) -> Curve:
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return self.curve(self.replica + self._radius(tracking_error) * circle @ self._axes)

    def jorion(self, tracking_error: float, points: int = 181) -> Curve:
        """The edge of the portfolios with this tracking error: an ellipse in variance and mean, from its top."""
        return self._around(tracking_error, np.linspace(0, 2 * np.pi, points))

    def jorion_point(self, tracking_error: float) -> Curve | None:
        """The greatest mean on the ellipse at no more than the index's volatility; None if all of it has more."""
        radius, pull = self._radius(tracking_error), self._axes @ self.covariance @ self.replica
        # At an angle a, the variance is the replica's + radius² + 2·radius·(pull₀·cos a + pull₁·sin a).
        spare = self.index_variance - self.replica @ self.covariance @ self.replica - radius**2
        swing = 2 * radius * float(np.hypot(*pull))
        if 2 * radius * pull[0] <= spare:
            return self._around(tracking_error, np.zeros(1))
        if spare < -swing:
            return None
        angles = np.arctan2(pull[1], pull[0]) + np.array([-1, 1]) * np.arccos(spare / swing)
        return self._around(tracking_error, angles[[np.cos(angles).argmax()]])


def window_space(panel: Panel, window: Window) -> tuple[ActiveSpace, Ints]:
    """For a window's training part, and the stocks that it is of.

    Those are all the usable stocks while there are five returns for each. Past that, free short sales would fit noise,
    so they are the stocks that the window holds.
    """
    part = slice(window.first, window.bought)
    stocks = window.usable if 5 * len(window.usable) <= window.bought - window.first else np.flatnonzero(window.weights)
    return ActiveSpace.of(panel.returns[part, stocks], panel.index[part]), stocks
