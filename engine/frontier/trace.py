"""Traces an efficient frontier with any optimizer."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import ConstraintError, StudyError
from ..core.phrases import percent
from ..core.progress import Progress, portion, silent
from ..estimates.factor_covariance import is_singular
from ..optimizers import Optimizer, OptimizerSettings, optimizer_for
from ..problem import Portfolio, Problem
from ..problem.portfolio import with_basis
from .notable import max_ratio, max_utility
from .result import Frontier
from .settings import FrontierSettings


def trace_frontier(
    problem: Problem,
    points: int = 50,
    *,
    targets: Sequence[float] | None = None,
    risk_aversion: float | None = None,
    optimizer: OptimizerSettings | Mapping[str, Any] | str | None = None,
    progress: Progress = silent,
) -> Frontier:
    """The efficient frontier of a Problem. `efficient_frontier` does the same from a market in one call.

    points: how many expected returns to solve for, evenly spaced from the minimum-risk portfolio's to the greatest.
    targets: expected returns for one period, in place of those.
    risk_aversion: A, which adds the portfolio of the greatest mean − A·variance/2; under other measures, mean − A·risk.
    optimizer: OptimizerSettings, a dict of its keys, or a name. Unset, the best method for the problem.
    progress: is called with the share of the work that is done.

    >>> frontier = engine.trace_frontier(engine.Problem(engine.estimate(engine.load_dataset("factor-funds"))), 20)
    """
    if not isinstance(problem, Problem):
        raise StudyError(
            f"trace_frontier takes a Problem, and this is of the type {type(problem).__name__}. For a market or a "
            "frame of prices, call engine.efficient_frontier(market); for estimates, engine.Problem(estimates)."
        )
    named = {"name": optimizer} if isinstance(optimizer, str) else optimizer
    asked = FrontierSettings.parse(
        {
            "points": points,
            "targets": targets if targets is None else _numbers(targets),
            "risk_aversion": risk_aversion,
        }
    )
    solver = optimizer_for(problem, None if named is None else OptimizerSettings.parse(named))
    least, solved = solve_points(solver, asked, portion(progress, 0, 0.9))
    known = [least, *solved]
    ratio = max_ratio(solver, known, portion(progress, 0.9, 0.95))
    utility = None if risk_aversion is None else max_utility(solver, risk_aversion, known, portion(progress, 0.95, 1))
    least = _least_risky(least, [point for point in (ratio, utility) if point])
    warnings = (*problem.warnings, *problem.risk.warnings(problem.estimates), *_too_few_returns(problem))
    found = list(dict.fromkeys([*solved, least, *filter(None, [ratio, utility])]))
    final = dict(zip(found, with_basis(problem, found), strict=True))
    notable = (final[least], ratio and final[ratio], utility and final[utility])
    return Frontier(
        problem, tuple(final[one] for one in solved), *notable, solver.method, (*warnings, *solver.warnings)
    )


def _numbers(targets: Sequence[float]) -> list[float]:
    try:
        return [*map(float, targets)]
    except (TypeError, ValueError) as error:
        raise StudyError("targets should be a list of expected returns for one period.") from error


def _too_few_returns(problem: Problem) -> list[str]:
    """With no more returns than assets, a risk is fitted to noise unless it comes from a shrunk covariance."""
    scenarios, risky = problem.estimates.scenarios, np.flatnonzero(problem.estimates.sd > 1e-12)
    assets = len(risky)
    if scenarios is None or (count := len(scenarios)) > assets:
        return []
    if problem.risk.needs_scenarios:
        remedy = "No shrunk covariance helps this measure: use more returns, or fewer assets."
    elif is_singular(problem.estimates.compact_covariance, risky[:count]):
        remedy = "Use more returns, or the Ledoit-Wolf covariance."
    else:
        return []
    return [f"{problem.risk.label} is understated, since {assets:,} assets are fitted to {count:,} returns. {remedy}"]


def solve_points(
    solver: Optimizer, asked: FrontierSettings, progress: Progress = silent
) -> tuple[Portfolio, list[Portfolio]]:
    """The least-risk portfolio and the frontier's points."""
    problem = solver.problem
    greatest = problem.top[0]
    if not problem.summit.proven:
        solver.warn(
            "Under these limits on holdings, the frontier ends at the greatest expected return that a search found. "
            "That is not proven to be the greatest."
        )
    first_share = 1 / (1 + (len(asked.targets) if asked.targets else asked.points))
    least = solver.min_risk(portion(progress, 0, first_share))
    progress = portion(progress, first_share, 1)
    if asked.targets is not None:
        points = solver.minimise_risk(_reachable(problem, least, np.array(asked.targets)), progress)
        return _least_risky(least, points), points
    if greatest == np.inf:
        means = problem.estimates.mean
        greatest = max(float(means.max()), least.counted_mean + (float(np.ptp(means)) or problem.mean_scale))
        solver.warn(
            f"Nothing limits the expected return, so the frontier has no end. It is traced up to "
            f"{percent(greatest, 3)} {_span(problem)}."
        )
    if greatest - least.counted_mean <= 1e-8 * problem.mean_scale or asked.points == 1:
        return least, [least]
    rest = solver.sweep(np.linspace(least.counted_mean, greatest, asked.points)[1:], progress)
    least = _least_risky(least, rest)
    return least, sorted([least, *rest], key=lambda point: point.counted_mean)


def _least_risky(least: Portfolio, others: Sequence[Portfolio]) -> Portfolio:
    """A search may do better at some target than it did without one."""
    return least if least.status == "optimal" else min([least, *others], key=lambda point: point.risk)


def _reachable(problem: Problem, least: Portfolio, targets: Floats) -> Floats:
    """The targets, if all can be reached. One that is a hair too high, as from rounding, stands for the greatest."""
    greatest = problem.top[0]
    if targets.max() > greatest + 1e-7 * problem.mean_scale:
        raise ConstraintError(
            f"A target return of {targets.max():.8g} is out of reach. Efficient portfolios have {problem.mean_name}s "
            f"from {least.counted_mean:.8g} to {greatest:.8g} {_span(problem)} "
            f"({percent(least.counted_mean)} to {percent(greatest)})."
        )
    return np.minimum(targets, greatest)


def _span(problem: Problem) -> str:
    return "a period" if problem.estimates.sequential else "over the horizon"
