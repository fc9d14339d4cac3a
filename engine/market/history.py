"""Aligned returns: prices are put on common dates first, so that no move is lost and none is invented."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..core.errors import DataError
from ..core.phrases import counted, listing
from .calendars import (
    Calendar,
    checked,
    left_out_warnings,
    lives,
    returns_between,
    returns_over_gaps,
    spacing_warnings,
    usual_waits,
)
from .earlier import earlier_returns
from .frequency import LONGEST_STEP, Frequency, cagr, day_numbers, periods_per_year, steps_in_days
from .pairing import FactorSeries, Periods

LEAST_RETURNS = 2
TO_KEEP_EARLIER = 'Or let the estimates use the whole history of each asset (estimates.history = "all").'
"""It ends the warning about a late listing."""


@dataclass(frozen=True, eq=False)
class History:
    """Simple returns of every asset over the same periods, each dated by its end."""

    returns: pd.DataFrame
    benchmark: "pd.Series[float] | None"
    """On the same dates. NaN where it has no price; its next return then holds the move since its last price."""
    start: pd.Timestamp
    """The date of the prices that the first return starts from."""
    frequency: Frequency
    periods_per_year: float
    """An int where it is a standard count."""
    days: Ints
    """How many each return spans."""
    warnings: tuple[str, ...] = ()
    earlier: pd.DataFrame | None = None
    """The returns up to `start`, where some assets list before others. NaN before an asset's listing."""
    inflation: Floats | None = None
    """Only where the returns are real: the inflation that was taken out of each."""
    factors: FactorSeries | None = None
    """The market's, on all their own dates. Only those paired with these periods may be learnt from."""
    series: "Callable[[str], pd.Series[float]] | None" = None
    """Only with factors: finds a column of the market, such as the rates that excess returns are taken over."""

    @property
    def periods(self) -> Periods:
        ends = day_numbers(self.dates)
        return Periods(ends - self.days, ends, self.frequency, self.periods_per_year)

    @property
    def deflators(self) -> Floats:
        """What each period's nominal growth was multiplied by: 1, unless the returns are real."""
        return np.ones(len(self.days)) if self.inflation is None else 1 / (1 + self.inflation)

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.returns.index)

    def rows(self, first: int, last: int) -> "History":
        """The returns from position `first` up to, but without, position `last`."""
        start = self.dates[first - 1] if first else self.start
        days = self.days[first:last]
        gapless = pd.DatetimeIndex(start.to_datetime64() + np.append(0, days.cumsum()).astype("timedelta64[D]"))
        return replace(
            self,
            returns=self.returns.iloc[first:last],
            benchmark=None if self.benchmark is None else self.benchmark.iloc[first:last],
            start=start,
            periods_per_year=periods_per_year(gapless, self.frequency, self.periods_per_year),
            days=days,
            earlier=None if first else self.earlier,
            inflation=None if self.inflation is None else self.inflation[first:last],
        )

    def cagr(self, growth: float) -> float:
        """The compound annual growth rate of 1 that these periods turned into `growth`."""
        return cagr(growth, self.days.sum(), len(self.days) / self.periods_per_year)

    def split(self, day: date) -> tuple["History", "History"]:
        """The returns dated up to and including `day`, and those after it."""
        dates = self.dates
        cut = int(dates.searchsorted(pd.Timestamp(day), "right"))
        if min(cut, len(dates) - cut) < LEAST_RETURNS:
            raise DataError(
                f"The split on {day} leaves {counted(cut, 'return')} before it and {len(dates) - cut:,} after; each "
                f"side needs at least {LEAST_RETURNS}. "
                f"The returns run from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}."
            )
        return self.rows(0, cut), self.rows(cut, len(dates))


@dataclass(frozen=True)
class Limiter:
    """The assets that list last or end first, and so cut the period that all the assets share."""

    assets: tuple[str, ...]
    day: pd.Timestamp
    late: bool
    """True if they start on `day`, false if they end on it."""
    dates_lost: int

    def __str__(self) -> str:
        one = len(self.assets) == 1
        verb = ("start" if self.late else "end") + ("s" if one else "")
        return (
            f"{listing(self.assets)} {verb} on {self.day:%Y-%m-%d}, which cuts {counted(self.dates_lost, 'date')} "
            f"from the common period. Drop {'it' if one else 'them'} for a longer history."
        )


def limiters(prices: pd.DataFrame) -> list[Limiter]:
    """Who shortens the common period, at its start and at its end.

    A few days, as from a holiday, do not count; nor does the wait for a monthly fund's next price among daily ones.
    """
    known = prices.notna().to_numpy()
    traded, listed = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
    known, dates, names = known[traded][:, listed], prices.index[traded], prices.columns[listed]
    found, waits = [], usual_waits(prices)[listed] if known.size else np.zeros(0)
    for late in (True, False) if known.size else ():
        missed = (known if late else known[::-1]).argmax(axis=0)
        lost = int(missed.max())
        edge, day = (dates[0], dates[lost]) if late else (dates[-1], dates[-1 - lost])
        if abs((day - edge).days) > waits[missed == lost].min():
            found.append(Limiter(tuple(names[missed == lost]), day, late, lost))
    return found


