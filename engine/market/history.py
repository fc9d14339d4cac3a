"""Aligned returns: prices are put on common dates first, so that no move is lost and none is invented."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import DataError
from ..wording import counted, listing
from .frequency import (
    LONGEST_STEP,
    PERIOD_NAMES,
    PERIODS_PER_YEAR,
    Frequency,
    detect_frequency,
    period_ends,
    periods_per_year,
    steps_in_days,
)

LEAST_RETURNS = 2
_DAYS_A_YEAR = 365.25


@dataclass(frozen=True, eq=False)
class History:
    """Simple returns of every asset over the same periods, each dated by its end."""

    returns: pd.DataFrame
    benchmark: "pd.Series[float] | None"
    """On the same dates. NaN where it has no price; its next return then holds the move since its last price."""
    start: pd.Timestamp
    """The date of the prices that the first return starts from."""
    frequency: Frequency
    periods_per_year: int
    warnings: tuple[str, ...] = ()

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.returns.index)

    def rows(self, first: int, last: int) -> "History":
        """The returns from position `first` up to, but without, position `last`."""
        return replace(
            self,
            returns=self.returns.iloc[first:last],
            benchmark=None if self.benchmark is None else self.benchmark.iloc[first:last],
            start=self.dates[first - 1] if first else self.start,
        )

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
    """Who shortens the common period, at its start and at its end. A few days, as from a holiday, do not count."""
    known = prices.notna().to_numpy()
    traded, listed = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
    known, dates, names = known[traded][:, listed], prices.index[traded], prices.columns[listed]
    found = []
    for late in (True, False) if known.size else ():
        missed = (known if late else known[::-1]).argmax(axis=0)
        lost = int(missed.max())
        edge, day = (dates[0], dates[lost]) if late else (dates[-1], dates[-1 - lost])
        if abs((day - edge).days) > LONGEST_STEP["daily"]:
            found.append(Limiter(tuple(names[missed == lost]), day, late, lost))
    return found


def align(
    prices: pd.DataFrame,
    benchmark: "pd.Series[float] | None" = None,
    frequency: Frequency | None = None,
    unknown_moves: pd.DataFrame | None = None,
) -> History:
    """Returns between the dates on which every asset has a price, at `frequency` or as the data come."""
    values = prices.to_numpy(dtype=np.float64)
    _require_prices(prices, values)
    complete = ~np.isnan(values).any(axis=1)
    common = pd.DatetimeIndex(prices.index if complete.all() else prices.index[complete])
    warnings = [] if complete.all() else [*map(str, limiters(prices)), *_gap_warnings(prices, common)]
    if common.empty:
        known = ~np.isnan(values)
        overlap = known.argmax(axis=0).max() < len(known) - 1 - known[::-1].argmax(axis=0).max()
        same_dates = "Give their prices on the same dates, such as each month's last day."
        advice = same_dates if overlap or not warnings else " ".join(warnings)
        raise DataError(f"There is no date on which {listing(prices.columns)} all have a price. {advice}")
    native = detect_frequency(common)
    frequency = frequency or native
    if PERIODS_PER_YEAR[frequency] > PERIODS_PER_YEAR[native]:
        raise DataError(f"The prices are {native}, so they have no {frequency} returns. Choose {native} or coarser.")
    dates = common if frequency == native else period_ends(common, frequency)
    levels = values if len(dates) == len(values) else values[prices.index.get_indexer(dates)]
    returns = pd.DataFrame(levels[1:] / levels[:-1] - 1, index=dates[1:], columns=prices.columns, copy=False)
    compared = None if benchmark is None else _benchmark_returns(benchmark, dates)
    if unknown_moves is not None:
        unknown = unknown_moves.cumsum().loc[dates].diff().iloc[1:] > 0
        broken = unknown[list(prices.columns)].any(axis=1)
        returns = returns[~broken]
        if compared is not None:
            compared = compared.mask(unknown[compared.name])[~broken]
        if broken.any():
            warnings.append(f"Left out {counted(int(broken.sum()), 'period')} in which an asset's return is missing.")
    if len(returns) < LEAST_RETURNS:
        raise DataError(
            f"The assets share only {counted(len(returns), f'{frequency} return')}, and at least {LEAST_RETURNS} are "
            f"needed. {' '.join(warnings) or 'Choose a longer period.'}"
        )
    yearly = periods_per_year(dates, frequency)
    warnings += _long_step_warnings(dates, frequency) or _pace_warnings(dates, frequency, yearly)
    if frequency != native:
        warnings += _short_end_warnings(dates, frequency)
    start = dates[0 if unknown_moves is None else dates.searchsorted(returns.index[0]) - 1]
    return History(returns, compared, start, frequency, yearly, tuple(warnings))


def _require_prices(prices: pd.DataFrame, values: Floats) -> None:
    if (missing := np.isnan(values).all(axis=0)).any():
        empty = prices.columns[np.flatnonzero(missing)]
        raise DataError(
            f"There are no prices for {listing(empty)} in these dates. "
            f"Drop {'it' if len(empty) == 1 else 'them'}, or choose other dates."
        )
    _require_positive(prices, values)


def _require_positive(prices: pd.DataFrame, values: Floats) -> None:
    if (bad := (values <= 0) | np.isinf(values)).any():
        row, column = np.argwhere(bad)[0]
        raise DataError(
            f"{prices.columns[column]} has a price of {values[row, column]:g} on {prices.index[row]:%Y-%m-%d}. "
            "A price must be above zero: mend it, or leave the column out."
        )


def _benchmark_returns(prices: "pd.Series[float]", dates: pd.DatetimeIndex) -> "pd.Series[float]":
    levels = prices.loc[dates]
    _require_positive(levels.to_frame(), np.asarray(levels, dtype=np.float64)[:, None])
    return (levels / levels.ffill().shift() - 1).iloc[1:]


def _gap_warnings(prices: pd.DataFrame, common: pd.DatetimeIndex) -> list[str]:
    inside = prices.loc[common[0] : common[-1]].dropna(how="all") if len(common) else prices.iloc[:0]
    if not (skipped := len(inside) - len(common)):
        return []
    missing = inside.isna().sum().sort_values(ascending=False, kind="stable")
    return [
        f"Left out {counted(skipped, 'date')} on which not every asset has a price "
        f"({listing(missing.index[missing > 0])}). The moves on them count in the next return."
    ]


def _long_step_warnings(dates: pd.DatetimeIndex, frequency: Frequency) -> list[str]:
    steps = steps_in_days(dates)
    worst = int(steps.argmax())
    if steps[worst] <= 3 * LONGEST_STEP[frequency]:
        return []
    return [
        f"There are no common prices between {dates[worst]:%Y-%m-%d} and {dates[worst + 1]:%Y-%m-%d}, so one "
        f"{frequency} return spans {steps[worst]} days, which overstates risk."
    ]


def _pace_warnings(dates: pd.DatetimeIndex, frequency: Frequency, yearly: int) -> list[str]:
    """Fortnightly prices, or exchanges with different weekends, do not give the count that annualising assumes."""
    years, count = (dates[-1] - dates[0]).days / _DAYS_A_YEAR, len(dates) - 1
    if abs(count - years * yearly) <= max(3, 0.1 * years * yearly):
        return []
    return [
        f"The common dates give {count / years:.0f} returns a year, but {frequency} ones are annualised by {yearly}, "
        f"so annual figures are too {'high' if count < years * yearly else 'low'}. "
        "Choose a coarser frequency, or drop the assets that miss many dates."
    ]


def _short_end_warnings(dates: pd.DatetimeIndex, frequency: Frequency) -> list[str]:
    days = (dates[-1] - dates[-2]).days
    if days >= _DAYS_A_YEAR / PERIODS_PER_YEAR[frequency] / 2:
        return []
    return [
        f"The last {frequency} return spans only {counted(days, 'day')}, yet counts as a whole "
        f"{PERIOD_NAMES[frequency]}. End on {dates[-2]:%Y-%m-%d} to leave it out."
    ]
