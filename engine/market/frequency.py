"""How often a table has a row, and how many such periods make a year."""

from typing import Literal

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..core.errors import DataError
from ..core.phrases import suggestion

Frequency = Literal["daily", "weekly", "monthly", "quarterly", "yearly"]

DAYS_A_YEAR = 365.25
PERIODS_PER_YEAR: dict[Frequency, int] = {"daily": 252, "weekly": 52, "monthly": 12, "quarterly": 4, "yearly": 1}
PERIOD_NAMES: dict[Frequency, str] = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "yearly": "year",
}
# The longest step between two rows, in days, that still counts as one period.
LONGEST_STEP: dict[Frequency, int] = {"daily": 4, "weekly": 10, "monthly": 45, "quarterly": 135, "yearly": 500}
_PANDAS_PERIODS: dict[Frequency, str] = {"daily": "D", "weekly": "W", "monthly": "M", "quarterly": "Q", "yearly": "Y"}
_COUNTS_BY_NAME = {
    "day": (150, 367),
    "week": (45, 56),
    "fortnight": (25, 27),
    "month": (10.5, 13.5),
    "quarter": (3.5, 4.5),
    "half-year": (1.8, 2.2),
    "year": (0.9, 1.1),
}
# Dates fit a count of periods if they are within this share of it; or, as holidays weigh on a short sample, these days.
_NEAR, _NEAR_DAYS = 0.02, 9
_NEAR_CAGR = 0.015


def checked_frequency(given: Frequency) -> Frequency:
    if not isinstance(given, str) or given not in PERIODS_PER_YEAR:
        raise DataError(f'There is no frequency "{given}". {suggestion(str(given), PERIODS_PER_YEAR)}')
    return given


def day_numbers(dates: pd.DatetimeIndex) -> Ints:
    return dates.to_numpy().astype("datetime64[D]").astype(np.intp)


def steps_in_days(dates: pd.DatetimeIndex) -> Ints:
    """The days from each of the sorted dates to the next."""
    return np.diff(day_numbers(dates))


def detect_frequency(dates: pd.DatetimeIndex) -> Frequency:
    """The frequency that the median step between sorted dates shows."""
    step = np.median(steps_in_days(dates)) if len(dates) > 1 else 1
    return next((name for name, longest in LONGEST_STEP.items() if step <= longest), "yearly")


def trades_all_week(dates: pd.DatetimeIndex) -> bool:
    # All-week trading puts 2/7 of the dates on a weekend, a Sunday-to-Thursday exchange 1/5.
    weekdays = (day_numbers(dates) + 3) % 7  # Day 0 was a Thursday.
    return bool(len(dates) and np.mean(weekdays >= 5) > 0.24)


def periods_per_year(dates: pd.DatetimeIndex, frequency: Frequency, usual: float | None = None) -> float:
    """252, 365, 52, 12, 4 or 1, as an int, where the dates come near that; otherwise the count that they give.

    For a stretch of a longer calendar, `usual` is that calendar's count, which stands if the stretch comes near it.
    """
    standard = 365 if frequency == "daily" and trades_all_week(dates) else PERIODS_PER_YEAR[frequency]
    steps = whole = steps_in_days(dates)
    if frequency != "daily" and len(steps) > 1:
        # Data may begin or end in the middle of a period.
        short = steps < np.median(steps)
        short[1:-1] = False
        whole = steps[~short]
    for count in (usual or standard, standard):
        if any(_near(len(part) * DAYS_A_YEAR / count - part.sum(), part.sum()) for part in (steps, whole)):
            return count
    return float(len(steps) * DAYS_A_YEAR / steps.sum())


def years_of_steps(dates: pd.DatetimeIndex, yearly: float) -> Floats:
    """The years from each date to the next: equal parts on a steady standard calendar, and otherwise by the days."""
    steps = steps_in_days(dates)
    drift = np.cumsum(steps - DAYS_A_YEAR / yearly)
    if isinstance(yearly, int) and _near(np.abs(drift).max(initial=0), steps.sum()):
        return np.full(len(steps), 1 / yearly)
    return steps / DAYS_A_YEAR


def cagr(growth: float, days: float, counted_years: float | None = None) -> float:
    """The compound annual growth rate of 1 that became `growth` in these days.

    `counted_years` is the periods over their yearly count. They stand if they give nearly the same, so that twelve
    months are a year even if it is a leap year.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        dated = np.float64(growth) ** (DAYS_A_YEAR / days) - 1
        counted = np.float64(growth) ** (1 / counted_years) - 1 if counted_years else dated
        return float(counted if abs(counted - dated) <= _NEAR_CAGR * abs(dated) < np.inf else dated)


def period_name(yearly: float) -> str:
    """What to call a period of which a year has so many."""
    return next((name for name, (least, most) in _COUNTS_BY_NAME.items() if least <= yearly <= most), "period")


def periods_of(dates: pd.DatetimeIndex, frequency: Frequency) -> pd.PeriodIndex:
    """The calendar period that each date is in."""
    return dates.to_period(_PANDAS_PERIODS[frequency])


def period_ends(dates: pd.DatetimeIndex, frequency: Frequency) -> pd.DatetimeIndex:
    """The last of the sorted dates in each calendar period."""
    return dates[~periods_of(dates, frequency).duplicated(keep="last")]


def _near(days_off: float, days: float) -> bool:
    return bool(abs(days_off) <= max(_NEAR * days, _NEAR_DAYS))
