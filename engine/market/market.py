"""Prices as they are, late listings and gaps included."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.errors import DataError
from ..core.phrases import counted, listing, suggestion
from ..core.presentable import Overview
from ..core.printing import Printable, Printout
from .assumptions import Assumptions
from .frequency import Frequency
from .history import History, align


@dataclass(frozen=True, eq=False)
class Market(Printable):
    """A table of dated columns, and the part that each column plays. Treat the table as read-only.

    `prices` and `returns` are DataFrames of the `assets`. `select` and `between` give a part of the market. `notes`
    say what was assumed in reading it, and `warnings` what may make a result wrong. `overview()` has its charts.
    """

    table: pd.DataFrame
    """Sorted, unique, zone-free dates by named float columns. NaN where there is no value."""
    assets: tuple[str, ...]
    """The columns that can be bought."""
    benchmark: str | None = None
    """The column to compare with. It may also be one of the assets."""
    name: str = "Prices"
    credit: str = ""
    """Where the data come from and what they are good for, in a sentence or two."""
    sectors: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """What was read, assumed or converted."""
    warnings: tuple[str, ...] = ()
    """What may make a result wrong."""
    frequency: Frequency | None = None
    """The frequency to give returns at. None: as the data come."""
    unknown_moves: pd.DataFrame | None = None
    """Only where prices were compounded from returns: true where the return that ends on a date was missing."""
    truth: Assumptions | None = None
    """Only for a synthetic market: the true means and covariances of the assets' daily returns."""
    partial: bool = False
    """True if a passing failure left out a ticker or its latest prices. Load such a market anew; never cache it."""
    long_names: Mapping[str, str] = field(default_factory=dict)
    """What a column's symbol stands for, where that is known."""
    price_only: tuple[str, ...] = ()
    """The columns that are known to leave out dividends."""
    currency: str | None = None
    """The code of the currency that the prices are in, where that is known."""
    bundled: bool = False
    """True for the project's own data, whose large moves are known to be real."""
    screening: tuple[str, ...] = ()
    """Those of `warnings` that name jumps and frozen prices. They are found anew for other assets or dates."""

    def _printout(self) -> Printout:
        dates, compared = self.table.index, f"; benchmark {self.benchmark}" if self.benchmark else ""
        heading = f"Market of {counted(len(self.assets), 'asset')} ({listing(self.assets)}){compared}"
        try:
            history = self.history()
        except DataError as error:
            span = f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
            return Printout(f"{heading}\n{span}", None, (str(error), *self.warnings), self.notes)
        shared = counted(len(history.dates), f"{history.frequency} return")
        heading += f"\n{shared} in common, {history.start:%Y-%m-%d} to {history.dates[-1]:%Y-%m-%d}"
        return Printout(heading, None, (*self.warnings, *history.warnings), self.notes)

    @property
    def returns(self) -> pd.DataFrame:
        """The assets' simple returns, as fractions, between the dates on which all of them have a price."""
        return self.history().returns.copy()

    @property
    def prices(self) -> pd.DataFrame:
        """The assets' prices."""
        position = {name: i for i, name in enumerate(self.table.columns.tolist())}
        return self.table.take([position[name] for name in self.assets], axis=1)

    @cached_property
    def digest(self) -> str:
        """A hash of everything that can change a result."""
        described = [self.assets, self.benchmark, self.name, self.frequency, self.notes, self.warnings, self.partial]
        named = [list(self.table.columns), dict(self.sectors), dict(self.long_names), self.price_only, self.currency]
        digest = hashlib.sha256(repr([*described, *named]).encode())
        digest.update(self.table.index.to_numpy().astype("datetime64[D]").tobytes())
        digest.update(self.table.to_numpy(dtype=np.float64).tobytes())
        if self.unknown_moves is not None:
            digest.update(self.unknown_moves.to_numpy().tobytes())
        if self.truth is not None:
            digest.update(self.truth.digest.encode())
        return digest.hexdigest()

    def title_of(self, name: str) -> str:
        """What to call a column where it is compared with portfolios, which earn their dividends."""
        return f"{name} (price only)" if name in self.price_only else name

    def column(self, name: str) -> "pd.Series[float]":
        """Any column of the table, by its name."""
        if name not in self.table.columns:
            raise DataError(f'{self.name}: there is no column "{name}". {suggestion(name, self.table.columns)}')
        return self.table[name]

    def select(self, assets: Sequence[str]) -> "Market":
        """The same market with these columns as its assets, as in market.select(["KO", "PEP"])."""
        assets = [assets] if isinstance(assets, str) else [str(name) for name in assets]
        for name in assets:
            if name not in self.table.columns:
                self.column(name)
        if not assets:
            raise DataError(f"{self.name}: no asset is chosen. Choose at least one.")
        chosen = tuple(dict.fromkeys(assets))
        # The truth must stay in the order of the assets, and is unknown for a column such as the index.
        truth = self.truth.select(chosen) if self.truth and set(chosen) <= set(self.truth.assets) else None
        return replace(self, assets=chosen, truth=truth)

    def between(self, start: str | date | None = None, end: str | date | None = None) -> "Market":
        """The market from `start` to `end`, both included. "2013" or "2013-06" stand for the whole year or month."""
        dates = self.table.index
        first = 0 if start is None else int(dates.searchsorted(_period(start).start_time.normalize()))
        last = len(dates) if end is None else int(dates.searchsorted(_period(end).end_time.normalize(), "right"))
        if first >= last:
            raise DataError(
                f"{self.name}: there are no dates from {start or 'the start'} to {end or 'the end'}. "
                f"The data run from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}."
            )
        if self.unknown_moves is None:
            return replace(self, table=self.table.iloc[first:last])
        # The dates of a table of returns are the ends of periods, so the first of them needs the level before it.
        rows = slice(max(first - 1, 0), last)
        return replace(self, table=self.table.iloc[rows], unknown_moves=self.unknown_moves.iloc[rows])

    def overview(self) -> Overview:
        """The charts and tables of the Data page: growth, correlations, coverage, jumps and the like.

        >>> market.overview().plot("correlations")
        """
        return Overview(self, "data")

    def history(self) -> History:
        """The assets' returns between the dates on which all of them have a price."""
        return self._history

    @cached_property
    def _history(self) -> History:
        benchmark = None if self.benchmark is None else self.column(self.benchmark)
        return align(self.prices, benchmark, self.frequency, self.unknown_moves)


def _period(when: str | date) -> pd.Period:
    text = when.isoformat()[:10] if isinstance(when, date) else str(when)
    # pandas would read 01/02/2013 too, and guess which is the month.
    if not re.fullmatch(r"\d{4}(-\d\d){0,2}", text):
        raise DataError(f'"{text[:60]}" is not an ISO date. Write it as 2013-06-28, 2013-06 or 2013.')
    try:
        return pd.Period(text)
    except ValueError as error:
        raise DataError(f"There is no such date as {when}. Check its month and day.") from error
