"""Each heuristic as an Optimizer: its name for people, the settings that it reads, and its algorithm."""

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...core.arrays import Floats
from ...core.progress import Progress
from ...problem import Objective, Portfolio, check
from .de import DE
from .goal import Goal
from .jade import JADE
from .landscape import Landscape
from .optimizer import Heuristic
from .pareto import ParetoDE
from .pso import PSO
from .random_search import RandomSearch
from .repair import Repair
from .search import Generation, Search, evolve

_POPULATION_KEYS = ("population", "tolerance", "constraint_handling", "penalty_epsilon", "kick")


class PopulationOptimizer(Heuristic):
    algorithm: ClassVar[type[Search]]

    def search(self, landscape: Landscape, budget: int, progress: Progress) -> Iterator[Generation]:
        size = self._size(budget)
        for generation in evolve(self.algorithm, landscape, size, budget):
            progress(min((generation.number + 1) * size / budget, 1), f"{self.title}, generation {generation.number:,}")
            yield generation

    def _size(self, budget: int) -> int:
        return self.settings.population


class DEOptimizer(PopulationOptimizer):
    title = "DE"
    description = "Differential evolution: a population improves by adding the differences between its members."
    algorithm = DE
    keys = (*_POPULATION_KEYS, "tracing", "mutation", "crossover")


class JADEOptimizer(PopulationOptimizer):
    title = "JADE"
    description = "Differential evolution that steers toward its best members and learns its own step sizes."
    algorithm = JADE
    keys = (*_POPULATION_KEYS, "tracing", "elite_share", "adaptation_rate", "archive")


class PSOOptimizer(PopulationOptimizer):
    title = "PSO"
    description = "Particle swarm: each portfolio flies toward its own best and its neighbours' best."
    algorithm = PSO
    keys = (
        *_POPULATION_KEYS,
        *("tracing", "velocity_rule", "inertia", "cognitive", "social", "constriction_phi"),
        *("neighbourhood", "velocity_cap", "at_bound"),
    )


class RandomOptimizer(PopulationOptimizer):
    title = "Random search"
    description = "Draws portfolios at random and keeps the best: the baseline to beat."
    algorithm = RandomSearch
    keys = ("population", "constraint_handling", "penalty_epsilon", "tracing")


class ParetoOptimizer(PopulationOptimizer):
    title = "Pareto DE"
    description = "Differential evolution with one population that spreads along the whole frontier."
    algorithm = ParetoDE
    keys = (*_POPULATION_KEYS, "mutation", "crossover", "adaptive", "adaptation_rate")

    def _size(self, budget: int) -> int:
        """As many members as the other methods have over all the points, and so as many generations."""
        return self.settings.population * -(-budget // self.settings.evaluations)

    def _goal(self, targets: Floats) -> Goal:
        return replace(Goal.minimise_risk(np.array([-np.inf])), ceiling=float(targets.max()))

    def _objective_goal(self, objective: Objective) -> Goal:
        ceiling = self.problem.counted_mean_of(Repair(self.problem, -np.inf).anchor)
        return replace(Goal.best(objective), ceiling=float(ceiling))

    def _harvest(self, goal: Goal, generation: Generation, repair: Repair) -> tuple[list[Portfolio], int]:
        found, spent = super()._harvest(goal, generation, repair)
        return found + [point for point in check(self.problem, generation.members[0]) if point], spent


class SLSQPOptimizer(Heuristic):
    title = "SLSQP"
    description = "SciPy's slope-following local solver, from one random start: quick where the risk is smooth."
    keys = ("tracing",)

    def search(self, landscape: Landscape, budget: int, progress: Progress) -> Iterator[Generation]:
        from .slsqp import descend  # scipy.optimize takes half a second to import

        landscape.settings = self.settings.changed(constraint_handling="repair")
        return descend(landscape, budget, progress)

    @property
    def _mends(self) -> bool:
        return self.settings.evaluations > 2
