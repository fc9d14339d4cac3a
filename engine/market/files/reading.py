"""What was read from price files, and the market that it makes."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..frequency import PERIODS_PER_YEAR, Frequency, detect_frequency, trades_all_week
from ..market import Market
from .guesses import Guess
from .options import Kind

# Spreadsheets keep 15 digits of a number and text files up to 17, so the last few are no part of the table.
_CHECKSUM_DIGITS = 12


@dataclass(frozen=True, eq=False)
class Reading:
    """Dated prices or returns, with all that was assumed on the way."""

    name: str
    kind: Kind
    values: pd.DataFrame
    """Sorted, unique dates by named columns; NaN where there is no value. Returns are fractions."""
    other_columns: tuple[str, ...] = ()
    """The columns of `values` that are no assets. They hold the numbers as written."""
    guesses: tuple[Guess, ...] = ()
    notes: tuple[str, ...] = ()
    """What was skipped or converted, where there is no option to set."""
    warnings: tuple[str, ...] = ()
    returns_among_prices: tuple[str, ...] = ()
    """The assets that have returns though `kind` is prices, as the option `columns` may say."""

    @property
    def assets(self) -> tuple[str, ...]:
        return tuple(name for name in self.values.columns if name not in self.other_columns)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.values.index)

    @cached_property
    def frequency(self) -> Frequency:
        return detect_frequency(self.dates)

    @cached_property
    def checksum(self) -> str:
        """A hash of the dates and the values to 12 digits. Neither the names nor the order of the columns count."""
        columns = []
        for column in self.values.to_numpy().T:
            size = np.abs(np.nan_to_num(column))
            power = np.floor(np.log10(np.maximum(size, 1e-200)) + 1e-13)
            digits = np.rint(np.nan_to_num(column) * 10 ** (_CHECKSUM_DIGITS - 1 - power))
            parts = np.stack([digits, power, np.isnan(column)]).astype("<i8")
            columns.append(hashlib.sha256(parts.tobytes()).digest())
        days = self.dates.to_numpy().astype("datetime64[D]").astype("<i8")
        return hashlib.sha256(days.tobytes() + b"".join(sorted(columns))).hexdigest()

    def summary(self) -> dict[str, object]:
        """What `inspect` prints."""
        first = self.values[self.assets[0]].dropna()
        return {
            "kind": self.kind,
            "assets": list(self.assets),
            "rows": len(self.values),
            "first_date": f"{self.dates[0]:%Y-%m-%d}",
            "last_date": f"{self.dates[-1]:%Y-%m-%d}",
            "first_value": float(first.iloc[0]),
            "last_value": float(first.iloc[-1]),
            "frequency": self.frequency,
            "checksum": self.checksum,
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "guesses": [
                {"option": guess.option, "value": guess.value, "others": list(guess.others), "text": guess.sentence}
                for guess in self.guesses
            ],
        }

    def market(self) -> Market:
        """The market of these prices, or of the levels that these returns compound to."""
        compounds = self.kind == "returns" or self.returns_among_prices
        table, unknown = self._compounded() if compounds else (self.values, None)
        notes = (*(guess.sentence for guess in self.guesses), *self.notes)
        return Market(table, self.assets, name=self.name, notes=notes, warnings=self.warnings, unknown_moves=unknown)

    def _compounded(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Levels that start at 1 a period before each asset's first return, and where a return is missing."""
        mixed = self.returns_among_prices
        table = self.values if mixed else self.values.reindex(self.dates.insert(0, self._opening_date()))
        returns = table.to_numpy()
        known = ~np.isnan(returns)
        row = np.arange(len(table))[:, None]
        first, last = known.argmax(axis=0), len(table) - 1 - known[::-1].argmax(axis=0)
        is_asset = table.columns.isin(mixed or self.assets)
        levels = np.cumprod(1 + np.where(known & is_asset, returns, 0), axis=0)
        levels[(row < first - 1) | (row > last)] = np.nan
        unknown = ~known & (row > first) & (row < last) & is_asset
        return (
            pd.DataFrame(np.where(is_asset, levels, returns), table.index, table.columns),
            pd.DataFrame(unknown, table.index, table.columns),
        )

    def _opening_date(self) -> pd.Timestamp:
        first = self.dates[0]
        if self.frequency == "weekly":
            return first - pd.Timedelta(weeks=1)
        if self.frequency == "daily":
            all_week = trades_all_week(self.dates)
            return first - (pd.offsets.Day() if all_week else pd.offsets.BDay())
        before = first - pd.DateOffset(months=12 // PERIODS_PER_YEAR[self.frequency])
        return before + pd.offsets.MonthEnd(0) if first.is_month_end else before
