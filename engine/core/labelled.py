"""Numbers that a caller gives by name."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from .errors import DataError
from .phrases import listing


def names_of(labels: Iterable[object], what: str) -> tuple[str, ...]:
    """The labels as text, each of which must stand once."""
    names = tuple(map(str, labels))
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise DataError(f"{what}: {listing(twice)} is named more than once. Give each asset its own name.")
    return names


def by_name(given: object, what: str) -> "pd.Series[float]":
    """A copy of a Series or a dict, as floats under unique names."""
    if not isinstance(given, pd.Series | Mapping):
        raise DataError(f"{what} should be a Series or a dict, by asset, and not of the type {type(given).__name__}.")
    try:
        values = np.array([np.nan if value is pd.NA else float(value) for _, value in given.items()])
    except (ValueError, TypeError) as error:
        raise DataError(f"{what} should have one number for each asset ({str(error)[:100]}).") from error
    return pd.Series(values, index=list(names_of(given.keys(), what)), dtype=np.float64)
