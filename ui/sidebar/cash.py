"""The risk-free rate, and the switch that lets a portfolio hold cash."""

import streamlit as st

from engine.market.long_run import BILL_RATE

from ..frame import state
from ..widgets import controls
from . import origin

_RATE = "estimates.risk_free"
_ABOUT_RATE = (
    "What cash earns in a year, and what the Sharpe ratio starts from. With live prices in dollars, and with the "
    "long-run examples, an empty box follows the Treasury bill."
)
_ABOUT_CASH = (
    "Lets part of the portfolio earn the risk-free rate. The best portfolios then lie on the capital allocation line, "
    "between cash and the tangency portfolio."
)


def allowed() -> bool:
    least, most = state.get("constraints.budget")
    return not (isinstance(least, int | float) and least >= 1) and not (isinstance(most, int | float) and most < 1)


def draw() -> None:
    rate = state.get(_RATE)
    empty = "T-bills" if rate in (origin.BILLS, BILL_RATE) else f"From {rate}"
    left, right = st.columns(2, gap="xsmall", vertical_alignment="bottom")
    with left:
        controls.amount(
            _RATE, "Risk-free rate (%)", rate, _store_rate, step=0.25, empty=empty, scale=100, help=_ABOUT_RATE
        )
    with right:
        st.toggle("Hold cash", help=_ABOUT_CASH, **controls.bound("hold cash", allowed(), _store_cash))


def _store_rate(rate: float | None) -> None:
    if rate is None:
        state.forget(_RATE)
    else:
        state.put(_RATE, rate)


def _store_cash(on: bool) -> None:
    state.put("constraints.budget", [0.0 if on else 1.0, 1.0])
    state.set_view("frontier portfolio", "max_utility" if on else None)
