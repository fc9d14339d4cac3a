"""What the heuristics share behind the Optimizer interface: budgets, checked answers and bounds."""

from abc import abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ...core.arrays import Floats
from ...core.errors import SolverError, StudyError
from ...core.progress import Progress, portion, silent
from ...problem import Objective, Portfolio, Problem, check
from ...problem.constraints import TOLERANCE
from ...problem.nonconvex import CornishFisherMeasure
from ..base import Optimizer
from ..exact.fast_paths import fast_program
from ..settings import OptimizerSettings
from .goal import Goal
from .landscape import Landscape
from .repair import REACH, Repair
from .search import Generation

_MOST_WEIGHTS = 4_000_000
"""The most weights in one batch of populations; more targets are searched in turns."""


@dataclass(frozen=True, eq=False)
class Answer:
    """What a run gives if it ends at some generation."""

    points: list[Portfolio]
    """One for each target."""
    found: list[Portfolio]
    """The feasible portfolios that the search itself ended on."""
    evaluations: int
    """The search's, and those spent on turning its result into an answer."""
    missed: int
    """At how many targets it found nothing feasible, so that the greatest-mean portfolio stands in."""


class Heuristic(Optimizer):
    """No exact solver touches the weights. One may supply the lower bound that a point's gap is measured from."""

    keys: ClassVar[tuple[str, ...]]
    """The settings that it reads, besides the seed and the budget."""

    def __init__(self, problem: Problem, settings: OptimizerSettings) -> None:
        super().__init__(problem, settings)
        self.evaluations = 0
        """How many the finished searches have spent."""
        self._repairs: dict[float, tuple[Repair, list[Portfolio]]] = {}
        if self._uses("constraint_handling", "normalise") and (problem.limits.lower < 0).any():
            raise StudyError('Normalising makes every weight positive, but short sales are allowed. Choose "repair".')
        if self.by_weighted_sum and problem.top[0] == np.inf:
            raise StudyError(
                "Nothing limits the expected return, so a weighted sum has no best value. Trace by target returns, or "
                "bound the weights."
            )

    @staticmethod
    def memory_needs(assets: int, targets: int = 1) -> dict[str, float]:
        """The bytes that it needs beyond its population, by the advice that would make them fewer."""
        return {}

    @abstractmethod
    def search(self, landscape: Landscape, budget: int, progress: Progress) -> Iterator[Generation]:
        """Runs on the landscape, with at most `budget` evaluations for each of its rows."""

    @property
    def method(self) -> str:
        return (
            f"{self.title} searched with up to {self.settings.evaluations:,} evaluations a point. It proves nothing, "
            "so its points are feasible and may not be optimal."
        )

    @property
    def by_weighted_sum(self) -> bool:
        return self._uses("tracing", "weighted_sum")

    def generations(self, targets: Floats, progress: Progress = silent) -> Iterator[Generation]:
        """The search for the least risk at these targets, one generation at a time, from the random start."""
        goal = self._goal(targets)
        budget = (self.settings.evaluations - self._reserve(goal, targets)) * len(targets) // len(goal)
        return self.search(Landscape(self.problem, self.settings, goal), max(budget, 1), progress)

    def answer(self, targets: Floats, generation: Generation) -> Answer:
        """For each target, the least risky feasible portfolio that the run has by then."""
        problem, goal = self.problem, self._goal(targets)
        repair, anchor = self._repair(float(targets.max()))
        found, spent = self._harvest(goal, generation, repair)
        pool = found
        if self._reads_off(goal, targets) and found and self._reserve(goal, targets):
            pool = found + _checked(problem, repair(_between(found, targets), targets))
            spent += len(targets)
        pool = [*pool, *anchor]
        means, risks = np.array([(point.counted_mean, point.risk) for point in pool]).reshape(-1, 2).T
        needed = targets - TOLERANCE / 10 * problem.mean_scale
        if not pool or means.max() < needed.max():
            raise SolverError(f"{self.title} found no portfolio that meets the limits. Raise its evaluations.")
        order = np.lexsort((-means, risks))
        chosen = order[np.searchsorted(np.maximum.accumulate(means[order]), needed)]
        reached = means[:-1].max(initial=-np.inf)
        missed = ((needed > reached) | (len(pool) == 1)) & (targets < problem.top[0] - 1e-7 * problem.mean_scale)
        return Answer([pool[at] for at in chosen], found, generation.evaluations + spent, int(missed.sum()))

    def minimise_risk(self, targets: Floats, progress: Progress = silent) -> list[Portfolio]:
        targets = np.minimum(targets, self.problem.top[0])
        points = [point for answer in self._answers(targets, progress) for point in answer.points]
        return self._bounded(points, targets)

    def sweep(self, targets: Floats, progress: Progress = silent) -> list[Portfolio]:
        """As many frontier points as targets. A weighted sum gives its own, wherever they fall."""
        if not self.by_weighted_sum:
            return self.minimise_risk(targets, progress)
        answers = self._answers(targets, progress)
        points = [point for each in answers for point in [*each.found, *each.points][: len(each.points)]]
        points.sort(key=lambda point: point.counted_mean)
        return self._bounded(points, np.array([point.counted_mean for point in points]))

    def best(self, objective: Objective, known: Sequence[Portfolio], progress: Progress = silent) -> Portfolio | None:
        goal, (repair, anchor) = self._objective_goal(objective), self._repair(-np.inf)
        budget = max(self.settings.evaluations - self._mends, 1)
        last = _last(self.search(Landscape(self.problem, self.settings, goal), budget, progress))
        found, spent = self._harvest(goal, last, repair)
        self.evaluations += last.evaluations + spent
        points = [*found, *known, *anchor]
        means, risks = np.array([(point.counted_mean, point.risk) for point in points]).T
        best = points[goal.cost(self.problem, means[None], risks[None]).argmin()]
        self._warn_of_clipping([best])
        return None if _ran_away(self.problem, best) else replace(best, status="feasible", gap=None, slope=None)

    def _repair(self, highest_target: float) -> tuple[Repair, list[Portfolio]]:
        """The repair, and its anchor if that passes the check. A race asks for them at every checkpoint."""
        if highest_target not in self._repairs:
            repair = Repair(self.problem, highest_target)
            self._repairs[highest_target] = repair, _checked(self.problem, repair.anchor[None])
        return self._repairs[highest_target]

    def _uses(self, key: str, value: str) -> bool:
        return key in self.keys and getattr(self.settings, key) == value

    def _goal(self, targets: Floats) -> Goal:
        if self.by_weighted_sum and len(targets) > 1:
            return Goal.weighted_sums(len(targets))
        return Goal.minimise_risk(targets)

    def _objective_goal(self, objective: Objective) -> Goal:
        return Goal.best(objective)

    def _reads_off(self, goal: Goal, targets: Floats) -> bool:
        """Whether the search ignores the targets, so that its frontier has to be read at them."""
        return bool(goal.targets.max() < targets.max())

    @property
    def _mends(self) -> bool:
        """Whether a search can end outside the limits, so that its leader is repaired and evaluated once more."""
        return self._uses("constraint_handling", "penalty") and self.settings.evaluations > 2

    def _reserve(self, goal: Goal, targets: Floats) -> int:
        """The evaluations for each target that are kept back for the answer."""
        return self._mends + self._reads_off(goal, targets) if self.settings.evaluations > 2 else 0

    def _harvest(self, goal: Goal, generation: Generation, repair: Repair) -> tuple[list[Portfolio], int]:
        """The best feasible portfolio of each row, and the evaluations that it took to get them."""
        rows = check(self.problem, generation.best)
        if not self._mends:
            return [point for point in rows if point], 0
        mended = check(self.problem, repair(generation.leaders, goal.targets), goal.targets)
        found = []
        for row, pair in enumerate(zip(rows, mended, strict=True)):
            if points := [point for point in pair if point]:
                means, risks = np.array([(point.counted_mean, point.risk) for point in points]).T
                found.append(points[goal.rows(slice(row, row + 1)).cost(self.problem, means, risks).argmin()])
        return found, len(goal)

    @property
    def _numbers_a_target(self) -> int:
        """In the search's largest array."""
        return self.settings.population * len(self.problem.assets)

    def _answers(self, targets: Floats, progress: Progress) -> list[Answer]:
        size = len(targets) * self._numbers_a_target
        batches = np.array_split(targets, min(-(-size // _MOST_WEIGHTS), len(targets)))
        answers = []
        for number, batch in enumerate(batches):
            share = portion(progress, number / len(batches), (number + 1) / len(batches))
            answers.append(self.answer(batch, _last(self.generations(batch, share))))
            self.accept(answers[-1])
        return answers

    def accept(self, answer: Answer) -> None:
        """Takes an answer as final: counts its evaluations, and warns of what is doubtful about it."""
        self.evaluations += answer.evaluations
        if any(_ran_away(self.problem, point) for point in answer.points):
            raise SolverError(
                f"{self.title} ran off to weights above {REACH / 10:,.0f} times the capital, so the risk may have no "
                "minimum. Bound the weights, or use a longer history."
            )
        if answer.missed:
            self.warn(
                f"At some targets {self.title} found no portfolio that meets the limits, so the one with the highest "
                "expected return stands in. Raise its evaluations."
            )
        self._warn_of_clipping(answer.points)

    def _warn_of_clipping(self, points: list[Portfolio]) -> None:
        risk, estimates = self.problem.risk, self.problem.estimates
        if isinstance(risk, CornishFisherMeasure) and not risk.sample_warnings(estimates):
            weights = np.array([point.vector for point in points])
            for text in risk.clipping(weights, ["some of the portfolios found"] * len(points), estimates):
                self.warn(text)

    def _bounded(self, points: list[Portfolio], targets: Floats) -> list[Portfolio]:
        """The points with their gaps to the convex frontier, where a fast path gives it."""
        if not len(targets) or (program := fast_program(self.problem)) is None:
            return unproven(self.problem, points, None)
        return unproven(self.problem, points, program.solve(np.minimum(targets, self.problem.top[0]), silent).bounds)


def unproven(problem: Problem, points: list[Portfolio], bounds: Floats | None) -> list[Portfolio]:
    """The points as a heuristic reports them: feasible, with a gap where there is a lower bound on the risk."""
    checked = check(problem, np.array([point.vector for point in points]), None, bounds) if points else []
    return [
        replace(point, status="feasible", gap=bounded.gap if bounded else None)
        for point, bounded in zip(points, checked, strict=True)
    ]


def _checked(problem: Problem, weights: Floats) -> list[Portfolio]:
    return [point for point in check(problem, weights) if point]


def _last(generations: Iterator[Generation]) -> Generation:
    return deque(generations, maxlen=1)[0]


def _between(found: list[Portfolio], targets: Floats) -> Floats:
    """For each target, the mix of its two neighbours on the found frontier that has that mean."""
    front: list[Portfolio] = []
    for point in sorted(found, key=lambda point: (point.risk, -point.counted_mean)):
        if not front or point.counted_mean > front[-1].counted_mean:
            front.append(point)
    means = [point.counted_mean for point in front]
    columns = np.array([point.vector for point in front]).T
    return np.column_stack([np.interp(np.maximum(targets, means[0]), means, column) for column in columns])


def _ran_away(problem: Problem, point: Portfolio) -> bool:
    limits, far = problem.limits, REACH / 10
    return bool(
        (((point.vector > far) & np.isinf(limits.upper)) | ((point.vector < -far) & np.isinf(limits.lower))).any()
    )
