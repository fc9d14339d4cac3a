"""One run of one optimizer on one seed, with a record of how it got there."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.clock import work_clock
from ..core.errors import InputError, PluginError, SolverError
from ..core.progress import Progress, silent
from ..optimizers import OPTIMIZERS, OptimizerSettings, optimizer_for
from ..optimizers.heuristic import Heuristic
from ..optimizers.heuristic.optimizer import unproven
from ..parallel.workers import Workers
from ..problem import Portfolio
from .instance import Instance

_CHECKPOINT_GROWTH = 1.25


@dataclass(frozen=True, eq=False)
class Convergence:
    """What a run would have answered, had it stopped at each of some checkpoints. The last is its end."""

    evaluations: Floats
    seconds: Floats
    risks: Floats
    """Checkpoints by targets."""


@dataclass(frozen=True, eq=False)
class Run:
    seed: int
    points: tuple[Portfolio, ...]
    seconds: float
    warnings: tuple[str, ...]
    evaluations: int | None = None
    """Over all the targets. This and what follows are None for a solver that is no heuristic."""
    feasible_share: float | None = None
    """Of the portfolios that the search evaluated."""
    trail: Convergence | None = None
    own_points: tuple[Portfolio, ...] | None = None
    """Where a weighted sum's points fell, before its frontier was read at the targets."""

    @cached_property
    def risks(self) -> Floats:
        return np.array([point.risk for point in self.points])

    @cached_property
    def weights(self) -> Floats:
        return np.array([point.vector for point in self.points])


def seeded(settings: OptimizerSettings, count: int) -> list[OptimizerSettings]:
    """The settings of `count` independent runs. Each run's seed repeats it when given as `optimizer.seed`."""
    children = np.random.SeedSequence(settings.seed).spawn(count)
    return [settings.model_copy(update={"seed": int(child.generate_state(1)[0])}) for child in children]


def run_all(
    instance: Instance, jobs: Sequence[OptimizerSettings], progress: Progress, workers: Workers, trails: bool = True
) -> list[Run | InputError]:
    """A run for each of the settings, or why a plug-in has none. In this process, a run can be stopped midway."""
    watch = progress if workers.in_process else silent
    return workers.map(_job, (instance, watch, len(jobs), trails), list(enumerate(jobs)), progress, "Run")


def run_on_each(
    instances: Sequence[Instance | InputError], jobs: Sequence[OptimizerSettings], progress: Progress, workers: Workers
) -> list[list[Run | InputError]]:
    """The same for each of several problems, on which any optimizer may fail.

    A problem that is only an error keeps its place, so that a checkpoint's jobs never change their numbers.
    """
    watch, count = progress if workers.in_process else silent, len(instances) * len(jobs)
    runs = workers.map(_suite_job, (instances, jobs, watch), range(count), progress, "Run")
    return [runs[start : start + len(jobs)] for start in range(0, count, len(jobs))]


def _job(shared: tuple[Instance, Progress, int, bool], job: tuple[int, OptimizerSettings]) -> Run | InputError:
    (instance, progress, count, trails), (number, settings) = shared, job
    doing = f"Run {number + 1:,} of {count:,}"
    try:
        return run_once(instance, settings, lambda share, _: progress((number + share) / count, doing), trails)
    except (PluginError, SolverError) as error:
        if settings.name not in OPTIMIZERS.plugged_in:
            raise
        return error


def _suite_job(
    shared: tuple[Sequence[Instance | InputError], Sequence[OptimizerSettings], Progress], number: int
) -> Run | InputError:
    instances, jobs, progress = shared
    problem, job = divmod(number, len(jobs))
    if isinstance(instance := instances[problem], InputError):
        return instance
    try:
        return _job((instance, progress, len(instances) * len(jobs), True), (number, jobs[job]))
    except InputError as error:
        return error


def run_once(instance: Instance, settings: OptimizerSettings, progress: Progress = silent, trail: bool = True) -> Run:
    """Checkpoints are taken off the clock and off the budget, and the search never sees them."""
    optimizer, targets, clock = optimizer_for(instance.problem, settings), instance.targets, work_clock()
    if not isinstance(optimizer, Heuristic):
        started = clock()
        points = optimizer.minimise_risk(targets, progress)
        return Run(settings.seed, tuple(points), clock() - started, tuple(optimizer.warnings))
    checkpoints, due = [], 0.0
    for generation in optimizer.generations(targets, progress):
        if trail and generation.evaluations >= due:
            due = generation.evaluations * _CHECKPOINT_GROWTH
            try:
                points = optimizer.answer(targets, generation).points
            except SolverError:
                continue  # Nothing feasible yet, so the trail starts later.
            checkpoints.append([generation.evaluations, generation.seconds, *(point.risk for point in points)])
    started = clock()
    answer = optimizer.answer(targets, generation)
    seconds = generation.seconds + clock() - started
    optimizer.accept(answer)
    table = np.array([*checkpoints, [answer.evaluations, seconds, *(point.risk for point in answer.points)]])
    return Run(
        settings.seed,
        tuple(unproven(instance.problem, answer.points, instance.bounds)),
        seconds,
        tuple(optimizer.warnings),
        answer.evaluations,
        generation.feasible / generation.evaluations,
        Convergence(table[:, 0], table[:, 1], table[:, 2:]),
        tuple(answer.found) if optimizer.by_weighted_sum else None,
    )
