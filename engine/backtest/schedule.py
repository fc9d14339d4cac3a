"""When to fit and trade, and how far to look back."""

import re
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import BeforeValidator

from ..core.arrays import Bools
from ..core.phrases import counted, suggestion
from ..market.frequency import Frequency, period_ends

CALENDAR: dict[str, Frequency] = {name: name for name in ("yearly", "quarterly", "monthly", "weekly")}
REFITS = ("never", *CALENDAR, "every_period")
REBALANCES = ("refit", *REFITS, "band")


def _lookback(given: object) -> object:
    spelt = isinstance(given, str) and re.fullmatch(r"all|[1-9]\d?y|[1-9]\d{0,2}m", given)
    if not spelt and not (type(given) is int and given >= 2):
        raise ValueError(f'{given!r} is not years ("3y"), months ("18m"), a count of at least 2 periods, or "all".')
    return given


def _schedule(words: tuple[str, ...]) -> BeforeValidator:
    def known(given: object) -> object:
        if given not in words and not (type(given) is int and 1 <= given <= 1_000_000):
            raise ValueError(f"{given!r} is no schedule, nor a count of periods. {suggestion(str(given), words)}")
        return given

    return BeforeValidator(known)


Lookback = Annotated[int | str, BeforeValidator(_lookback)]
Refit = Annotated[int | str, _schedule(REFITS)]
Rebalance = Annotated[int | str, _schedule(REBALANCES)]


def due(schedule: int | str, dates: pd.DatetimeIndex, start: int) -> Bools:
    """Which dates after `start` a schedule names. There is no trade on the last."""
    marks = np.zeros(len(dates), dtype=bool)
    if schedule in CALENDAR:
        marks = np.asarray(dates.isin(period_ends(dates, CALENDAR[str(schedule)])))
    elif schedule == "every_period" or isinstance(schedule, int):
        marks[start :: schedule if isinstance(schedule, int) else 1] = True
    marks[: start + 1] = marks[-1] = False
    return marks


def window_start(lookback: int | str, dates: pd.DatetimeIndex, sight: int) -> tuple[int, float]:
    """The row of the prices that a window ending at `sight` starts from, and the share of it that the data lack."""
    if isinstance(lookback, int):
        return max(sight - lookback, 0), max(1 - sight / lookback, 0.0)
    if lookback == "all":
        return 0, 0.0
    days = dates.to_numpy()
    wanted = _months_later(days[sight], -_months(lookback))
    if wanted < days[0]:
        return 0, float((days[0] - wanted) / (days[sight] - wanted))
    return int(days.searchsorted(wanted, "right")) - 1, 0.0


def first_full(lookback: int | str, dates: pd.DatetimeIndex) -> int:
    """The first row with a whole lookback behind it, which may lie past the last."""
    if isinstance(lookback, int):
        return lookback
    return int(dates.searchsorted(_months_later(dates.to_numpy()[0], _months(lookback))))


def suited_timing(frequency: Frequency, years: float) -> tuple[str, str]:
    """A lookback and a refit for so many years of such data: enough returns to learn from, and most left to test on."""
    wanted = {"monthly": 5, "quarterly": 10, "yearly": 20}.get(frequency, 3)
    lookback = max((each for each in (5, 10, 20) if each <= min(wanted, years / 3)), default=3)
    return f"{lookback}y", "yearly" if frequency == "yearly" or lookback > 3 else "quarterly"


def lookback_title(lookback: int | str) -> str:
    if isinstance(lookback, int):
        return counted(lookback, "period")
    return "All history" if lookback == "all" else counted(int(lookback[:-1]), "year" if "y" in lookback else "month")


def schedule_title(schedule: int | str, period: str = "period") -> str:
    if isinstance(schedule, int):
        return f"Every {counted(schedule, period)}"
    return {"refit": "At each refit", "band": "On a band"}.get(schedule, schedule.replace("_", " ").capitalize())


def _months(lookback: str) -> int:
    return int(lookback[:-1]) * (12 if lookback.endswith("y") else 1)


def _months_later(day: np.datetime64, months: int) -> np.datetime64:
    """The same day of the month, or the last of a shorter one. pandas' offsets would take a fifth of a fit's time."""
    month = day.astype("datetime64[M]")
    first, after = (month + np.array([months, months + 1])).astype(day.dtype)
    shifted: np.datetime64 = min(first + (day - month), after - np.timedelta64(1, "D"))
    return shifted
