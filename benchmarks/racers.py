"""Our CMA-ES, GA and NSGA-II against pycma and pymoo, on the same repair and budget; and the racers on CVaR."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import cma
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from threadpoolctl import threadpool_limits

import engine
from engine import OptimizerSettings, Problem
from engine.core.arrays import Floats
from engine.core.progress import Progress
from engine.optimizers.heuristic import HEURISTICS, Generation, Heuristic
from engine.optimizers.heuristic.landscape import Landscape
from engine.optimizers.heuristic.methods import NSGA2Optimizer
from engine.optimizers.heuristic.plugin import Task
from engine.problem import RiskSettings

from .common import print_table, reference_folder
from .optimizers import EVALUATIONS, POPULATION, Published

POINTS, SEEDS = 10, 3
RACERS = ("cma_es", "lshade", "ga", "annealing", "nsga2")


def pycma(task: Task, size: int | None = None) -> None:
    """Restarted whenever it stops. Repair keeps the bounds, as it does for ours; pycma's own handling is slower."""
    while True:
        options = {"verbose": -9, "seed": int(task.rng.integers(1, 2**31))} | ({"popsize": size} if size else {})
        search = cma.CMAEvolutionStrategy(task.rng.uniform(task.lower, task.upper), 0.3, options)
        while not search.stop():
            samples = search.ask()
            search.tell(samples, task.cost(np.array(samples)).tolist())


def pymoo_ga(task: Task) -> None:
    search = GA(pop_size=POPULATION)
    problem = PymooProblem(n_var=len(task.lower), n_obj=1, xl=task.lower, xu=task.upper)
    search.setup(problem, termination=("n_eval", task.evaluations), seed=int(task.rng.integers(2**31)))
    while search.has_next():
        children = search.ask()
        children.set("F", task.cost(children.get("X"))[:, None])
        search.tell(infills=children)


class PymooNSGA2(NSGA2Optimizer):
    """A plug-in's task has one objective, so pymoo takes the place of our own search instead.

    The repair, the two objectives, the population, the count of evaluations and the reading at the targets are ours.
    """

    keeps_repairs = False

    def search(self, landscape: Landscape, budget: int, progress: Progress) -> Iterator[Generation]:
        size = self._size(budget)
        search: Any = NSGA2(pop_size=size, eliminate_duplicates=False)
        problem = PymooProblem(n_var=len(landscape.lower), n_obj=2, xl=landscape.lower, xu=landscape.upper)
        search.setup(problem, termination=("n_gen", budget // size), seed=self.settings.seed)
        while search.has_next():
            children = search.ask()
            visit = landscape.visit(children.get("X")[None])
            shortfalls = np.maximum(landscape.goal.ceiling - visit.means[0], 0)
            children.set("F", np.column_stack([visit.risks[0], shortfalls]), "weights", visit.weights[0])
            if self.keeps_repairs:
                children.set("X", visit.weights[0])
            search.tell(infills=children)
        last = search.pop.get("weights")[None]
        yield Generation(0, landscape.evaluations, landscape.feasible, 0, last, last, last[:, 0], landscape.best)


class PymooNSGA2OnRepairs(PymooNSGA2):
    keeps_repairs = True


def solved(kind: type[Heuristic], problem: Problem, targets: Floats, seed: int) -> tuple[Floats, float, int]:
    """The risks, the processor seconds and the evaluations."""
    optimizer, started = kind(problem, OptimizerSettings(seed=seed, evaluations=EVALUATIONS)), time.process_time()
    risks = np.array([point.risk for point in optimizer.minimise_risk(targets)])
    return risks, time.process_time() - started, optimizer.evaluations


def against_rivals() -> Iterator[list[object]]:
    """The slow rivals that are far behind run on one seed, and all else on several."""
    engine.register_optimizer("pycma")(pycma)
    engine.register_optimizer("pycma_50")(partial(pycma, size=POPULATION))
    engine.register_optimizer("pymoo_ga")(pymoo_ga)
    rivals: dict[str, dict[str, type[Heuristic]]] = {
        "cma_es": {"pycma, its own population": HEURISTICS["pycma"], "pycma, population 50": HEURISTICS["pycma_50"]},
        "ga": {"pymoo's GA": HEURISTICS["pymoo_ga"]},
        "nsga2": {"pymoo's NSGA-II": PymooNSGA2, "pymoo's NSGA-II, breeding from repairs": PymooNSGA2OnRepairs},
    }
    published = Published(1)
    targets = np.linspace(published.means[0], published.means[-1], POINTS + 1)[:-1]
    for name, others in rivals.items():
        ours = None
        for title, kind in {f"Our {HEURISTICS[name].title}": HEURISTICS[name], **others}.items():
            seeds = SEEDS if ours is None or name == "nsga2" else 1
            risks, times, spent = zip(*(solved(kind, published.problem, targets, s) for s in range(seeds)), strict=True)
            gaps, seconds = [published.gap(targets, each) for each in risks], float(np.mean(times))
            ours = ours or seconds
            span = f"{min(gaps):.1e} to {max(gaps):.1e}" if seeds > 1 else "One seed"
            yield [
                title,
                f"{np.mean(gaps):.1e}",
                span,
                f"{spent[0] / POINTS:,.0f}",
                f"{seconds:.2f}",
                f"{seconds / ours:.1f}×",
            ]


def on_cvar() -> Iterator[list[object]]:
    problem = Problem(
        engine.estimate(engine.load_dataset().between("2021", "2022")), RiskSettings(measure="cvar").build()
    )
    exact = engine.trace_frontier(problem, POINTS + 1)
    for name in RACERS:
        runs = [solved(HEURISTICS[name], problem, exact.means[:-1], seed) for seed in range(SEEDS)]
        gaps = [np.mean(run[0] / exact.risks[:-1] - 1) for run in runs]
        yield [name, f"{np.mean(gaps):.1e}", f"{max(gaps):.1e}", f"{np.mean([run[1] for run in runs]):.2f}"]


def main() -> None:
    reference_folder()
    with threadpool_limits(1):
        heading = ["Optimizer", "Average gap", "Over the seeds", "Evaluations a point", "CPU s", "Time against ours"]
        print_table(heading, against_rivals())
        print_table(["Optimizer", "Average gap", "Worst seed", "CPU s"], on_cvar())


if __name__ == "__main__":
    main()
