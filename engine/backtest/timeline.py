"""The market as a backtest walks through it: one calendar, on which assets list and delist."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import DataError
from ..estimates import per_period, risk_free_returns
from ..market.frequency import LONGEST_STEP, Frequency, steps_in_days
from ..market.history import align
from ..market.market import Market
from ..wording import listing, percent

_NOTICEABLE = 0.02


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows are dates. Columns are the assets and then the benchmark, which a few rules hold."""

    market: Market
    market_caps: Mapping[str, float] | None
    dates: pd.DatetimeIndex
    returns: Floats
    """From the row before. Zero outside a column's life, where no fit sees it and nothing is held."""
    benchmark: Floats | None
    """NaN where it has no price; its next return then holds the move since its last."""
    first: Ints
    """The first row on which each column can be traded; past the last row if there is none."""
    last: Ints
    frequency: Frequency
    periods_per_year: int
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, market: Market, market_caps: Mapping[str, float] | None = None) -> "Timeline":
        """The calendar has the dates on which every listed asset has a price, so no move is lost."""
        prices = market.prices.dropna(how="all")
        if len(prices) < 3:
            raise DataError(f"{listing(market.assets)}: a backtest needs at least 3 dates with prices. Choose more.")
        born, ended = _lives(prices)
        unlisted = _outside_life(prices.index.to_numpy(), born, ended)
        unknown = market.unknown_moves
        if unlisted.any():
            # A flat price outside an asset's life keeps those dates in the calendar, and ends it at its last price.
            prices = prices.mask(unlisted, prices.ffill().bfill().fillna(1.0))
        if unknown is not None:
            days = unknown.index.to_numpy()[:, None]
            unknown = unknown.copy()
            unknown[list(market.assets)] &= (days > born) & (days <= ended)
        index = None if market.benchmark is None else market.column(market.benchmark)
        history = align(prices, index, market.frequency, unknown)
        dates = history.dates.insert(0, history.start)
        index_life = _lives((index if index is not None else prices.iloc[:, 0] * np.nan).to_frame())
        born, ended = np.append(born, index_life[0]), np.append(ended, index_life[1])
        benchmark = None if history.benchmark is None else np.append(np.nan, history.benchmark.to_numpy())
        returns = np.pad(history.returns.to_numpy(), ((1, 0), (0, 1)))
        if benchmark is not None:
            returns[:, -1] = np.nan_to_num(benchmark)
        first, last = dates.to_numpy().searchsorted(born), dates.to_numpy().searchsorted(ended, "right") - 1
        pace = history.frequency, history.periods_per_year
        return cls(market, market_caps, dates, returns, benchmark, first, last, *pace, history.warnings)

    @property
    def assets(self) -> tuple[str, ...]:
        return self.market.assets

    def day(self, row: int) -> str:
        return f"{self.dates[row]:%Y-%m-%d}"

    def interest(self, rate: float | str, start: int) -> Floats:
        """What cash earns up to each row from the one before; NaN up to `start`."""
        earned = np.full(len(self.dates), np.nan)
        if isinstance(rate, str):
            earned[start + 1 :] = risk_free_returns(rate, self.market, self.dates[start:-1], self.periods_per_year)
        else:
            earned[start + 1 :] = per_period(rate, self.periods_per_year)
        return earned

    def benchmark_from(self, start: int) -> Floats | None:
        """Its returns after `start`; None where, but for a holiday, it lacks a price there or on the last date."""
        if self.market.benchmark is None or self.benchmark is None:
            return None
        priced = self.dates[self.market.column(self.market.benchmark).loc[self.dates].notna()]
        if priced.empty:
            return None
        bought = priced[max(int(priced.searchsorted(self.dates[start], "right")) - 1, 0)]
        stale = max(abs(self.dates[start] - bought), self.dates[-1] - priced[-1])
        return self.benchmark[start + 1 :] if stale.days <= LONGEST_STEP["daily"] else None

    def comings_and_goings(self, start: int) -> list[str]:
        """Which assets are not there throughout."""
        first, last, end = self.first[:-1], self.last[:-1], len(self.dates) - 1
        absent = (first > np.minimum(last, end - 1)) | (last < start)
        groups = {
            "Never traded, for lack of prices in these dates: {}.": absent,
            "Listed late, and left out of each fit that lacks their history: {}.": ~absent & (first > 0),
            "Delisted, and sold at the last price, which flatters a stock that failed: {}.": ~absent & (last < end),
        }
        return [
            text.format(listing(self.assets[i] for i in np.flatnonzero(members)))
            for text, members in groups.items()
            if members.any()
        ]

    def gaps(self, start: int) -> list[str]:
        """Years are counted in periods, so long stretches without a date, as in a suspension, make them too few."""
        steps = steps_in_days(self.dates[start:])
        share = float(steps[steps > 3 * LONGEST_STEP[self.frequency]].sum() / steps.sum())
        if share < _NOTICEABLE:
            return []
        return [
            f"Gaps in the common dates take up {percent(share, 2)} of the backtest's time, yet each counts as one "
            "period, so the yearly figures are exaggerated. Drop the assets that lack prices there."
        ]


def _lives(prices: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each column's first and last date with a price. Without any, the first is after the last."""
    known, days = prices.notna().to_numpy(), prices.index.to_numpy()
    listed, day = known.any(axis=0), np.timedelta64(1, "D")
    born, ended = days[known.argmax(axis=0)], days[len(days) - 1 - known[::-1].argmax(axis=0)]
    return np.where(listed, born, days[-1] + day), np.where(listed, ended, days[0] - day)


def _outside_life(days: np.ndarray, born: np.ndarray, ended: np.ndarray) -> np.ndarray:
    """Dates by assets. A few days missing at either end of the data are a holiday, and no listing."""
    holiday, never = np.timedelta64(LONGEST_STEP["daily"], "D"), born > ended
    before = (days[:, None] < born) & (born - days[0] > holiday)
    return np.asarray(never | before | ((days[:, None] > ended) & (days[-1] - ended > holiday)))
