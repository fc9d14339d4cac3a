"""Puts series on one calendar. Each is resampled on its own dates first, and only then joined to the others."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import DataError
from ..core.phrases import counted, listing
from .frequency import (
    DAYS_A_YEAR,
    LONGEST_STEP,
    PERIOD_NAMES,
    PERIODS_PER_YEAR,
    Frequency,
    day_numbers,
    detect_frequency,
    period_ends,
    periods_of,
    steps_in_days,
)

HOLIDAY_DAYS = 7
"""Exchanges close for up to a week for New Year or Golden Week."""
_LONG_WEEKEND = 3


@dataclass(frozen=True, eq=False)
class Closes:
    """What some series were worth on a calendar's dates. Each array is dates by series."""

    prices: Floats
    """The latest price, however old; NaN before the first."""
    rows: Ints
    """Where that price is in the series' own table."""
    current: Bools
    """Where it is recent enough to stand for the date. A total loss stands for ever."""

    @property
    def standing(self) -> Floats:
        return np.where(self.current, self.prices, np.nan)


@dataclass(frozen=True, eq=False)
class Calendar:
    """The dates that close the periods of some series. Not every series need have a price for each."""

    dates: pd.DatetimeIndex
    frequency: Frequency
    resampled: bool
    """Whether the dates are one for each calendar period, and so the last may close only a part of one."""
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, prices: pd.DataFrame, asked: Frequency | None = None) -> Self:
        """The series that are priced least often set the frequency, unless one is asked for, and the closing days."""
        known, own = prices.notna().to_numpy(), own_frequencies(prices)
        dates = pd.DatetimeIndex(prices.index[np.asarray(known.any(axis=1))])
        native = min(own, key=PERIODS_PER_YEAR.__getitem__)
        slowest, frequency = np.array(own) == native, asked or native
        who = f"The prices{'' if slowest.all() else f' of {listing(prices.columns[slowest])}'} are {native}"
        if PERIODS_PER_YEAR[frequency] > PERIODS_PER_YEAR[native]:
            raise DataError(f"{who}, so they have no {frequency} returns. Choose {native} or coarser.")
        if frequency == "daily":
            return cls(dates, frequency, False)
        if native == "daily":
            return cls(period_ends(dates, frequency), frequency, True)
        pace = prices.loc[:, slowest].dropna(how="all")
        closing, resampled = _closing_days(pace, frequency, frequency != native, asked is not None)
        periods = periods_of(dates, frequency)
        others = dates[~periods.duplicated(keep="last") & ~periods.isin(periods_of(closing, frequency))]
        warnings = [] if asked or slowest.all() else [f"{who}, so every asset's returns are taken as seldom."]
        if resampled:
            _require_in_step(pace, frequency)
        return cls(closing.union(others), frequency, resampled, tuple(warnings))

    def read(self, prices: pd.DataFrame) -> Closes:
        """A day's close is that day's price. A longer period's is the last one in it, if that is near its end.

        The table must reach back to the first date.
        """
        values = prices.to_numpy(dtype=np.float64)
        if self.frequency == "daily" and prices.index.equals(self.dates) and not np.isnan(values).any():
            rows = np.broadcast_to(np.arange(len(values))[:, None], values.shape)
            return Closes(values, rows, np.ones(values.shape, dtype=bool))
        days, closing = day_numbers(pd.DatetimeIndex(prices.index)), day_numbers(self.dates)
        known = ~np.isnan(values)
        latest = np.maximum.accumulate(known * np.arange(len(days), dtype=np.intp)[:, None])
        rows = latest[days.searchsorted(closing, "right") - 1]
        if self.frequency == "daily":
            current = days[rows] == closing[:, None]
        else:
            # A series with one price a period may date it on the weekend after the others' last trading day.
            alike = np.array(own_frequencies(prices)) == self.frequency
            ends = day_numbers(periods_of(self.dates, self.frequency).end_time)
            later = np.minimum(closing + _LONG_WEEKEND, ends)
            rows = np.where(alike, latest[days.searchsorted(later, "right") - 1], rows)
            oldest = np.where(alike, LONGEST_STEP[self.frequency], HOLIDAY_DAYS + _LONG_WEEKEND)
            current = closing[:, None] - days[rows] <= oldest
            current[1:] &= rows[1:] > rows[:-1]
        found = np.take_along_axis(values, rows, axis=0)
        return Closes(found, rows, (current & ~np.isnan(found)) | (found == 0))


def own_frequencies(prices: pd.DataFrame) -> list[Frequency]:
    """Each column's, on its own dates. One with too few prices to tell has the table's."""
    known, dates = prices.notna().to_numpy(), pd.DatetimeIndex(prices.index)
    usual, count = detect_frequency(dates[np.asarray(known.any(axis=1))]), known.sum(axis=0)
    first, last = lives(known)
    days = day_numbers(dates)
    dense = days[last] - days[first] <= 2 * (count - 1)
    return [
        usual if count[i] < 3 or count[i] == len(dates) else "daily" if dense[i] else detect_frequency(dates[column])
        for i, column in enumerate(known.T)
    ]


