"""A history in a plan's steps: its own periods, or whole months where those are finer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import DataError
from ..core.phrases import counted
from ..market.frequency import DAYS_A_YEAR
from ..market.history import History

_MONTH = DAYS_A_YEAR / 12
_STRETCH = 0.4
"""The share by which holidays, or weeks that straddle months, may make a step longer or shorter than the others."""
_SHORT_END = 5.5
"""The days that the first or last period may lack, as for a weekend and a holiday."""


@dataclass(frozen=True, eq=False)
class Steps:
    growth: Floats
    """What 1 became in each step: a column for each asset, then for cash, and then for consumer prices."""
    starts: pd.DatetimeIndex
    ends: pd.DatetimeIndex
    a_year: int
    warnings: tuple[str, ...] = ()

    @property
    def years(self) -> float:
        return len(self.growth) / self.a_year

    @property
    def run_lengths(self) -> Ints:
        """From each step, how many follow one another without a gap."""
        count = len(self.growth)
        stops = np.append(np.flatnonzero(self.starts[1:] != self.ends[:-1]) + 1, count)
        return np.asarray(stops[stops.searchsorted(np.arange(count), "right")] - np.arange(count))

    def names(self, at: Ints) -> list[str]:
        """The year of each of these steps, with its first month where a year has several."""
        if self.a_year == 1:
            return list((self.starts[at] + pd.Timedelta(days=182)).strftime("%Y"))
        return list((self.starts[at] + pd.Timedelta(days=15)).strftime("%Y-%m"))


def in_steps(history: History, returns: Floats) -> Steps:
    """`returns` has a row for each period of the history, and the columns of `Steps.growth`."""
    ends, days = history.dates, history.days
    starts = pd.DatetimeIndex(ends - pd.to_timedelta(days, unit="D"))
    usual = float(np.median(days))
    finer = history.periods_per_year > 12.5 and usual < 29
    months = 1 if finer else round(usual / _MONTH)
    if months not in (1, 2, 3, 4, 6, 12) or not (finer or abs(usual / (months * _MONTH) - 1) < 0.1):
        raise DataError(
            f"A plan steps by months, quarters or years, and these data have a return about every {usual:.0f} days. "
            "Choose a coarser frequency (data.frequency), or other data."
        )
    month = _month_numbers(ends)
    first = np.flatnonzero(np.diff(month, prepend=-1)) if finer else np.arange(len(ends))
    last = np.append(first[1:], len(ends)) - 1
    growth = np.multiply.reduceat(np.maximum(1 + returns, 0), first)
    starts, ends, spans = starts[first], ends[last], np.add.reduceat(days, first)
    whole: Bools = (np.abs(spans / (months * _MONTH) - 1) <= _STRETCH) & (spans == (ends - starts).days)
    if finer:
        whole &= _month_numbers(starts) == month[first] - 1
        following = ends[-1] + (pd.offsets.BDay() if usual < 2 else pd.Timedelta(days=usual))
        whole[-1] &= following.month != ends[-1].month
    else:
        whole[[0, -1]] &= spans[[0, -1]] >= months * _MONTH - _SHORT_END
    if not whole[-1] and (history.returns.iloc[-1] == -1).any():
        # A total loss ends the history, and must not go with its step. After a halt, that has one step's share.
        whole[-1] = True
        growth[-1] **= min(months * _MONTH / spans[-1], 1)
    if whole.sum() < 2:
        raise DataError(
            f"A plan needs at least 2 whole steps of {counted(months, 'month')}, and these dates hold {whole.sum()}. "
            "Choose more dates."
        )
    starts, ends = starts[whole], ends[whole]
    return Steps(growth[whole], starts, ends, 12 // months, _gaps(starts, ends))


def _month_numbers(dates: pd.DatetimeIndex) -> Ints:
    return np.asarray(12 * dates.year + dates.month, dtype=np.intp)


def _gaps(starts: pd.DatetimeIndex, ends: pd.DatetimeIndex) -> tuple[str, ...]:
    if not len(before := np.flatnonzero(starts[1:] != ends[:-1])):
        return ()
    return (
        f"The plan leaves out {counted(len(before), 'gap')} without whole returns for each step, the first from "
        f"{ends[before[0]]:%Y-%m-%d} to {starts[before[0] + 1]:%Y-%m-%d}. No path has the moves in a gap, and no run "
        "of history crosses one.",
    )
