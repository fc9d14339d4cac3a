"""Finds a strategy by the name that the result gives it, or by its title on the page."""

from ...backtest.outcome import Outcome
from ...backtest.titles import strategy_titles
from ...study.kinds.backtest import BacktestResult, terms_of
from ..catalogue import known


def name_of(result: BacktestResult, given: str, names: list[str], option: str = "strategy") -> str:
    """One of `names`. A name counts before another strategy's title."""
    if given in names:
        return given
    titles = strategy_titles(terms_of(result.study), result.source.market("A backtest").benchmark)
    pairs = zip(titles, result.study.backtest.names, strict=True)
    by_title = {title: name for title, name in pairs if name in names}
    return by_title[known(option, given, [*names, *by_title])]


def outcome_of(result: BacktestResult, strategy: str | None) -> Outcome:
    """Unset, the last."""
    named = {outcome.name: outcome for outcome in result.backtest.strategies}
    return result.backtest.strategies[-1] if strategy is None else named[name_of(result, strategy, list(named))]


def outcome_or_benchmark(result: BacktestResult, strategy: str | None) -> Outcome:
    index, names = result.backtest.benchmark, [outcome.name for outcome in result.backtest.strategies]
    if index and strategy not in names and strategy in ("benchmark", index.name, index.title):
        return index
    return outcome_of(result, strategy)
