"""Adds to a study's frontier what shows its estimation error: the resampled frontier, and those of each period."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..core.errors import DataError, InputError, SolverError, StudyError
from ..core.phrases import counted
from ..core.progress import Progress, portion
from ..estimates import Sample, estimate_history
from ..estimates.rates import mean_risk_free
from ..frontier import Frontier, FrontierSettings, trace_frontier
from ..frontier.resampling import Resampled, require_convex_limits, resample
from ..frontier.result import Period
from ..frontier.trace import solve_points
from ..market.history import History
from ..optimizers import optimizer_for
from ..problem import Portfolio, Problem
from .formulation import Formulation
from .source import Source
from .study import Study

LEAST_IN_A_PERIOD = 10


def trace_study(study: Study, source: Source, formulation: Formulation, progress: Progress) -> Frontier:
    """The frontier, with all that the study's [frontier] table asks for. None of it sees a date after a split."""
    asked, problem = study.frontier, formulation.problem
    draws, periods = asked.resamples or 0, asked.periods or 0
    # What cannot apply is refused before any work.
    stretches = _stretches(_history(study, formulation, "A frontier by period", "periods"), periods) if periods else []
    history = _history(study, formulation, "The resampled frontier", "resamples") if draws else None
    if draws:
        require_convex_limits(problem)
    first, second = 1 / (1 + periods + draws), (1 + periods) / (1 + periods + draws)
    frontier = trace_frontier(
        problem,
        asked.points,
        targets=asked.targets,
        risk_aversion=asked.risk_aversion,
        optimizer=study.optimizer,
        progress=portion(progress, 0, first),
    )
    if not (draws or periods):
        return frontier
    by_period, lacking = [], []
    for number, stretch in enumerate(stretches, start=1):
        start, end = stretch.start.date(), stretch.dates[-1].date()
        try:
            own = _frontier_of(stretch, study, source, problem, portion(progress, first * number, first * (number + 1)))
            by_period.append(Period(start, end, own))
        except InputError as error:
            # A limit on beta or tracking error can be out of one period's reach, which is itself a finding.
            lacking.append(f"The period from {start} to {end} has no frontier, and is left out. {error}")
    warnings, resampled = [*frontier.warnings, *lacking, *_period_warnings(by_period, frontier)], None
    if history is not None:
        try:
            resampled = _resampled(study, source, problem, history, portion(progress, second, 1))
            warnings += resampled.warnings
        except SolverError as error:
            warnings.append(str(error))
    return replace(frontier, resampled=resampled, periods=tuple(by_period), warnings=tuple(warnings))


def _history(study: Study, formulation: Formulation, what: str, key: str) -> History:
    off = f"set the {key} to 0 (frontier.{key})"
    if formulation.history is None:
        raise StudyError(f"{what} needs a history of returns, and assumptions have none. Load prices, or {off}.")
    if study.scenarios.simulate:
        raise StudyError(
            f"{what} shows the luck in past returns, and simulated scenarios are all drawn from one fit to them. "
            f"Stop simulating, or {off}."
        )
    return formulation.history


def _ranks(study: Study) -> int:
    """Other returns may not reach the study's targets, so as many points are spaced evenly."""
    return len(study.frontier.targets or ()) or study.frontier.points


def _resampled(study: Study, source: Source, problem: Problem, history: History, progress: Progress) -> Resampled:
    even = FrontierSettings(points=_ranks(study))

    def solve(drawn: Problem) -> list[Portfolio]:
        return solve_points(optimizer_for(drawn, study.optimizer), even)[1]

    sample = Sample.of(history, study.estimates, problem.estimates.risk_free, source.market_caps)
    return resample(problem, sample, solve, even.points, study.frontier.resamples or 0, study.optimizer.seed, progress)


def _stretches(history: History, count: int) -> list[History]:
    """Of the common dates. Their counts of returns differ by one at most, and the longer ones come first."""
    returns = len(history.dates)
    if returns < count * LEAST_IN_A_PERIOD:
        most = returns // LEAST_IN_A_PERIOD
        raise DataError(
            f"{counted(returns, f'{history.frequency} return')} are too few for {counted(count, 'period')}: each "
            f"would be too short, with under {LEAST_IN_A_PERIOD} returns. Choose more dates or a finer frequency"
            f"{f', or at most {most} periods (frontier.periods)' * (most > 1)}."
        )
    edges = np.cumsum([0, *map(len, np.array_split(np.arange(returns), count))]).tolist()
    alone = replace(history, earlier=None, warnings=())
    return [alone.rows(first, last) for first, last in pairwise(edges)]


def _frontier_of(stretch: History, study: Study, source: Source, problem: Problem, progress: Progress) -> Frontier:
    risk_free = mean_risk_free(study.estimates.risk_free, source.market("A frontier by period"), stretch)
    own = replace(problem, estimates=estimate_history(stretch, study.estimates, risk_free, source.market_caps))
    return trace_frontier(own, _ranks(study), optimizer=study.optimizer, progress=progress)


def _period_warnings(periods: list[Period], whole: Frontier) -> list[str]:
    """Each once, and only those that the whole frontier lacks."""
    having: dict[str, list[Period]] = {}
    for period in periods:
        for text in period.frontier.warnings:
            if text not in whole.warnings:
                having.setdefault(text, []).append(period)
    return [
        f"From {some[0].start} to {some[0].end}: {text}"
        if len(some) == 1
        else f"In {len(some)} of the {len(periods)} periods: {text}"
        for text, some in having.items()
    ]
