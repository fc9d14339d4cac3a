"""Thousands of stocks: against cvxcla on a factor model, against one dense eigendecomposition, and in memory."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
from threadpoolctl import threadpool_limits

import engine
from engine.estimates import Estimates
from engine.estimates.factor_covariance import FactorCovariance
from engine.frontier import Frontier
from engine.market.synthetic import synthetic_market

from .common import ask_rival, peak_megabytes, print_table, timed

_REPEATS = 7
_COVARIANCES = ("auto", "factors")


def proven(frontier: Frontier) -> str:
    return f"{sum(point.status == 'optimal' for point in frontier.points)} of {len(frontier.points)}"


def traced(estimates: Estimates) -> Frontier:
    return engine.trace_frontier(engine.Problem(estimates), 50)


def given_a_model() -> Iterator[list[str]]:
    """Our time includes the proofs and the maximum Sharpe portfolio. cvxcla's is for its turning points alone."""
    for stocks in (500, 2_000, 5_000):
        estimates = engine.estimate(synthetic_market(stocks, 5), {"covariance": "factors", "factors": 10})
        model = estimates.compact_covariance
        assert isinstance(model, FactorCovariance)
        ours, frontier = timed(partial(traced, estimates), _REPEATS)
        question = {"mean": estimates.mean, "loadings": model.loadings, "own": model.own, "targets": frontier.means}
        theirs, weights = ask_rival("benchmarks.rival_large", question | {"repeats": _REPEATS}, 600)
        apart = np.abs(frontier.problem.risk_of(weights) / frontier.risks - 1).max()
        yield [
            f"{stocks:,}",
            f"{ours:.3f}",
            f"{theirs:.3f}",
            f"{theirs / ours:.1f}×",
            "3×",
            proven(frontier),
            f"{apart:.0e}",
        ]


def from_prices() -> Iterator[list[str]]:
    """From a DataFrame, so reading and screening the prices count too."""
    for years in (5, 10):
        market = synthetic_market(3_000, years)
        dense = timed(partial(np.linalg.eigh, np.cov(market.returns.to_numpy().T)), 2)[0]
        for covariance in _COVARIANCES:
            ours, frontier = timed(partial(engine.efficient_frontier, market.prices, covariance=covariance), 3)
            yield [
                str(years),
                covariance,
                f"{ours:.2f}",
                f"{dense:.2f}",
                f"{ours / dense:.2f}",
                "0.5",
                proven(frontier),
            ]


def whole_study(years: int, covariance: str) -> list[str]:
    """In a process of its own: invents the market, runs the study, and makes what its page opens on."""
    data = {"dataset": "synthetic", "synthetic": {"stocks": 5_000, "years": years}}
    result = engine.run({"kind": "frontier", "data": data, "estimates": {"covariance": covariance}})
    result.plot("frontier"), result.plot("weights"), result.table("portfolios")
    return [str(years), covariance, f"{result.seconds:.2f}", f"{peak_megabytes():.0f}", "1,000"]


def memory() -> Iterator[list[str]]:
    for years in (5, 10):
        for covariance in _COVARIANCES:
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                yield fresh.submit(whole_study, years, covariance).result()


def main() -> None:
    with threadpool_limits(1):
        print_table(
            ["Stocks", "Ours (s)", "cvxcla (s)", "Ratio", "Target", "Proven", "Risks differ by"], given_a_model()
        )
        print_table(
            ["Years of 3,000 stocks", "Covariance", "Ours (s)", "eigh (s)", "Share", "Target", "Proven"], from_prices()
        )
    print_table(["Years of 5,000 stocks", "Covariance", "Run (s)", "Peak (MB)", "Target"], memory())


if __name__ == "__main__":
    main()
