"""The heuristics against the published OR-Library frontiers, and our DE against SciPy's."""

import time
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.optimize import differential_evolution
from threadpoolctl import threadpool_limits

from engine import OptimizerSettings, Problem, estimate, trace_frontier
from engine.core.arrays import Floats
from engine.market.files import DataFile, read_assumptions
from engine.optimizers import optimizer_for
from engine.optimizers.heuristic import HEURISTICS

from .common import print_table, reference_folder

POINTS, SEEDS, EVALUATIONS, POPULATION = 20, 3, 20_000, 50
TARGETS = {
    ("de", "jade", "pso"): {1: 1e-4, 2: 1e-2},
    ("cma_es", "lshade"): {1: 1e-4},
    ("pareto_de", "ga", "annealing"): {1: 1e-2},
    ("nsga2",): {1: 2e-2},
}


class Published:
    def __init__(self, number: int) -> None:
        folder = reference_folder() / "or_library"
        self.problem = Problem(estimate(read_assumptions(DataFile.open(folder / f"port{number}.csv"))))
        frontier = pd.read_csv(folder / f"portef{number}.csv").sort_values("mean")
        self.means, self.risks = frontier["mean"].to_numpy(), np.sqrt(frontier["variance"].to_numpy())

    def gap(self, means: Floats, risks: Floats) -> float:
        """The mean extra volatility over the published frontier at these means."""
        return float((risks / np.interp(means, self.means, self.risks) - 1).mean())


def accuracy(number: int) -> Iterator[list[object]]:
    """Whole frontiers, each heuristic finding its own least-risk end."""
    published = Published(number)
    for name in HEURISTICS:
        started = time.process_time()
        settings = [OptimizerSettings(name=name, seed=seed, evaluations=EVALUATIONS) for seed in range(SEEDS)]
        found = [trace_frontier(published.problem, POINTS, optimizer=each) for each in settings]
        seconds = (time.process_time() - started) / SEEDS / POINTS
        gaps = [published.gap(each.means, each.risks) for each in found]
        covered = min(np.ptp(np.clip(each.means, *published.means[[0, -1]])) for each in found) / np.ptp(
            published.means
        )
        target = next(
            (f"{limits[number]:.0e}" for names, limits in TARGETS.items() if name in names and number in limits), ""
        )
        yield [
            f"port{number}",
            name,
            f"{np.mean(gaps):.1e}",
            f"{max(gaps):.1e}",
            target,
            f"{covered:.1%}",
            f"{1000 * seconds:.0f}",
        ]


def scipy_risk(problem: Problem, target: float, seed: int, blend: bool = False, **options: object) -> float:
    """Vectorised, on normalised weights, with no polish and no early stop.

    The target is met by a mild exact penalty, or by blending in the best asset as our repair does.
    """
    mean, covariance = problem.estimates.mean, problem.estimates.covariance
    steepness, least, spent = 10 * problem.risk_scale / problem.mean_spread, np.inf, 0

    def cost(columns: Floats) -> Floats:
        nonlocal least, spent
        weights = columns / columns.sum(axis=0)
        if blend:
            means = mean @ weights
            share = np.maximum(target - means, 0) / np.maximum(mean.max() - means, 1e-300)
            weights *= 1 - share
            weights[mean.argmax()] += share
        risks, short = np.sqrt((weights * (covariance @ weights)).sum(axis=0)), np.maximum(target - mean @ weights, 0)
        least, spent = risks.min(where=short <= 1e-10, initial=least), spent + len(risks)
        return np.asarray(risks + steepness * short)

    rng = np.random.default_rng(seed)
    minimise: Callable[..., object] = differential_evolution
    fixed = {"tol": 0, "polish": False, "vectorized": True, "updating": "deferred", "rng": rng}
    start = rng.random((POPULATION, len(mean)))
    minimise(cost, [(0, 1)] * len(mean), maxiter=EVALUATIONS // POPULATION - 1, init=start, **fixed, **options)
    if spent != EVALUATIONS:
        raise RuntimeError(f"SciPy made {spent} evaluations")
    return least


def against_scipy(number: int) -> Iterator[list[object]]:
    """At five targets. Only the runs that found a feasible portfolio count toward a gap."""
    published = Published(number)
    problem, targets = published.problem, published.means[0] + np.linspace(0, 0.8, 5) * np.ptp(published.means)

    def ours(batches: list[Floats], seed: int) -> list[float]:
        solver = optimizer_for(problem, OptimizerSettings(name="de", seed=seed, evaluations=EVALUATIONS))
        return [point.risk for batch in batches for point in solver.minimise_risk(batch)]

    def theirs(blend: bool, **options: object) -> Callable[[int], list[float]]:
        return lambda seed: [scipy_risk(problem, target, seed, blend, **options) for target in targets]

    rivals: dict[str, Callable[[int], list[float]]] = {
        "Our DE": lambda seed: ours([targets], seed),
        "Our DE, a point at a time": lambda seed: ours(np.split(targets, len(targets)), seed),
        "SciPy best1bin, penalty": theirs(False),
        "SciPy best1bin, blend": theirs(True),
        "SciPy rand1bin at F = CR = 0.6, blend": theirs(True, strategy="rand1bin", mutation=0.6, recombination=0.6),
    }
    first = None
    for title, solve in rivals.items():
        started = time.process_time()
        risks = np.array([solve(seed) for seed in range(SEEDS)])
        seconds, found = (time.process_time() - started) / risks.size, np.isfinite(risks)
        first = first or seconds
        gap = published.gap(np.broadcast_to(targets, risks.shape)[found], risks[found])
        yield [
            f"port{number}",
            title,
            f"{gap:.1e}",
            f"{found.sum()} of {found.size}",
            f"{1000 * seconds:.0f}",
            f"{seconds / first:.1f}×",
        ]


def main() -> None:
    reference_folder()
    with threadpool_limits(1):
        heading = ["Data", "Optimizer", "Average gap", "Worst seed", "Target", "Returns covered", "CPU ms a point"]
        print_table(heading, (row for number in (1, 2) for row in accuracy(number)))
        heading = ["Data", "Optimizer", "Average gap", "Feasible", "CPU ms a point", "Time against ours"]
        print_table(heading, (row for number in (1, 2) for row in against_scipy(number)))


if __name__ == "__main__":
    main()
