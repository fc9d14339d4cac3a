"""Each heuristic as an Optimizer: its name for people, the settings that it reads, and its algorithm."""

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...core.arrays import Floats
from ...core.memory import require_memory
from ...core.progress import Progress
from ...problem import Objective, Portfolio, check
from .annealing import Annealing
from .cma_es import CMAES, MATRIX_BYTES
from .de import DE
from .ga import GA
from .goal import Goal
from .jade import JADE
from .landscape import Landscape
from .lshade import LSHADE
from .nsga2 import NSGA2
from .optimizer import Heuristic
from .pareto import ParetoDE
from .pso import PSO
from .random_search import RandomSearch
from .repair import Repair
from .search import Generation, Search, evolve

_SHARED_KEYS = ("population", "tolerance", "constraint_handling", "penalty_epsilon")
_POPULATION_KEYS = (*_SHARED_KEYS, "kick")
_BREEDING_KEYS = ("crossover_probability", "crossover_index", "mutation_index")


class PopulationOptimizer(Heuristic):
    algorithm: ClassVar[type[Search]]
    shows_trials: ClassVar[bool] = False
    """Whether an animation draws what each step tried, the members being only a record of the best."""

    def search(self, landscape: Landscape, budget: int, progress: Progress) -> Iterator[Generation]:
        whole = budget * len(landscape.goal)
        for generation in evolve(self.algorithm, landscape, self._size(budget), budget):
            progress(generation.evaluations / whole, f"{self.title}, generation {generation.number:,}")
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
    shows_trials = True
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


class CMAESOptimizer(PopulationOptimizer):
    title = "CMA-ES"
    description = (
        "Covariance matrix adaptation evolution strategy: draws portfolios from a normal distribution, and reshapes it "
        "toward the best."
    )
    algorithm = CMAES
    shows_trials = True
    keys = (*_SHARED_KEYS, "tracing", "step_size", "repair_charge")

    @staticmethod
    def memory_needs(assets: int, targets: int = 1) -> dict[str, float]:
        """The bytes of its matrices, by the advice that would make them smaller."""
        fewer = f"fewer than {assets:,} assets" + (f" or {targets:,} points" if targets > 1 else "")
        advice = f"choose {fewer}, or L-SHADE in place of CMA-ES, which keeps a matrix of all pairs of assets"
        return {advice: MATRIX_BYTES * targets * assets**2}

    def search(self, landscape: Landscape, budget: int, progress: Progress) -> Iterator[Generation]:
        require_memory(self.memory_needs(len(self.problem.assets), len(landscape.goal)))
        return super().search(landscape, budget, progress)

    @property
    def _numbers_a_target(self) -> int:
        return max(super()._numbers_a_target, len(self.problem.assets) ** 2)


class LSHADEOptimizer(PopulationOptimizer):
    title = "L-SHADE"
    description = "Differential evolution that remembers which step sizes succeeded, and shrinks its population."
    algorithm = LSHADE
    keys = (*_POPULATION_KEYS, "tracing", "history_size", "pbest_share", "archive_rate")


class GAOptimizer(PopulationOptimizer):
    title = "GA"
    description = "Genetic algorithm: the better portfolios breed by crossover and mutation, and the best survive."
    algorithm = GA
    keys = (*_SHARED_KEYS, "tracing", *_BREEDING_KEYS)


class AnnealingOptimizer(PopulationOptimizer):
    title = "Annealing"
    description = "Simulated annealing: makes random trades, and accepts a worse portfolio ever less often as it cools."
    algorithm = Annealing
    keys = ("population", "constraint_handling", "penalty_epsilon", "tracing", "temperature", "cooling", "chain_length")

    def search(self, landscape: Landscape, budget: int, progress: Progress) -> Iterator[Generation]:
        # The chains agree at every new temperature, which is no sign that they have settled.
        landscape.settings = self.settings.changed(tolerance=None)
        return super().search(landscape, budget, progress)


class MultiObjectiveOptimizer(PopulationOptimizer):
    """One population searches for the whole frontier, which is then read at the targets."""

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


class ParetoOptimizer(MultiObjectiveOptimizer):
    title = "Pareto DE"
    description = "Differential evolution with one population that spreads along the whole frontier."
    algorithm = ParetoDE
    keys = (*_POPULATION_KEYS, "mutation", "crossover", "adaptive", "adaptation_rate")


class NSGA2Optimizer(MultiObjectiveOptimizer):
    title = "NSGA-II"
    description = "Non-dominated sorting genetic algorithm: one population breeds and spreads along the whole frontier."
    algorithm = NSGA2
    keys = (*_SHARED_KEYS, *_BREEDING_KEYS)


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
