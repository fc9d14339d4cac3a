"""Prices as they are, late listings and gaps included."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.errors import DataError
from ..core.phrases import counted, listing, suggestion
from ..core.presentable import Overview
from ..core.printing import Printable, Printout
from .assumptions import Assumptions
from .frequency import Frequency, day_numbers
from .history import History, align
from .pairing import FactorSeries


@dataclass(frozen=True)
class UsualSeries:
    """The columns that a data set offers for each part, where a study names none."""

    risk_free: str | None = None
    inflation: str | None = None
    factors: tuple[str, ...] = ()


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
    traded: bool = False
    """True where every column is known to be an exchange's quotes."""
    beside: tuple["Market", ...] = ()
    """Other tables, on their own dates, in which to look for inflation, factors, rates and a benchmark."""
    usual: UsualSeries = field(default_factory=UsualSeries)
    factors: "Market | None" = None
    """The study's factors, as the assets of a market on their own dates. They are never net of inflation."""
    long_only_factors: tuple[str, ...] = ()
    """Those that are total returns. The rest are long-short, and so excess returns already."""
    price_level: "pd.Series[float] | None" = None
    """Consumer prices on the table's dates, where the study has inflation. NaN where they are not known."""
    nominal_table: pd.DataFrame | None = None
    """Only where `table` is net of inflation: the prices as they were quoted."""
    aligning: tuple[str, ...] = ()
    """Those of `warnings` that are about the dates which the assets share. They hold for no other assets or dates."""

    def _of_common_dates(self) -> tuple[str, ...]:
        try:
            return tuple(self.history().warnings)
        except DataError as error:
            return (str(error),)

    def _unaligned(self) -> "Market":
        if not self.aligning:
            return self
        return replace(self, warnings=tuple(text for text in self.warnings if text not in self.aligning), aligning=())

    def _printout(self) -> Printout:
        dates, compared = self.table.index, f"; benchmark {self.benchmark}" if self.benchmark else ""
        heading = f"Market of {counted(len(self.assets), 'asset')} ({listing(self.assets)}){compared}"
        try:
            history = self.history()
        except DataError as error:
            span = f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}"
            return Printout(f"{heading}\n{span}", None, (str(error), *self._unaligned().warnings), self.notes)
        shared = counted(len(history.dates), f"{history.frequency} return")
        heading += f"\n{shared} in common, {history.start:%Y-%m-%d} to {history.dates[-1]:%Y-%m-%d}"
        return Printout(heading, None, (*self._unaligned().warnings, *history.warnings), self.notes)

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
        for other in (*self.beside, *([self.factors] if self.factors else [])):
            digest.update(other.digest.encode())
        if self.price_level is not None:
            digest.update(repr(self.price_level.name).encode() + self.price_level.to_numpy().tobytes())
        digest.update(repr([self.usual, self.long_only_factors, self.real]).encode())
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

    @property
    def series_beside(self) -> list[str]:
        """The columns of the tables beside it that its own lacks."""
        names = dict.fromkeys(name for other in self.beside for name in other.table.columns)
        return [name for name in names if name not in self.table.columns]

    def home_of(self, name: str) -> "Market":
        """Itself, or else the first table beside it that has this column."""
        if home := next((one for one in (self, *self.beside) if name in one.table.columns), None):
            return home
        hint = suggestion(name, [*self.series_beside, *self.table.columns])
        raise DataError(f'{self.name}: there is no column "{name}". {hint}')

    def series(self, name: str) -> "pd.Series[float]":
        """Any column of the table, or of one beside it."""
        return self.home_of(name).table[name]

    @property
    def real(self) -> bool:
        """Whether its prices are net of inflation."""
        return self.nominal_table is not None

    @property
    def nominal(self) -> "Market":
        """The same market, with its prices as they were quoted."""
        if self.nominal_table is None:
            return self
        table = self.nominal_table.reindex(self.table.index)
        return replace(self, table=table.join(self.table.drop(columns=table.columns)), nominal_table=None)

    def price_levels(self, dates: pd.DatetimeIndex) -> Floats:
        """Consumer prices on these dates of its table. Raises where they are not known."""
        if self.price_level is None:
            raise DataError(
                "Real figures need inflation, and these data have none. Give a yearly rate, or a column of price "
                "levels (data.inflation)."
            )
        levels = self.price_level.reindex(dates).to_numpy()
        if len(lacking := dates[np.isnan(levels)]):
            known = self.price_level.dropna().index
            cover = f"It covers {known[0]:%Y-%m-%d} to {known[-1]:%Y-%m-%d}." if len(known) else "It covers none."
            inside = len(known) and known[0] < lacking[0] < known[-1]
            raise DataError(
                f'The inflation "{self.price_level.name}" misses {len(lacking):,} of the assets\' dates, from '
                f"{lacking[0]:%Y-%m-%d} to {lacking[-1]:%Y-%m-%d}. {'Fill the gap.' if inside else cover} "
                "Choose other dates, or give a yearly rate (data.inflation)."
            )
        return np.asarray(levels)

    def inflation_in(self, history: History) -> Floats:
        """The rise of consumer prices in each period of a history of this market."""
        starts = pd.DatetimeIndex(history.dates - pd.to_timedelta(history.days, unit="D"))
        start, end = np.split(self.price_levels(pd.DatetimeIndex(starts.append(history.dates))), 2)
        return np.asarray(end / start - 1)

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
        return replace(self._unaligned(), assets=chosen, truth=truth)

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
            return replace(self._unaligned(), table=self.table.iloc[first:last])
        # The dates of a table of returns are the ends of periods, so the first of them needs the level before it.
        rows = slice(max(first - 1, 0), last)
        return replace(self._unaligned(), table=self.table.iloc[rows], unknown_moves=self.unknown_moves.iloc[rows])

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
        history = align(self.prices, benchmark, self.frequency, self.unknown_moves)
        if self.factors is not None:
            history = replace(history, factors=self.factor_series, series=self.series)
        return replace(history, inflation=self.inflation_in(history)) if self.real else history

    @cached_property
    def factor_series(self) -> FactorSeries | None:
        """The factors' returns. A fault in them is kept for whatever needs them, and stops nothing else."""
        if self.factors is None:
            return None
        names = self.factors.assets
        long_only = np.array([name in self.long_only_factors for name in names])
        traded = day_numbers(pd.DatetimeIndex(self.prices.dropna(how="all").index))
        try:
            own = self.factors.history()
        except DataError as error:
            return FactorSeries(names, long_only, np.empty((0, len(names))), str(error), traded)
        return FactorSeries(names, long_only, own.returns.to_numpy(), own.periods, traded)


def _period(when: str | date) -> pd.Period:
    text = when.isoformat()[:10] if isinstance(when, date) else str(when)
    # pandas would read 01/02/2013 too, and guess which is the month.
    if not re.fullmatch(r"\d{4}(-\d\d){0,2}", text):
        raise DataError(f'"{text[:60]}" is not an ISO date. Write it as 2013-06-28, 2013-06 or 2013.')
    try:
        return pd.Period(text)
    except ValueError as error:
        raise DataError(f"There is no such date as {when}. Check its month and day.") from error
