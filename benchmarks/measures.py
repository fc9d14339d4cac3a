"""Times 20-point frontiers of seven risk measures on 1,260 days of real stocks beside the rivals, and compares risks.

Arguments, if any, name the measures to run.
"""

import math
import sys
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import engine
from engine.frontier import Frontier
from engine.market.market import Market

from .common import ask_rival, print_table, timed
from .frontiers import disagreement, stocks
from .rival_measures import NAMES, POINTS, RIVALS

TARGET = 30
LEAST_CAP = 10
"""A rival has this many seconds, or as many as it takes to settle the target with a fifth to spare."""


def with_benchmark(market: Market) -> Market:
    """Beside an index that buys each stock for the same sum on the first day, and holds it."""
    prices = market.prices
    return engine.from_prices(prices.assign(Index=(prices / prices.iloc[0]).mean(axis=1)), benchmark="Index")


def trace(market: Market, measure: str) -> Frontier:
    """From prices to checked points, with the best-ratio portfolio as well."""
    risk = {"measure": measure, "hurdle": 0.0 if measure == "lower_partial_moment" else None}
    return engine.trace_frontier(engine.Problem(engine.estimate(market), risk), POINTS)  # type: ignore[arg-type]


def row(market: Market, measure: str) -> list[str]:
    with threadpool_limits(1):
        seconds, frontier = timed(partial(trace, market, measure), 5)
    estimates = frontier.problem.estimates
    returns = estimates.require_scenarios()
    if measure == "tracking_error":
        returns = returns - np.asarray(estimates.benchmark)[:, None]
    cap = max(LEAST_CAP, math.ceil(1.2 * TARGET * seconds))
    cells, times, weights = [], [], []
    for rival in RIVALS:
        answer = ask_rival("benchmarks.rival_measures", (rival, measure, returns.tolist(), cap), cap + 120)
        if answer is None:
            cells.append(f"over {cap}")
            times.append((float(cap), "over "))
        elif not answer[1]:
            cells.append(f"fails after {answer[0]:.1f}")
        else:
            cells.append(f"{answer[0]:.2f}" + f" ({len(answer[1])} points)" * (len(answer[1]) < POINTS))
            times.append((answer[0], ""))
            weights += answer[1]
    return [
        frontier.problem.risk.title,
        str(len(market.assets)),
        f"{seconds:.4f}",
        f"{sum(point.status == 'optimal' for point in frontier.points)} of {len(frontier.points)}",
        *cells,
        f"{min(times)[1]}{min(times)[0] / seconds:,.0f}×" if times else "both fail",
        f"{disagreement(frontier, weights):.0e}" if weights else "",
    ]


def rows(measures: Sequence[str]) -> Iterator[list[str]]:
    for count in (20, 100):
        market = stocks(count)
        for measure in measures:
            yield row(with_benchmark(market) if measure == "tracking_error" else market, measure)


def main() -> None:
    heading = ["Measure", "Stocks", "Frontier Lab (s)", "Proven", *(f"{name} (s)" for name in RIVALS)]
    ratio = f"Against the faster (target {TARGET}×)"
    print_table([*heading, ratio, "Largest difference in risk"], rows(sys.argv[1:] or list(NAMES)))


if __name__ == "__main__":
    main()
