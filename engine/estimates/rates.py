"""Yearly rates, compounded down to the period of the data."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.errors import DataError
from ..market.history import History
from ..market.market import Market


def per_period(yearly: float, periods_per_year: float) -> float:
    return float(np.expm1(np.log1p(yearly) / periods_per_year))


def risk_free_returns(
    rate: float | str, market: Market, dates: pd.DatetimeIndex, periods_per_year: float | Floats
) -> Floats:
    """What cash earns from each date to the next: a yearly rate, or the last value of a column of them in per cent.

    Where the periods differ in length, `periods_per_year` says of each how many such would make a year.
    """
    return _interest(rate, market.series, dates, periods_per_year)


def _interest(
    rate: float | str,
    series: "Callable[[str], pd.Series[float]]",
    dates: pd.DatetimeIndex,
    periods_per_year: float | Floats,
) -> Floats:
    if not isinstance(rate, str):
        return np.asarray(np.expm1(np.full(len(dates), np.log1p(rate)) / periods_per_year))
    quoted = series(rate).dropna()
    if quoted.empty or (quoted.index[0] - dates[0]).days > 45 or (dates[-1] - quoted.index[-1]).days > 400:
        covered = "no dates here" if quoted.empty else f"{quoted.index[0]:%Y-%m-%d} to {quoted.index[-1]:%Y-%m-%d}"
        raise DataError(
            f'The risk-free rates in "{rate}" cover {covered}, but the returns run from {dates[0]:%Y-%m-%d} to '
            f"{dates[-1]:%Y-%m-%d}. Shorten the dates, or give a fixed rate."
        )
    if not quoted.between(-20, 200).all():
        raise DataError(
            f'"{rate}" runs from {quoted.min():g} to {quoted.max():g}, so it is no yearly rate in per cent.'
        )
    latest = np.maximum(quoted.index.searchsorted(dates, "right") - 1, 0)
    return np.asarray(np.expm1(np.log1p(quoted.to_numpy()[latest] / 100) / periods_per_year))


def deflated(returns: Floats | float, deflators: Floats | float) -> Floats:
    """(1 + r)·deflator − 1, written so that a deflator of 1 changes no digit."""
    return np.asarray(returns * deflators + (deflators - 1))


def cash_returns(rate: float | str, market: Market, history: History) -> Floats:
    """What cash earned in each period of a history, net of inflation where its returns are."""
    return history_cash(rate, replace(history, series=market.series))


def history_cash(rate: float | str, history: History) -> Floats:
    """The same, for a history that knows its market's series."""
    assert history.series is not None
    starts = history.dates[:-1].insert(0, history.start)
    return deflated(_interest(rate, history.series, starts, history.periods_per_year), history.deflators)


def mean_risk_free(rate: float | str, market: Market, history: History) -> float:
    """The mean return of cash over the periods of a history."""
    if not isinstance(rate, str) and history.inflation is None:
        return per_period(rate, history.periods_per_year)
    return float(cash_returns(rate, market, history).mean())
