"""SciPy's SLSQP from one random start, with slopes by finite differences, each of which counts as an evaluation."""

import contextlib
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize

from ...core.arrays import Floats
from ...core.clock import work_clock
from ...core.progress import Progress
from ...problem import Limits
from ...problem.cones import Cone
from ...problem.polytope import Polytope
from .landscape import Landscape
from .repair import REACH, within
from .search import Generation, row_by_row
from .support import held_bounds

_STEP = 1e-7


class _BudgetSpent(Exception):
    """Stops SciPy, which has no limit on evaluations of its own."""


class _Descent:
    """The search of one row. It works on the polytope's legs, in which most convex limits are linear."""

    def __init__(self, landscape: Landscape, budget: int, progress: Progress) -> None:
        self.landscape, self.budget, self.progress = landscape, budget, progress
        self.clock = work_clock()
        self.started = self.clock()
        self.path: list[Generation] = []
        self._record(landscape.visit(landscape.random(1)).weights[0, 0])

    def run(self) -> list[Generation]:
        limits = self.landscape.problem.limits
        self._descend(limits, self.budget if limits.convex else self.budget // 2)
        if not limits.convex:  # SLSQP cannot choose assets, so it keeps the largest and starts again on those.
            lower, upper = held_bounds(self.path[-1].leaders, within(limits, REACH))
            self._descend(replace(limits, lower=lower[0], upper=upper[0]), self.budget)
        self._record(self.path[-1].leaders[0])
        return self.path

    def _record(self, weights: Floats) -> None:
        seen, at = self.landscape, weights[None, None]
        seconds = self.clock() - self.started
        self.path.append(
            Generation(len(self.path), seen.evaluations, seen.feasible, seconds, at, at, at[0], seen.best.copy())
        )
        self.progress(seen.evaluations / self.budget, "Following the slope")

    def _descend(self, limits: Limits, budget: int) -> None:
        problem, goal = self.landscape.problem, self.landscape.goal
        polytope = Polytope.of(within(limits, REACH), problem.estimates.borrowing_spread > 0)
        weights = self.path[-1].leaders[0]
        start = polytope.legs(weights)
        scale = abs(float(goal.cost(problem, np.array([[problem.mean_scale]]), np.array([[problem.risk_scale]]))[0, 0]))
        scale = max(scale, 0.01 * problem.risk_scale)

        def costs(legs: Floats) -> Floats:
            if self.landscape.evaluations + len(legs) > budget:
                raise _BudgetSpent
            visit = self.landscape.evaluate(polytope.weights(legs)[None])
            return np.asarray(goal.cost(problem, visit.means, visit.risks)[0] / scale)

        def slopes(legs: Floats) -> Floats:
            nearby = costs(legs + _STEP * np.eye(len(legs) + 1, len(legs)))
            return np.asarray((nearby[:-1] - nearby[-1]) / _STEP)

        with contextlib.suppress(_BudgetSpent), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(  # type: ignore[call-overload]
                lambda legs: costs(legs[None])[0],
                np.clip(start, polytope.lower, polytope.upper),
                jac=slopes,
                method="SLSQP",
                bounds=Bounds(polytope.lower, polytope.upper),
                constraints=[*self._rules(polytope), *self._cones(polytope)],
                callback=lambda legs: self._record(polytope.weights(legs)),
                options={"maxiter": budget, "ftol": 1e-11},
            )

    def _cones(self, polytope: Polytope) -> list[NonlinearConstraint]:
        problem, target = self.landscape.problem, self.landscape.goal.targets[0]
        estimates, spread = problem.estimates, problem.mean_spread
        rules = [_within_cone(Cone.of_tracking(problem.limits, polytope))] if problem.limits.tracks else []
        if estimates.mean_doubt and target > -np.inf:
            gram = polytope.covariance(estimates) * (estimates.mean_doubt / spread) ** 2
            rules.append(
                _within_cone(Cone(gram, polytope.for_legs(estimates.mean, estimates) / spread), target / spread)
            )
        return rules

    def _rules(self, polytope: Polytope) -> list[LinearConstraint]:
        problem, target = self.landscape.problem, self.landscape.goal.targets[0]
        means = polytope.for_legs(problem.estimates.mean, problem.estimates) / problem.mean_spread
        rows = [*zip(polytope.rows, polytope.row_lower, polytope.row_upper, strict=True)]
        rows.append((means, target / problem.mean_spread, np.inf))
        return [LinearConstraint(row, least, most) for row, least, most in rows if least > -np.inf or most < np.inf]


def _within_cone(cone: Cone, floor: float = 0.0) -> NonlinearConstraint:
    """With a margin, since SLSQP closes in on a curved limit from outside."""
    return NonlinearConstraint(
        lambda legs: cone.room @ legs - cone.tangent(legs)[0],
        floor + 1e-9,
        np.inf,
        lambda legs: (cone.room - cone.tangent(legs)[1])[None],
    )


def descend(whole: Landscape, budget: int, progress: Progress) -> Iterator[Generation]:
    return row_by_row(whole, lambda landscape, share: _Descent(landscape, budget, share).run(), progress)
