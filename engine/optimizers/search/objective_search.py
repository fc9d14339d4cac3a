"""Finds the best point of a frontier that is not convex, and so may have several peaks."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.errors import ConstraintError, SolverError
from ...core.progress import Progress, portion
from ...problem import Limits, Objective, Portfolio, Problem, check
from ...problem.holdings import Holdings
from ...problem.quadratic import Volatility
from ..base import Optimizer
from ..exact.convex import ConvexOptimizer, search_start
from .held_sets import promising_sets

_GRID = 9
_CLIMBS = 4
_MOST_DOUBLINGS = 8
_MOST_SWAPS = 10
_SETS = {True: 100, False: 30}
"""How many of the ranked sets are solved in a round, by whether the ranking is a true bound."""


def search_objective(
    search: Optimizer, relaxed: Optimizer | None, objective: Objective, known: Sequence[Portfolio], progress: Progress
) -> Portfolio | None:
    """The best found; None if it improves without end. `relaxed` solves the convex problem, where there is one."""
    problem = search.problem

    def score(point: Portfolio) -> float:
        return float(objective.score(point.counted_mean, point.risk))

    points = list(known)

    def visit(targets: Floats, start: float, end: float) -> None:
        """Searches at the targets, but for those where even the convex frontier is no better than the best so far."""
        if relaxed:
            best = max(map(score, points))
            targets = targets[[score(point) > best for point in relaxed.minimise_risk(targets)]]
        if len(targets):
            points.extend(search.minimise_risk(targets, portion(progress, start, end)))

    if relaxed and (ideal := _convex_peak(relaxed, objective)):
        # Where a known risk is below zero the ratio has no peak, whatever the climb says.
        allowed = check(problem, ideal.vector[None])[0]
        if allowed and not any(point.risk <= 0 and score(point) > score(ideal) for point in known):
            return replace(allowed, status=ideal.status, gap=ideal.gap)
        points += search.minimise_risk(np.array([ideal.counted_mean]), portion(progress, 0, 0.1))
    low, high = known[0].counted_mean, problem.top[0]
    ladder = low + problem.mean_spread * 2.0 ** np.arange(-3, _MOST_DOUBLINGS)
    if high == np.inf:
        beyond_known = 2 * max(point.counted_mean for point in known) - low
        for high in np.unique(np.maximum(ladder[ladder >= low + problem.mean_spread], beyond_known)):
            best = max(map(score, points))
            points += search.minimise_risk(np.array([high]))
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
        step = min(step, max(max(points, key=score).counted_mean - low, problem.mean_spread / 4))
    for done in range(2):
        if relaxed:
            sets = {(point.vector != 0).tobytes(): point for point in sorted(points, key=score)}
            points += filter(
                None,
                (_on_its_set(search, objective, point.vector) for point in sorted(sets.values(), key=score)[-_CLIMBS:]),
            )
        if not (relaxed and done):
            step /= 3
            around = max(points, key=score).counted_mean + step * np.array([-2, -1, 0, 1, 2])
            visit(around.clip(low), 0.6 + 0.2 * done, 0.8 + 0.2 * done)
    found = max(points, key=score)
    if relaxed and problem.limits.max_assets < len(problem.assets) and (problem.limits.lower < 0).any():
        found = _by_whole_sets(search, objective, found, progress)
    return replace(found, status="feasible", gap=None)


def _convex_peak(optimizer: Optimizer, objective: Objective) -> Portfolio | None:
    return optimizer.best(objective, [search_start(optimizer, objective, optimizer.min_risk())])


def _by_whole_sets(search: Optimizer, objective: Objective, best: Portfolio, progress: Progress) -> Portfolio:
    """Solves the most promising sets of holdings exactly, and goes on from any that is better."""
    problem = search.problem
    # Under another measure the closed form ranks the sets, but rules none out.
    bounded = isinstance(problem.risk, Volatility)
    tried: set[bytes] = set()
    for _ in range(_MOST_SWAPS):
        before = best
        for ceiling, at in islice(promising_sets(problem, objective, np.flatnonzero(best.vector)), _SETS[bounded]):
            record = float(objective.score(best.counted_mean, best.risk))
            record += 1e-9 * abs(record)
            if bounded and ceiling <= record:
                break
            if at.tobytes() in tried:
                continue
            tried.add(at.tobytes())
            progress(1.0, "Trying other sets of holdings")
            found = _on_set(search, objective, at)
            if found and objective.score(found.counted_mean, found.risk) > record:
                best = found
        if best is before:
            break
    return best


def _on_set(search: Optimizer, objective: Objective, at: Ints) -> Portfolio | None:
    """The best portfolio of these assets, each on the side that it takes without a least position."""
    limits = search.problem.limits
    if (np.delete(limits.lower, at) > 0).any() or (np.delete(limits.upper, at) < 0).any():
        return None
    try:
        weights = _best_within(search, objective, at, limits.subset(at).relaxed())
        if weights is None:
            return None
        return check(search.problem, weights[None])[0] or _on_its_set(search, objective, weights)
    except (ConstraintError, SolverError):
        return None  # A set that cannot meet the limits, or that has no optimum, is no candidate.


def _on_its_set(search: Optimizer, objective: Objective, weights: Floats) -> Portfolio | None:
    """The best portfolio, exactly, of those that hold what these weights hold."""
    problem = search.problem
    holdings = Holdings(problem.limits, problem.polytope)
    sides = holdings.sides_of(weights)
    if not len(at := np.flatnonzero(sides)):
        return None
    lower, upper = (span[sides[at], at] for span in holdings.spans)
    best = _best_within(search, objective, at, replace(problem.limits.subset(at).relaxed(), lower=lower, upper=upper))
    return check(problem, (weights if best is None else best)[None])[0]


def _best_within(search: Optimizer, objective: Objective, at: Ints, limits: Limits) -> Floats | None:
    """The weights of all the assets, for convex limits on those at these positions."""
    problem = search.problem
    few = Problem(problem.estimates.subset(at), problem.risk, limits)
    if not (best := _convex_peak(ConvexOptimizer(few, search.settings), objective)):
        return None
    weights = np.zeros(len(problem.assets))
    weights[at] = best.vector
    return weights
