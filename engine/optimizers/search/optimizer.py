"""The optimizer for problems that are not convex."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...core.arrays import Floats
from ...core.errors import SolverError
from ...core.progress import Progress, portion, silent
from ...problem import Objective, Portfolio, Problem, check
from ...problem.holdings import Holdings
from ...problem.linear import CVaR
from ...problem.nonconvex import CornishFisherMeasure
from ...problem.portfolio import PROVEN
from ...problem.quadratic import Volatility
from ...problem.risk import Offer
from ..base import Optimizer
from ..exact.convex import ConvexOptimizer
from ..heuristic.methods import JADEOptimizer
from ..settings import OptimizerSettings
from .bundle import Bundle
from .moves import Moves
from .objective_search import search_objective
from .restricted import REACH, Restricted
from .solvers import restricted_solver
from .swaps import SwapSearch
from .tree import branch_and_bound

GUIDE_EVALUATIONS = 6000


class LocalSearch(Optimizer):
    title = "Local search"
    description = "Swaps held assets one at a time, with the best weights on each set; fast, and seldom beaten."

    def __init__(self, problem: Problem, settings: OptimizerSettings) -> None:
        super().__init__(problem, settings)
        self._seen: list[Portfolio] = []
        """Every answer so far. Each is a candidate at any target that it meets."""

    @property
    def method(self) -> str:
        risk = self.problem.risk
        if self.problem.provable:
            return self._guides[0].method
        swaps = "a local search swaps assets in and out"
        if risk.provable:
            return (
                f"Limits on holdings make the problem mixed-integer, so {swaps}, with exact weights on each set. "
                "A point is optimal where it meets the convex frontier or a short branch and bound proves it; "
                "elsewhere its gap says how much lower the risk could at most be."
            )
        if isinstance(self._solver, Bundle):
            slopes = "its gradient" if Offer.GRADIENT in risk.offers else "finite differences"
            starts = (
                "variance portfolios"
                if self._solver.one_optimum
                else "variance and CVaR portfolios and on JADE's answers"
            )
            return (
                f"{risk.label} has no form that an exact solver takes, so a bundle method, with slopes from {slopes}, "
                f"improves on the {starts}{'' if self.problem.limits.convex else f', and {swaps}'}. "
                "The points are the best found, with no proof."
            )
        quantile = Offer.QUANTILE in risk.offers
        steps = "small programs that set the worst periods aside" if quantile else "quasi-Newton steps"
        return (
            f"{risk.label} has many local optima, so {steps} improve on the CVaR and variance portfolios and on "
            f"random starts{'' if self.problem.limits.convex else f', and {swaps}'}. "
            "The points are the best found, with no proof."
        )

    @cached_property
    def _solver(self) -> Restricted:
        return restricted_solver(self.problem)

    @cached_property
    def _holdings(self) -> Holdings:
        return Holdings(self.problem.limits, self.problem.polytope)

    @cached_property
    def _moves(self) -> Moves:
        return Moves(self._solver, self._holdings)

    @cached_property
    def _guides(self) -> list[Optimizer]:
        """Optimizers of easier problems, whose answers the search starts from."""
        problem = self.problem
        problem.top  # noqa: B018 - raises, with the reason, where the constraints conflict
        if problem.risk.provable:
            return [ConvexOptimizer(problem.relaxed(), self.settings)]
        guides: list[Optimizer] = [LocalSearch(replace(problem, risk=Volatility()), self.settings)]
        if self._solver.one_optimum:
            return guides
        if problem.estimates.scenarios is not None:
            tail = CVaR(getattr(problem.risk, "confidence", CVaR.confidence))
            guides.insert(0, LocalSearch(replace(problem, risk=tail), self.settings))
        if isinstance(self._solver, Bundle):  # Nothing is known of the measure, which may have no slope at all.
            guides.append(
                JADEOptimizer(problem, OptimizerSettings(seed=self.settings.seed, evaluations=GUIDE_EVALUATIONS))
            )
        return guides

    def minimise_risk(self, targets: Floats, progress: Progress = silent) -> list[Portfolio]:
        if self.problem.provable:
            return self._guides[0].minimise_risk(targets, progress)
        rising, places = np.unique(np.minimum(targets, self.problem.top[0]), return_inverse=True)
        points = self._points(rising, self._solve(rising, progress))
        if isinstance(risk := self.problem.risk, CornishFisherMeasure):
            weights, names = (
                np.array([point.vector for point in points]),
                ["some of the portfolios found"] * len(points),
            )
            for text in risk.clipping(weights, names, self.problem.estimates):
                self.warn(text)
        return [self.ties.settled(points[place]) for place in places]

    def best(self, objective: Objective, known: Sequence[Portfolio], progress: Progress = silent) -> Portfolio | None:
        if self.problem.provable:
            return self._guides[0].best(objective, known, progress)
        relaxed = self._guides[0] if self.problem.risk.provable else None
        best = search_objective(self, relaxed, objective, known, progress)
        return best and self.ties.settled(best)

    def on_sets_of(self, target: float, points: Sequence[Portfolio], thorough: bool) -> Portfolio | None:
        """The least risk at a target on the held sets of these points, and if `thorough` on those near them."""
        search = self._search_at(target)
        for point in points:
            search.start_from(self.problem.polytope.legs(point.vector))
        if thorough:
            search.improve(depth=1)
        return next(iter(self._checked(search)), None)

    def _solve(self, targets: Floats, progress: Progress) -> Floats:
        """Adds answers at these rising targets to those seen, and gives a lower bound on the risk at each."""
        problem, share = self.problem, 0.1 / len(self._guides)
        guides = [
            guide.minimise_risk(targets, portion(progress, i * share, (i + 1) * share))
            for i, guide in enumerate(self._guides)
        ]
        bounds = np.full(len(targets), -np.inf)
        if problem.risk.provable:
            bounds = np.array([point.risk if point.status == "optimal" else -np.inf for point in guides[0]])
        unproven: list[SwapSearch] = []
        search = None
        for i, starts in enumerate(zip(*guides, strict=True)):
            allowed = [point for point in check(problem, np.array([start.vector for start in starts])) if point]
            self._seen += allowed
            if allowed and problem.risk.provable:
                continue
            progress(0.1 + 0.7 * i / len(targets), "Searching")
            search = self._start(targets[i], starts, search)
            bounds[i] = max(bounds[i], self._bound(search, starts[0].vector) * problem.risk_scale)
            if bounds[i] / problem.risk_scale >= search.least - PROVEN * abs(search.least):
                self._seen += self._checked(search)
            elif search.leaders:
                # With few targets there is little to borrow from the neighbours, and time to spare.
                self._deepen(search, rounds=max(4 // len(targets), 1))
                unproven.append(search)
        self._exchange(unproven, portion(progress, 0.8, 1))
        for search in unproven:
            self._seen += self._checked(search)
        return bounds

    def _search_at(self, target: float) -> SwapSearch:
        scaled = float(self._solver.program.scaled(np.array(target)))
        return SwapSearch(self._solver, self._holdings, self._moves, scaled)

    def _start(self, target: float, starts: Sequence[Portfolio], neighbour: SwapSearch | None) -> SwapSearch:
        legs = self.problem.polytope.legs
        search = self._search_at(target)
        for start in starts:
            search.round_off(legs(start.vector))
        if neighbour:
            search.borrow(neighbour)
        if reaching := [point for point in self._seen if point.counted_mean >= target]:
            search.start_from(legs(min(reaching, key=lambda point: point.risk).vector))
        if not search.leaders:
            search.start_from(legs(self._reaching(target)))
        search.improve(depth=1)
        return search

    def _deepen(self, search: SwapSearch, rounds: int) -> None:
        search.improve()
        for _ in range(rounds):
            for _ in range(self._solver.effort.restarts):
                search.restart(self._rng)
            search.explore(self._rng)
            search.improve()

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self.settings.seed)

    def _reaching(self, target: float) -> Floats:
        """Allowed weights with a mean of at least the target."""
        problem, polytope = self.problem, self.problem.polytope
        if problem.top[0] < np.inf:
            return problem.top[1]
        means = polytope.for_legs(problem.estimates.mean, problem.estimates)
        sides = self._holdings.farthest_sides(means)
        assert sides is not None
        within = self._holdings.on(sides)
        legs = replace(within, lower=within.lower.clip(-REACH), upper=within.upper.clip(max=REACH)).farthest(means)[1]
        return problem.top[1] if legs is None else polytope.weights(legs)

    def _exchange(self, searches: list[SwapSearch], progress: Progress) -> None:
        """Offers each target its neighbours' best sets, down the frontier and up again."""
        pairs = list(pairwise(searches))
        offers = [*reversed(pairs), *((upper, lower) for lower, upper in pairs)]
        for done, (search, neighbour) in enumerate(offers):
            progress(done / len(offers), "Trying the neighbours' answers")
            search.borrow(neighbour)
            search.improve()

    def _bound(self, search: SwapSearch, relaxed: Floats) -> float:
        """From a branch and bound, unless the choices among the convex answer's assets are far too many for it."""
        limits, sizes = self.problem.limits, np.abs(relaxed[np.abs(relaxed) > 1e-9])
        small = int(np.count_nonzero(sizes < limits.min_holding))
        choices = max(math.comb(len(sizes), min(limits.max_assets, len(sizes))), 2**small)
        # Among a few assets a longer proof is sure to end soon.
        nodes = self._solver.effort.nodes * (10 if len(relaxed) <= 12 else 1)
        if not search.leaders or choices > 10 * nodes:
            return -np.inf
        return branch_and_bound(search, self.problem.polytope.legs(relaxed), nodes)

    def _checked(self, search: SwapSearch) -> list[Portfolio]:
        if not search.leaders:
            return []
        legs = np.array([found.legs for found in search.leaders])
        polytope = self.problem.polytope
        endless = np.where(legs[0] > 0, polytope.upper, -polytope.lower) > REACH
        if (np.abs(legs[0][endless]) > 0.99 * REACH).any():
            raise SolverError(
                f"The search ran into positions of {REACH:,.0f} times the capital, and goes no further. Bound the "
                "weights below that, drop an asset that copies others, or use a longer history."
            )
        sides, each = np.array([search.sides_of(row) for row in legs]), np.arange(len(self.problem.assets))
        weights = np.clip(polytope.weights(legs), *(span[sides, each] for span in self._holdings.spans))
        return [point for point in check(self.problem, weights) if point]

    def _points(self, targets: Floats, bounds: Floats) -> list[Portfolio]:
        """For each rising target, the best seen that meets it. So risk never falls as the target rises."""
        problem = self.problem
        seen = [*self._seen, *filter(None, check(problem, problem.top[1][None]))]
        means, risks = np.array([(point.counted_mean, point.risk) for point in seen]).T
        chosen = []
        for target in targets:
            meeting = np.where(means >= target - 5e-9 * problem.mean_scale, risks, np.inf)
            tied = np.isfinite(meeting) & (meeting <= meeting.min() + 1e-12 * problem.risk_scale)
            chosen.append(seen[int(np.argmax(np.where(tied, means, -np.inf)))].vector)
        points = check(problem, np.array(chosen), targets, np.maximum.accumulate(bounds))
        if not all(points):
            raise SolverError(
                "The search found no weights that pass the check. Bound the weights, or lower the target."
            )
        return [point for point in points if point]
