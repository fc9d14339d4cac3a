"""Finds the holes of a frontier with limited holdings, across which a chart must draw no line."""

import math
from itertools import pairwise

import numpy as np

from ..core.arrays import Bools
from ..optimizers.search.optimizer import LocalSearch
from ..optimizers.settings import OptimizerSettings
from ..problem import Portfolio
from .result import Frontier

_RESOLUTION = 0.01
"""A hole or a step smaller than this share of the chart is no larger than a marker, and counts for nothing."""


def joined(frontier: Frontier) -> Bools:
    """For each pair of neighbouring points, whether efficient portfolios lie all along the line between them."""
    problem, points = frontier.problem, frontier.points
    if problem.limits.convex or len(points) < 2:
        return np.ones(max(len(points) - 1, 0), dtype=bool)
    mean_step, risk_step = (
        _RESOLUTION * np.ptp([one.counted_mean for one in points]),
        _RESOLUTION * np.ptp(frontier.risks),
    )
    search = LocalSearch(problem, OptimizerSettings())

    def bridged(low: Portfolio, high: Portfolio) -> bool:
        if (
            np.sign(low.vector) == np.sign(high.vector)
        ).all() or high.counted_mean - low.counted_mean <= 1e-8 * problem.mean_scale:
            return True  # Every mix of the two is allowed.
        steps = max(math.ceil((high.counted_mean - low.counted_mean) / mean_step), 2)
        line = np.linspace([low.counted_mean, low.risk], [high.counted_mean, high.risk], steps + 1)[1:-1]

        sets = [high, low]
        for mean, risk in line:
            probes = (search.on_sets_of(mean, sets, thorough) for thorough in (False, True))
            near = (
                each
                for each in probes
                if each and each.counted_mean <= mean + mean_step / 2 and each.risk <= risk + risk_step
            )
            if not (found := next(near, None)):
                return False
            sets = [high, found]
        return True

    pairs = (sorted(pair, key=lambda point: point.counted_mean) for pair in pairwise(points))
    return np.array([bridged(low, high) for low, high in pairs])
