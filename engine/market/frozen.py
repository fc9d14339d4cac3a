"""Finds prices that a vendor carried forward through a halt, which would make a stock look riskless."""

import numpy as np
import pandas as pd

from ..core.arrays import Bools, Floats, Ints
from .calendars import HOLIDAY_DAYS
from .frequency import DAYS_A_YEAR, LONGEST_STEP, day_numbers

_NEIGHBOURS, _LEAST_NEIGHBOURS = 60, 10
_LEAST_REPEATS = 3
_CHANCE = 1e-6
_LEAST_VOLATILITY = 0.02
"""A year's. Cash and bills stay below it, and may truly stand still."""


def frozen(prices: pd.DataFrame) -> Bools:
    """True where a price repeats for longer than a holiday, in a series that moves too often for that to be chance."""
    values, days = prices.to_numpy(dtype=np.float64), day_numbers(pd.DatetimeIndex(prices.index))
    found = np.zeros(values.shape, dtype=bool)
    # Only a series with a gap, or with enough equal prices in a row, needs a closer look.
    repeats = values[_LEAST_REPEATS:] == values[:-_LEAST_REPEATS]
    repeats &= values[_LEAST_REPEATS:] == values[_LEAST_REPEATS - 1 : -1]
    for column in np.flatnonzero(repeats.any(axis=0) | ~(values > 0).all(axis=0)):
        series = values[:, column]
        rows = np.flatnonzero(series > 0)
        level = series[rows]
        edges = np.flatnonzero(np.diff(level[1:] == level[:-1], prepend=False, append=False)).reshape(-1, 2)
        span = days[rows[edges[:, 1]]] - days[rows[edges[:, 0]]]
        long = (edges[:, 1] - edges[:, 0] >= _LEAST_REPEATS) & (span > LONGEST_STEP["daily"] + HOLIDAY_DAYS)
        for first, last in edges[long]:
            sides = [slice(max(first - _NEIGHBOURS, 0), first + 1), slice(last + 1, last + _NEIGHBOURS + 2)]
            if any(_too_lively(level[side], days[rows[side]], last - first) for side in sides):
                found[rows[first + 1 : last + 1], column] = True
    return found


def _too_lively(level: Floats, days: Ints, repeats: int) -> bool:
    """Whether a series is risky, moves on most dates, and would hardly stand still so many times in a row."""
    if len(level) <= _LEAST_NEIGHBOURS or not np.isfinite(level).all():
        return False
    moves = np.diff(np.log(level))
    still = (np.count_nonzero(moves == 0) + 1) / (len(moves) + 2)
    volatility = moves.std() * np.sqrt(len(moves) * DAYS_A_YEAR / (days[-1] - days[0]))
    return bool(volatility >= _LEAST_VOLATILITY and still < 0.5 and still**repeats < _CHANCE)
