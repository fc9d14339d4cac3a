"""The frontier of a convex measure that has a gradient: each target starts from the answer at the nearest one."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import SolverError
from ...core.progress import Progress, silent
from ...problem import Problem
from ...problem.quadratic import Volatility
from .active_set import VarianceProgram
from .newton import CLOSE, Newton
from .newton_steps import Solution
from .program import Answers, Found, Program

_REACH = 1e6
"""Beyond the leverage that a search for the best ratio tries."""


class NewtonProgram(Program):
    method = "Newton's method with cutting planes"
    precision = CLOSE

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._newton = Newton(problem, self.means, _REACH)
        self._solved: list[tuple[float, Solution]] = []
        """Each answer so far, with its scaled mean."""

    def solve(self, targets: Floats, progress: Progress) -> Answers:
        sound = np.zeros(len(targets), dtype=bool)

        def solve_at(i: int) -> Found | None:
            found = self._newton.minimise(self.polytope, float(self.scaled(targets[i])), self._near(targets[i]))
            if not found:
                return None
            self._require_bounded(found.legs)
            sound[i] = found.sound
            self._solved = [*self._solved[-200:], (self._scaled_mean(found.legs), found)]
            return found.legs, found.pulled, found.multipliers

        return self.one_by_one(targets, progress, solve_at).bounded_only(sound)

    def _scaled_mean(self, legs: Floats) -> float:
        return float(self.means @ legs) - sum(cone.tangent(legs)[0] for cone in self.problem.cones if cone.aimed)

    def _near(self, target: float) -> Solution:
        """The answer with the nearest mean; at first, the portfolio of least variance."""
        if self._solved:
            scaled = max((target - self.centre) / self.spread, -1e9)
            return min(self._solved, key=lambda solved: abs(solved[0] - scaled))[1]
        weights = VarianceProgram(replace(self.problem, risk=Volatility())).solve(np.array([target]), silent).weights[0]
        weights = np.where(np.abs(weights) < 1e-12, 0, weights) if np.isfinite(weights).all() else self.problem.top[1]
        return self._newton.start(self.polytope.legs(weights))

    def _require_bounded(self, legs: Floats) -> None:
        endless = np.where(legs > 0, self.polytope.upper, -self.polytope.lower) > _REACH
        if (np.abs(legs[endless]) > 0.99 * _REACH).any():
            raise SolverError(
                f"{self.problem.risk.label} has no minimum short of positions of {_REACH:,.0f} times the capital. "
                "Bound the weights, drop an asset that copies others, or use a longer history."
            )
