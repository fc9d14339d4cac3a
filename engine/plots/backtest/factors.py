"""A backtest's strategies, regressed on the factors after their costs."""

from dataclasses import replace
from functools import partial

from ...factors import FactorProfile, exposures_of
from ...study.factors import fault_of, strategy_profile, strategy_window
from ...study.kinds.backtest import BacktestResult
from .. import factors as parts
from ..catalogue import Chart, Entry, Table
from .strategies import outcome_of


def lacks(result: BacktestResult, rolling: bool = False) -> str | None:
    """Nothing, if any one strategy can be regressed."""
    market = result.source.market("A backtest")
    if market.factors is None:
        return parts.NEEDS_FACTORS
    lacking = None
    for outcome in result.backtest.strategies:
        if (lacking := parts.lacks(strategy_window(market, outcome), rolling)) is None:
            break
    return lacking


def profile_of(result: BacktestResult, *, strategy: str | None = None) -> FactorProfile:
    return strategy_profile(result.source.market("A backtest"), outcome_of(result, strategy))


def rolling(result: BacktestResult, *, strategy: str | None = None, window: int | None = None) -> Chart:
    """The loadings over a window of periods that ends on each date."""
    return parts.rolling(profile_of(result, strategy=strategy), window)


def loadings(result: BacktestResult, *, strategy: str | None = None) -> Table:
    """A strategy's alpha and loadings."""
    return replace(parts.table(profile_of(result, strategy=strategy)), label=outcome_of(result, strategy).name)


def exposures(result: BacktestResult) -> Table:
    """Each strategy's loadings, alpha and R². One that was ruined too early to be regressed has no row."""
    market = result.source.market("A backtest")
    usable = [one for one in result.backtest.strategies if not fault_of(strategy_window(market, one))]
    profiles = [strategy_profile(market, one) for one in usable]
    rows = [exposures_of([one.name], one.regression)[0] for one in profiles]
    per_year = [one.paired.periods.per_year for one in profiles]
    return parts.exposures_table("Strategy", profiles[0].paired.names, rows, per_year)


PLOTS = {
    "factor_loadings": parts.entry(parts.loadings, profile_of, lacks),
    "factor_attribution": parts.entry(parts.attribution, profile_of, lacks),
    "rolling_loadings": Entry(rolling, partial(lacks, rolling=True)),
}
TABLES = {"factor_loadings": Entry(loadings, lacks), "exposures": Entry(exposures, lacks)}