def align(
    prices: pd.DataFrame,
    benchmark: "pd.Series[float] | None" = None,
    frequency: Frequency | None = None,
    unknown_moves: pd.DataFrame | None = None,
) -> History:
    """Returns between the closes for which every asset has a price, at `frequency` or as the data come."""
    _require_prices(prices)
    prices = checked(prices)
    calendar, levels, warnings = _common_closes(prices, frequency)
    dates, frequency = pd.DatetimeIndex(levels.index), calendar.frequency
    returns = pd.DataFrame(returns_between(levels.to_numpy()), index=dates[1:], columns=prices.columns, copy=False)
    compared = None if benchmark is None else _benchmark_returns(benchmark, replace(calendar, dates=dates))
    days = steps_in_days(dates)
    if unknown_moves is not None:
        unknown = unknown_moves.cumsum().loc[dates].diff().iloc[1:] > 0
        # A total loss is known, whatever came before it.
        broken = (unknown[list(prices.columns)] & (returns > -1)).any(axis=1)
        returns, days = returns[~broken], days[~broken.to_numpy()]
        if compared is not None:
            compared = compared.mask(unknown[compared.name])[~broken]
        if broken.any():
            warnings.append(f"Left out {counted(int(broken.sum()), 'period')} in which an asset's return is missing.")
    if len(returns) < LEAST_RETURNS:
        raise DataError(
            f"The assets share only {counted(len(returns), f'{frequency} return')}, and at least {LEAST_RETURNS} are "
            f"needed. {_without_remedy(warnings) or 'Choose a longer period.'}"
        )
    warnings += spacing_warnings(dates, calendar)
    start = dates[0 if unknown_moves is None else dates.searchsorted(returns.index[0]) - 1]
    yearly, late = periods_per_year(dates, frequency), calendar.dates[0] < dates[0]
    earlier = earlier_returns(prices, calendar, dates[0], yearly, unknown_moves) if late else None
    return History(returns, compared, start, frequency, yearly, days, tuple(warnings), earlier)


def _common_closes(prices: pd.DataFrame, frequency: Frequency | None) -> tuple[Calendar, pd.DataFrame, list[str]]:
    """The calendar, the prices on those of its dates that every asset has one for, and what was left out."""
    known, lost = prices.notna().to_numpy(), (prices == 0).any().to_numpy()
    first, last = lives(known)
    # An asset that is lost does not end before the close that books its loss.
    ending = prices.mask(prices.ffill() == 0, 0.0) if lost.any() else prices
    warnings = [] if known.all() else [f"{one} {TO_KEEP_EARLIER}" if one.late else str(one) for one in limiters(ending)]
    calendar = Calendar.of(prices, frequency)
    if calendar.frequency != "daily" and not lost.all():
        end = prices.index[last[~lost].min()]
        if prices.index[first.max()] < end < prices.index[-1] - pd.Timedelta(days=LONGEST_STEP["daily"]):
            # Where one asset ends in the middle of a period, all do; but a weekend belongs to the day before it.
            until = end + pd.offsets.BDay() - pd.Timedelta(days=1)
            calendar = Calendar.of(prices.loc[:until], frequency)
    closes = calendar.read(prices)
    complete = np.asarray(closes.current.all(axis=1))
    if not complete.any():
        same_dates = "Give their prices on the same dates, such as each month's last day."
        advice = same_dates if first.max() < last.min() or not warnings else _without_remedy(warnings)
        raise DataError(f"There is no date on which {listing(prices.columns)} all have a price. {advice}")
    if len(ruins := np.flatnonzero(complete & (closes.prices == 0).any(axis=1))):
        complete[ruins[0] + 1 :] = False
        gone = prices.columns[closes.prices[ruins[0]] == 0]
        warnings.append(
            f"{listing(gone)} lost everything by {calendar.dates[ruins[0]]:%Y-%m-%d}. That return of −100% counts, and "
            "the common period ends with it."
        )
    kept = np.flatnonzero(complete)
    warnings += left_out_warnings(prices.columns, ~closes.current[: kept[-1] + 1])
    levels = pd.DataFrame(closes.prices[kept], calendar.dates[kept], prices.columns, copy=False)
    return calendar, levels, [*calendar.warnings, *warnings]


def _without_remedy(warnings: list[str]) -> str:
    """For an error: the whole history is no help to assets that share too little."""
    return " ".join(text.removesuffix(f" {TO_KEEP_EARLIER}") for text in warnings)


def _require_prices(prices: pd.DataFrame) -> None:
    if len(empty := prices.columns[np.flatnonzero(prices.isna().to_numpy().all(axis=0))]):
        raise DataError(
            f"There are no prices for {listing(empty)} in these dates. "
            f"Drop {'it' if len(empty) == 1 else 'them'}, or choose other dates."
        )


def _benchmark_returns(prices: "pd.Series[float]", calendar: Calendar) -> "pd.Series[float]":
    levels = calendar.read(checked(prices.to_frame())).standing[:, 0]
    return pd.Series(returns_over_gaps(levels), calendar.dates[1:], name=prices.name)
