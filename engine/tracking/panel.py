"""The returns of the index and of every stock on the index's dates, with late listings and gaps left visible."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..core.arrays import Bools, Floats
from ..core.errors import DataError, StudyError
from ..core.phrases import counted
from ..market.calendars import Calendar, checked, lives, returns_between, spacing_warnings
from ..market.frequency import Frequency, periods_per_year
from ..market.history import LEAST_RETURNS
from ..market.market import Market

MOST_MISSING = 0.1
"""The share of a training part's prices that a stock may lack, and still be used."""


@dataclass(frozen=True, eq=False)
class Panel:
    """Return t runs from date t to date t + 1.

    Through a gap a stock moves with the index, and its next price makes up the difference. So no move is lost, and no
    return depends on a later price.
    """

    assets: tuple[str, ...]
    dates: pd.DatetimeIndex
    returns: Floats
    """Periods by stocks; NaN before a stock's first price and after its last."""
    priced: Bools
    """Dates by stocks: where there is a true price."""
    index: Floats
    index_name: str
    index_title: str
    """Its name, with "(price only)" where it leaves out dividends."""
    fund: Floats | None
    frequency: Frequency
    periods_per_year: float
    warnings: tuple[str, ...]

    def usable(self, first: int, last: int) -> Bools:
        """The stocks that can be fitted on returns `first` to `last` − 1 and bought on date `last`, as known then."""
        priced = self.priced[first : last + 1]
        listed = ~np.isnan(self.returns[first])
        return np.asarray(listed & priced[-1] & ((~priced).mean(axis=0) <= MOST_MISSING))

    def earned(self, weights: Floats, first: int, last: int) -> Floats:
        """The returns of constant weights. A stock whose prices end is sold, and the others share its weight."""
        held = np.flatnonzero(weights)
        return _shared_out(self.returns[first:last, held], weights[held])

    def drifted(self, weights: Floats, first: int, last: int) -> Floats:
        """What the weights become between two dates if nothing is traded."""
        grown = weights * np.nanprod(1 + self.returns[first:last], axis=0)
        return np.asarray(grown / grown.sum() if grown.sum() > 0 else np.zeros_like(grown))


def _shared_out(returns: Floats, weights: Floats) -> Floats:
    """Where nothing that is left has a positive sum of weights, the sold stocks' part is cash."""
    remaining = ~np.isnan(returns) @ weights
    return np.asarray(np.nan_to_num(returns) @ weights / np.where(remaining > 1e-9, remaining, 1))


def panel_of(market: Market, index_weights: Mapping[str, float] | None = None, fund: str | None = None) -> Panel:
    """The index is the market's benchmark, or else constant weights on its columns. The fund is no asset."""
    assets = tuple(name for name in market.assets if name != fund)
    if not assets:
        raise DataError(f"{market.name}: there is no stock to follow the index with. Choose some assets.")
    index = _index_levels(market, index_weights)
    calendar, levels = _shared_calendar(index, market.table[list(assets)], market)
    dates, names = calendar.dates, [*assets, *filter(None, [fund])]
    if fund:
        market.column(fund)  # Raises where there is none.
    prices, moves = _closes(calendar, market.table[names]), returns_between(levels)
    returns, priced = _bridged(prices, levels), prices > 0
    if market.unknown_moves is not None:
        counts = market.unknown_moves.cumsum().loc[dates].diff().iloc[1:]
        unknown = counts[names].to_numpy() > 0
        returns = np.where(unknown & (returns > -1), moves[:, None], returns)
        priced = priced & ~np.vstack([np.zeros(len(names), dtype=bool), unknown])
        if index_weights is None and (kept := ~(counts[str(index.name)].to_numpy() > 0)).sum() < len(kept):
            ends = np.append(True, kept)
            dates, priced, returns, moves = dates[ends], priced[ends], returns[kept], moves[kept]
    stocks = slice(len(assets))
    return Panel(
        assets,
        dates,
        returns[:, stocks],
        priced[:, stocks],
        moves,
        str(index.name),
        market.title_of(str(index.name)),
        None if fund is None else returns[:, -1],
        calendar.frequency,
        periods_per_year(calendar.dates, calendar.frequency),
        tuple(spacing_warnings(calendar.dates, calendar)),
    )


def _shared_calendar(index: "pd.Series[float]", stocks: pd.DataFrame, market: Market) -> tuple[Calendar, Floats]:
    """The closes for which the index and any stock have a price, and the index's levels on them."""
    traded = pd.Series(np.where(stocks.notna().any(axis=1), 1.0, np.nan), stocks.index, name="the stocks")
    pair = checked(pd.concat([index, traded], axis=1, sort=True))
    if pair.isna().all().any():
        raise DataError(f"{index.name} and the stocks have prices on no common date.")
    # Neither goes on past the other's end, but for a weekend.
    end = pair.index[lives(pair.notna().to_numpy())[1].min()] + pd.offsets.BDay() - pd.Timedelta(days=1)
    calendar = Calendar.of(pair.loc[:end], market.frequency)
    closes = calendar.read(pair)
    kept = np.asarray(closes.current.all(axis=1))
    if kept.sum() <= LEAST_RETURNS:
        raise DataError(f"{index.name} and the stocks have prices on only {counted(int(kept.sum()), 'common date')}.")
    return replace(calendar, dates=calendar.dates[kept]), closes.prices[kept, 0]


def _closes(calendar: Calendar, prices: pd.DataFrame) -> Floats:
    """NaN where no price stands, and after a total loss."""
    levels = calendar.read(checked(prices)).standing
    return np.where((levels == 0).cumsum(axis=0) > 1, np.nan, levels)


def _bridged(prices: Floats, index: Floats) -> Floats:
    """Returns, where a missing price between two others is the last one, moved as the index has since."""
    known, rows = ~np.isnan(prices), np.arange(len(prices))[:, None]
    latest = np.maximum.accumulate(known * rows)
    since = np.divide(index[:, None], index[latest], out=np.ones(prices.shape), where=~known)
    levels = np.take_along_axis(prices, latest, axis=0) * since
    levels[rows > latest[-1]] = np.nan
    return returns_between(levels)


def _index_levels(market: Market, weights: Mapping[str, float] | None) -> "pd.Series[float]":
    if weights is not None:
        members = {name: weight for name, weight in weights.items() if weight}
        prices = pd.concat([market.column(name) for name in members], axis=1).dropna(how="all")
        return _weighted(prices, np.array(list(members.values())), market)
    if market.benchmark is None:
        raise StudyError(
            "Tracking needs an index to follow. Choose a benchmark among the columns of prices (data.benchmark), or "
            "give the index as weights on the assets (tracking.index_weights)."
        )
    return market.column(market.benchmark)


def _weighted(prices: pd.DataFrame, weights: Floats, market: Market) -> "pd.Series[float]":
    """An index that has these weights in every period of the study, shared out among the members with a price."""
    calendar = Calendar.of(checked(prices), market.frequency)
    values = _closes(calendar, prices)
    levels, carried = np.ones(len(values)), values[0]
    for row in range(1, len(values)):
        move = _shared_out(values[row] / carried - 1, weights / weights.sum())
        levels[row] = levels[row - 1] * (1 + move)
        carried = np.where(np.isnan(values[row]), carried * (1 + move), values[row])
    return pd.Series(levels, index=calendar.dates, name="Weighted index")
