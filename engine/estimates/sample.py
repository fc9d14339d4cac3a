"""What an estimator is handed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import StudyError
from ..core.phrases import listing
from ..market.earlier import stretches
from ..market.history import TO_KEEP_EARLIER, History
from .factor_window import FactorWindow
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
    earlier: Floats | None = None
    """Only where the whole history counts: the returns before these, with NaN before an asset's listing."""
    deflator: float = 1.0
    """Where the returns are real: the average of 1/(1 + inflation), which converts the rates that were typed."""
    factors: FactorWindow | None = None
    drawn_from: tuple[Floats, Ints] | None = None
    """Only for a bootstrap sample with factors: the returns that those are paired with, and the rows drawn."""

    @classmethod
    def of(
        cls, history: History, settings: EstimatorSettings, risk_free: float, market_caps: Mapping[str, float] | None
    ) -> "Sample":
        benchmark = None if history.benchmark is None else np.asarray(history.benchmark, dtype=np.float64)
        assets, returns = tuple(history.returns.columns.tolist()), history.returns.to_numpy()
        warnings, earlier = list(history.warnings), None
        if settings.history == "all" and history.earlier is not None:
            earlier = history.earlier.to_numpy()
            late = listing(history.earlier.columns[np.isnan(earlier[0])])
            warnings = [text for text in warnings if not text.endswith(TO_KEEP_EARLIER)]
            warnings.append(
                f"The whole history counts, from {history.earlier.index[0]:%Y-%m-%d}. For {late}, the time before the "
                "listing is inferred by regression on the older assets. Risk measures other than volatility, and past "
                f"growth, see only the common dates, from {history.start:%Y-%m-%d}."
            )
        yearly, deflator = history.periods_per_year, float(history.deflators.mean())
        factors = FactorWindow.of(history, settings.risk_free)
        return cls(
            assets, returns, benchmark, yearly, risk_free, settings, market_caps, warnings, earlier, deflator, factors
        )

    def redrawn(self, rows: Ints, random: np.random.Generator) -> "Sample":
        """A bootstrap sample of these rows. Earlier returns are drawn too, each from between the same two listings."""
        benchmark = None if self.benchmark is None else np.where(self.benchmark_known, self.benchmark, np.nan)[rows]
        if (earlier := self.earlier) is not None:
            earlier = np.vstack([random.choice(earlier[part], part.stop - part.start) for part in stretches(earlier)])
        whole, before = self.drawn_from or (self.returns, np.arange(len(self.returns)))
        drawn_from = None if self.factors is None else (whole, before[rows])
        return replace(
            self, returns=self.returns[rows], benchmark=benchmark, warnings=[], earlier=earlier, drawn_from=drawn_from
        )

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
