"""Decides which assets each portfolio of a batch holds, where holdings are limited in number or size."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...problem import Limits


def held_bounds(weights: Floats, limits: Limits) -> tuple[Floats, Floats]:
    """Bounds for each portfolio that keep its largest positions, on their own side of zero, and close the rest."""
    least = limits.min_holding
    long = np.where(limits.upper >= max(least, 1e-12), weights, -np.inf)
    short = np.where(limits.lower <= -max(least, 1e-12), -weights, -np.inf)
    size = np.where((limits.lower > 0) | (limits.upper < 0), np.inf, np.maximum(long, short))
    lower, upper = np.broadcast_to(limits.lower, size.shape), np.broadcast_to(limits.upper, size.shape)
    if least > 0:
        lower = np.where(long >= short, np.maximum(lower, least), lower)
        upper = np.where(long >= short, upper, np.minimum(upper, -least))
    rows, largest = np.arange(len(size))[:, None], np.argsort(-size, axis=1)[:, : limits.max_assets]
    held = np.zeros(size.shape, dtype=bool)
    held[rows, largest] = True
    if least > 0:
        count = _count(size[rows, largest] >= least / 2, lower[rows, largest], upper[rows, largest], limits.budget)
        held[rows, largest] = np.arange(limits.max_assets) < count
    held &= size > -np.inf
    return np.where(held, lower, 0.0), np.where(held, upper, 0.0)


def _count(wanted: Bools, lower: Floats, upper: Floats, budget: tuple[float, float]) -> Ints:
    """How many of the largest to hold: of the counts whose bounds can meet the budget, the nearest to that wanted."""
    floors, ceilings = (np.pad(np.cumsum(bound, axis=1), ((0, 0), (1, 0))) for bound in (lower, upper))
    misfit = (floors > budget[1] + 1e-12) | (ceilings < budget[0] - 1e-12)
    counts = np.arange(floors.shape[1])
    distances = np.abs(counts - wanted.sum(axis=1, keepdims=True)) + len(counts) * misfit
    return np.asarray(distances.argmin(axis=1, keepdims=True))
