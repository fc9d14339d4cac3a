"""Ranks whole sets of holdings by a closed form, for frontiers that short sales stretch too far for a grid of targets.

With b = e′Σ⁻¹e, a = 1′Σ⁻¹e and c = 1′Σ⁻¹1 over a set's excess returns e, and no limit on the weights, its Sharpe ratio
is at most √b, and its utility at most b/2A above the risk-free rate. A budget of 100% lowers the first to √(b − a²/c)
where a < 0, and takes (a − A)²/2Ac off the second.
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem import MaxUtility, Objective, Problem

_MOST_SETS = 50_000
_MOST_ENTRIES = 2_000_000
"""Of the sets' covariance matrices, together."""


def promising_sets(problem: Problem, objective: Objective, held: Ints) -> Iterator[tuple[float, Ints]]:
    """Sets of as many assets as may be held, the best first: all of them, or else those one swap from `held`.

    Each comes with the most that it could score, were the risk its volatility.
    """
    sets = _sets(len(problem.assets), problem.limits.max_assets, held)
    ceilings = _ceilings(problem, objective, sets)
    return ((float(ceilings[i]), sets[i]) for i in np.argsort(-ceilings, kind="stable"))


def _sets(assets: int, size: int, held: Ints) -> Ints:
    most = min(_MOST_SETS, _MOST_ENTRIES // size**2)
    if math.comb(assets, size) <= most:
        return np.array(list(combinations(range(assets), size)))
    others = np.setdiff1d(np.arange(assets), held)
    kept = [held] if len(held) < size else [np.delete(held, i) for i in range(size)]
    if len(kept) * len(others) > most:
        return np.zeros((0, size), dtype=np.intp)
    return np.sort(np.vstack([np.column_stack([np.tile(rest, (len(others), 1)), others]) for rest in kept]), axis=1)


def _ceilings(problem: Problem, objective: Objective, sets: Ints) -> Floats:
    estimates = problem.estimates
    # The ridge gives cash and twins an inverse.
    ridge = 1e-12 * problem.risk_scale**2 * np.eye(sets.shape[1])
    excess = estimates.mean[sets] - estimates.risk_free
    sides = np.stack([excess, np.ones_like(excess)], axis=-1)
    solved = np.linalg.solve(estimates.covariance[sets[:, :, None], sets[:, None, :]] + ridge, sides)
    b, (a, c) = (solved[..., 0] * excess).sum(axis=1), solved.sum(axis=1).T
    invested = problem.limits.budget == (1, 1)
    if isinstance(objective, MaxUtility) and objective.quadratic:
        aversion = objective.aversion
        return np.asarray(estimates.risk_free + (b - invested * (a - aversion) ** 2 / c) / (2 * aversion))
    return np.asarray(np.sqrt(np.maximum(b - invested * np.minimum(a, 0) ** 2 / c, 0)))
