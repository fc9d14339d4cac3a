"""Finds the best point of a frontier that is not convex, and so may have several peaks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...problem import Objective, Portfolio, Problem, check
from ...problem.holdings import Holdings
from ...progress import Progress, portion
from ..base import Optimizer
from ..exact.convex import ConvexOptimizer

_GRID = 9
_CLIMBS = 4
_MOST_DOUBLINGS = 8


def peak(
    search: Optimizer, relaxed: Optimizer | None, objective: Objective, known: Sequence[Portfolio], progress: Progress
) -> Portfolio | None:
    """The best found; None if it improves without end. `relaxed` solves the convex problem, where there is one."""
    problem = search.problem

    def score(point: Portfolio) -> float:
        return float(objective.score(point.mean, point.risk))

    points = list(known)

    def visit(targets: Floats, start: float, end: float) -> None:
        """Searches at the targets, but for those where even the convex frontier is no better than the best so far."""
        if relaxed:
            best = max(map(score, points))
            targets = targets[[score(point) > best for point in relaxed.least_risk(targets)]]
        if len(targets):
            points.extend(search.least_risk(targets, portion(progress, start, end)))

    if relaxed and (ideal := _convex_peak(relaxed, objective)):
        # Where a known risk is below zero the ratio has no peak, whatever the climb says.
        allowed = check(problem, ideal.vector[None])[0]
        if allowed and not any(point.risk <= 0 and score(point) > score(ideal) for point in known):
            return replace(allowed, status=ideal.status, gap=ideal.gap)
        points += search.least_risk(np.array([ideal.mean]), portion(progress, 0, 0.1))
    low, high = known[0].mean, problem.top[0]
    ladder = low + problem.mean_spread * 2.0 ** np.arange(-3, _MOST_DOUBLINGS)
    if high == np.inf:
        beyond_known = 2 * max(point.mean for point in known) - low
        for high in np.unique(np.maximum(ladder[ladder >= low + problem.mean_spread], beyond_known)):
            best = max(map(score, points))
            points += search.least_risk(np.array([high]))
            if score(points[-1]) <= best + 1e-9 * abs(best):
                break
        else:
            return None
    if len(known) < _GRID:
        visit(np.linspace(low, high, _GRID)[1:], 0.1, 0.6)
    step = (high - low) / max(len(known), _GRID)
    if step > problem.mean_spread / 4:
        # Leverage stretches the frontier, and an even grid steps over its start, where the peak mostly is.
        visit(ladder[ladder < low + 2 * step], 0.6, 0.6)
        step = min(step, max(max(points, key=score).mean - low, problem.mean_spread / 4))
    for done in range(2):
        if relaxed:
            sets = {(point.vector != 0).tobytes(): point for point in sorted(points, key=score)}
            points += filter(
                None, (_on_its_set(search, objective, point) for point in sorted(sets.values(), key=score)[-_CLIMBS:])
            )
        if not (relaxed and done):
            step /= 3
            around = max(points, key=score).mean + step * np.array([-2, -1, 0, 1, 2])
            visit(around.clip(low), 0.6 + 0.2 * done, 0.8 + 0.2 * done)
    return replace(max(points, key=score), status="feasible", gap=None)


def _convex_peak(optimizer: Optimizer, objective: Objective) -> Portfolio | None:
    return optimizer.best(objective, [optimizer.min_risk()])


def _on_its_set(search: Optimizer, objective: Objective, point: Portfolio) -> Portfolio | None:
    """The best portfolio, exactly, of those that hold what this one holds."""
    problem = search.problem
    holdings = Holdings(problem.limits, problem.polytope)
    sides = holdings.sides_of(point.vector)
    if not len(at := np.flatnonzero(sides)):
        return None
    lower, upper = (span[sides[at], at] for span in holdings.spans)
    limits = replace(problem.limits.subset(at).relaxed(), lower=lower, upper=upper)
    best = _convex_peak(
        ConvexOptimizer(Problem(problem.estimates.subset(at), problem.risk, limits), search.settings), objective
    )
    weights = np.zeros(len(sides))
    weights[at] = best.vector if best else point.vector[at]
    return check(problem, weights[None])[0]
