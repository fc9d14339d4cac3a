"""Moments in time as dates: Unix time, and local midnights that were written in UTC."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ....core.arrays import Ints
from ..guesses import Log
from .dates import Days
from .texts import Texts, matches

_WHOLE = r"^-?[0-9]{1,13}$"
_HALF_HOUR, _SHORTEST_DAY = 1800, 23 * 3600
_UTC = r" ?(Z|UTC|GMT|\+00(:?00)?)"
_TIME = r"[T ](?P<hour>[0-9]{2}):(?P<minute>[03]0)(?::00(?:\.0+)?)?"
_ON_THE_HALF_HOUR = rf"{_TIME}({_UTC})?$"
# With no zone, an afternoon is the local close of an exchange that trades from Sunday to Thursday.
_LATE = rf"[T ](2[1-3]:|(1[3-9]|20):.*{_UTC}$)"


def ticks_per_second(cells: list[str]) -> int:
    """1 or 1000 if these numbers step by days of Unix time, and otherwise 0. Near 1970 their length tells nothing."""
    whole = [int(cell) for cell in cells if len(cell) <= 13 and cell.removeprefix("-").isdecimal()]
    steps = np.abs(np.diff(np.unique(whole)))
    for ticks in (1000, 1) if len(whole) == len(cells) and len(steps) >= 2 else ():
        daily = (steps % (_HALF_HOUR * ticks) == 0) & (steps >= _SHORTEST_DAY * ticks)
        if daily.mean() >= 0.8 and max(map(abs, whole)) < 2**32 * ticks:
            return ticks
    return 0


def from_unix_time(cells: Texts, ticks: int) -> Texts:
    """With each count of ticks since 1970 as a date and a time in UTC."""
    whole = matches(cells, _WHOLE)
    seconds = cells.filter(whole).cast(pa.int64()).to_numpy() // ticks
    written = np.datetime_as_string(seconds.astype("datetime64[s]"), timezone="UTC")
    return pc.replace_with_mask(cells, pa.array(whole), pa.array(written, pa.string()))


def may_be_midnights(cells: Texts) -> bool:
    return bool(matches(cells, _LATE).any() and matches(cells, _ON_THE_HALF_HOUR).all())


def local_days(days: Days, cells: Texts, log: Log) -> Days:
    """East of Greenwich a day starts on the evening before in UTC. A close in New York falls in the evening too."""
    if not may_be_midnights(cells):
        return days
    hour, minute = (part.cast(pa.int64()).to_numpy() for part in pc.extract_regex(cells, _TIME).flatten())
    hours = hour + minute / 60
    late = matches(cells, _LATE)
    if not (late | (hours == 0)).all() or np.ptp(np.where(late, hours, 24)) > 1:
        return days
    moved: Days = days + late.astype("timedelta64[D]")
    if not _are_midnights(days, moved, np.where(late, hour, 24)):
        return days
    at = int(late.argmax())
    tell = log.note if hours[at] >= 18 else log.warn
    tell(f"the times were read as local midnights written in UTC, so {cells[at].as_py()} is {moved[at]}.")
    return moved


def _are_midnights(days: Days, moved: Days, hours: Ints) -> bool:
    on_weekdays, then_on_weekdays = np.is_busday(days).all(), np.is_busday(moved).all()
    dates = pd.DatetimeIndex(moved)
    if dates.is_month_end.all():
        return True
    if on_weekdays != then_on_weekdays:
        return bool(then_on_weekdays)
    # Where the calendar does not tell, the clocks do: those of London or Berlin, which go forward in summer.
    winter, summer = hours[dates.month.isin([11, 12, 1, 2])], hours[dates.month.isin(range(4, 10))]
    return any((winter == hour).all() and (summer == hour - 1).all() for hour in (23, 24)) and hours.min() >= 22
