"""The nearest weights that lie within bounds and a budget, for a batch of portfolios by assets."""

from itertools import pairwise

import numpy as np

from ...core.arrays import Floats

_LONG_ROW = 200
"""From this length on, adding whole rows is faster than `cumsum`, which goes down one column at a time."""


def row_sums(weights: Floats) -> Floats:
    """Several times faster than `sum` along a short last axis."""
    return weights @ np.ones(weights.shape[-1])


def project(weights: Floats, lower: Floats, upper: Floats, budget: tuple[float, float]) -> Floats:
    """clip(w − τ, lower, upper), with the τ nearest to zero that puts the sum within the budget.

    The bounds are finite, and may differ by portfolio. Where they cannot meet the budget, the sum comes nearest to it.
    """
    if budget[0] == budget[1]:
        total = np.full(len(weights), budget[0])
    else:
        total = np.clip(row_sums(np.clip(weights, lower, upper)), *budget)
    floor = row_sums(lower)
    if lower.ndim == 1 and (upper - lower >= budget[1] - floor).all():
        shift = _shift_above(weights - lower, total - floor)
        return np.maximum(weights - shift[:, None], lower)
    shift = _shift_between(weights - upper, weights - lower, row_sums(upper) - total)
    return np.minimum(np.maximum(weights - shift[:, None], lower), upper)


def trade_less(weights: Floats, start: Floats, most: Floats) -> Floats:
    """Takes one amount off every purchase from `start` and another off every sale, until they add up to `most`.

    The sum of the weights stays as it is, or moves toward that of `start` where it alone needs more trading.
    """
    trades, most = weights - start, np.maximum(most, 0)
    net = np.clip(row_sums(trades), -most, most)
    cut = np.zeros_like(trades)
    for side in (1, -1):
        sizes = np.maximum(side * trades, 0)
        shift = np.maximum(_shift_above(sizes, (most + side * net) / 2), 0)
        cut += side * np.maximum(sizes - shift[:, None], 0)
    return start + cut


def _shift_above(heights: Floats, total: Floats) -> Floats:
    """The τ with Σ max(h − τ, 0) = total: the greatest, over k, of (the sum of the k largest − total)/k."""
    ordered = np.ascontiguousarray(np.sort(heights, axis=1).T[::-1])
    ordered[0] -= total
    _accumulate(ordered)
    ordered /= np.arange(1, len(ordered) + 1)[:, None]
    return np.asarray(ordered.max(axis=0))


def _shift_between(starts: Floats, ends: Floats, excess: Floats) -> Floats:
    """The τ that takes `excess` off the sum of the upper bounds. Weight i falls while startᵢ < τ < endᵢ."""
    count, assets = starts.shape
    knots = np.concatenate([starts, ends], axis=1)
    # Sorting is several times faster than `argsort`, so a copy of each knot has in its last bit whether it is a start.
    marked = knots.view(np.int64) | 1
    marked[:, assets:] -= 1
    marked.view(np.float64).sort(axis=1)
    knots.sort(axis=1)
    changes = 2 * (marked.astype(np.int8) & 1) - 1
    # A portfolio has as many ends as starts, so one running count serves them all.
    counts = changes.cumsum(dtype=np.int32).reshape(knots.shape)
    falling, knots = np.ascontiguousarray(counts.T[:-1], dtype=float), np.ascontiguousarray(knots.T)
    fallen = knots[1:] - knots[:-1]
    fallen *= falling
    _accumulate(fallen)
    at = np.minimum((fallen < excess).sum(axis=0), 2 * assets - 2), np.arange(count)
    return np.asarray(knots[1:][at] - (fallen[at] - excess) / np.maximum(falling[at], 1))


def _accumulate(rows: Floats) -> None:
    """Adds to each row all those before it, in place."""
    if rows.shape[1] < _LONG_ROW:
        rows.cumsum(axis=0, out=rows)
    else:
        for before, row in pairwise(rows):
            row += before
