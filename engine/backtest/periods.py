"""A path of wealth by stretches of time: rolling windows, calendar months, and drawdowns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..market.frequency import Frequency, day_numbers, trades_all_week
from .performance import drawdowns, returns_of

ROLLING_YEARS = (1, 3, 5, 10)
_MOST_DAYS_EARLY = 10
"""A window that would have to start further before its day is not of its length."""
_ROUNDING = 1e-12


def window_starts(dates: pd.DatetimeIndex, frequency: Frequency, years: int) -> Ints:
    """For each date, the row of the close so many years before it; −1 where there is none."""
    # The closes of weeks and months do not fall on the same day in each year.
    late = {"daily": 0, "weekly": 3}.get(frequency, 5)
    days, wanted = day_numbers(dates), day_numbers(dates - pd.DateOffset(years=years))
    rows = days.searchsorted(wanted + late, "right") - 1
    return np.where(wanted - days[rows] <= _MOST_DAYS_EARLY, rows, -1)


def rolling_returns(wealth: Floats, starts: Ints, years: int) -> Floats:
    """The CAGR of the window that ends on each date. NaN where there is none, or it starts after ruin."""
    opening = np.where((starts >= 0) & (wealth[starts] > 0), wealth[starts], np.nan)
    return np.asarray((wealth / opening) ** (1 / years) - 1)


def monthly_returns(wealth: Floats, dates: pd.DatetimeIndex, frequency: Frequency) -> pd.DataFrame:
    """By calendar month, up to any ruin: the `returns`, and whether each is `partial`, or spans a missing month too."""
    returns, months = returns_of(wealth), dates.to_period("M")
    table = (pd.Series(1 + returns).groupby(months[1 : len(returns) + 1]).prod() - 1).to_frame("returns")
    numbers = [month.ordinal for month in (months[0], *table.index)]
    partial = np.diff(numbers) != 1
    partial[-1] |= table.index[-1] == months[-1] and _ends_early(dates, frequency)
    return table.assign(partial=partial)


def _ends_early(dates: pd.DatetimeIndex, frequency: Frequency) -> bool:
    """Whether the last month would have had another close."""
    if frequency == "monthly" and np.median(dates.day[:-1]) < 25:  # Such months are not dated by their ends.
        return (dates[-1] - dates[-2]).days < 25
    left = pd.date_range(dates[-1], dates[-1] + pd.offsets.MonthEnd(0))[1:]
    if frequency == "weekly":
        return len(left) >= 7
    return bool(len(left) if frequency == "daily" and trades_all_week(dates) else (left.day_of_week < 5).any())


@dataclass(frozen=True)
class Drawdown:
    """A fall from a peak, by the rows of its dates."""

    depth: float
    peak: int
    trough: int
    recovery: int | None
    """The first row back at the peak's wealth."""


def worst_drawdowns(wealth: Floats, count: int) -> list[Drawdown]:
    """The deepest first. Each lasts until its peak is regained, so no two overlap."""
    falls = drawdowns(wealth)
    edges = np.flatnonzero(np.diff(falls > _ROUNDING, append=False)).tolist()
    found = []
    for peak, last in zip(edges[::2], edges[1::2], strict=True):
        trough = peak + int(falls[peak : last + 1].argmax())
        found.append(Drawdown(float(falls[trough]), peak, trough, last + 1 if last + 1 < len(wealth) else None))
    return sorted(found, key=lambda drawdown: -drawdown.depth)[:count]
