"""What the mixed-integer programs share: the limits and the target as a HiGHS model, and a start."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...problem.highs import add_sparse_rows
from ...problem.holdings import LONG, SHORT, Holdings
from ..exact.program import Program


@dataclass(frozen=True, eq=False)
class Outcome:
    legs: Floats | None
    """The best found, within the solver's own tolerances."""
    bound: float
    """No risk is lower than this multiple of the problem's scale."""
    finished: bool


class Model:
    """Its first columns are the legs. A weight without a bound may be up to ten times the start's largest."""

    def __init__(self, program: Program, target: float, start: Floats) -> None:
        self.problem = problem = program.problem
        self.start = start
        self.reach = 10 * max(float(np.abs(start).max()), 1)
        holdings = Holdings(problem.limits, problem.polytope)
        self.highs, self.binaries = holdings.program(np.zeros(len(start)), self.reach)
        self.legs = np.arange(len(start))
        self.target = float(program.scaled(np.array(target)))
        if target > -np.inf:
            # At the greatest mean a single point is allowed, and rounding can hide it.
            add_sparse_rows(
                self.highs, program.scaled(np.array(target)) - 1e-10, np.inf, self.legs[None], program.means[None]
            )
        self.values = np.zeros(self.highs.getNumCol())
        """Of the columns so far, at the start."""
        self.values[self.legs] = start
        if self.binaries.size:
            sides = holdings.sides_of(problem.polytope.weights(start))
            self.values[self.binaries], self.values[-1] = [sides == LONG, sides == SHORT], np.count_nonzero(sides)

    def returns(self) -> Floats:
        """Periods by legs, over the problem's scale."""
        problem = self.problem
        return problem.polytope.for_legs(problem.estimates.require_scenarios(), problem.estimates) / problem.risk_scale
