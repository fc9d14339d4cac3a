"""Holm's correction, for when several tests are read together."""

import numpy as np

from ..core.arrays import Floats


def holm(p_values: Floats) -> Floats:
    """Adjusted p-values: the k-th smallest of m is multiplied by m − k + 1, and none is below a smaller one's."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)
