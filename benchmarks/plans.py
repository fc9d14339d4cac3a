"""Times a large plan beside bare NumPy."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import engine
from engine.core.arrays import Floats

from .common import peak_megabytes, print_table, timed

PATHS, YEARS, POINTS = 10_000, 30, 50
_BARE_PATHS = 50
"""At a time. That is quicker than all at once, which would also take 3 GB."""


def study(method: str) -> engine.Study:
    flows = [{"annual_amount": -60_000}, {"annual_amount": 10_000, "first_year": 6, "indexed": False}]
    plan = {"method": method, "paths": PATHS, "years": YEARS, "flows": flows}
    data = {"dataset": "industries", "series": ["asset-classes"], "inflation": "Inflation"}
    return engine.Study.parse({"kind": "plan", "data": data, "frontier": {"points": POINTS}, "plan": plan})


def bare(growth: Floats, weights: Floats) -> None:
    """The product and the running product, of returns that are drawn already."""
    for _ in range(PATHS // _BARE_PATHS):
        portfolios = (growth @ weights).reshape(_BARE_PATHS, 12 * YEARS, POINTS)
        np.cumprod(portfolios, axis=1, out=portfolios)


def large() -> Iterator[list[str]]:
    random = np.random.default_rng(0)
    growth, weights = random.normal(1.005, 0.04, (_BARE_PATHS * 12 * YEARS, 12)), random.dirichlet([1] * 12, POINTS).T
    for method in ("bootstrap", "normal"):
        ours = timed(partial(engine.run, study(method)), 3)[0]
        with threadpool_limits(1):
            floor = timed(partial(bare, growth, weights), 3)[0]
        yield [method, f"{ours:.2f}", f"{floor:.2f}", f"{ours / floor:.1f}×", "3×", f"{peak_megabytes():.0f}", "500"]


def main() -> None:
    print_table(["Method", "Plan (s)", "Bare NumPy (s)", "Ratio", "Target", "Peak (MB)", "Target (MB)"], large())


if __name__ == "__main__":
    main()
