"""Simulated scenarios with options, and a frontier of at most six holdings: python -m benchmarks.options"""

import multiprocessing
from dataclasses import replace
from functools import partial

import cvxpy as cp
import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from engine import Constraints, CVaR, EstimateSettings, OptimizerSettings, Problem, trace_frontier
from engine.core.arrays import Floats
from engine.frontier import Frontier
from engine.market.files import DataFile, read_prices
from engine.market.market import Market
from engine.scenarios.limits import with_options
from engine.scenarios.scenario_set import ScenarioSet, simulate
from engine.scenarios.settings import ScenarioSettings
from engine.scenarios.steps import METHODS

from .common import peak_megabytes, print_table, reference_folder, timed

POINTS, HOLDINGS = 20, 6
INDICES = {
    "GSPC": ("VIX", "put"),
    "NDX": ("VXN", "put"),
    "RUT": ("RVX", "put"),
    "DJI": ("VXD", "call"),
    "OEX": ("VXO", "call"),
}
SETTINGS = ScenarioSettings.parse(
    {
        "contracts": [
            {"name": f"{index} {kind}", "underlying": index, "type": kind, "volatility": volatility}
            for index, (volatility, kind) in INDICES.items()
        ]
    }
)


def weekly_market() -> Market:
    """The first 15 of the 30 stocks, and the five indices, up to the last whole week that all of them have."""
    folder = reference_folder()
    stocks, indices = (
        read_prices([DataFile.open(folder / name)]).market()
        for name in ("stocks30/adjclose_2013_2018.csv", "volatility/indices_2013_2018.csv")
    )
    table = stocks.prices.iloc[:, :15].join(indices.table, how="inner")
    return Market(table, (*stocks.assets[:15], *INDICES), frequency="weekly").between(None, "2018-03-29")


def simulated(market: Market, settings: ScenarioSettings) -> ScenarioSet:
    return simulate(market, settings, EstimateSettings(risk_free=0.02))


def problem_of(scenario_set: ScenarioSet) -> Problem:
    return Problem(scenario_set.estimates, CVaR(0.95), with_options(Constraints(max_assets=HOLDINGS), SETTINGS))


def compare_with_normals(market: Market) -> None:
    dimensions = SETTINGS.horizon * (len(market.assets) + len(INDICES))

    def normals() -> None:
        ndtri(qmc.Sobol(dimensions, rng=0).random(SETTINGS.count))

    rows = []
    for method in METHODS:
        work = partial(simulated, market, SETTINGS.changed(method=method))
        alone, whole = np.min([(timed(normals)[0], timed(work)[0]) for _ in range(5)], axis=0)
        rows.append([method, f"{whole:.3f}", f"{alone:.3f}", f"{whole / alone:.2f}"])
    print_table(["Method", "Fit, simulate and price (s)", "Sobol normals alone (s)", "Ratio (at most 3)"], rows)


def memory_needed(count: int) -> float:
    """Of a whole process that simulates and traces the frontier."""
    trace_frontier(problem_of(simulated(weekly_market(), SETTINGS.changed(count=count))), POINTS)
    return peak_megabytes()


def measure_memory() -> None:
    count = 10 * SETTINGS.count
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        peak = pool.apply(memory_needed, (count,))
    print_table(["Scenarios", "Peak memory (MB, under 1,000)"], [[f"{count:,}", f"{peak:.0f}"]])


def plain_milp(problem: Problem, targets: Floats) -> Floats:
    """The least CVaR at each target by the textbook model, with no start and no shortcut, proven by HiGHS."""
    returns, assets = problem.estimates.require_scenarios(), len(problem.assets)
    weights, held = cp.Variable(assets, nonneg=True), cp.Variable(assets, boolean=True)
    threshold, excess, target = cp.Variable(), cp.Variable(len(returns), nonneg=True), cp.Parameter()
    cvar = threshold + cp.sum(excess) / (0.05 * len(returns))
    rules = [excess >= -returns @ weights - threshold, cp.sum(weights) == 1, weights <= held, cp.sum(held) <= HOLDINGS]
    rules += [cp.sum(weights[-len(INDICES) :]) <= SETTINGS.max_options, problem.estimates.mean @ weights >= target]
    model, risks = cp.Problem(cp.Minimize(100 * cvar), rules), []
    for mean in targets:
        target.value = mean - 1e-10
        model.solve(cp.HIGHS, warm_start=False)
        assert model.status == cp.OPTIMAL
        risks.append(model.value / 100)
    return np.array(risks)


def compare_optimizers(problem: Problem) -> None:
    """`exact` starts from the search's answer and skips what is proven, so the plain MILP is the outside judge."""
    targets = trace_frontier(problem, POINTS).means
    milp_seconds, least = timed(partial(plain_milp, problem, targets))
    rows = [["plain MILP", f"{milp_seconds:.2f}", "1.0", "", "", f"{POINTS} of {POINTS}"]]
    for name, repeats in [("auto", 3), ("exact", 3), ("de", 1)]:
        optimizer = OptimizerSettings(name=name)

        def work(optimizer: OptimizerSettings = optimizer) -> Frontier:
            return trace_frontier(replace(problem), targets=targets.tolist(), optimizer=optimizer)

        seconds, frontier = timed(work, repeats)
        gaps = np.round((frontier.risks - least) / np.maximum(np.abs(least), np.ptp(least) / 10), 5) + 0.0
        proven = sum(point.status == "optimal" for point in frontier.points)
        times = [f"{seconds:.2f}", f"{milp_seconds / seconds:.1f}"]
        rows.append([name, *times, f"{gaps.mean():.3%}", f"{gaps.max():.3%}", f"{proven} of {POINTS}"])
    print_table(["Optimizer", "Seconds", "Times as fast as the MILP", "Average gap", "Worst gap", "Proven"], rows)


def main() -> None:
    market = weekly_market()
    measure_memory()
    compare_with_normals(market)
    compare_optimizers(problem_of(simulated(market, SETTINGS)))


if __name__ == "__main__":
    main()
