"""A resampled frontier of 100 draws on 20 stocks, beside one plain frontier: `make bench NAME=resampling`."""

from functools import partial

from threadpoolctl import threadpool_limits

import engine
from engine.frontier import Frontier
from engine.market.market import Market
from engine.problem import RiskSettings

from .common import print_table, timed

DRAWS, TARGET = 100, 100


def row(market: Market, measure: str, repeats: int) -> list[str]:
    """The plain frontier starts from given estimates. The resampled one also pays for every estimate, and the band."""
    estimates = engine.estimate(market)

    def trace() -> Frontier:
        return engine.trace_frontier(engine.Problem(estimates, RiskSettings(measure=measure).build()))

    trace()
    plain, resampled = [], []
    for _ in range(repeats):
        # As many plain frontiers as draws, so that both times are averages over a like stretch of the clock.
        plain.append(timed(lambda: [trace() for _ in range(DRAWS)])[0] / DRAWS)
        resampled.append(timed(partial(engine.efficient_frontier, market, measure, resamples=DRAWS))[0])
    ratio = min(resampled) / min(plain)
    verdict = "met" if ratio <= TARGET else "missed"
    return [measure, f"{1000 * min(plain):.1f} ms", f"{min(resampled):.2f} s", f"{ratio:.0f}×", verdict]


def main() -> None:
    market = engine.load_dataset("us-stocks").between("2018", "2022")
    print(f"{len(market.assets)} stocks, {len(market.returns):,} daily returns, 50 points, {DRAWS} draws\n")
    with threadpool_limits(1):
        rows = (row(market, measure, repeats) for measure, repeats in (("volatility", 5), ("cvar", 1), ("cdar", 1)))
        print_table(["Measure", "One frontier", "Resampled", "Ratio", f"Within {TARGET}×"], rows)


if __name__ == "__main__":
    main()
