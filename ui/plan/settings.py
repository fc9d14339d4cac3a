"""The controls above the Plan page's figures."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import streamlit as st

from engine.core.errors import InputError
from engine.planning.settings import METHODS

from ..frame import state
from ..sidebar import series
from ..sidebar.loaded import Loaded, load
from ..widgets import controls, flows
from ..widgets.messages import LABELS
from . import holding

FOUR_PER_CENT: dict[str, Any] = {"annual_amount": -40_000.0, "first_year": 1, "last_year": None, "indexed": True}
_FLOWS = "plan.flows"
_ABOUT_WITHDRAWAL = (
    "What you spend in a year, before taxes, at today's prices: it then rises with inflation, unless the table of "
    "flows says otherwise. With a pension in that table, this is all your spending, of which the pension pays a part."
)
_ABOUT_FLOWS = (
    "Add a row for savings until you retire, and one for a pension: both are paid in. Year 1 starts today, and "
    "an empty last year means to the end. Give amounts at today's prices if they rise with inflation, and otherwise as "
    "they will be paid."
)


def draw() -> None:
    loaded = load()
    with st.container(key="plan-settings", horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        # The run below names any mistake in the settings.
        with st.container(width=215), suppress(InputError):
            holding.picker(loaded)
        with st.container(width=125):
            _money("plan.capital", "Savings today")
        _withdrawal()
        with st.container(width=110):
            controls.count("plan.years", "Years in all")
        with st.container(width=125):
            controls.choice("plan.method", "Paths", METHODS)
        if (box := controls.popover("More", "plan")).open:
            with box:
                _more(loaded)
    LABELS[_FLOWS] = "Flow"
    if (box := controls.section("Contributions, pensions and other withdrawals", "flows")).open:
        with box:
            st.caption(_ABOUT_FLOWS)
            flows.editor(_FLOWS)


def _money(path: str, label: str) -> None:
    LABELS[path] = label
    _amount(path, label, state.get(path), lambda typed: state.put(path, typed), **controls.described(path))


def _amount(key: str, label: str, value: float, store: Callable[[float], None], **more: Any) -> None:
    """In full, since the usual format would write a million as 1e+06."""
    edit = controls.bound(key, float(value), lambda typed: store(typed or 0.0))
    st.number_input(label, 0.0, value=None, step=1000.0, format="%.0f", **edit, **more)


def _withdrawal() -> None:
    """Edits the table's one withdrawal."""
    listed = state.get(_FLOWS)
    at = [i for i, flow in enumerate(listed) if flow["annual_amount"] <= 0]
    if len(at) > 1:
        with st.container(width=150):
            about = "There are several withdrawals. Edit them in the table of flows below."
            st.text_input("Withdraw a year", "Several: see below", disabled=True, help=about)
        return
    flow = listed[at[0]] if at else FOUR_PER_CENT | {"annual_amount": 0.0}

    def store(**changes: Any) -> None:
        # Both boxes may change between two redraws, so each starts from what the other has stored.
        now = list(state.get(_FLOWS))
        position = at[0] if at else len(listed)
        now[position : position + 1] = [(now[position] if position < len(now) else flow) | changes]
        state.put(_FLOWS, now)

    with st.container(width=140):
        amount = abs(flow["annual_amount"])
        _amount("plan/out", "Withdraw a year", amount, lambda x: store(annual_amount=-x), help=_ABOUT_WITHDRAWAL)
    with st.container(width=100):
        edit = controls.bound("plan/from", flow.get("first_year", 1), lambda year: store(first_year=year or 1))
        about = "The first year of withdrawals. Year 1 starts today: if you retire in five years, it is 6."
        st.number_input("From year", value=None, step=1, help=about, **edit)


def _more(loaded: Loaded) -> None:
    left, right = st.columns(2)
    with left:
        _money("plan.goal", "Leave at the end")
        controls.per_cent("plan.annual_fee", "Yearly fees", step=0.1)
        controls.per_cent("plan.confidence", "Confidence")
    with right:
        series.inflation(loaded, place="plan/")
        off = "History has its own paths." if state.get("plan.method") == "history" else None
        controls.count("plan.paths", "Number of paths", step=1000, off=off)
        controls.count("plan.seed", "Seed", off=off)
