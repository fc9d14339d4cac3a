"""What an estimator is handed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import StudyError
from ..market.history import History
from .settings import EstimatorSettings


def single_periods(benchmark: Floats) -> Bools:
    """Where a benchmark has a return for that period alone. The one after a gap spans several."""
    known = ~np.isnan(benchmark)
    known[1:] &= known[:-1].copy()
    return known


@dataclass(frozen=True, eq=False)
class Sample:
    """Returns, periods by assets, and what else is known of those periods. Estimators append to `warnings`."""

    assets: tuple[str, ...]
    returns: Floats
    benchmark: Floats | None
    """NaN where it has no return."""
    periods_per_year: float
    risk_free: float
    settings: EstimatorSettings
    market_caps: Mapping[str, float] | None = None
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls, history: History, settings: EstimatorSettings, risk_free: float, market_caps: Mapping[str, float] | None
    ) -> "Sample":
        benchmark = None if history.benchmark is None else np.asarray(history.benchmark, dtype=np.float64)
        assets, returns = tuple(history.returns.columns.tolist()), history.returns.to_numpy()
        warnings = list(history.warnings)
        return cls(assets, returns, benchmark, history.periods_per_year, risk_free, settings, market_caps, warnings)

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(self.returns.mean(axis=0))

    @cached_property
    def deviations(self) -> Floats:
        return self.returns - self.mean

    @cached_property
    def sd(self) -> Floats:
        squares = np.einsum("ti,ti->i", self.deviations, self.deviations)
        return np.asarray(np.sqrt(squares / max(len(self.returns) - 1, 1)))

    @cached_property
    def varies(self) -> Bools:
        """False for cash, whose return is known and needs no estimate."""
        return self.sd > 1e-12

    @cached_property
    def near_cash(self) -> Bools:
        """Cash, bills and money market funds: a volatility below 1% a year."""
        return np.asarray(self.sd * np.sqrt(self.periods_per_year) < 0.01)

    @cached_property
    def benchmark_known(self) -> Bools:
        return np.zeros(len(self.returns), dtype=bool) if self.benchmark is None else single_periods(self.benchmark)

    def decaying_weights(self) -> Floats:
        """Weights that sum to 1, each `decay` times the next period's."""
        weights = self.settings.decay ** np.arange(len(self.returns) - 1.0, -1, -1)
        return np.asarray(weights / weights.sum())

    def market_model(self, purpose: str) -> "MarketModel":
        """Each asset's regression on the benchmark, over the periods in which the benchmark has a return."""
        if self.benchmark is None:
            raise StudyError(f"{purpose} needs a benchmark to stand for the market. Choose one.")
        market, returns = self.benchmark[self.benchmark_known], self.returns[self.benchmark_known]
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
