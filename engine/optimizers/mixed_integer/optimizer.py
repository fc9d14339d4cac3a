"""The exact optimizer for problems that are not convex."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ...core.arrays import Floats
from ...core.errors import StudyError
from ...core.progress import Progress, portion, silent
from ...problem import Objective, Portfolio, Problem, RiskMeasure
from ...problem.nonconvex import VaR
from ...problem.risk import Offer
from ..exact.convex import ConvexOptimizer
from ..search.optimizer import LocalSearch
from ..settings import OptimizerSettings
from .linear import solve_linear
from .model import Model, Outcome

_SOLVER_TOLERANCE = 1e-5
"""A finished solver's weights may miss their limits a little, which can leave its bound this far below the optimum."""


class MixedInteger(LocalSearch):
    title, description = ConvexOptimizer.title, ConvexOptimizer.description

    def __init__(self, problem: Problem, settings: OptimizerSettings) -> None:
        super().__init__(problem, settings)
        self._quadratic = bool(problem.risk.offers & (Offer.QUADRATIC | Offer.TRACKING))
        if not (self._quadratic or problem.risk.offers & (Offer.LINEAR | Offer.QUANTILE)):
            limited = " under limits on holdings" * problem.risk.provable
            raise StudyError(
                f"{problem.risk.label} has no quadratic or linear form, so no exact method can minimise it{limited}. "
                'Choose the optimizer "auto", or a measure such as CVaR.'
            )

    @property
    def method(self) -> str:
        if self.problem.convex:
            return super().method
        solver = "SCIP" if self._quadratic or self.problem.cones else "HiGHS"
        cause = "Limits on holdings make" if self.problem.risk.convex else f"{self.problem.risk.label} makes"
        return (
            f"{cause} the problem mixed-integer, so {solver} starts from a local "
            f"search's answer and has up to {self._limit} to prove or improve each point that is not "
            "yet proven."
        )

    @property
    def _limit(self) -> str:
        return f"{self.settings.seconds:g} s"

    def best(self, objective: Objective, known: Sequence[Portfolio], progress: Progress = silent) -> Portfolio | None:
        """The search's, since it tries many targets, and a time limit for each would add up to minutes."""
        return LocalSearch(self.problem, self.settings).best(objective, known, progress)

    def _solve(self, targets: Floats, progress: Progress) -> Floats:
        bounds = super()._solve(targets, portion(progress, 0, 0.05))
        unproven = [i for i, point in enumerate(self._points(targets, bounds)) if point.status != "optimal"]
        for done, i in enumerate(unproven):
            progress(0.05 + 0.95 * done / len(unproven), f"Proving point {done + 1} of {len(unproven)}")
            bounds[i] = self._prove(targets[i : i + 1], bounds[: i + 1].max(keepdims=True))
        return bounds

    def _prove(self, target: Floats, bound: Floats) -> float:
        """Adds the solver's answer to those seen, and gives the best lower bound."""
        problem = self.problem
        start = self._points(target, bound)[0]
        if start.status == "optimal":
            return float(bound[0])
        outcome = self._run(Model(self._solver.program, float(target[0]), problem.polytope.legs(start.vector)))
        if outcome.legs is not None:
            search = self._search_at(float(target[0]))
            search.polish(outcome.legs)
            self._seen += self._checked(search)
        risk, proven = self._points(target, bound)[0].risk, outcome.bound * problem.risk_scale
        if outcome.finished and abs(risk - proven) <= _SOLVER_TOLERANCE * max(abs(risk), 0.01 * problem.risk_scale):
            return risk
        if not outcome.finished:
            self.warn(
                f"Some proofs did not finish in {self._limit}. Those points are the best found, and each one's gap "
                "says how much lower its risk could at most be. The exact optimizer narrows it, given more seconds."
            )
        return max(float(bound[0]), proven if proven <= risk else -np.inf)

    def _run(self, model: Model) -> Outcome:
        if not (self._quadratic or self.problem.cones):
            return solve_linear(model, self.settings.seconds)
        from .quadratic import solve_in_cones, solve_quadratic  # SCIP is slow to import

        return (solve_quadratic if self._quadratic else solve_in_cones)(model, self.settings.seconds)


class ShortQuantile(MixedInteger):
    """For VaR on a short history, where a proof is quick. Its limit is a count, so that a seed repeats its answer."""

    _NODES = 2000

    @staticmethod
    def suits(risk: RiskMeasure, periods: int, assets: int) -> bool:
        if Offer.QUANTILE not in risk.offers:
            return False
        return periods <= 200 and cast(VaR, risk).exceptions(periods) * max(assets, 8) <= 80

    @property
    def _limit(self) -> str:
        return f"{self._NODES:,} branches"

    def _run(self, model: Model) -> Outcome:
        return solve_linear(model, nodes=self._NODES)
