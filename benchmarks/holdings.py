"""Limited holdings: `auto` beside SCIP and the published optima, and VaR beside its convex stand-ins."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import cvxpy as cp
import numpy as np

import engine
from engine import Constraints, CVaR, Problem, Volatility, trace_frontier
from engine.estimates import Estimates
from engine.market.files import DataFile, read_assumptions
from engine.problem.nonconvex import VaR

from .common import print_table, reference_folder, timed

POINTS, SAMPLED = 50, (2, 13, 24, 35, 46)
MOST_ASSETS, LEAST_HOLDING = 10, 0.01
SCIP_SECONDS = 10
PUBLISHED = {0.00485417357: 0.00023008, 0.006667468181: 0.00031173}
"""Cesarone, Scozzari and Tardella's least variance at two means, with five assets and a least holding of 0.01."""


def assumed(name: str) -> Estimates:
    table = read_assumptions(DataFile.open(reference_folder() / name))
    return Estimates(table.assets, table.mean, table.covariance)


def scip(estimates: Estimates, target: float) -> tuple[float, float]:
    """SCIP's own seconds on the textbook model, and the volatility of its answer; inf if it has none."""
    weights, held = cp.Variable(len(estimates.assets)), cp.Variable(len(estimates.assets), boolean=True)
    rules = [
        cp.sum(weights) == 1,
        1e3 * estimates.mean @ weights >= 1e3 * target,
        weights >= LEAST_HOLDING * held,
        weights <= held,
        cp.sum(held) <= MOST_ASSETS,
    ]
    model = cp.Problem(cp.Minimize(cp.quad_form(weights, cp.psd_wrap(1e4 * estimates.covariance))), rules)
    try:
        with warnings.catch_warnings(action="ignore"):  # Stopping at the time limit warns.
            model.solve(cp.SCIP, scip_params={"limits/time": SCIP_SECONDS})
    except cp.SolverError:
        return SCIP_SECONDS, np.inf
    return model.solver_stats.solve_time, float(Volatility().value(weights.value, estimates))


def against_scip() -> Iterator[list[str]]:
    times, excesses = [], []
    for name in (f"port{number}" for number in range(1, 6)):
        estimates = assumed(f"or_library/{name}.csv")
        limits = Constraints(max_assets=MOST_ASSETS, min_holding=LEAST_HOLDING)
        seconds, frontier = timed(lambda: trace_frontier(Problem(estimates, constraints=limits), POINTS))  # noqa: B023
        targets = np.linspace(frontier.means[0], frontier.means[-1], POINTS)[list(SAMPLED)]
        theirs, risks = np.array([scip(estimates, target) for target in targets]).T
        excess = frontier.risks[list(SAMPLED)] / risks - 1
        proven = sum(point.status == "optimal" for point in frontier.points)
        times.append((seconds / POINTS, theirs.mean()))
        excesses += [*excess[np.isfinite(risks)]]
        yield [name, *_compared(*times[-1], excess[np.isfinite(risks)].tolist()), f"{proven} of {POINTS}"]
    ours, rival = np.mean(times, axis=0)
    yield ["All five", *_compared(ours, rival, excesses), ""]


def _compared(ours: float, theirs: float, excess: list[float]) -> list[str]:
    return [
        f"{1e3 * ours:.1f} ms",
        f"{theirs:.2f} s",
        f"{theirs / ours:.0f}×",
        f"{max(excess):+.4%}",
        f"{min(excess):+.4%}",
    ]


def against_published() -> Iterator[list[str]]:
    problem = Problem(assumed("eurostoxx48/assumptions.csv"), constraints=Constraints(max_assets=5, min_holding=0.01))
    risks = trace_frontier(problem, targets=list(PUBLISHED)).risks
    for (mean, variance), risk in zip(PUBLISHED.items(), risks, strict=True):
        yield [f"{mean}", f"{variance:.8f}", f"{risk**2:.8f}", f"{risk**2 / variance - 1:+.3%}"]


def against_stand_ins() -> Iterator[list[str]]:
    problem = Problem(engine.estimate(engine.load_dataset("us-stocks").between("2013", "2017")), VaR())
    frontier = trace_frontier(problem, 20)
    for risk in (CVaR(), Volatility()):
        stand_in = trace_frontier(replace(problem, risk=risk), targets=frontier.means.tolist())
        saved = 1 - frontier.risks / problem.risk_of(stand_in.weights)
        yield [risk.label, f"{saved.min():z.1%}", f"{saved.mean():.1%}", f"{saved.max():.1%}"]


def main() -> None:
    print_table(["Expected return", "Published variance", "Ours", "Difference"], against_published())
    print_table(["VaR saved on", "Least", "Average", "Most"], against_stand_ins())
    heading = ["Data", "auto, a point", "SCIP, a point", "Faster", "Risk over SCIP's: most", "least", "Proven"]
    print_table(heading, against_scip())


if __name__ == "__main__":
    main()