def usual_waits(prices: pd.DataFrame) -> Ints:
    """The days that each column may lack at either end of the table, without having listed late or ended early."""
    steps = np.array([LONGEST_STEP[name] for name in own_frequencies(prices)])
    return np.where(steps > steps.min(), steps, LONGEST_STEP["daily"])


def lives(known: Bools) -> tuple[Ints, Ints]:
    """The first and the last row on which each column is true."""
    return known.argmax(axis=0), len(known) - 1 - known[::-1].argmax(axis=0)


def checked(prices: pd.DataFrame) -> pd.DataFrame:
    """The prices, with none after a total loss. Raises for an impossible one, such as a 0 that a series rises from."""
    values = prices.to_numpy(dtype=np.float64)
    if not (odd := (values <= 0) | np.isinf(values)).any():
        return prices
    positive, row = values > 0, np.arange(len(values))[:, None]
    lost = (values == 0) & positive.any(axis=0) & (row > lives(positive)[1])
    if (bad := odd & ~lost).any():
        at, column = np.argwhere(bad)[0]
        raise DataError(
            f"{prices.columns[column]} has a price of {values[at, column]:g} on {prices.index[at]:%Y-%m-%d}. "
            "A price must be above zero, but for a last one of 0, which is a total loss. Mend it, or leave the column "
            "out."
        )
    return prices.mask(lost & (lost.cumsum(axis=0) > 1))


def returns_between(levels: Floats) -> Floats:
    """From each row to the next; NaN after a total loss."""
    return np.asarray(levels[1:] / np.where(levels[:-1] > 0, levels[:-1], np.nan) - 1)


def returns_over_gaps(levels: Floats) -> Floats:
    """One series' returns: NaN where it has no level, and the next then holds the move since its last."""
    carried = np.asarray(pd.Series(levels).ffill(), dtype=np.float64)
    return np.where(np.isnan(levels[1:]), np.nan, returns_between(carried))


def _closing_days(
    pace: pd.DataFrame, frequency: Frequency, coarser: bool, asked: bool
) -> tuple[pd.DatetimeIndex, bool]:
    """The series' own dates where they agree on them, or else the last in each period; and whether it is the latter."""
    dates = pd.DatetimeIndex(pace.index)
    periods = periods_of(dates, frequency)
    # Fortnightly prices count as monthly ones, and stay as they are unless months are asked for.
    several = asked and len(dates) > 1.5 * periods.nunique()
    by_period = pace.notna().groupby(periods)
    if coarser or several or (by_period.size() > by_period.sum().max(axis=1)).any():
        return dates[~periods.duplicated(keep="last")], True
    return dates, False


def _require_in_step(pace: pd.DataFrame, frequency: Frequency) -> None:
    """A price dated on a month's first day may be that day's or the month's last, and a guess could be a month off."""
    dates = pd.DatetimeIndex(pace.index)
    days = pd.DataFrame(np.where(pace.notna(), day_numbers(dates)[:, None], np.nan))
    last = days.groupby(periods_of(dates, frequency)).max()
    early = last.rsub(last.max(axis=1), axis=0).median().to_numpy() > DAYS_A_YEAR / PERIODS_PER_YEAR[frequency] / 3
    if early.any():
        raise DataError(
            f"The prices of {listing(pace.columns[early])} are dated well before the others' in each "
            f"{PERIOD_NAMES[frequency]}. Give their prices on the same dates, such as each month's last day."
        )


def left_out_warnings(names: "pd.Index[str]", lacking: Bools) -> list[str]:
    """For the dates that are left out, between the first and last that are kept, because a series lacks a price."""
    kept = np.flatnonzero(~lacking.any(axis=1))
    inside = lacking[kept[0] : kept[-1]] if len(kept) else lacking[:0]
    if not inside.any():
        return []
    missing = pd.Series(inside.sum(axis=0), names).sort_values(ascending=False, kind="stable")
    return [
        f"Left out {counted(int(inside.any(axis=1).sum()), 'date')} on which not every asset has a price "
        f"({listing(missing.index[missing > 0])}). The moves on them count in the next return."
    ]


def spacing_warnings(dates: pd.DatetimeIndex, calendar: Calendar) -> list[str]:
    """For returns that span much more than one period, or much less."""
    steps, frequency, found = steps_in_days(dates), calendar.frequency, []
    worst = int(steps.argmax())
    if steps[worst] > 3 * LONGEST_STEP[frequency]:
        found.append(
            f"There are no common prices between {dates[worst]:%Y-%m-%d} and {dates[worst + 1]:%Y-%m-%d}, so one "
            f"{frequency} return spans {steps[worst]} days, which distorts tail losses and drawdowns."
        )
    if calendar.resampled and steps[-1] < DAYS_A_YEAR / PERIODS_PER_YEAR[frequency] / 2:
        found.append(
            f"The last {frequency} return spans only {counted(int(steps[-1]), 'day')}, yet counts as a whole "
            f"{PERIOD_NAMES[frequency]}. End on {dates[-2]:%Y-%m-%d} to leave it out."
        )
    return found
