"""The robust frontier under variance, which is a stretch of the plain one.

Of portfolios with one mean m, that of least deviation σ(m) also has the greatest robust mean, m − kσ(m). That is
concave in m, so Newton's method climbs from below to the m at which it meets a target.
"""

import numpy as np

from ...core.arrays import Floats
from ...core.progress import Progress, silent
from ...problem import Problem
from .program import Answers, Program

_MOST_STEPS = 60


class RobustVarianceProgram(Program):
    def __init__(self, problem: Problem, plain: Program) -> None:
        super().__init__(problem)
        self._plain = plain
        self.method = f"{plain.method}, along the plain frontier, of which the robust one is a stretch,"

    def solve(self, targets: Floats, progress: Progress) -> Answers:
        """Given the tangent σ ≥ b + s(m′ − m), and m′ ≥ t + kσ at a target t, σ ≥ (b + s(t − m)) / (1 − sk)."""
        problem, doubt, top = self.problem, self.problem.estimates.mean_doubt or 0.0, self._plain.problem.top[0]
        weights = np.full((len(targets), len(problem.assets)), np.nan)
        bounds, slopes = np.full(len(targets), -np.inf), np.zeros(len(targets))
        pending, means = np.arange(len(targets)), np.minimum(targets, top)
        for step in range(_MOST_STEPS):
            aims, found = targets[pending], self._plain.solve(means, silent if step else progress)
            climb = 1 - found.slopes * doubt
            rising, ahead = climb > 1e-9, np.subtract(aims, means, out=np.zeros(len(aims)), where=np.isfinite(aims))
            at = pending[rising]
            bounds[at] = np.fmax(bounds[at], (found.bounds + found.slopes * ahead)[rising] / climb[rising])
            weights[pending], slopes[at] = found.weights, found.slopes[rising] / climb[rising]
            short = aims - problem.counted_mean_of(found.weights)
            going = rising & (short > 3e-11 * problem.mean_scale) & (means < top)
            if not going.any():
                break
            pending, means = pending[going], problem.mean_of(found.weights[going]) + short[going] / climb[going]
            means = np.minimum(means, top)
        return Answers(weights, bounds, slopes)
