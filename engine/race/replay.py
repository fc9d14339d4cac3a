"""A search kept generation by generation, for an animation or a lesson."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import StudyError
from ..core.progress import Progress, silent
from ..optimizers import OptimizerSettings, optimizer_for
from ..optimizers.heuristic import Generation, Heuristic
from ..optimizers.heuristic.landscape import risks_of
from ..optimizers.heuristic.methods import PopulationOptimizer
from ..problem import Problem
from ..problem.constraints import TOLERANCE
from .entry import Entry

_FRAME_GROWTH = 1.12
MOST_TARGETS = 12


@dataclass(frozen=True, eq=False)
class Frame:
    """The population as it is drawn: DE's members, PSO's particles or CMA-ES's samples. Arrays have a row for each."""

    generation: Generation
    weights: Floats
    means: Floats
    risks: Floats
    feasible: Bools
    """Whether it meets the limits, leaving the target aside."""

    @property
    def median_risk(self) -> float:
        return float(np.median(self.risks))


def replay(
    problem: Problem,
    settings: OptimizerSettings,
    targets: Sequence[float] | Floats = (-np.inf,),
    *,
    every: bool = False,
    progress: Progress = silent,
) -> list[Frame]:
    """The search for the least risk at the targets. Frames thin out as it settles, unless `every` one is wanted."""
    optimizer = optimizer_for(problem, settings)
    if not isinstance(optimizer, Heuristic):
        raise StudyError(f"{optimizer.title} has no population to watch. Choose a heuristic, such as DE or PSO.")
    kept: list[Generation] = []
    for generation in optimizer.generations(np.minimum(targets, problem.top[0]), progress):
        if every or not kept or generation.number >= kept[-1].number * _FRAME_GROWTH:
            kept.append(generation)
    if kept[-1] is not generation:
        kept.append(generation)
    trials = isinstance(optimizer, PopulationOptimizer) and optimizer.shows_trials
    return [_frame(problem, each, each.tried if trials else each.members) for each in kept]


def replay_typical(entry: Entry, progress: Progress = silent) -> list[Frame]:
    """The search on the seed of an entry's typical run, for some of the targets where they are many."""
    instance = entry.instance if len(entry.instance.targets) <= MOST_TARGETS else entry.instance.sample(MOST_TARGETS)
    return replay(
        instance.problem, entry.settings.changed(seed=entry.typical.seed), instance.targets, progress=progress
    )


def _frame(problem: Problem, generation: Generation, population: Floats) -> Frame:
    weights = population.reshape(-1, len(problem.assets))
    feasible = problem.limits.violation(weights) <= TOLERANCE
    return Frame(generation, weights, problem.mean_of(weights), risks_of(problem, weights), feasible)
