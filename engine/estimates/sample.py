"""What an estimator is handed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..errors import StudyError

if TYPE_CHECKING:
    from .fit import EstimateSettings


@dataclass(frozen=True, eq=False)
class Sample:
    """Returns, periods by assets, and what else is known of those periods. Estimators append to `warnings`."""

    assets: tuple[str, ...]
    returns: Floats
    benchmark: Floats | None
    """NaN where it has no return."""
    periods_per_year: float
    risk_free: float
    settings: "EstimateSettings"
    market_caps: Mapping[str, float] | None = None
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(self.returns.mean(axis=0))

    @cached_property
    def deviations(self) -> Floats:
        return self.returns - self.mean

    def decaying_weights(self) -> Floats:
        """Weights that sum to 1, each `decay` times the next period's."""
        weights = self.settings.decay ** np.arange(len(self.returns) - 1.0, -1, -1)
        return np.asarray(weights / weights.sum())

    def market_model(self, purpose: str) -> "MarketModel":
        """Each asset's regression on the benchmark, over the periods in which the benchmark has a return."""
        if self.benchmark is None:
            raise StudyError(f"{purpose} needs a benchmark to stand for the market. Choose one.")
        known = ~np.isnan(self.benchmark)
        known[1:] &= known[:-1].copy()  # The return after a gap spans several periods.
        market, returns = self.benchmark[known], self.returns[known]
        if len(market) < 3 or np.ptp(market) == 0:
            raise StudyError(f"{purpose} needs a benchmark that moves in these dates. Choose another.")
        moves, deviations = market - market.mean(), returns - returns.mean(axis=0)
        beta = moves @ deviations / (moves @ moves)
        premium = float(market.mean() - self.risk_free)
        alpha = returns.mean(axis=0) - self.risk_free - beta * premium
        residual = (deviations - np.outer(moves, beta)).var(axis=0, ddof=1)
        return MarketModel(alpha, beta, residual, premium, float(market.var(ddof=1)))


@dataclass(frozen=True, eq=False)
class MarketModel:
    """Excess return = alpha + beta × the market's excess return + a residual."""

    alpha: Floats
    beta: Floats
    residual_variance: Floats
    market_premium: float
    market_variance: float
