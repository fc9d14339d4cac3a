"""Checks Yahoo's adjusted closes against the payouts that it lists, and repairs what can be known.

A payout D, after a close P, scales all earlier adjusted closes by 1 − D/P. So each day gives three readings of D/P:
the step in adjusted close over close, the listed payout, and, blurred by the day's own return, the fall in the close.
"""

import math
from enum import Enum

import numpy as np
import pandas as pd

# Yahoo rounds payouts and old prices. Readings agree within this share of the price, or this share of the payout.
_ROUNDING, _SLACK = 2e-4, 0.05
# The fall in the close settles a question where it gives odds of twenty to one.
_DECISIVE = math.log(20)
_NEARBY_DAYS = 5
_VOLATILITY_DAYS, _LEAST_VOLATILITY = 61, 0.001
# Small payouts need not show in the price: funds accrue them daily, and thinly traded shares do not move.
_LARGE_PAYOUT, _DEVIATIONS = 0.05, 6
# Some funds do pay the same small amount each day or week.
_LEAST_REPEAT = 0.005


class Fault(Enum):
    """Each value tells a user what was found. The names are stored in cache files."""

    MISSED = "left out a dividend or capital gain"
    COUNTED_TWICE = "counted a capital gain twice"
    WRONG_SIZE = "made an adjustment that neither the listed payout nor the price bears out"
    MAYBE_TWICE = "may count a capital gain twice"
    DISAGREES = "disagree with the listed payout"
    LISTED_TWICE = "come with a dividend that seems to be listed twice"
    NO_FALL = "come with a large dividend that the price does not show"

    @property
    def repaired(self) -> bool:
        return self in (Fault.MISSED, Fault.COUNTED_TWICE, Fault.WRONG_SIZE)


Faults = tuple[tuple[pd.Timestamp, Fault], ...]


def repair(bars: pd.DataFrame) -> tuple["pd.Series[float]", Faults]:
    """The adjusted closes, and the faults found by date. `bars` has yfinance's columns. Sound closes are unchanged."""
    adjusted = bars["Adj Close"].dropna().astype(np.float64)
    days = _readings(bars)
    faults = []
    for row in np.flatnonzero(days["eventful"]).tolist():
        day = days.iloc[row]
        payout, fault = _diagnosis(day)
        if _repeated(days, row):
            fault = Fault.LISTED_TWICE
        if fault is None or _only_misdated(days, row):
            continue
        faults.append((days.index[row], fault))
        if fault.repaired:
            adjusted[adjusted.index < days.index[row]] *= (1 - payout) / (1 - day["step"])
    return adjusted, tuple(faults)


def _readings(bars: pd.DataFrame) -> pd.DataFrame:
    """A row for each price but the first, in shares of the close before."""
    priced = (bars["Close"] > 0) & (bars["Adj Close"] > 0)
    close, ratio = bars["Close"][priced], (bars["Adj Close"] / bars["Close"])[priced]
    listed = bars.reindex(columns=["Dividends", "Capital Gains"]).astype(np.float64).fillna(0.0)
    # A payout on a day without a price belongs to the next price.
    paid = listed.cumsum()[priced].diff().div(close.shift(), axis=0)
    days = pd.DataFrame(
        {
            "step": 1 - ratio.shift() / ratio,
            "close before": close.shift(),
            "fall": 1 - close / close.shift(),
            "dividend": paid["Dividends"],
            "gain": paid["Capital Gains"],
        }
    ).iloc[1:]
    days["eventful"] = (days["step"].abs() > _ROUNDING) | (days["dividend"] + days["gain"] > _ROUNDING)
    usual_move = days["fall"].abs().mask(days["eventful"]).rolling(_VOLATILITY_DAYS, 1, center=True).mean()
    # Without an ordinary day nearby, the price can settle nothing.
    days["volatility"] = (usual_move * math.sqrt(math.pi / 2)).clip(lower=_LEAST_VOLATILITY).fillna(np.inf)
    days["may_include"] = (days["gain"] > 0) & (days["dividend"] > days["gain"] - _ROUNDING)
    apart = [
        _log_odds(day, day["dividend"] + day["gain"], day["dividend"])
        for _, day in days[days["may_include"]].iterrows()
    ]
    days["all_apart"] = sum(apart)
    return days


def _log_odds(day: pd.Series, one: float, other: float) -> float:
    """How much better one payout explains the day's fall than the other, if returns are normal."""
    return float(((day["fall"] - other) ** 2 - (day["fall"] - one) ** 2) / (2 * day["volatility"] ** 2))


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SLACK, abs_tol=_ROUNDING)


def _diagnosis(day: pd.Series) -> tuple[float, Fault | None]:
    """The day's payout as listed, and what is wrong with its step."""
    step, dividend, payout = day["step"], day["dividend"], day["dividend"] + day["gain"]
    if day["may_include"]:
        # Yahoo's dividend usually includes the gain. Where this day's fall cannot tell, the fund's others help.
        apart = _log_odds(day, payout, dividend)
        apart = apart if abs(apart) > _DECISIVE else day["all_apart"]
        counted_both = abs(step - payout) < abs(step - dividend) and _agree(step, payout)
        if apart <= _DECISIVE:
            payout = dividend
            if counted_both and payout < 1:
                return payout, Fault.MAYBE_TWICE if apart > 0 else Fault.COUNTED_TWICE
    unseen = payout - day["fall"] > max(payout / 2, _DEVIATIONS * day["volatility"])
    if payout >= 1 or (payout > _LARGE_PAYOUT and unseen):
        return payout, Fault.NO_FALL
    if _agree(step, payout):
        return payout, None
    # Adjusting a price in pence by a dividend in pounds comes to the same as leaving it out.
    if abs(step) < _SLACK * payout or (day["gain"] > 0 and _agree(step, dividend)):
        return payout, Fault.MISSED
    odds = _log_odds(day, payout, step)
    if abs(odds) <= _DECISIVE:
        return payout, Fault.DISAGREES
    # A step that the price bears out is right though it is not listed, as for a spin-off.
    return payout, Fault.WRONG_SIZE if odds > 0 else None


def _near(days: pd.DataFrame, row: int) -> pd.DataFrame:
    return days.iloc[max(row - _NEARBY_DAYS, 0) : row + _NEARBY_DAYS + 1]


def _repeated(days: pd.DataFrame, row: int) -> bool:
    """Whether the very same dividend is listed again a few days away."""
    day, near = days.iloc[row], _near(days, row)
    same = np.isclose(near["dividend"] * near["close before"], day["dividend"] * day["close before"], atol=0)
    return bool(day["dividend"] > _LEAST_REPEAT and same.sum() > 1)


def _only_misdated(days: pd.DataFrame, row: int) -> bool:
    """Whether the step and the listed payout are a few days apart, so that a repair would count it twice."""
    near = _near(days, row)
    amounts = (near["step"] - near["dividend"] - near["gain"]) * near["close before"]
    excess = amounts / days["close before"].iloc[row]
    own = excess[days.index[row]]
    return abs(own) > _ROUNDING and any(_agree(own, -other) for other in excess)
