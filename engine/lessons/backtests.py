"""Backtests for the experiments."""

from collections.abc import Sequence
from dataclasses import replace

from ..backtest.backtest import outcomes
from ..backtest.outcome import Outcome
from ..backtest.simulator import simulate
from ..backtest.timeline import Timeline
from ..backtest.walk_forward import first_trade
from ..core.progress import silent
from ..parallel.workers import Workers
from ..study import Study, load_market
from ..study.kinds.backtest import terms_of
from .finding import Axis, Colour, Plot, Series


def backtest(study: Study) -> list[Outcome]:
    """What became of each strategy, without the slower tests of luck."""
    timeline, terms = Timeline.of(load_market(study)), terms_of(study)
    plans = terms.plans()
    return outcomes(timeline, terms, plans, first_trade(timeline, plans), silent, Workers())


def with_same_fits(study: Study, earlier: Sequence[Outcome]) -> list[Outcome]:
    """The same for a study that differs from an earlier one only in what the fits do not read, such as costs."""
    timeline, again = Timeline.of(load_market(study)), []
    for plan, outcome in zip(terms_of(study).plans(), earlier, strict=True):
        fits = {fit.row: fit for fit in outcome.path.fits}
        path = simulate(timeline, plan, outcome.start, lambda row, _, fits=fits: fits[row])  # type: ignore[misc]
        again.append(replace(outcome, path=path))
    return again


def wealth(name: str, outcome: Outcome, colour: Colour) -> Series:
    return Series(name, outcome.dates.to_numpy(), outcome.path.wealth, colour)


def growth(title: str, series: Sequence[Series]) -> Plot:
    return Plot(title, Axis(kind="dates"), Axis("Growth of 1", "number"), series)
