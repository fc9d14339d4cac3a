"""How often a table has a row, and how many such periods make a year."""

from typing import Literal

import numpy as np
import pandas as pd

from ..arrays import Ints

Frequency = Literal["daily", "weekly", "monthly", "quarterly", "yearly"]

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


def steps_in_days(dates: pd.DatetimeIndex) -> Ints:
    """The days from each of the sorted dates to the next."""
    return np.diff(dates.to_numpy().astype("datetime64[D]")).astype(np.intp)


def detect_frequency(dates: pd.DatetimeIndex) -> Frequency:
    """The frequency that the median step between sorted dates shows."""
    step = np.median(steps_in_days(dates)) if len(dates) > 1 else 1
    return next((name for name, longest in LONGEST_STEP.items() if step <= longest), "yearly")


def periods_per_year(dates: pd.DatetimeIndex, frequency: Frequency) -> int:
    """252, 52, 12, 4 or 1; but 365 for daily data that trade on both days of the weekend."""
    # All-week trading puts 2/7 of the dates on a weekend, a Sunday-to-Thursday exchange 1/5.
    if frequency == "daily" and len(dates) and np.mean(dates.day_of_week >= 5) > 0.24:
        return 365
    return PERIODS_PER_YEAR[frequency]


def period_ends(dates: pd.DatetimeIndex, frequency: Frequency) -> pd.DatetimeIndex:
    """The last of the sorted dates in each calendar period."""
    return dates[~dates.to_period(_PANDAS_PERIODS[frequency]).duplicated(keep="last")]
