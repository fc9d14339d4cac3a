"""What may be wrong with a market's prices. These checks report, and change nothing.

Each looks at the assets and the benchmark on the table's own dates, whatever frequency the returns are taken at,
and gives a tidy frame whose `asset` column names the column of prices.
"""

import calendar
from collections.abc import Iterable
from dataclasses import dataclass, replace
from weakref import WeakSet

import numpy as np
import pandas as pd

from ..core.arrays import Bools, Floats, Ints
from ..core.phrases import counted, listing
from .calendars import HOLIDAY_DAYS
from .frequency import LONGEST_STEP, detect_frequency
from .frozen import frozen
from .market import Market

LEAST_STALE = 5
"""The fewest equal prices in a row that count as stale."""

# Jumps are measured in log returns, so that a halving and a doubling are alike.
# The smallest usual split, 3 for 2, is a move of log(1.5), give or take that day's true return.
_LEAST_JUMP = np.log(1.45)
_CERTAIN_JUMP = np.log(4)
_DEVIATIONS = 6
# A normal distribution's standard deviation over its median absolute value.
_SD_PER_MEDIAN = 1.4826
# A common move beyond this is more likely a change of unit in the whole table than a crash.
_GREATEST_MARKET_MOVE = 0.3
_LEAST_FOR_A_MARKET = 5


def coverage(market: Market) -> pd.DataFrame:
    """A row a column: `asset`, its `first` and `last` date (or NaT), its `count` of prices, and dates `missing`."""
    grid = _Grid.of(market)
    count = grid.known.sum(axis=1)
    first, last = grid.known.argmax(axis=1), len(grid.dates) - 1 - grid.known[:, ::-1].argmax(axis=1)
    return pd.DataFrame(
        {
            "asset": grid.names,
            "first": grid.dates[first].where(count > 0),
            "last": grid.dates[last].where(count > 0),
            "count": count,
            "missing": grid.missing().sum(axis=1),
        }
    )


def gaps(market: Market) -> pd.DataFrame:
    """A row a gap: `asset`, the dates of the prices `before` and `after` it, the `days` between, and dates `missing`.

    A date is missing where another column has a price; but weekends are no gap in a stock that stands beside a coin.
    A long hole in the whole table is a gap with no date missing.
    """
    grid = _Grid.of(market)
    column, before, after = grid.holes()
    missed = grid.missing().cumsum(axis=1)
    return pd.DataFrame(
        {
            "asset": grid.names[column],
            "before": grid.dates[before],
            "after": grid.dates[after],
            "days": (grid.dates[after] - grid.dates[before]).days,
            "missing": missed[column, after] - missed[column, before],
        }
    )


def spans(market: Market) -> pd.DataFrame:
    """A row for each stretch of prices without a gap, for a timeline: `asset`, `first`, `last`."""
    grid = _Grid.of(market)
    column, before, after = grid.holes()
    listed = np.flatnonzero(grid.known.any(axis=1))
    opens, closes = np.zeros_like(grid.known), np.zeros_like(grid.known)
    opens[listed, grid.known.argmax(axis=1)[listed]] = opens[column, after] = True
    closes[listed, -1 - grid.known[:, ::-1].argmax(axis=1)[listed]] = closes[column, before] = True
    (owner, first), (_, last) = opens.nonzero(), closes.nonzero()
    return pd.DataFrame({"asset": grid.names[owner], "first": grid.dates[first], "last": grid.dates[last]})


def stale_runs(market: Market, least: int = LEAST_STALE) -> pd.DataFrame:
    """A row for each run of at least `least` equal prices: `asset`, `first`, `last`, their `count`, and the `price`."""
    grid = _Grid.of(market)
    column, row = grid.known.nonzero()
    prices = grid.prices[grid.known]
    starts = np.flatnonzero((np.diff(prices, prepend=np.nan) != 0) | (np.diff(column, prepend=-1) != 0))
    count = np.diff(starts, append=len(prices))
    starts, count = starts[count >= least], count[count >= least]
    return pd.DataFrame(
        {
            "asset": grid.names[column[starts]],
            "first": grid.dates[row[starts]],
            "last": grid.dates[row[starts + count - 1]],
            "count": count,
            "price": prices[starts],
        }
    )


