"""The exact optimizer for convex problems: a fast path, its proof, and a fallback where the proof fails."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np

from ...core.arrays import Floats
from ...core.errors import SolverError
from ...core.progress import Progress, silent
from ...problem import MaxRatio, MaxUtility, Objective, Portfolio, Problem, check
from ...problem.linear import LinearMeasure
from ...problem.quadratic import Semideviation
from ...problem.risk import Offer
from ..base import Optimizer
from .fast_paths import fast_program
from .line_search import line_search
from .program import Program


def _doubted(points: Sequence[Portfolio | None]) -> list[int]:
    return [i for i, point in enumerate(points) if point is None or point.status != "optimal"]


def _one_risk_at_top(problem: Problem) -> bool:
    """Whether every move that keeps the mean, and to which the cones are blind, also leaves the risk as it is."""
    polytope, estimates = problem.polytope, problem.estimates
    held = np.flatnonzero((np.abs(problem.summit.lure) < 1e-7) & (polytope.lower < polytope.upper))
    means = polytope.for_legs(estimates.mean, estimates)[held] / problem.mean_spread
    grams = [cone.gram[held[:, None], held] for cone in problem.summit.cones]
    kept = np.vstack([*(gram / (np.abs(gram).max(initial=0) or 1) for gram in grams), means, polytope.sign[held]])
    sizes, ways = np.linalg.svd(kept)[1:]
    moves = np.zeros((np.count_nonzero(sizes < 1e-11), len(polytope.asset)))
    moves[:, held] = ways[sizes < 1e-11]
    if problem.risk.needs_scenarios:
        changes = moves @ polytope.for_legs(estimates.require_scenarios(), estimates).T
    else:
        changes = problem.risk_of(polytope.weights(moves))
    return bool(np.abs(changes).max(initial=0) <= 1e-7 * problem.risk_scale)


def search_start(optimizer: Optimizer, objective: Objective, least: Portfolio) -> Portfolio:
    """Where the search along a convex frontier starts. For a ratio that is at the risk-free rate or above."""
    problem = optimizer.problem
    if not isinstance(objective, MaxRatio) or problem.top[0] <= objective.risk_free:
        return least
    first, risk_free, rounding = least, objective.risk_free, 1e-8 * problem.mean_scale
    if first.counted_mean < risk_free - rounding:
        first = optimizer.minimise_risk(np.array([risk_free]))[0]
    # A solver leaves crumbs of risky assets beside cash, whose ratio is rounding and whose gain is no free lunch.
    crumbs = rounding + 100 * abs(first.risk)
    if abs(first.risk) <= 1e-7 * problem.risk_scale and abs(first.counted_mean - risk_free) <= crumbs:
        return replace(first, mean=risk_free, risk=0.0, robust_mean=None if first.robust_mean is None else risk_free)
    return first


class ConvexOptimizer(Optimizer):
    title = "Exact"
    description = "Finds the true optimum, and proves it."

    @cached_property
    def _fast(self) -> Program | None:
        self.problem.top  # noqa: B018 - raises, with the reason, where the constraints conflict
        return fast_program(self.problem)

    @cached_property
    def _general(self) -> Program:
        from .general import GeneralProgram  # cvxpy takes most of a second to import

        return GeneralProgram(self.problem)

    @property
    def method(self) -> str:
        used = (self._fast or self._general).method
        fallback = f" Where its proof failed, {self._general.method} answered." if self._fell_back else ""
        return f"The problem is convex, so {used} solves it exactly, and duality proves each point.{fallback}"

    @property
    def _fell_back(self) -> bool:
        return self._fast is not None and "_general" in self.__dict__

    def minimise_risk(self, targets: Floats, progress: Progress = silent) -> list[Portfolio]:
        points = self._solve(targets, progress)
        # Where the target does not bind, several portfolios may share the least risk, and only one is efficient.
        return [
            self._least
            if not point.slope and self._least.counted_mean >= point.counted_mean
            else self.ties.settled(point)
            for point in points
        ]

    def min_risk(self, progress: Progress = silent) -> Portfolio:
        return self._least

    def best(self, objective: Objective, known: Sequence[Portfolio], progress: Progress = silent) -> Portfolio | None:
        if self._fast and isinstance(objective, MaxRatio) and len(known) == 1:
            # The search proves a good guess at once, and goes on from a poor one as from any point of the frontier.
            guess = self._fast.tangency_mean(objective.risk_free)
            known = [*known, self._at(guess)] if guess is not None and guess > known[0].counted_mean else known
        best = line_search(self.problem, objective, known, self._at, self._fast.precision if self._fast else 0.0)
        return best and self.ties.settled(best)

    @cached_property
    def _least(self) -> Portfolio:
        return self.ties.settled(self._efficient_least())

    def _efficient_least(self) -> Portfolio:
        """Of the portfolios with the least risk, the one with the greatest mean."""
        first = self._at(-np.inf)
        step = self.problem.mean_spread
        # Beside interest, a little of a stock adds no drawdown and no shortfall, so a level stretch can be very short.
        risk = self.problem.risk
        counts_interest = (Offer.LINEAR in risk.offers and not cast(LinearMeasure, risk).centred) or (
            Offer.SEMIVARIANCE in risk.offers and cast(Semideviation, risk).hurdle is not None
        )
        counts_interest |= Offer.GRADIENT in risk.offers and abs(first.risk) <= 1e-7 * self.problem.risk_scale
        nudge = (1e-6 if counts_interest else 1e-3) * min(step, self.problem.top[0] - first.counted_mean)
        if nudge <= 1e-12 * self.problem.mean_scale:
            return first
        nudged = self._at(first.counted_mean + nudge)
        scale = self.problem.risk_scale
        if (nudged.slope or 0) * step > 1e-7 * scale:
            return first
        flat_end = self.best(MaxUtility(step / (1e-7 * scale)), [first, nudged])
        if flat_end is None:
            raise SolverError(
                "Some long-short portfolio earns a return at no added risk, and nothing limits its size, so there is "
                "no frontier. Bound the weights, drop an asset that copies others, or use a longer history."
            )
        if flat_end.status == "optimal" or first.status != "optimal":
            return flat_end
        # The first answer's proof covers every portfolio of the same risk.
        proven = check(self.problem, flat_end.vector[None], bounds=np.array([first.risk]))[0]
        return replace(proven, slope=flat_end.slope) if proven and proven.status == "optimal" else first

    def _at(self, target: float) -> Portfolio:
        return self._solve(np.array([target]), silent)[0]

    def _solve(self, targets: Floats, progress: Progress) -> list[Portfolio]:
        reachable = np.minimum(targets, self.problem.top[0])
        at_top = reachable >= self.problem.top[0] - 1e-11 * self.problem.mean_scale
        if not at_top.any() or self._sole_top is None:
            return self._solve_below(reachable, progress)
        below = iter(self._solve_below(reachable[~at_top], progress))
        return [self._sole_top if is_top else next(below) for is_top in at_top]

    @cached_property
    def _sole_top(self) -> Portfolio | None:
        """The top, where a cone leaves it no rival. The frontier is vertical there, so no multiplier can prove it."""
        problem = self.problem
        if Offer.TRACKING in problem.risk.offers and not problem.estimates.mean_doubt:
            return None  # The cap only cuts that frontier short.
        if not problem.summit.cones or not _one_risk_at_top(problem):
            return None
        weights = problem.top[1][None]
        return check(problem, weights, bounds=problem.risk_of(weights))[0]

    def _solve_below(self, reachable: Floats, progress: Progress) -> list[Portfolio]:
        points: list[Portfolio | None] = [None] * len(reachable)
        if self._fast and len(reachable):
            points = self._checked(self._fast, reachable, progress)
            # At the greatest mean rounding can leave no portfolio allowed. A hair below, a bound still holds for it.
            if at_end := [i for i in _doubted(points) if reachable[i] == self.problem.top[0]]:
                eased = reachable[at_end] - 1e-10 * np.maximum(np.abs(reachable[at_end]), self.problem.mean_scale)
                for i, point in zip(at_end, self._checked(self._fast, eased, silent), strict=True):
                    points[i] = point or points[i]
        if doubted := _doubted(points):
            seconds: list[Portfolio | None] = [None] * len(doubted)
            if self.problem.risk.suits_conic_solver(self.problem.estimates):
                seconds = self._checked(self._general, reachable[doubted], progress)
            for i, second in zip(doubted, seconds, strict=True):
                at_top = check(self.problem, self.problem.top[1][None]) if reachable[i] == self.problem.top[0] else []
                answers = [point for point in (second, points[i], *at_top) if point is not None]
                if not answers:
                    raise SolverError(
                        "No solver found weights that pass the check, which happens when the data or limits are nearly "
                        "degenerate. Bound the weights, or drop assets that nearly copy others."
                    )
                points[i] = min(answers, key=lambda point: (point.status != "optimal", point.risk))
        return [point for point in points if point is not None]

    def _checked(self, program: Program, targets: Floats, progress: Progress) -> list[Portfolio | None]:
        answers = program.solve(targets, progress)
        return check(self.problem, answers.weights, targets, answers.bounds, answers.slopes)
