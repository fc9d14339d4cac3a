"""A backtest's tables."""

from collections.abc import Sequence

import pandas as pd

from ...backtest.backtest import Backtest
from ...backtest.performance import MEASURES, TAILS
from ...backtest.significance import Significance
from ...core.errors import StudyError
from ...core.phrases import percent
from ...market.frequency import period_name
from ...problem.units import Units
from ...study.kinds.backtest import BacktestResult, terms_of
from ..catalogue import Table, known_all
from .strategies import name_of, outcome_of

_TESTS = {
    "sharpe_difference": ("Sharpe difference", ".2f", "Its yearly Sharpe ratio less the baseline's."),
    "low": ("Interval from", ".2f", "The lower end of the difference's 95% interval."),
    "high": ("Interval to", ".2f", "The upper end of the difference's 95% interval."),
    "p_value": ("p-value", ".3f", "How often luck alone would give so large a difference."),
    "corrected_p_value": ("Corrected p-value", ".3f", "By Holm's method, for testing several strategies at once."),
    "probabilistic_sharpe": ("Probabilistic Sharpe", ".1%", "The confidence that its true Sharpe ratio is above zero."),
    "deflated_sharpe": ("Deflated Sharpe", ".1%", "The same, allowing for how many strategies were tried."),
}


def performance(result: BacktestResult) -> Table:
    """Every measure that is known, for each strategy and the benchmark."""
    backtest = result.backtest
    tail = f" {percent(backtest.strategies[0].basis.confidence)} in a {period_name(backtest.periods_per_year)}"
    titles = {name: measure.title + tail * (name in TAILS) for name, measure in MEASURES.items()}
    frame = pd.DataFrame([outcome.measures for outcome in backtest.outcomes]).dropna(axis=1, how="all")
    formats = {
        titles[name]: ".2f" if MEASURES[name].shown_as == "ratio" else ".2%" if name in TAILS else ".1%"
        for name in frame.columns
    }
    frame = frame.rename(columns=titles)
    frame.insert(0, "Strategy", [outcome.title for outcome in backtest.outcomes])
    return Table("Performance", frame, formats, {titles[name]: one.description for name, one in MEASURES.items()})


def wealth(result: BacktestResult) -> Table:
    """What 1 had grown to on each date, time-weighted."""
    paths = {outcome.title: outcome.path.wealth for outcome in result.backtest.outcomes}
    return Table("Wealth", pd.DataFrame(paths, result.backtest.dates).reset_index(names="Date", allow_duplicates=True))


def lacks_measures(result: BacktestResult) -> str | None:
    return None if result.backtest.league(result.league)[0].places else "a known measure in backtest.league"


def ranking(result: BacktestResult, *, measures: Sequence[str] | None = None, benchmark: bool = True) -> Table:
    """The place of each strategy, and of the `benchmark`, on each of `measures` and overall."""
    chosen = known_all("measure", result.league if measures is None else measures, MEASURES)
    standings = result.backtest.league(chosen, benchmark)
    if not standings[0].places:
        raise StudyError("None of these measures is known here. Choose others, or a benchmark.")
    rows = [
        {"Strategy": row.name, "Place": row.place, "Points": row.points}
        | {MEASURES[name].title: place for name, place in row.places.items()}
        for row in standings
    ]
    return Table("Ranking", pd.DataFrame(rows))


def sharpe_tests(result: BacktestResult, baseline: str | None, trials: int | None) -> Significance:
    """What is unset is as in the study."""
    backtest = result.backtest
    if baseline is None and trials is None:
        return backtest.significance
    names = [outcome.name for outcome in backtest.outcomes]
    if backtest.benchmark and baseline not in names and baseline in ("benchmark", backtest.benchmark.title):
        baseline = backtest.benchmark.name
    name = backtest.significance.baseline if baseline is None else name_of(result, baseline, names, "baseline")
    settings = terms_of(result.study, result.source.holdings).backtest
    tried = settings.trials if trials is None else trials
    return backtest.significance_for(settings.changed(baseline=name, trials=tried))


def lacks_tests(result: BacktestResult) -> str | None:
    return None if result.backtest.significance.tested else "two Sharpe ratios to compare, and enough returns"


def significance(
    result: BacktestResult,
    *,
    baseline: str | None = None,
    trials: int | None = None,
    _tests: Significance | None = None,
) -> Table:
    """Whether each Sharpe ratio differs from the baseline's, and from zero, by more than luck explains."""
    tests = _tests or sharpe_tests(result, baseline, trials)
    frame = pd.DataFrame([vars(one) for one in tests.strategies])[["name", *_TESTS]]
    titles, formats, tips = zip(*_TESTS.values(), strict=True)
    frame.columns = pd.Index(["Strategy", *titles])
    return Table("Significance", frame, dict(zip(titles, formats, strict=True)), dict(zip(titles, tips, strict=True)))


def year_labels(backtest: Backtest, years: pd.Index) -> list[str]:
    """A year of which the backtest lacks over a fortnight is marked."""
    first, last = backtest.dates[0], backtest.dates[-1]
    partial = {first.year} if first.day_of_year > 14 else set()
    partial |= {last.year} if last.day_of_year < 351 else set()
    return [f"{year}{' (part)' * (year in partial)}" for year in years]


def yearly_returns(result: BacktestResult) -> Table:
    """The return in each calendar year."""
    returns = result.backtest.yearly_returns
    frame = returns.copy()
    frame.insert(0, "Calendar year", year_labels(result.backtest, returns.index), allow_duplicates=True)
    return Table("Yearly returns", frame, dict.fromkeys(returns.columns, ".1%"))


def weights(result: BacktestResult, *, strategy: str | None = None) -> Table:
    """The weights that a strategy chose at each fit, of the assets that it ever held."""
    outcome = outcome_of(result, strategy)
    fits = outcome.path.fits
    frame = pd.DataFrame([fit.weights for fit in fits], columns=list(result.backtest.columns))
    frame = frame.loc[:, frame.any().to_numpy()]
    frame.insert(0, "Status", [fit.status for fit in fits], allow_duplicates=True)
    frame.insert(0, "Date", [outcome.date_of(fit) for fit in fits], allow_duplicates=True)
    return Table(f"Fits of {outcome.name}", frame, label=outcome.name)


def lacks_estimates(result: BacktestResult) -> str | None:
    estimated = any(outcome.expected_and_realised for outcome in result.backtest.strategies)
    return None if estimated else "a fit with a history to estimate from"


def expected_vs_realised(result: BacktestResult) -> Table:
    """The return and the risk that each strategy's fits expected, and those that followed."""
    rows = []
    for outcome in result.backtest.strategies:
        if ends := outcome.expected_and_realised:
            units = Units(result.periods_per_year, outcome.risk)
            means, risks = [end.annual_mean for end in ends], [units.risk(end.risk) for end in ends]
            rows.append([outcome.name, *means, units.risk_label, *risks])
    tips = {
        "Expected return": "In sample: what the fits estimated for a year, averaged over the time that each stood.",
        "Realised average return": "Out of sample: the arithmetic average for a year, to compare with the estimate. "
        "It is not the CAGR.",
    }
    risk_titles = ["Expected risk", "Realised risk"]
    frame = pd.DataFrame(rows, columns=["Strategy", *tips, "Its risk measure", *risk_titles])
    return Table("Expected vs realised", frame, dict.fromkeys([*tips, *risk_titles], ".2%"), tips)