def jumps(market: Market) -> pd.DataFrame:
    """A row for each move that looks like a bad split or a misprint, largest first.

    The columns are `asset`, `date`, `since` (the date of the price before) and `move` (a simple return). A move is
    suspect if, with and without the median move of all the columns, it passes +45% or −31% and six of the asset's
    robust deviations. A fourfold rise or fall always is. Prices alone cannot tell a true shock from a false one.
    """
    grid = _Grid.of(market)
    prices, valid = grid.prices, (grid.prices > 0) & (grid.prices < np.inf)
    latest, before = np.broadcast_to(np.arange(len(grid.dates), dtype=np.int32), prices.shape), prices[:, :-1]
    if not valid.all():
        prices, latest = np.where(valid, prices, np.nan), np.maximum.accumulate(latest * valid, axis=1)
        before = np.take_along_axis(prices, latest[:, :-1], axis=1)
    moves = prices[:, 1:] / before
    np.log(moves, out=moves)
    column, step = ((moves >= _LEAST_JUMP) | (moves <= -_LEAST_JUMP)).nonzero()
    move = moves[column, step]
    alone = move - _market_moves(moves, step)
    suspects, suspect = np.unique(column, return_inverse=True)
    usual = _SD_PER_MEDIAN * _medians(np.abs(moves[suspects]))[suspect]
    size = np.minimum(np.abs(move), np.abs(alone))
    flagged = np.flatnonzero((size >= np.maximum(_LEAST_JUMP, _DEVIATIONS * usual)) | (np.abs(move) >= _CERTAIN_JUMP))
    flagged = flagged[np.argsort(-np.abs(move[flagged]), kind="stable")]
    column, step = column[flagged], step[flagged]
    return pd.DataFrame(
        {
            "asset": grid.names[column],
            "date": grid.dates[step + 1],
            "since": grid.dates[latest[column, step]],
            "move": np.expm1(move[flagged]),
        }
    )


_screened: WeakSet[Market] = WeakSet()
"""Screening takes longer than a frontier, so a market that was screened as it was read is not screened again."""


def screened(market: Market) -> Market:
    """With warnings of the jumps and frozen prices in its present assets and dates."""
    market = market._unaligned()
    if market.bundled or market in _screened:
        return market
    found = (*jump_warnings(market.nominal), *frozen_warnings(market.nominal))
    kept = [text for text in market.warnings if text not in market.screening]
    _screened.add(checked := replace(market, warnings=(*kept, *found), screening=found))
    return checked


def with_all_warnings(market: Market) -> Market:
    """For a caller's hands: screened, and its `warnings` hold those of its common dates too, as its printout does."""
    market = screened(market)
    found = tuple(text for text in market._of_common_dates() if text not in market.warnings)
    return replace(market, warnings=(*market.warnings, *found), aligning=found) if found else market


def jump_warnings(market: Market) -> list[str]:
    """One warning that names the largest suspicious jumps, or none."""
    found = jumps(market)
    if found.empty:
        return []
    named = [
        f"{asset} {'+' if move > 0 else '−'}{abs(move):,.0%} on {day:%Y-%m-%d}"
        for asset, day, move in zip(found["asset"], found["date"], found["move"], strict=True)
    ]
    return [
        f"{counted(len(named), 'large move')} may be real, or may come from a bad split adjustment: {listing(named)}. "
        "Nothing was changed. Check against another source, and drop an asset whose prices are wrong."
    ]


