"""The internal rate of return of dated sums."""

import numpy as np

from ..core.arrays import Floats

_LOG_RATES = 0.02 * np.sinh(np.linspace(-11, 11, 1101))
"""Values of ln(1 + rate) out to ±600, which lie 0.0004 apart near zero, and 2% of their size apart further out."""


def internal_rates(years: Floats, sums: Floats) -> list[float]:
    """Every yearly rate r above −100% at which Σ sum / (1 + r)^years changes sign, from the lowest."""
    from scipy.optimize import brentq

    years, sums = years[sums != 0], sums[sums != 0]
    if len(sums) < 2:
        return []

    def value(log_rate: float) -> float:
        # As of the date at which no sum is compounded upward, so that nothing overflows.
        return float(sums @ np.exp(log_rate * (years[0 if log_rate > 0 else -1] - years)))

    # By Descartes' rule of signs, sums that change sign once have one rate.
    grid = _LOG_RATES[[0, 550, -1]] if np.count_nonzero(np.diff(sums > 0)) == 1 else _LOG_RATES
    crossings = np.flatnonzero(np.diff([value(log_rate) > 0 for log_rate in grid]))
    return [float(np.expm1(brentq(value, grid[at], grid[at + 1], xtol=1e-14, maxiter=500))) for at in crossings]
