"""The controls above the Backtest page's chart."""

from functools import partial

import streamlit as st

from engine.backtest.presets import PRESETS
from engine.backtest.schedule import REBALANCES, REFITS, lookback_title, schedule_title

from ..frame import state
from ..sidebar import views
from ..widgets import controls
from . import strategies

LOOKBACKS = {each: lookback_title(each) for each in ("3m", "6m", "1y", "18m", "2y", "3y", "5y", "10y", "all")}
REFIT_TITLES = {each: schedule_title(each) for each in REFITS} | {"never": "Never (one split)"}
REBALANCE_TITLES = {each: schedule_title(each) for each in REBALANCES}


def draw() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        with st.container(width=235):
            _presets()
        with st.container(width=125):
            controls.choice("backtest.lookback", "Lookback", LOOKBACKS)
        with st.container(width=135):
            controls.choice("backtest.refit", "Refit", REFIT_TITLES)
        with st.container(width=145):
            controls.per_cent("backtest.cost", "Trading cost", step=0.05)
        st.toggle("Edit strategies", key="backtest/editing", persist_state="session")
        box = controls.popover("More", "backtest")
        if box.open:
            with box:
                _more()
    if st.session_state["backtest/editing"]:
        with st.container(border=True):
            strategies.draw(LOOKBACKS, REFIT_TITLES, REBALANCE_TITLES)
    if strategies.use_black_litterman():
        views.offer_equal()


def _presets() -> None:
    plain = {name: [strategy.plain() for strategy in preset.value] for name, preset in PRESETS.items()}
    current = next((name for name in plain if plain[name] == strategies.listed()), None)
    st.selectbox(
        "Preset",
        list(PRESETS),
        index=None,
        format_func=lambda name: PRESETS[name].title,
        placeholder="Your own strategies",
        help=PRESETS[current].description if current else "A preset replaces your strategies.",
        **controls.bound("backtest/preset", current, lambda name: strategies.save(plain[name], 0) if name else None),
    )


def _more() -> None:
    timing, costs = st.columns(2)
    with timing:
        path = "backtest.start"
        controls.day(path, "First trade", state.get(path), partial(state.put, path), **controls.described(path))
        banded = controls.choice("backtest.rebalance", "Rebalance", REBALANCE_TITLES) == "band"
        own = any(strategy.get("rebalance") == "band" for strategy in strategies.listed())
        off = None if banded or own else "Nothing is rebalanced on a band."
        controls.per_cent("backtest.band", "Band", off=off)
        controls.per_cent("backtest.tracking_limit", "Tracking error limit", empty="No limit", off=off)
        controls.count("backtest.lag", "Lag (periods)")
        controls.choice("backtest.min_history", "A new listing needs", {None: "The whole lookback", **LOOKBACKS})
        st.toggle("Log scale", help="Equal growth then looks equal.", **controls.viewed("log scale", True))
    with costs:
        controls.number("backtest.capital", "Initial amount", step=1000)
        controls.number("backtest.fixed_cost", "Fixed cost of a trade", step=1)
        controls.per_cent("backtest.annual_short_fee", "Yearly fee on shorts", step=0.25)
        controls.per_cent("backtest.max_turnover", "Turnover cap", step=5, empty="No cap")
        controls.switch("backtest.cost_aware", "Cost-aware objective")
        controls.per_cent("backtest.annual_hurdle", "Sortino's yearly hurdle", empty="The risk-free rate")
        controls.number("backtest.risk_aversion", "Risk aversion", step=1)
