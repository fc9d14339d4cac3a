"""A quadratic measure's frontier within cones, by the solver that a search uses on each set of holdings."""

import numpy as np

from ...core.arrays import Floats
from ...core.progress import Progress
from ...problem import Problem
from ..search.smooth import quadratic_solver
from .program import Answers, Found, Program


class ConeProgram(Program):
    """Each target starts from the last one's legs and multipliers."""

    method = "sequential quadratic programming within a second-order cone"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._solver = quadratic_solver(problem)
        self._near = problem.summit.legs

    def solve(self, targets: Floats, progress: Progress) -> Answers:
        sound = np.zeros(len(targets), dtype=bool)

        def solve_at(i: int) -> Found | None:
            failures = self._solver.failures
            if not (found := self._solver.solve(self.polytope, float(self.scaled(targets[i])), self._near)):
                return None
            self._near, sound[i] = found.legs, self._solver.failures == failures
            return found.legs, found.slope, found.multipliers

        return self.one_by_one(targets, progress, solve_at).bounded_only(sound)
