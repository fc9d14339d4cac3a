"""Regresses what a study found on its factors: a frontier's assets and portfolios, and a backtest's strategies."""

from dataclasses import dataclass
from functools import cached_property

from ..backtest.outcome import Outcome
from ..backtest.own_calendar import Transferred
from ..core.arrays import Floats
from ..core.errors import DataError
from ..estimates import EstimateSettings, per_period
from ..estimates.factor_window import FactorWindow
from ..factors import Exposure, FactorProfile, exposures_of
from ..market.frequency import detect_frequency
from ..market.history import History
from ..market.market import Market
from ..market.pairing import Periods
from ..stats.regression import Regression


def fault_of(window: FactorWindow) -> str | None:
    """Why no regression can be run, if none can."""
    try:
        window.paired  # noqa: B018 - raises where they cannot be paired
    except DataError as error:
        return str(error)
    return None


@dataclass(frozen=True, eq=False)
class AssetRegressions:
    """On the returns that a frontier was estimated from."""

    history: History
    window: FactorWindow
    borrowing_rate: float | None

    @classmethod
    def of(cls, history: History | None, settings: EstimateSettings) -> "AssetRegressions | None":
        """None without factors."""
        if history is None or (window := FactorWindow.of(history, settings.risk_free)) is None:
            return None
        return cls(history, window, settings.borrowing_rate)

    @property
    def warnings(self) -> tuple[str, ...]:
        fault = fault_of(self.window)
        return (f"There are no factor exposures. {fault}",) if fault else self.window.paired.warnings

    @cached_property
    def exposures(self) -> tuple[Exposure, ...] | None:
        if fault_of(self.window):
            return None
        returns, paired = self.history.returns, self.window.paired
        return exposures_of(returns.columns.tolist(), Regression(paired.excess(returns.to_numpy()), paired.returns))

    def profile(self, name: str, weights: Floats) -> FactorProfile:
        """The weights are restored in each period of the regression, so its loadings are the assets' times them."""
        paired, held = self.window.paired, weights != 0
        excess = paired.excess(self.history.returns.to_numpy()[:, held]) @ weights[held]
        if self.borrowing_rate is not None:
            spread = per_period(self.borrowing_rate, paired.periods.per_year) - paired.cash.mean()
            excess -= max(weights.sum() - 1, 0) * max(spread, 0)
        return FactorProfile(name, excess, paired)


def strategy_window(market: Market, outcome: Outcome) -> FactorWindow:
    """Over the strategy's own closes, up to any ruin. The market must have factors."""
    assert market.factor_series is not None
    outcome = _on_its_own_dates(outcome)
    count, basis = len(outcome.returns), outcome.basis
    dates = outcome.dates[: count + 1]
    levels = market.price_levels(dates) if market.real else None
    return FactorWindow(
        market.factor_series,
        Periods.between(dates, detect_frequency(outcome.dates), basis.periods_per_year),
        basis.risk_free[:count],
        None if levels is None else levels[:-1] / levels[1:],
    )


def strategy_profile(market: Market, outcome: Outcome) -> FactorProfile:
    """Of its returns after costs."""
    paired = strategy_window(market, outcome).paired
    return FactorProfile(outcome.name, paired.excess(_on_its_own_dates(outcome).returns[:, None])[:, 0], paired)


def _on_its_own_dates(outcome: Outcome) -> Outcome:
    return outcome.own if isinstance(outcome, Transferred) else outcome
