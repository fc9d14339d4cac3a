"""A small branch and bound, which settles a point where the convex answer breaks only a few limits on holdings."""

import heapq
from itertools import count

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem.holdings import LONG, OUT, SHORT, UNDECIDED, Holdings
from .swaps import SwapSearch

_CLOSE = 1e-8


def branch_and_bound(search: SwapSearch, relaxed: Floats, nodes: int) -> float:
    """A lower bound on the least risk, after at most about `nodes` solves. The search keeps what they find.

    Each node gives some assets a side and leaves the others undecided, and the one with the least bound is split next.
    """
    solver, holdings, target = search.solver, search.holdings, search.target
    failures, serial, closed = solver.failures, count(1), np.inf
    # An asset that must be held starts on its side, where it has only one.
    forced = ~holdings.possible[OUT] & (holdings.possible[LONG] != holdings.possible[SHORT])
    root = np.where(forced, np.where(holdings.possible[LONG], LONG, SHORT), UNDECIDED)
    waiting = [(-np.inf, 0, root, relaxed)]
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
        children = _children(holdings, sides, within.weights(found.legs))
        if children is None:
            search.keep(found)
        if children is None or found.risk >= cutoff:
            closed = min(closed, bound)
            continue
        for child in children:
            heapq.heappush(waiting, (bound, next(serial), child, found.legs))
    return min(closed, waiting[0][0] if waiting else np.inf) if solver.failures == failures else -np.inf


def _children(holdings: Holdings, sides: Ints, weights: Floats) -> list[Ints] | None:
    """Nodes that share out this node's allowed portfolios and exclude these weights; None if they are allowed."""
    limits, sizes = holdings.limits, np.abs(weights)
    undecided = np.flatnonzero((sides == UNDECIDED) & (sizes > 1e-10))
    undecided = undecided[np.argsort(-sizes[undecided])]
    room = limits.max_assets - np.count_nonzero((sides == LONG) | (sides == SHORT))
    if len(undecided) <= room:
        undecided = undecided[sizes[undecided] < limits.min_holding - 1e-10]
        if not len(undecided):
            return None
        undecided = undecided[np.argsort(np.abs(sizes[undecided] - limits.min_holding / 2))][:1]
    # Down the list of the largest: without this one, or with it and on to the next.
    children, sides = [], sides.copy()
    for asset in undecided[:room]:
        own = SHORT if weights[asset] < 0 and limits.min_holding > 0 else LONG
        for side in (OUT, LONG + SHORT - own):
            if holdings.possible[side, asset]:
                sides[asset] = side
                children.append(sides.copy())
        sides[asset] = own
        if not holdings.possible[own, asset]:
            break
    else:
        children.append(sides)
    for child in children:
        if np.count_nonzero((child == LONG) | (child == SHORT)) == limits.max_assets:
            child[child == UNDECIDED] = OUT
    return [child for child in children if holdings.possible[child, np.arange(len(child))].all()]
