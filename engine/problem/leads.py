"""Returns over the benchmark's, from which tracking error is measured."""

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import StudyError
from ..core.phrases import counted
from ..estimates import Estimates

LEAST_PERIODS = 3
NO_BENCHMARK = (
    "A max tracking error needs a benchmark to be measured against, and a history of returns. Choose a benchmark, or "
    "lift the limit (constraints.max_annual_tracking_error)."
)


def known_periods(benchmark: Floats) -> tuple[Bools, Floats]:
    """The periods in which the benchmark has a return, and those returns."""
    known = ~np.isnan(benchmark)
    if (count := int(np.count_nonzero(known))) < LEAST_PERIODS:
        raise StudyError(
            f"Tracking error needs at least {LEAST_PERIODS} returns of the benchmark, which has "
            f"{counted(count, 'return')} in these periods. Choose other dates, or another benchmark."
        )
    return known, benchmark[known]


def yearly_leads(assets: tuple[str, ...], estimates: Estimates | None) -> Floats:
    """L, for which the yearly tracking error of weights w is the length of w @ L[:-1] + L[-1].

    Interest is the same in each period, so cash adds nothing. Nor does an asset that the estimates lack.
    """
    if estimates is None or estimates.scenarios is None or estimates.benchmark is None:
        raise StudyError(NO_BENCHMARK)
    known, index = known_periods(estimates.benchmark)
    returns = np.column_stack([estimates.scenarios[known], -index])
    returns = (returns - returns.mean(axis=0)) * (estimates.periods_per_year / (len(index) - 1)) ** 0.5
    if len(returns) > returns.shape[1]:
        returns = np.asarray(np.linalg.qr(returns, mode="r"))
    place = {name: i for i, name in enumerate(estimates.assets)}
    return np.pad(returns.T, ((0, 1), (0, 0)))[[*(place.get(name, -1) for name in assets), -2]]
