"""A population search, and the loop that runs it to its budget."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.clock import work_clock
from ...core.progress import Progress, portion
from .landscape import Landscape, Visit


@dataclass(frozen=True, eq=False)
class Generation:
    """A run after one of its steps. Arrays have a row for each search, and assets on the last axis."""

    number: int
    """Zero for the random start."""
    evaluations: int
    """So far, over all the rows."""
    feasible: int
    """How many of those evaluations met every limit and the target."""
    seconds: float
    """Of this thread's processor time, which other work on the machine hardly changes."""
    members: Floats
    """What the search keeps: DE's population, or each particle's own best."""
    tried: Floats
    """What this step evaluated: DE's trials, or the particles' positions."""
    leaders: Floats
    """The member with the least cost, feasible or not."""
    best: Floats
    """The best feasible portfolio so far, or NaN."""


class Search(ABC):
    """One population for each row of the goal, all moved by one array operation.

    Every array attribute has those rows on its first axis. A step replaces `members` and `tried`, and never
    writes into them.
    """

    def __init__(self, landscape: Landscape, size: int, budget: int) -> None:
        self.landscape, self.settings, self.rng = landscape, landscape.settings, landscape.rng
        self.size, self.budget, self.steps = size, budget, budget // size - 1
        self.start = start = landscape.visit(landscape.random(size))
        self.members = self.tried = start.weights
        self.costs = start.costs
        self.prepare()

    def prepare(self) -> None:  # noqa: B027 - optional
        """Sets up what the algorithm remembers besides its members."""

    @abstractmethod
    def step(self, number: int) -> None:
        """Evaluates `size` portfolios for each row. `number` runs from 1 to `steps`."""

    @property
    def leaders(self) -> Floats:
        """Each row's member with the least cost."""
        return np.asarray(self.members[np.arange(len(self.members)), self.costs.argmin(axis=1)])

    def select(self, trials: Floats) -> Bools:
        """Each trial replaces its member if it is no worse. Returns which ones were strictly better."""
        return self.keep_better(self.landscape.visit(trials))

    def keep_better(self, visit: Visit) -> Bools:
        better, replaced = visit.costs < self.costs, visit.costs <= self.costs
        self.tried = visit.weights
        self.members = np.where(replaced[..., None], visit.weights, self.members)
        self.costs = np.minimum(visit.costs, self.costs)
        return better

    def keep(self, rows: Bools) -> None:
        self.landscape.keep(rows)
        vars(self).update({name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)})


def pick(population: Floats, at: Ints) -> Floats:
    """From each row's population, the members at that row's positions."""
    rows, size, assets = population.shape
    return np.asarray(population.reshape(-1, assets).take(at + size * np.arange(rows)[:, None], axis=0))


def evolve(algorithm: type[Search], landscape: Landscape, size: int, budget: int) -> Iterator[Generation]:
    """Every generation that fits `budget` evaluations a row. The clock stands still while the caller looks at one."""
    clock = work_clock()
    started, seconds, tolerance = clock(), 0.0, landscape.settings.tolerance
    search = algorithm(landscape, min(size, budget), budget)
    shown = [search.members, search.tried, search.leaders]
    for number in range(search.steps + 1):
        if number:
            search.step(number)
        now = [search.members, search.tried, search.leaders]
        shown = [_updated(whole, part, landscape.active) for whole, part in zip(shown, now, strict=True)]
        if tolerance is not None and not (apart := np.ptp(search.members, axis=1).max(axis=1) > tolerance).all():
            search.keep(apart)
        seconds += clock() - started
        members, tried, leaders = shown
        yield Generation(
            number, landscape.evaluations, landscape.feasible, seconds, members, tried, leaders, landscape.best.copy()
        )
        if not len(landscape.active):
            return
        started = clock()


def row_by_row(
    whole: Landscape, solve: Callable[[Landscape, Progress], list[Generation]], progress: Progress
) -> Iterator[Generation]:
    """Solves the rows one after another, then replays their steps side by side, as a population would run."""
    paths, goal = [], whole.goal
    for row in range(len(goal)):
        landscape = Landscape(whole.problem, whole.settings, goal.rows(slice(row, row + 1)))
        landscape.rng = whole.rng
        paths.append(solve(landscape, portion(progress, row / len(goal), (row + 1) / len(goal))))
    for number in range(max(map(len, paths))):
        steps = [path[min(number, len(path) - 1)] for path in paths]
        at = np.concatenate([step.members for step in steps])
        yield Generation(
            number,
            sum(step.evaluations for step in steps),
            sum(step.feasible for step in steps),
            sum(step.seconds for step in steps),
            at,
            at,
            at[:, 0],
            np.concatenate([step.best for step in steps]),
        )


def _updated(whole: Floats, part: Floats, rows: Ints) -> Floats:
    if len(rows) == len(whole):
        return part
    whole = whole[:, : part.shape[1]].copy()  # A population may have shrunk.
    whole[rows] = part
    return whole
