"""Restricted solves for a convex measure that has a gradient, by the method that traces its frontier."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem import Problem
from ...problem.polytope import Polytope
from ..exact.newton import Newton
from .restricted import Effort, Found, Restricted


class Convex(Restricted):
    effort = Effort(leaders=3, moves=10, restarts=1, nodes=60)

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._newton = Newton(problem, self.program.means)

    def _solve_on(self, at: Ints, within: Polytope, target: float, near: Floats, cutoff: float) -> Found | None:
        lower, upper = self._spread(at, within.lower[at]), self._spread(at, within.upper[at])
        newton, failures = self._newton, self._newton.failures
        found = newton.minimise(replace(within, lower=lower, upper=upper), target, newton.start(near), cutoff)
        self.failures += newton.failures > failures or not (found is None or found.sound)
        return None if found is None else Found(found.legs, found.risk, found.pulled, found.multipliers)

    def curvature(self, found: Found, at: Ints) -> tuple[Floats, Floats]:
        deviations = self._newton.deviations
        steepness = self._newton.steepness(found.legs, found.slope)
        return deviations[at] @ deviations.T * steepness, np.einsum("it,it->i", deviations, deviations) * steepness
