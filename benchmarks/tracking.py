"""Index tracking: out-of-sample error on the S&P 500 and OR-Library's sets, and the searches' speed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import clarabel
import cvxpy as cp
import daqp
import numpy as np
from scipy import sparse

from benchmarks.common import ask_rival, print_table, reference_folder, timed
from engine.core.arrays import Floats
from engine.market.files import DataFile, read_prices
from engine.market.market import Market
from engine.optimizers import OptimizerSettings
from engine.problem import Constraints
from engine.tracking.fit import track
from engine.tracking.panel import panel_of
from engine.tracking.rolling import roll
from engine.tracking.settings import SEARCHES, TrackingSettings
from engine.tracking.window import Plan

STOCKS = 32


def _plan(market: Market, index: str, **settings: int) -> Plan:
    complete = [name for name in market.assets if name != index and market.table[name].notna().all()]
    panel = panel_of(replace(market.select(complete), benchmark=index))
    return Plan(panel, Constraints(), TrackingSettings.parse(settings), OptimizerSettings())


def _read(path: Path) -> Market:
    return read_prices([DataFile.open(path)]).market()


def sp500_errors(plan: Plan) -> Iterator[list[str]]:
    for stocks in (STOCKS, 60):
        for search in ("auto", "hill_climbing", "beam", "widened"):
            rolled = roll(plan.changed(max_assets=stocks, search=search))
            errors = (f"{1e4 * scores.mse:.4f}" for scores in (rolled.in_sample, rolled.out_of_sample))
            yield [SEARCHES[search].title, str(stocks), *errors, f"{rolled.turnover:.0%}"]
        for kind in ("linear", "quadratic"):
            rolled = roll(plan.changed(max_assets=stocks, rebalancing=kind))
            errors = (f"{1e4 * scores.mse:.4f}" for scores in (rolled.in_sample, rolled.out_of_sample))
            yield [f"Auto, {kind} rebalancing", str(stocks), *errors, f"{rolled.turnover:.0%}"]


def or_library(folder: Path) -> Iterator[list[str]]:
    for number in range(1, 7):
        plan = _plan(_read(folder / f"indtrack{number}.csv.gz"), "INDEX", train=145, test=145)
        plain, auto = (roll(plan.changed(10, search=name)).out_of_sample.mse for name in ("hill_climbing", "auto"))
        figures = [f"{1e4 * plain:.3f}", f"{1e4 * auto:.3f}", f"{auto / plain:.2f}"]
        yield [f"indtrack{number}", str(len(plan.panel.assets)), *figures]


def _with_cvxpy(moments: Floats) -> object:
    weights = cp.Variable(len(moments), nonneg=True)
    model = cp.Problem(cp.Minimize(cp.quad_form(weights, moments, assume_PSD=True)), [cp.sum(weights) == 1])
    return model.solve(cp.CLARABEL)


def _with_clarabel(moments: Floats) -> object:
    count, settings = len(moments), clarabel.DefaultSettings()
    settings.verbose = False
    rows = sparse.csc_array(np.vstack([np.ones(count), -np.eye(count)]))
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(count)]
    sides = np.append(1.0, np.zeros(count))
    return clarabel.DefaultSolver(
        sparse.csc_array(np.triu(moments)), 0 * sides[1:], rows, sides, cones, settings
    ).solve()


def _with_daqp(moments: Floats) -> object:
    count = len(moments)
    lower, sense = np.append(np.zeros(count), 1), np.array([0] * count + [5], dtype=np.int32)
    return daqp.solve(moments, np.zeros(count), np.ones((1, count)), np.ones(count + 1), lower, sense)


def _each_candidate(solve: Callable[[Floats], object], errors: Floats, order: list[int]) -> float:
    """The time of a solve for every candidate at every step of the climb, from a sample of five at each step."""
    moments, rng, total = 1e4 * errors.T @ errors / len(errors), np.random.default_rng(0), 0.0

    def sample(members: list[int], newcomers: list[int]) -> None:
        for newcomer in newcomers:
            solve(moments[np.ix_([*members, newcomer], [*members, newcomer])])

    for size in range(len(order)):
        others = np.setdiff1d(np.arange(len(moments)), order[:size])
        total += timed(partial(sample, order[:size], rng.choice(others, 5).tolist()), 3)[0] / 5 * len(others)
    return total


def speed(plan: Plan) -> Iterator[list[str]]:
    plan = plan.changed(max_assets=STOCKS)
    returns, index = plan.panel.returns[:500].copy(), plan.panel.index[:500]
    seconds, weights = {}, {}
    for search in ("hill_climbing", "beam", "widened", "auto"):
        settings = plan.settings.changed(search=search)
        seconds[search], weights[search] = timed(
            partial(track, returns, index, plan.limits, settings, plan.optimizer, 252), 5
        )
        yield [SEARCHES[search].title, f"{seconds[search]:.3f}", ""]
    order = np.argsort(-weights["hill_climbing"])[:STOCKS].tolist()
    solvers = {"cvxpy and Clarabel": _with_cvxpy, "Clarabel directly": _with_clarabel, "DAQP directly": _with_daqp}
    for name, solve in solvers.items():
        slow = _each_candidate(solve, returns - index[:, None], order)
        yield [
            f"A QP for each candidate: {name}",
            f"{slow:.2f}",
            f"{slow / seconds['hill_climbing']:,.0f}× hill climbing",
        ]
    rival = ask_rival("benchmarks.rival_tracking", {"returns": returns.tolist(), "index": index.tolist()}, 300)
    yield ["skfolio, one fit of all the stocks", f"{rival:.2f}", f"{rival / seconds['auto']:.1f}× Auto"]


def main() -> None:
    folder = reference_folder()
    plan = _plan(_read(folder / "sp500" / "adjclose_2013_2018.csv.gz").between("2015-01-01", "2018-01-31"), "GSPC")
    print(f"S&P 500: {len(plan.panel.assets)} stocks, {len(plan.starts)} windows. Errors are MSE × 10⁴.\n")
    print_table(["Search", "Stocks", "In sample", "Out of sample", "Turnover a refit"], sp500_errors(plan))
    print_table(["10 stocks", "Out of", "Hill climbing", "Auto", "Ratio"], or_library(folder / "or_library"))
    print_table([f"One window, {STOCKS} stocks", "Seconds", "Ratio"], speed(plan))


if __name__ == "__main__":
    main()
