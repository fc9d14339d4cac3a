"""Weights rounded for display."""

import numpy as np

from ..core.arrays import Floats
from ..problem import Limits
from ..problem.constraints import TOLERANCE


def rounded(weights: Floats, limits: Limits, decimals: int = 4) -> Floats:
    """Weights to a few decimals that keep their sum and their limits, with more decimals where that takes them.

    All are rounded down, and the units left over go to the largest remainders.
    """
    for unit in 10.0 ** np.arange(decimals, 10):
        scaled = np.round(weights * unit, 6)
        whole = np.floor(scaled)
        spare = int(np.round(scaled.sum()) - whole.sum())
        whole[np.argsort(whole - scaled, kind="stable")[:spare]] += 1
        if limits.violation(whole / unit) <= TOLERANCE:
            return np.asarray(whole / unit + 0.0)
    return weights