def frozen_warnings(market: Market) -> list[str]:
    """One warning that names the assets whose price seems to be carried forward, or none."""
    grid = _Grid.of(market)
    still = frozen(pd.DataFrame(grid.prices.T, grid.dates, copy=False)).T
    halted = np.flatnonzero(still.any(axis=1))
    named = [
        f"{name} ({counted(int(rows.sum()), 'date')} from {grid.dates[rows.argmax()]:%Y-%m-%d})"
        for name, rows in zip(grid.names[halted], still[halted], strict=True)
    ]
    if not named:
        return []
    return [
        f"The price stands still, as if carried forward through a halt, for {listing(named)}. A backtest takes that as "
        "a halt; elsewhere it makes the asset look safer than it is. Drop the asset, or choose other dates."
    ]


def rate_warnings(market: Market, names: Iterable[str]) -> list[str]:
    """For columns that must be in per cent a year, and are so small that they may be in another unit."""
    # A table of returns often has the bill's return for each period, which for a month stays below 2%.
    homes = {name: market.home_of(name) for name in names if name in (*market.table.columns, *market.series_beside)}
    sizes = {name: home.table[name].abs().max() for name, home in homes.items()}
    return [
        f'"{name}" is read as per cent a year, so it never passes {size:.3g}% a year. If it holds fractions, or the '
        "return over each period, convert it."
        for name, size in sizes.items()
        if 0 < size < (0.2 if homes[name].unknown_moves is None else 2.0)
    ]


def _market_moves(moves: Floats, steps: Ints) -> Floats:
    """The median move of all the columns at each of these steps; 0 where too few columns have one."""
    distinct, at = np.unique(steps, return_inverse=True)
    across = moves[:, distinct].T
    median = np.clip(_medians(across), -_GREATEST_MARKET_MOVE, _GREATEST_MARKET_MOVE)
    return np.asarray(np.where(np.isfinite(across).sum(axis=1) >= _LEAST_FOR_A_MARKET, median, 0.0)[at])


def _medians(rows: Floats) -> Floats:
    return np.asarray(np.nanmedian(rows, axis=1)) if rows.size else np.zeros(len(rows))


@dataclass(frozen=True, eq=False)
class _Grid:
    """The checked prices, columns by dates, so that each column's prices lie together."""

    names: "pd.Index[str]"
    dates: pd.DatetimeIndex
    prices: Floats
    known: Bools

    @classmethod
    def of(cls, market: Market) -> "_Grid":
        names = list(dict.fromkeys([*market.assets, *filter(None, [market.benchmark])]))
        prices = np.ascontiguousarray(market.table[names].to_numpy(dtype=np.float64).T)
        if market.unknown_moves is not None:
            # A level carried over a missing return is no price.
            prices = np.where(market.unknown_moves[names].to_numpy().T, np.nan, prices)
        return cls(pd.Index(names), pd.DatetimeIndex(market.table.index), prices, ~np.isnan(prices))

    def missing(self) -> Bools:
        """True where a listed column lacks a price that another has, except on the column's own weekend."""
        listed = np.logical_or.accumulate(self.known, axis=1)
        listed &= np.logical_or.accumulate(self.known[:, ::-1], axis=1)[:, ::-1]
        due = listed & self.known.any(axis=0)
        if detect_frequency(self.dates) == "daily":
            weekday = self.dates.day_of_week.to_numpy()
            trades = np.column_stack([self.known[:, weekday == day].any(axis=1) for day in range(7)])
            # Friday is part of the weekend on some exchanges.
            due &= trades[:, weekday] | (weekday < calendar.FRIDAY)
        return np.asarray(due & ~self.known)

    def holes(self) -> tuple[Ints, Ints, Ints]:
        """For each gap: its column, and the positions of the prices before and after it."""
        column, row = self.known.nonzero()
        missed = self.missing().cumsum(axis=1)[self.known]
        days = self.dates.to_numpy().astype("datetime64[D]").astype(np.intp)[row]
        too_long = np.diff(days) > LONGEST_STEP[detect_frequency(self.dates)] + HOLIDAY_DAYS
        at = np.flatnonzero((np.diff(column) == 0) & ((np.diff(missed) > 0) | too_long))
        return column[at], row[at], row[at + 1]
