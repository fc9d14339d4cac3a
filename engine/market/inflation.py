"""The price level on a market's own dates, and the market net of it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.errors import DataError
from ..core.phrases import percent
from .frequency import (
    LONGEST_STEP,
    cagr,
    day_numbers,
    detect_frequency,
    periods_of,
    periods_per_year,
    steps_in_days,
    years_of_steps,
)
from .market import Market

_LATE_DAYS = 80
"""A month's consumer prices are published in the middle of the next, so the latest may be this old."""
_HOLE_DAYS = 65
"""The longest step that is bridged though it is more than the series' own: one missing month."""
# The worst deflation in the bundled century is 10% in a year. A series of rates falls by far more of its own size.
_WORST_FALL = {"yearly": 0.2, "quarterly": 0.1}
_WORST_MONTHLY_FALL = 0.06


def are_price_levels(values: "pd.Series[float]") -> bool:
    """Whether these can be an index of consumer prices, and so are no rates of inflation."""
    known = values.dropna()
    worst = _WORST_FALL.get(detect_frequency(pd.DatetimeIndex(known.index)), _WORST_MONTHLY_FALL)
    return len(known) > 1 and bool((known > 0).all() and known.pct_change().min() > -worst)


def at_steady_rate(market: Market, yearly: float) -> Market:
    """With a price level that rises by the same share in each period of the assets' calendar."""
    dates = pd.DatetimeIndex(market.prices.dropna(how="all").index)
    if len(dates) < 2:
        raise DataError(f"{market.name}: the assets have prices on fewer than 2 of these dates. Choose more.")
    years = np.append(0, years_of_steps(dates, periods_per_year(dates, detect_frequency(dates))).cumsum())
    every = pd.DatetimeIndex(market.table.index)
    level = (1 + yearly) ** np.interp(day_numbers(every), day_numbers(dates), years)
    return replace(market, price_level=pd.Series(level, every, name=f"{percent(yearly, 2)} a year"))


def with_price_levels(market: Market, quoted: "pd.Series[float]") -> Market:
    """With these levels put on its dates: at a steady rate between two of them, and NaN where they do not reach."""
    name, quoted = str(quoted.name), quoted.dropna()
    if not are_price_levels(quoted):
        raise DataError(
            f'"{name}" does not move as an index of consumer prices does, so it seems to hold rates or something else. '
            "Give a column of price levels, such as the CPI, or a yearly rate (data.inflation)."
        )
    every, own, notes, warnings = pd.DatetimeIndex(market.table.index), pd.DatetimeIndex(quoted.index), [], []
    frequency = detect_frequency(own)
    # Statistical offices date a period's figure by its first day. Assets that are dated so too are in step already.
    if frequency in ("monthly", "quarterly", "yearly") and (own.day == 1).all() and np.mean(every.day == 1) < 0.5:
        own = periods_of(own, frequency).to_timestamp(how="end").normalize()
        notes.append(f'Each level of "{name}" is dated by the first day of its period, and counts for the last.')
    days, known, logs = day_numbers(every), day_numbers(own), np.log(quoted.to_numpy())
    level = np.interp(days, known, logs)
    steps = steps_in_days(own)
    inside = (days > known[0]) & (days < known[-1]) & ~np.isin(days, known)
    spanned = np.where(inside, steps[np.clip(known.searchsorted(days) - 1, 0, len(steps) - 1)], 0)
    usual = max(LONGEST_STEP[frequency], LONGEST_STEP["weekly"])
    hole, bridged = spanned > max(usual, _HOLE_DAYS), spanned > usual
    if (bridged := bridged & ~hole).any():
        warnings.append(
            f'The inflation "{name}" misses a level near {every[bridged][0]:%Y-%m-%d}. Prices are taken to rise '
            "steadily across the gap."
        )
    late = days - known[-1]
    if (carried := (late > LONGEST_STEP["daily"]) & (late <= _LATE_DAYS)).any() and late[-1] <= _LATE_DAYS:
        year_before = max(int(known.searchsorted(known[-1] - 366)), 0) if steps[-1] <= 366 else len(known) - 2
        level[carried] += late[carried] * (logs[-1] - logs[year_before]) / (known[-1] - known[year_before])
        warnings.append(
            f'The inflation "{name}" ends on {own[-1]:%Y-%m-%d}. From there to {every[-1]:%Y-%m-%d}, prices are taken '
            "to rise as in the year before."
        )
        late = np.zeros_like(late)
    level[hole | (late > LONGEST_STEP["daily"]) | (known[0] - days > LONGEST_STEP["daily"])] = np.nan
    return replace(
        market,
        price_level=pd.Series(np.exp(level), every, name=name),
        notes=(*market.notes, *notes),
        warnings=(*market.warnings, *warnings),
    )


def net_of_inflation(market: Market, no_prices: Collection[str] = ()) -> Market:
    """With every price in the money of the last date, so that every return is a real one."""
    table = market.table
    dates = pd.DatetimeIndex(market.prices.dropna(how="all").index)
    levels = market.price_levels(dates)
    today = levels[-1]
    assert market.price_level is not None
    worth = (today / market.price_level.reindex(table.index)).to_numpy()[:, None]
    real = table * np.where(table.columns.isin(list(no_prices)), 1.0, worth)
    rise = cagr(today / levels[0], max((dates[-1] - dates[0]).days, 1))
    note = (
        f"Every return and rate is real: net of inflation ({market.price_level.name}), which averaged "
        f"{percent(rise, 2)} a year. Rates and expected returns that you type are nominal, and are converted."
    )
    return replace(market, table=real, nominal_table=table, notes=(*market.notes, note))
