"""Pairs two series of returns that are each on their own calendar, so that both of a pair cover the same days."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Bools, Floats, Ints
from .calendars import HOLIDAY_DAYS
from .frequency import LONGEST_STEP, PERIODS_PER_YEAR, Frequency, day_numbers, periods_of

_MOST_HOLIDAYS = 0.4
"""If more than this share of the closes are a weekday apart, the two series close on different days as a rule."""


@dataclass(frozen=True, eq=False)
class Periods:
    """The days, as `day_numbers`, that each of some returns runs between. A missing return leaves a gap."""

    starts: Ints
    ends: Ints
    frequency: Frequency
    per_year: float

    @classmethod
    def between(cls, closes: pd.DatetimeIndex, frequency: Frequency, per_year: float) -> "Periods":
        days = day_numbers(closes)
        return cls(days[:-1], days[1:], frequency, per_year)

    @cached_property
    def closes(self) -> Ints:
        return np.union1d(self.starts, self.ends)

    def __str__(self) -> str:
        return "{:%Y-%m-%d} to {:%Y-%m-%d}".format(*dates_of(np.array([self.starts[0], self.ends[-1]])))

    def runs_between(self, closes: Ints) -> tuple["Runs", Bools]:
        """The returns from each of these closes to the next, and where none of them is missing."""
        first, stop = self.starts.searchsorted(closes[:-1]), self.ends.searchsorted(closes[1:], "right")
        elapsed = np.append(0, np.cumsum(self.ends - self.starts))
        return Runs(first, stop), elapsed[stop] - elapsed[first] == np.diff(closes)


@dataclass(frozen=True, eq=False)
class Runs:
    """Stretches of consecutive rows: each from `first` up to, but without, `stop`."""

    first: Ints
    stop: Ints

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, at: Bools | Ints) -> "Runs":
        return Runs(self.first[at], self.stop[at])

    def compounded(self, returns: Floats) -> Floats:
        """The return over each run. Time is the first axis."""
        if (self.stop - self.first == 1).all():
            return returns[self.first]
        growth = np.concatenate([1 + returns, np.ones_like(returns[:1])])
        return np.asarray(np.multiply.reduceat(growth, np.column_stack([self.first, self.stop]).ravel())[::2] - 1)


def dates_of(days: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(days.astype("datetime64[D]"))


def coarser(one: Periods, other: Periods) -> Periods:
    """The first, where they are alike."""
    return min(one, other, key=lambda periods: PERIODS_PER_YEAR[periods.frequency])


def pair(own: Periods, other: Periods, traded: Ints) -> tuple[Runs, Runs]:
    """The runs of each that cover the same days, at the coarser frequency. What has no such partner is left out.

    `traded` are the days on which something behind `own` has a price, though they may be none of its closes.
    """
    frequency = coarser(own, other).frequency
    if frequency == "daily":
        here = there = np.intersect1d(own.closes, other.closes, assume_unique=True)
    else:
        here, there = _same_closes(own, other, traded)
    (mine, whole), (theirs, complete) = own.runs_between(here), other.runs_between(there)
    longest = LONGEST_STEP[frequency] + HOLIDAY_DAYS * (frequency == "daily")
    kept = whole & complete & (np.diff(here) <= longest) & (np.diff(here) > 0) & (np.diff(there) > 0)
    return mine[kept], theirs[kept]


def _same_closes(own: Periods, other: Periods, traded: Ints) -> tuple[Ints, Ints]:
    """Closes of one calendar period count as the same where only a weekend, or one holiday, lies between them."""
    slow = coarser(own, other)
    fast = other if slow is own else own
    # A series with one close a period may date it on the weekend after the last trading day.
    reach = slow.closes + (LONGEST_STEP["daily"] if fast.frequency != "daily" else 0)
    at = fast.closes.searchsorted(reach, "right") - 1
    ends = slow.closes[at >= 0], fast.closes[at[at >= 0]]
    here, there = ends if slow is own else ends[::-1]
    near = np.abs(here - there) <= LONGEST_STEP["daily"]
    here, there = here[near], there[near]
    same_period = periods_of(dates_of(here), slow.frequency) == periods_of(dates_of(there), slow.frequency)
    early, late = np.minimum(here, there), np.maximum(here, there)
    weekdays = np.busday_count((early + 1).astype("datetime64[D]"), (late + 1).astype("datetime64[D]"))
    # Only a later close shows that a day without one was a holiday, and not the end of the data.
    holiday = (weekdays == 1) & (early < np.where(here < there, own.closes[-1], other.closes[-1]))
    open_days = traded[np.is_busday(traded.astype("datetime64[D]"))]
    holiday &= open_days.searchsorted(there, "right") <= open_days.searchsorted(here, "right")
    same = same_period & ((weekdays == 0) | (holiday & (holiday.sum() <= _MOST_HOLIDAYS * len(holiday))))
    return here[same], there[same]


@dataclass(frozen=True, eq=False)
class FactorSeries:
    """A market's factors: their returns between the closes that they all share."""

    names: tuple[str, ...]
    long_only: Bools
    """Those that are total returns."""
    returns: Floats
    periods: Periods | str
    """Or else why they have none."""
    traded: Ints
    """The days on which any of the market's assets has a price."""
