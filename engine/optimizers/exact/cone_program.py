"""A quadratic measure's frontier within cones, by the solver that a search uses on each set of holdings."""

import numpy as np

from ...core.arrays import Floats
from ...core.progress import Progress
from ...problem import Problem
from ..search.smooth import quadratic_solver
from .program import Answers, Program


class ConeProgram(Program):
    """Each target starts from the last one's legs and multipliers."""

    method = "sequential quadratic programming within a second-order cone"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._solver = quadratic_solver(problem)
        self._near = problem.summit.legs

    def solve(self, targets: Floats, progress: Progress) -> Answers:
        legs = np.full((len(targets), len(self.means)), np.nan)
        slopes, sound = np.zeros_like(legs), np.zeros(len(targets), dtype=bool)
        multipliers = np.zeros((len(targets), len(self.polytope.rows) + 1))
        for done, i in enumerate(np.argsort(targets)):
            progress(done / len(targets), "Tracing the frontier")
            failures = self._solver.failures
            if found := self._solver.solve(self.polytope, float(self.scaled(targets[i])), self._near):
                self._near = legs[i] = found.legs
                slopes[i], multipliers[i], sound[i] = found.slope, found.multipliers, self._solver.failures == failures
        answers = self.answers(legs, slopes, multipliers, targets)
        return Answers(answers.weights, np.where(sound, answers.bounds, -np.inf), answers.slopes)
