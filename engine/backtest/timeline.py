"""The market as a backtest walks through it: one calendar, on which assets list, are halted and delist."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import DataError, StudyError
from ..core.phrases import counted, listing
from ..estimates.factor_window import NO_FACTORS, FactorWindow
from ..estimates.rates import deflated, risk_free_returns
from ..market.calendars import (
    HOLIDAY_DAYS,
    Calendar,
    Closes,
    checked,
    left_out_warnings,
    lives,
    own_frequencies,
    returns_between,
    returns_over_gaps,
    spacing_warnings,
    usual_waits,
)
from ..market.frequency import LONGEST_STEP, Frequency, day_numbers, periods_per_year, years_of_steps
from ..market.frozen import frozen
from ..market.history import LEAST_RETURNS
from ..market.market import Market
from ..market.pairing import Periods


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows are dates. Columns are the assets and then the benchmark, which a few rules hold."""

    market: Market
    market_caps: Mapping[str, float] | None
    dates: pd.DatetimeIndex
    returns: Floats
    """From the row before. Zero outside a column's life, and in a halt, whose whole move comes at its end."""
    benchmark: Floats | None
    """NaN where it has no price; its next return then holds the move since its last."""
    first: Ints
    """The first row on which each column can be traded; past the last row if there is none."""
    last: Ints
    halted: Bools
    """Where a column has no true price in the course of its life, so that it can be neither traded nor learnt from."""
    leading: Bools
    """The columns that may be held. They alone decide the calendar."""
    frequency: Frequency
    periods_per_year: float
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls, market: Market, market_caps: Mapping[str, float] | None = None, held: Collection[str] | None = None
    ) -> "Timeline":
        """The calendar of the `held` columns, or else of all the assets. A holiday in one of them removes the date.

        A halt does not, nor does a late listing or a delisting.
        """
        prices = _prices(market)
        leading = np.append(np.isin(market.assets, list(held or market.assets)), market.benchmark in (held or ()))
        leading[-1] &= market.benchmark not in market.assets
        leading &= prices.notna().any().to_numpy()
        if held and not leading.any():
            return cls.of(market, market_caps)
        if prices.loc[:, leading].notna().any(axis=1).sum() <= LEAST_RETURNS:
            raise DataError(f"{listing(market.assets)}: a backtest needs at least 3 dates with prices. Choose more.")
        calendar = Calendar.of(prices.loc[:, leading], market.frequency)
        closes = calendar.read(prices)
        born, ended = _lives(prices, leading)
        days = day_numbers(calendar.dates)[:, None]
        shut = leading & (born <= days) & (days <= ended) & ~closes.current & ~_in_long_gap(prices, closes)
        kept = ~shut.any(axis=1)
        dates, warnings = calendar.dates[kept], [*calendar.warnings, *left_out_warnings(prices.columns, shut)]
        if len(dates) <= LEAST_RETURNS:
            raise DataError(
                f"{listing(prices.columns[leading])} share only {counted(len(dates), f'{calendar.frequency} close')}, "
                "and a backtest needs at least 3. Choose a longer period, or a coarser frequency."
            )
        levels, current, days = closes.prices[kept], closes.current[kept], days[kept]
        returns = np.pad(np.nan_to_num(returns_between(levels)), ((1, 0), (0, 0)))
        alive = current & (levels > 0)
        first = np.where(alive.any(axis=0), alive.argmax(axis=0), len(dates))
        last = ((days <= ended) & (levels != 0)).sum(axis=0) - 1
        row = np.arange(len(dates))[:, None]
        stale = ~current | np.take_along_axis(
            frozen(_prices(market.nominal) if market.real else prices), closes.rows[kept], axis=0
        )
        halted = stale & (first <= row) & (row <= last)
        halted[:, -1] &= leading[-1]
        index = np.append(np.nan, returns_over_gaps(np.where(current[:, -1], levels[:, -1], np.nan)))
        if market.benchmark is not None:
            returns[:, -1] = np.nan_to_num(index)
        warnings += _unknown_moves(market, prices.columns[leading])
        warnings += spacing_warnings(dates, calendar)
        benchmark = None if market.benchmark is None else index
        pace = calendar.frequency, periods_per_year(dates, calendar.frequency)
        return cls(market, market_caps, dates, returns, benchmark, first, last, halted, leading, *pace, tuple(warnings))

    @property
    def assets(self) -> tuple[str, ...]:
        return self.market.assets

    def day(self, row: int) -> str:
        return f"{self.dates[row]:%Y-%m-%d}"

    def yearly_from(self, start: int) -> float:
        """The periods in a year, from this row on. They differ from the whole calendar's if that changes on the way."""
        return periods_per_year(self.dates[start:], self.frequency, self.periods_per_year)

    def dates_on(self, rows: Ints) -> pd.DatetimeIndex:
        """For rising rows. Most have no gap, and pandas takes a slice far sooner."""
        return self.dates[rows[0] : rows[-1] + 1] if _unbroken(rows) else self.dates[rows]

    def yearly_on(self, rows: Ints) -> float:
        """The periods in a year, between these rising rows. Strategies with one lookback all ask about the same."""
        key = (int(rows[0]), int(rows[-1])) if _unbroken(rows) else None
        if key is None or key not in self._yearly:
            yearly = periods_per_year(self.dates_on(rows), self.frequency, self.periods_per_year)
            return yearly if key is None else self._yearly.setdefault(key, yearly)
        return self._yearly[key]

    @cached_property
    def _yearly(self) -> dict[tuple[int, int], float]:
        return {}

    def years(self, start: int) -> Floats:
        """The time up to each row from the one before; NaN up to `start`."""
        return np.append(np.full(start + 1, np.nan), years_of_steps(self.dates[start:], self.yearly_from(start)))

    def interest(self, rate: float | str, start: int) -> Floats:
        """What cash earns up to each row from the one before; NaN up to `start`."""
        earned = self.years(start)
        earned[start + 1 :] = risk_free_returns(rate, self.market, self.dates[start:-1], 1 / earned[start + 1 :])
        return deflated(earned, self.deflators)

    @cached_property
    def deflators(self) -> Floats:
        """What nominal growth up to each row was multiplied by: 1, unless the returns are real."""
        levels = self.market.price_levels(self.dates) if self.market.real else np.ones(len(self.dates))
        return np.append(1.0, levels[:-1] / levels[1:])

    @property
    def factors(self) -> tuple[str, ...]:
        return () if self.market.factors is None else self.market.factors.assets

    def factor_window(self, closes: Ints, yearly: float, cash: Floats, deflators: Floats) -> FactorWindow | None:
        """For the returns between these rows, and no later ones. None without factors."""
        if (series := self.market.factor_series) is None:
            return None
        periods = Periods.between(self.dates[closes], self.frequency, yearly)
        return FactorWindow(series, periods, cash, deflators if self.market.real else None)

    def require_factors(self) -> None:
        """Raises where not even all the dates together could be regressed on the factors."""
        rows = np.arange(len(self.dates))
        whole = self.factor_window(rows, self.periods_per_year, np.zeros(len(rows) - 1), self.deflators[1:])
        if whole is None:
            raise StudyError(f"The factor model {NO_FACTORS}")
        whole.paired  # noqa: B018 - raises where they cannot be paired

    def benchmark_from(self, start: int) -> Floats | None:
        """Its returns after `start`; None where, but for a holiday, it lacks a price there or on the last date."""
        if self.benchmark is None or self.first[-1] == len(self.dates):
            return None
        # A price of nothing stands for ever.
        known = ~np.isnan(self.benchmark) | np.logical_or.accumulate(self.benchmark == -1)
        known[self.first[-1]] = True
        priced = self.dates[known]
        bought = priced[max(int(priced.searchsorted(self.dates[start], "right")) - 1, 0)]
        stale = max(abs(self.dates[start] - bought), self.dates[-1] - priced[-1])
        return self.benchmark[start + 1 :] if stale.days <= LONGEST_STEP["daily"] else None

    def comings_and_goings(self, start: int) -> list[str]:
        """Which assets are not there throughout."""
        first, last, end = self.first[:-1], self.last[:-1], len(self.dates) - 1
        absent = (first > np.minimum(last, end - 1)) | (last < start)
        there, lost = ~absent & self.leading[:-1], (self.returns[:, :-1] == -1).any(axis=0)
        groups = {
            "Never traded, for lack of prices in these dates: {}.": absent & (self.leading[:-1] | (first > end)),
            "Listed late, and left out of each fit that lacks their history: {}.": there & (first > 0),
            "Delisted, and sold at the last price, which flatters a stock that failed: {}.": (
                there & (last < end) & ~lost
            ),
            "Fell to a price of 0, so that whoever held them lost all of it: {}.": there & lost,
            "Halted for a time, in which they are valued at their last price, and cannot be bought or sold: {}.": (
                there & self.halted[start:, :-1].any(axis=0)
            ),
        }
        return [
            text.format(listing(self.assets[i] for i in np.flatnonzero(members)))
            for text, members in groups.items()
            if members.any()
        ]


