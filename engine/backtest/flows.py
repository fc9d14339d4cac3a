"""When a backtest's contributions and withdrawals fall due, and how much each is."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..core.errors import StudyError
from ..core.flows import Flow
from ..market.frequency import DAYS_A_YEAR, Frequency, day_numbers
from .timeline import Timeline

_UNEVEN_MONTHS = 0.2
"""How far, in months, weekends and February can put a month's last close from an even pace."""


def monthly_rows(dates: pd.DatetimeIndex, frequency: Frequency) -> Ints:
    """For each month from the first date, the row of the close at which it starts, or at which its period does."""
    months = (day_numbers(dates) - day_numbers(dates)[0]) * 12 / DAYS_A_YEAR
    if frequency not in ("daily", "weekly"):
        starts = np.round(months[:-1])
        count = max(np.ceil(months[-1] - _UNEVEN_MONTHS), starts[-1] + 1)
        return np.asarray(starts.searchsorted(np.arange(count), "right") - 1)
    day = 31 if dates[1].month != dates[0].month else dates[0].day
    firsts = dates.to_numpy()[0].astype("datetime64[M]") + np.arange(int(months[-1]) + 3)
    days = firsts.astype("datetime64[D]").astype(np.intp)
    due = np.minimum(days[:-1] + day - 1, days[1:] - 1)
    rows = day_numbers(dates).searchsorted(due, "right") - 1
    return np.asarray(rows[rows < len(dates) - 1])


def flows_due(flows: Sequence[Flow], timeline: Timeline, start: int) -> "pd.Series[float] | None":
    """The net sum that falls due on each date that has one. With real returns, it is in the first trade's money."""
    if not flows:
        return None
    market, dates = timeline.market, timeline.dates[start:]
    rows = monthly_rows(dates, timeline.frequency)
    years, indexed, flat = np.arange(len(rows)) // 12 + 1, np.zeros(len(rows)), np.zeros(len(rows))
    for flow in flows:
        running = (flow.first_year <= years) & (years <= (flow.last_year or years[-1]))
        (indexed if flow.indexed else flat)[running] += flow.annual_amount / 12
    rise = np.ones(len(rows))
    if market.price_level is not None and (needed := (flat if market.real else indexed) != 0).any():
        levels = market.price_levels(dates[np.append(0, rows[needed])])
        rise[needed] = levels[1:] / levels[0]
    return pd.Series(indexed + flat / rise if market.real else indexed * rise + flat, dates[rows])


def on_dates(due: "pd.Series[float]", dates: pd.DatetimeIndex) -> Floats:
    """The sum for each of these dates, which may be another calendar's.

    Where a total loss ends that one early, the later sums fall on its last date, on which nothing is paid.
    """
    rows = dates.searchsorted(due.index, "right") - 1
    return np.bincount(rows, due.to_numpy(), len(dates)).astype(float)


def check_flows(flows: Sequence[Flow], timeline: Timeline, start: int) -> list[str]:
    """Raises for a flow that would never be paid, and warns of one that is not paid as it was asked for."""
    if not flows:
        return []
    years, warnings = -(-len(monthly_rows(timeline.dates[start:], timeline.frequency)) // 12), []
    span = f"the backtest ends in year {years}: it runs from {timeline.day(start)} to {timeline.day(-1)}"
    for number, flow in enumerate(flows, 1):
        if flow.first_year > years:
            raise StudyError(
                f"Flow {number} starts in year {flow.first_year}, but {span}. Start the flow earlier, remove it, or "
                "choose more dates."
            )
        if (flow.last_year or 0) > years:
            warnings.append(f"Flow {number} runs to year {flow.last_year}, but {span}. The rest of it is not paid.")
    if timeline.market.price_level is None and any(flow.indexed and flow.annual_amount for flow in flows):
        warnings.append(
            "The study has no inflation, so flows that should rise with it stay flat. Give a yearly rate, or a column "
            "of price levels (data.inflation)."
        )
    return warnings
