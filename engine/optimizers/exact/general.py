"""Any convex measure, by cvxpy and Clarabel: the general path, and the fallback of the fast ones."""

import warnings

import cvxpy as cp
import numpy as np

from ...core.arrays import Floats
from ...core.errors import SolverError
from ...core.progress import Progress
from ...problem import Problem
from .program import Answers, Program

_ACCURACIES = (1e-10, 1e-8)


class GeneralProgram(Program):
    method = "a conic program in cvxpy and Clarabel"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        polytope, estimates = self.polytope, problem.estimates
        self._legs = legs = cp.Variable(len(polytope.asset))
        weights = polytope.weights(np.eye(len(polytope.asset))).T @ legs
        cash_return = polytope.for_legs(np.zeros(polytope.assets), estimates) @ legs
        risk, rules = problem.risk.convex_form(weights, cash_return, estimates, 1 / problem.risk_scale)
        for values, lower, upper in [
            (legs, polytope.lower, polytope.binding_upper),
            (polytope.rows @ legs, polytope.row_lower, polytope.row_upper),
        ]:
            fixed = lower == upper
            floors, caps = np.isfinite(lower) & ~fixed, np.isfinite(upper) & ~fixed
            rules += [values[fixed] == lower[fixed]] if fixed.any() else []
            rules += [values[floors] >= lower[floors]] if floors.any() else []
            rules += [values[caps] <= upper[caps]] if caps.any() else []
        self._target = cp.Parameter()
        rules += [cp.norm(cone.root() @ legs) <= 1 for cone in problem.cones if not cone.aimed]
        doubt = sum(cp.norm(cone.root() @ legs) for cone in problem.cones if cone.aimed)
        self._reaches = self.means @ legs - doubt >= self._target
        self._free = cp.Problem(cp.Minimize(risk), rules)
        self._aimed = cp.Problem(cp.Minimize(risk), [*rules, self._reaches])

    def solve(self, targets: Floats, progress: Progress) -> Answers:
        legs = np.full((len(targets), len(self.means)), np.nan)
        bounds, slopes = np.full(len(targets), -np.inf), np.zeros(len(targets))
        for i, target in enumerate(self.scaled(targets)):
            progress(i / len(targets), "Solving with Clarabel")
            aimed = bool(np.isfinite(target))
            # At the greatest mean the polytope has no inside, which an interior-point method needs.
            self._target.value = target - 1e-10 if aimed else 0.0
            model = self._aimed if aimed else self._free
            if self._run(model) in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
                legs[i] = np.clip(self._legs.value, self.polytope.lower, self.polytope.upper)
                bounds[i] = model.value if model.status == cp.OPTIMAL else -np.inf
                slopes[i] = self._reaches.dual_value if aimed else 0
        scale = self.problem.risk_scale
        return Answers(self.polytope.weights(legs), bounds * scale, slopes * scale / self.spread)

    def _run(self, model: cp.Problem) -> str:
        """Clarabel's status. "Optimal" means that its own dual bound meets its value."""
        status = cp.SOLVER_ERROR
        for accuracy in _ACCURACIES:
            try:
                with warnings.catch_warnings(action="ignore", category=UserWarning):  # The status says the same.
                    model.solve(cp.CLARABEL, tol_gap_abs=accuracy, tol_gap_rel=accuracy, tol_feas=accuracy)
                status = model.status
            except cp.SolverError:
                status = cp.SOLVER_ERROR
            if status == cp.OPTIMAL:
                break
        if status in (cp.UNBOUNDED, cp.UNBOUNDED_INACCURATE):
            raise SolverError(
                f"{self.problem.risk.label} has no minimum here: some long-short portfolio gained even in the worst "
                "periods, and nothing limits its size. Bound the weights, or use a longer history."
            )
        return str(status)
