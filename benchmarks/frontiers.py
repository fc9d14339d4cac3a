"""Times 50-point frontiers on 1,260 days of real stocks beside the rivals, and checks that the answers agree."""

import os
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import engine
from engine.frontier import Frontier
from engine.market.market import Market

from .common import ask_rival, peak_megabytes, print_table, reference_folder, timed
from .rival_frontiers import RIVALS

CAP = 40
IMPORTS = 6
"""Seconds that a rival may spend before its clock starts."""
TARGETS = {
    ("volatility", 20): 5,
    ("volatility", 100): 15,
    ("volatility", 450): 100,
    ("cvar", 20): 25,
    ("cvar", 100): 120,
}


def stocks(count: int) -> Market:
    """The first members of the S&P 500 with a whole history; without the reference data, the 20 bundled stocks."""
    if count <= 20 and not os.environ.get("FRONTIER_LAB_REFERENCE_DATA"):
        prices = engine.load_dataset().between("2013").prices
    else:
        prices = pd.read_csv(next((reference_folder() / "sp500").glob("*.csv.gz")), index_col=0, parse_dates=True)
    prices = prices.iloc[:1261].drop(columns="GSPC", errors="ignore").dropna(axis=1).iloc[:, :count].copy()
    return engine.from_prices(prices)


def trace(market: Market, measure: str) -> Frontier:
    """From prices to checked points, with the best-ratio portfolio as well."""
    risk = engine.CVaR(0.95) if measure == "cvar" else engine.Volatility()
    return engine.trace_frontier(engine.Problem(engine.estimate(market), risk))


def disagreement(frontier: Frontier, weights: list[list[float]]) -> float:
    """The largest relative difference between a rival's risk and ours at the same mean."""
    problem, theirs = frontier.problem, np.maximum(weights, 0)
    theirs /= theirs.sum(axis=1, keepdims=True)
    ours = engine.trace_frontier(problem, targets=problem.mean_of(theirs).tolist()).risks
    excess = problem.risk_of(theirs) / ours - 1
    if excess.min() < -1e-6:
        sys.exit(f"A rival found a risk {-excess.min():.1e} below ours, which was proven optimal.")
    return float(np.abs(excess).max())


def rows() -> Iterator[list[str]]:
    for count in (20, 100, 450):
        market = stocks(count)
        returns = market.history().returns.to_numpy().tolist()
        for measure in ("volatility", "cvar"):
            with threadpool_limits(1):
                seconds, frontier = timed(lambda market=market, measure=measure: trace(market, measure), 5)  # type: ignore[misc]
            answers = [
                ask_rival("benchmarks.rival_frontiers", (name, measure, returns), CAP + IMPORTS) for name in RIVALS
            ]
            done = [answer for answer in answers if answer]
            ratio = f"{min(time for time, _ in done) / seconds:,.0f}×" if done else f"over {CAP / seconds:,.0f}×"
            yield [
                "CVaR" if measure == "cvar" else "Variance",
                str(count),
                f"{seconds:.4f}",
                *(f"{answer[0]:.2f}" if answer else f"over {CAP}" for answer in answers),
                ratio,
                f"{TARGETS[measure, count]}×" if (measure, count) in TARGETS else "",
                f"{max(disagreement(frontier, weights) for _, weights in done):.0e}" if done else "",
            ]


def memory_needed() -> float:
    trace(stocks(450), "cvar")
    return peak_megabytes()


def main() -> None:
    heading = ["Measure", "Stocks", "Frontier Lab (s)", *(f"{name} (s)" for name in RIVALS)]
    print_table([*heading, "Against the fastest", "Target", "Largest difference in risk"], rows())
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        print(f"The 450-stock CVaR frontier's process peaks at {fresh.submit(memory_needed).result():.0f} MB.")


if __name__ == "__main__":
    main()
