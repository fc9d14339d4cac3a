"""What history, typed assumptions and simulation all yield, and every optimizer takes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import StudyError


@dataclass(frozen=True, eq=False)
class Estimates:
    """In fractions per period. Methods take weights as one vector, or as a batch with assets on the last axis."""

    assets: tuple[str, ...]
    mean: Floats
    covariance: Floats
    scenarios: Floats | None = None
    """Equally likely returns, scenarios by assets, whose column means are `mean`."""
    periods_per_year: float = 1
    risk_free: float = 0.0
    """What cash earns."""
    borrowing_spread: float = 0.0
    """What borrowed cash costs above `risk_free`."""
    sequential: bool = True
    """Whether the scenarios follow one another in time, as a drawdown needs."""
    warnings: tuple[str, ...] = ()

    @cached_property
    def sd(self) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))

    def cash_return(self, weights: Floats) -> Floats:
        """What the part outside the assets earns, or costs where it is borrowed."""
        cash = 1 - weights.sum(axis=-1)
        return np.asarray(cash * self.risk_free + np.minimum(cash, 0) * self.borrowing_spread)

    def mean_of(self, weights: Floats) -> Floats:
        return weights @ self.mean + self.cash_return(weights)

    def returns_of(self, weights: Floats) -> Floats:
        """The portfolios' returns, with scenarios on the last axis."""
        returns = weights @ self.require_scenarios().T
        if self.risk_free or self.borrowing_spread:
            returns += self.cash_return(weights)[..., None]
        return returns

    def require_scenarios(self, purpose: str = "This") -> Floats:
        if self.scenarios is None:
            raise StudyError(
                f"{purpose} needs a history of returns, and assumptions give only expected returns and covariances. "
                "Choose volatility as the risk measure, or load prices."
            )
        return self.scenarios

    def subset(self, at: Ints) -> "Estimates":
        """The estimates of the assets at these positions."""
        return replace(
            self,
            assets=tuple(self.assets[i] for i in at),
            mean=self.mean[at],
            covariance=self.covariance[np.ix_(at, at)],
            scenarios=None if self.scenarios is None else self.scenarios[:, at],
        )
