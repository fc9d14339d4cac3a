"""Reads what a plug-in hands back."""

import numpy as np

from ..core.arrays import Floats
from .plugin import Plugin


def as_numbers(plugin: Plugin, given: object, verb: str) -> Floats:
    """Real numbers of any shape, as a new array. NumPy alone would take None for NaN, and "1" for 1."""
    try:
        array = np.array(given)
        if array.dtype == object:
            array = np.array(array.tolist())
    except (TypeError, ValueError):  # Rows of unequal length
        array = np.array(None)
    if array.dtype.kind not in "fiub":
        shown = " ".join(repr(given).split())
        raise plugin.error(f"{verb} {shown:.60}, where numbers are needed.")
    return array.astype(np.float64, copy=False)
