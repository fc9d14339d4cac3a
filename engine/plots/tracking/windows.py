"""The options that choose among a result's windows."""

from collections.abc import Mapping
from datetime import date
from numbers import Integral

from ...core.errors import StudyError
from ...study.kinds.tracking import TrackingResult
from ...tracking.compare import Comparison, Key, compare
from ...tracking.window import Plan, Window
from ..catalogue import known

Day = str | date | None
"""A window's day of purchase; unset, the latest."""


def window_of(result: TrackingResult, day: Day) -> Window:
    if day is None:
        return result.rolled.windows[-1]
    text = f"{day:%Y-%m-%d}" if isinstance(day, date) else day
    return result.rolled.by_day[known("window bought on", text, result.rolled.by_day)]


def compared(result: TrackingResult, plans: Mapping[Key, Plan], last: int) -> Comparison[Key]:
    """On the result's `last` windows, or all if it has fewer."""
    if not isinstance(last, Integral) or last < 1:
        raise StudyError(f"last is how many of the latest windows to compare on: 1 or more, but it is {last!r}.")
    return compare(plans, last, starts=[window.first for window in result.rolled.windows])
