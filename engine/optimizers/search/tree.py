"""A small branch and bound, which settles a point where the convex answer breaks only a few limits on holdings."""

import heapq
from itertools import count

import numpy as np

from ...core.arrays import Floats
from .swaps import SwapSearch

_CLOSE = 1e-8


def branch_and_bound(search: SwapSearch, relaxed: Floats, nodes: int) -> float:
    """A lower bound on the least risk, after at most about `nodes` solves. The search keeps what they find.

    Each node gives some assets a side and leaves the others undecided, and the one with the least bound is split next.
    """
    solver, holdings, target = search.solver, search.holdings, search.target
    failures, serial, closed = solver.failures, count(1), np.inf
    waiting = [(-np.inf, 0, holdings.undecided, relaxed)]
    for _ in range(nodes):
        cutoff = search.least - _CLOSE * abs(search.least)
        if not waiting or waiting[0][0] >= cutoff:
            break
        _, _, sides, near = heapq.heappop(waiting)
        within = holdings.on(sides)
        if not (found := solver.solve(within, target, near, cutoff)):
            closed = min(closed, cutoff)
            continue
        bound = solver.bound(within, target, found)
        children = holdings.children(sides, within.weights(found.legs))
        if children is None:
            search.keep(found)
        if children is None or found.risk >= cutoff:
            closed = min(closed, bound)
            continue
        for child in children:
            heapq.heappush(waiting, (bound, next(serial), child, found.legs))
    return min(closed, waiting[0][0] if waiting else np.inf) if solver.failures == failures else -np.inf
