"""The controls above the Backtest page's chart."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.backtest.presets import PRESETS
from engine.backtest.schedule import CALENDAR, REBALANCES, REFITS, lookback_title, schedule_title, suited_timing
from engine.market.frequency import DAYS_A_YEAR, PERIODS_PER_YEAR, Frequency, detect_frequency
from engine.study.portfolio import FORMS

from ..frame import state
from ..sidebar import views
from ..sidebar.loaded import chosen_market
from ..widgets import controls, flows
from ..widgets.markdown import literal
from . import strategies, strategy_editor

_LOOKBACKS = ("3m", "6m", "1y", "18m", "2y", "3y", "5y", "10y", "20y", "30y", "all")
REFIT_TITLES = {each: schedule_title(each) for each in REFITS} | {"never": "Never (one split)"}
REBALANCE_TITLES = {each: schedule_title(each) for each in REBALANCES}


def suited() -> dict[str, str]:
    """The lookback and the refit that the page opens with, on the data that are loaded."""
    frequency, years = _pace()
    return dict(zip(("backtest.lookback", "backtest.refit"), suited_timing(frequency, years), strict=True))


def _pace() -> tuple[Frequency, float]:
    """The data's frequency, and how many years they span."""
    market = chosen_market()
    if market is None or len(dates := pd.DatetimeIndex(market.prices.dropna(how="all").index)) < 2:
        return "daily", 0.0
    return market.frequency or detect_frequency(dates), (dates[-1] - dates[0]).days / DAYS_A_YEAR


def lookbacks(frequency: Frequency, chosen: object = None) -> dict[str, str]:
    """Those with at least three returns, and the chosen one."""
    shortest = _LOOKBACKS.index({"quarterly": "1y", "yearly": "3y"}.get(frequency, "3m"))
    return {each: lookback_title(each) for at, each in enumerate(_LOOKBACKS) if at >= shortest or each == chosen}


def schedules(titles: Mapping[str, str], frequency: Frequency, chosen: object = None) -> dict[str, str]:
    """Those that are no finer than the data, and the chosen one."""
    finer = [name for name, each in CALENDAR.items() if PERIODS_PER_YEAR[each] > PERIODS_PER_YEAR[frequency]]
    return {name: title for name, title in titles.items() if name not in finer or name == chosen}


def draw() -> None:
    frequency = _pace()[0]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        with st.container(width=235):
            _presets()
        with st.container(width=125):
            offered = lookbacks(frequency, state.get("backtest.lookback"))
            controls.choice("backtest.lookback", "Lookback", offered, off=_overridden("lookback"))
        with st.container(width=135):
            offered = schedules(REFIT_TITLES, frequency, state.get("backtest.refit"))
            controls.choice("backtest.refit", "Refit", offered, off=_overridden("refit"))
        with st.container(width=145):
            controls.per_cent("backtest.cost", "Trading cost", step=0.05)
        st.toggle("Edit strategies", key="backtest/editing", persist_state="session")
        money = controls.popover("Cash flows", "flows")
        if money.open:
            with money:
                _flows()
        box = controls.popover("More", "backtest")
        if box.open:
            with box:
                _more(frequency)
    _own_timing()
    if st.session_state["backtest/editing"]:
        with st.container(border=True):
            strategy_editor.draw({each: lookback_title(each) for each in _LOOKBACKS}, REFIT_TITLES, REBALANCE_TITLES)
    if strategies.use_black_litterman():
        views.offer_equal()


def _overridden(key: str) -> str | None:
    """Why a shared setting cannot apply, where no strategy follows it. My portfolio follows the shared refit."""
    mine = key == "refit" and any(state.get(f"portfolio.{form}") for form in FORMS)
    if mine or not all(key in strategy for strategy in strategies.listed()):
        return None
    return "Every strategy has its own: see Edit strategies."


def _own_timing() -> None:
    """Says so where all the strategies share a lookback or a refit that is not the one in the box."""
    own = []
    titles: dict[str, Callable[[Any], str]] = {"lookback": lookback_title, "refit": schedule_title}
    for key, title in titles.items():
        first, *others = (strategy.get(key) for strategy in strategies.listed())
        if first not in (None, state.get(f"backtest.{key}")) and all(other == first for other in others):
            own.append(f"{key} ({title(first).lower()})")
    if own:
        st.caption(literal(f"These strategies have their own {' and '.join(own)}: see Edit strategies."))


def _flows() -> None:
    with st.container(width=180):
        controls.number("backtest.capital", "Initial amount", step=1000)
    flows.editor("backtest.flows")
    st.caption(
        "Add a row for each contribution or withdrawal. Year 1 begins at the first trade. A year's amount is paid in "
        "equal parts at the start of each month, or of each period on coarser data.",
        width=680,
    )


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


def _more(frequency: Frequency) -> None:
    timing, costs = st.columns(2)
    with timing:
        path = "backtest.start"
        controls.day(path, "First trade", state.get(path), partial(state.put, path), **controls.described(path))
        offered = schedules(REBALANCE_TITLES, frequency, state.get("backtest.rebalance"))
        banded = controls.choice("backtest.rebalance", "Rebalance", offered) == "band"
        own = any(strategy.get("rebalance") == "band" for strategy in strategies.listed())
        off = None if banded or own else "Nothing is rebalanced on a band."
        controls.per_cent("backtest.band", "Band", off=off)
        controls.per_cent("backtest.tracking_limit", "Tracking error limit", empty="No limit", off=off)
        controls.count("backtest.lag", "Lag (periods)")
        offered = lookbacks(frequency, state.get("backtest.min_history"))
        controls.choice("backtest.min_history", "A new listing needs", {None: "The whole lookback", **offered})
        st.toggle("Log scale", help="Equal growth then looks equal.", **controls.viewed("log scale", True))
    with costs:
        controls.number("backtest.fixed_cost", "Fixed cost of a trade", step=1)
        controls.per_cent("backtest.annual_short_fee", "Yearly fee on shorts", step=0.25)
        controls.per_cent("backtest.max_turnover", "Turnover cap", step=5, empty="No cap")
        controls.switch("backtest.cost_aware", "Cost-aware objective")
        controls.per_cent("backtest.annual_hurdle", "Sortino's yearly hurdle", empty="The risk-free rate")
        controls.number("backtest.risk_aversion", "Risk aversion", step=1)
