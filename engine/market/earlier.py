"""The returns from before the last listing, which only some of the assets have."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from .calendars import Calendar, returns_between
from .frequency import Frequency, periods_per_year, steps_in_days


def earlier_returns(
    prices: pd.DataFrame, calendar: Calendar, until: pd.Timestamp, yearly: float, unknown_moves: pd.DataFrame | None
) -> pd.DataFrame | None:
    """Up to a date, between the closes at which every asset listed by then has a price. NaN before a listing."""
    closes = calendar.read(prices)
    listed = np.logical_or.accumulate(closes.current, axis=0)
    kept = (closes.current == listed).all(axis=1) & listed.any(axis=1) & (calendar.dates <= until)
    dates = calendar.dates[kept]
    returns = returns_between(closes.standing[kept])
    usable = np.ones(len(returns), dtype=bool)
    if unknown_moves is not None:
        unknown = unknown_moves[list(prices.columns)].cumsum().loc[dates].diff().iloc[1:].to_numpy() > 0
        usable = ~(unknown & ~np.isnan(returns)).any(axis=1)
    if not usable.any():
        return None
    returns = in_common_periods(returns[usable], steps_in_days(dates)[usable], calendar.frequency, yearly)
    return pd.DataFrame(returns, dates[1:][usable], prices.columns)


def stretches(earlier: Floats) -> list[slice]:
    """The runs of rows from one listing to the next."""
    listings = np.flatnonzero(np.diff(np.isnan(earlier).sum(axis=1))) + 1
    return [slice(first, last) for first, last in pairwise([0, *listings.tolist(), len(earlier)])]


def in_common_periods(earlier: Floats, days: Ints, frequency: Frequency, yearly: float) -> Floats:
    """Returns that span these days, as for periods of which a year has `yearly`.

    Coins have 365 periods a year until a stock joins them. Such a stretch keeps its yearly means and covariances.
    """
    scaled = earlier.copy()
    for rows in stretches(earlier):
        gapless = pd.DatetimeIndex(pd.to_datetime(np.append(0, days[rows].cumsum()), unit="D"))
        if (ratio := periods_per_year(gapless, frequency, yearly) / yearly) != 1:
            mean = earlier[rows].mean(axis=0)
            scaled[rows] = ratio * mean + ratio**0.5 * (earlier[rows] - mean)
    return scaled