def _unbroken(rows: Ints) -> bool:
    return bool(len(rows) and rows[-1] - rows[0] == len(rows) - 1)


def _prices(market: Market) -> pd.DataFrame:
    """Of the assets and then the benchmark, which is empty if there is none."""
    names = [*market.assets, market.benchmark or market.assets[0]]
    market.column(names[-1])  # Raises where there is none.
    prices = market.table[names]
    blank = np.zeros(prices.shape, dtype=bool)
    if market.unknown_moves is not None:
        blank |= market.unknown_moves[names].to_numpy()  # A level carried over a missing return is no price.
    blank[:, -1] |= market.benchmark is None
    return checked(pd.DataFrame(np.where(blank, np.nan, prices.to_numpy(dtype=np.float64)), prices.index, names))


def _lives(prices: pd.DataFrame, leading: Bools) -> tuple[Ints, Ints]:
    """Each column's first and last day. A few days missing at either end of the data are a holiday, and no listing."""
    known, days = prices.notna().to_numpy(), day_numbers(pd.DatetimeIndex(prices.index))
    born, ended = (days[rows] for rows in lives(known))
    opening, closing = born[leading].min(), ended[leading].max()
    waits = np.full(len(leading), LONGEST_STEP["daily"])
    waits[leading] = usual_waits(prices.loc[:, leading])
    born = np.where(born - opening <= LONGEST_STEP["daily"], opening, born)
    ended = np.where(closing - ended <= waits, closing, ended)
    return born, np.where(known.any(axis=0), ended, opening - 1)


def _in_long_gap(prices: pd.DataFrame, closes: Closes) -> Bools:
    """Where the step from the latest price to the next is too long for a holiday."""
    if (closes.current | np.isnan(closes.prices)).all():
        return np.zeros_like(closes.current)
    days = day_numbers(pd.DatetimeIndex(prices.index))
    priced_on = pd.DataFrame(np.where(prices.notna(), days[:, None], np.nan))
    steps = (priced_on.bfill().shift(-1) - priced_on).to_numpy()
    longest = np.array([LONGEST_STEP[name] + HOLIDAY_DAYS for name in own_frequencies(prices)])
    return np.asarray(np.take_along_axis(steps, closes.rows, axis=0) > longest)


def _unknown_moves(market: Market, names: "pd.Index[str]") -> list[str]:
    if market.unknown_moves is None or not (missing := market.unknown_moves[names].sum()).any():
        return []
    return [
        f"The data lack {counted(int(missing.sum()), 'return')} of {listing(missing.index[missing > 0])}. "
        "A holder is taken to gain and lose nothing there."
    ]
