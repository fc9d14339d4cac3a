"""The step that a search repeats: the least risk at one target, within bounds that leave most assets out."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem import Problem
from ...problem.polytope import Polytope
from ..exact.active_set import VarianceProgram
from ..exact.program import FEW_LEGS
from ..exact.program import REACH as REACH


@dataclass(frozen=True, eq=False)
class Found:
    """A solve's answer, in the units of `Program`: risk as a multiple of the problem's scale."""

    legs: Floats
    risk: float
    slope: Floats
    """Of the risk in each leg. Under a convex measure, risk(x) ≥ slope @ x for every x within the cones."""
    multipliers: Floats
    """Of the polytope's rows, and last of the target."""


@dataclass(frozen=True)
class Effort:
    """How much a search spends at one target. They are counts, not seconds, so that a seed repeats its answer."""

    leaders: int
    """The best sets that have their neighbours tried. Going on from the runners-up finds double swaps."""
    moves: int
    """The neighbours tried from each."""
    restarts: int = 0
    """The descents from a set with several assets replaced at random."""
    explored: int = 1
    """The best sets on which other local optima of the weights are looked for."""
    nodes: int = 0
    """The solves that a proof may take."""
    prunes: bool = False
    """Whether the curvature is the risk's own, so that a move foreseen to fail needs no solve."""


class Restricted(ABC):
    """Under a convex measure its answers are exact; under the others, the optimum nearest to where it starts."""

    effort: Effort

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.program = VarianceProgram(problem)  # For its scaled means and its bounds, which suit every measure.
        self.rows = np.vstack([problem.polytope.rows, self.program.means])
        self.one_optimum = problem.risk.convex
        """Whether every start on a held set ends at the same risk."""
        self.failures = 0
        """The solves that ended with neither an answer nor a proof that there is none."""

    def solve(self, within: Polytope, target: float, near: Floats, cutoff: float = np.inf) -> Found | None:
        """None where no portfolio is allowed. It may also be None where the risk is no lower than the cutoff."""
        allowed = (within.lower != 0) | (within.upper != 0)
        chosen = allowed
        if np.count_nonzero(allowed) > FEW_LEGS:
            chosen = allowed & ((near != 0) | (within.lower != 0) | (within.asset == within.assets))
        while chosen is not allowed:
            if not chosen.any() or not (found := self._solve_on(chosen.nonzero()[0], within, target, near, np.inf)):
                break
            reduced = np.where(allowed & ~chosen, self.reduced_costs(found), 0)
            wanted = np.argsort(reduced)[: max(8, np.count_nonzero(chosen) // 4)]
            if reduced[wanted[0]] >= -1e-9:
                return found
            chosen[wanted[reduced[wanted] < 0]], near = True, found.legs
        return self._solve_on(allowed.nonzero()[0], within, target, near, cutoff) if allowed.any() else None

    @abstractmethod
    def _solve_on(self, at: Ints, within: Polytope, target: float, near: Floats, cutoff: float) -> Found | None:
        """With every leg at zero but those `at` these positions."""

    @abstractmethod
    def curvature(self, found: Found, at: Ints) -> tuple[Floats, Floats]:
        """Some rows, and the diagonal, of the Hessian of a quadratic that is like the risk near this answer."""

    def polish(self, within: Polytope, target: float, near: Floats) -> Found | None:
        """The optimum right next to another solver's answer."""
        return self.solve(within, target, near)

    def explore(self, within: Polytope, target: float, found: Found, rng: np.random.Generator) -> Found:
        """The best of this answer and some other local optima. A convex measure has no others."""
        return found

    def reduced_costs(self, found: Found) -> Floats:
        return np.asarray(found.slope - found.multipliers @ self.rows)

    def bound(self, within: Polytope, target: float, found: Found) -> float:
        """For a convex measure, a lower bound on the risk within this polytope, by weak duality."""
        reward = max(found.multipliers[-1], 0) if target > -np.inf else 0.0
        least = within.least(found.slope - reward * self.rows[-1], found.multipliers[:-1], found.legs)
        return float(least + reward * target if reward else least)

    def _spread(self, at: Ints, values: Floats) -> Floats:
        legs = np.zeros(self.rows.shape[1])
        legs[at] = values
        return legs
