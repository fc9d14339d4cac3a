"""Runs plans over one timeline: first every fit that stands alone, each only once, and then the simulations."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from ..allocation.costs import Friction
from ..core.errors import DataError, InputError, StudyError
from ..core.phrases import counted
from ..core.progress import Progress, portion, silent
from ..market.history import LEAST_RETURNS
from ..parallel.workers import Workers
from .fits import Fit, Fitter
from .flow_simulator import WalkWithFlows
from .plan import Plan
from .schedule import first_full, lookback_title
from .simulator import Path, refit_rows, simulate
from .timeline import Timeline


def first_trade(timeline: Timeline, plans: Sequence[Plan]) -> int:
    """The row that all the plans start on: the first on or after the study's start, or with every lookback whole."""
    given, dates = plans[0].terms.backtest, timeline.dates
    latest, span = len(dates) - 2, f"The dates run from {timeline.day(0)} to {timeline.day(-1)}."
    if given.start is not None:
        start = int(dates.searchsorted(pd.Timestamp(given.start)))
        if start > latest or (dates[0].date() - given.start).days > 366 / timeline.periods_per_year + 4:
            raise DataError(f"The backtest cannot start on {given.start}. {span} Choose a start between them.")
    else:
        start = max(_first_windows(timeline, plans).values()) + given.lag
        start = start if start < latest else min(len(dates) // 2, latest)
    if start - given.lag < (LEAST_RETURNS if any(plan.uses_history for plan in plans) else 0):
        raise DataError(
            f"A first trade on {timeline.day(start)} leaves no history to learn from"
            f"{f' before a lag of {given.lag}' if given.lag else ''}. {span} Start later, or load earlier prices."
        )
    return start


def reason_for_start(timeline: Timeline, plans: Sequence[Plan], start: int) -> str:
    """Why `first_trade` gave this row and not the first, to follow "because"."""
    given = plans[0].terms.backtest
    if start == 0:
        return ""
    if given.start is not None:
        return f"the first trade is set to {given.start}"
    lookback, row = max(_first_windows(timeline, plans).items(), key=lambda window: window[1])
    if row + given.lag != start:
        return "the dates are too few for the lookback, so their first half is the first estimation window"
    length = "" if lookback == "all" else f" (a lookback of {lookback_title(lookback)})"
    lag = f" and a lag of {counted(given.lag, 'period')}" if given.lag else ""
    return f"the prices from {timeline.day(0)} until then are the first estimation window{length}{lag}"


def _first_windows(timeline: Timeline, plans: Sequence[Plan]) -> dict[int | str, int]:
    """The row on which each lookback is first whole."""
    dates = timeline.dates
    return {
        each: min(first_full("3y", dates), len(dates) // 2) if each == "all" else first_full(each, dates)
        for each in (plan.terms.backtest.lookback for plan in plans)
    }


def walk(
    timeline: Timeline,
    plans: Sequence[Plan],
    start: int,
    flows: "pd.Series[float] | None",
    progress: Progress,
    workers: Workers,
) -> list[Path]:
    """`flows` are the sums of money that fall due, by date."""
    fitters = [Fitter(timeline, plan, start) for plan in plans]
    for fitter in fitters:
        try:
            fitter.require_sound()
        except InputError as error:
            raise _named(fitter.plan, error) from error
    rows = [refit_rows(timeline, plan, start) for plan in plans]
    jobs = {
        (plan.fit_key, row): (number, row)
        for number, plan in enumerate(plans)
        for row in ([] if plan.sequential else rows[number])
    }
    # A simulation takes about as long as a few fits.
    efforts = [5 + len(rows[number]) * plan.sequential for number, plan in enumerate(plans)]
    total, done = len(jobs) + sum(efforts), len(jobs)
    pulse = _Pulse(portion(progress, 0, done / total))
    shared = (fitters, pulse.repeat if workers.in_process else silent)
    ready = dict(zip(jobs, workers.map(_fit, shared, list(jobs.values()), pulse, "Fit"), strict=True))
    paths = []
    for fitter, effort in zip(fitters, efforts, strict=True):
        pulse = _Pulse(portion(progress, done / total, (done := done + effort) / total))
        pulse(0, "Simulating the trades")
        course = timeline, fitter.plan, start, partial(_answer, fitter, ready, pulse)
        paths.append(simulate(*course) if flows is None else WalkWithFlows(*course, flows).run())
        _require_some_fit(fitter.plan, paths[-1])
    return paths


class _Pulse:
    """Remembers the last report, so that a long fit can repeat it, and be cancelled."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._last = progress, (0.0, "Fitting")

    def __call__(self, share: float, doing: str) -> None:
        self._last = share, doing
        self._progress(share, doing)

    def repeat(self, share: float, doing: str) -> None:
        self._progress(*self._last)


def _fit(shared: tuple[list[Fitter], Progress], job: tuple[int, int]) -> Fit:
    return shared[0][job[0]].fit(job[1], None, shared[1])


def _answer(
    fitter: Fitter, ready: dict[tuple[str, int], Fit], pulse: _Pulse, row: int, friction: Friction | None
) -> Fit:
    if not fitter.plan.sequential:
        return ready[fitter.plan.fit_key, row]
    pulse((row - fitter.start) / (len(fitter.timeline.dates) - fitter.start), f"Fitting on {fitter.timeline.day(row)}")
    return fitter.fit(row, friction, pulse.repeat)


def _require_some_fit(plan: Plan, path: Path) -> None:
    """A setting that fails every window is a mistake, and no bad luck."""
    errors = [fit.error for fit in path.fits]
    if all(errors) and isinstance(errors[-1], StudyError | DataError):
        raise _named(plan, errors[-1])


def _named(plan: Plan, error: InputError) -> InputError:
    return type(error)(f'The strategy "{plan.name}": {error}')
