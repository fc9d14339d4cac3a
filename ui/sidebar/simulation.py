"""Simulated scenarios in place of past returns. Drawn inside the sidebar's "Estimates" section."""

import pandas as pd
import streamlit as st

from engine.market.frequency import PERIOD_NAMES, PERIODS_PER_YEAR, Frequency, detect_frequency
from engine.market.market import Market
from engine.scenarios.steps import METHODS

from ..frame import state
from ..widgets import controls
from .loaded import Loaded

_SAMPLERS = {"sobol": "Sobol", "pseudo_random": "Pseudo-random"}
_CHANGES = {"log": "Its logarithm", "level": "Its level"}


def draw(loaded: Loaded) -> None:
    kind = state.kind()
    if kind == "options":
        controls.choice("scenarios.volatility_changes", "Implied volatility steps in", _CHANGES)
    elif _switch(loaded, kind):
        main_settings(frequency_of(loaded.market))
    else:
        return
    controls.choice("scenarios.sampler", "Random numbers", _SAMPLERS)
    controls.count("scenarios.seed", "Seed of the scenarios")
    controls.switch("scenarios.discount", "Discount to today")


def main_settings(frequency: Frequency | None) -> None:
    """The Options page has these beside its contracts."""
    controls.choice("scenarios.method", "Steps", METHODS)
    controls.choice("scenarios.count", "Scenarios", {2**power: f"{2**power:,}" for power in range(8, 16)})
    controls.count("scenarios.horizon", f"Horizon ({PERIOD_NAMES[frequency] if frequency else 'period'}s)")


def _switch(loaded: Loaded, kind: str) -> bool:
    def store(on: bool) -> None:
        state.put("scenarios.simulate", on)
        frequency = frequency_of(loaded.market)
        if on and frequency == "daily":
            st.session_state["frequency before simulating"] = state.get("data.frequency")
            state.put("data.frequency", frequency := "weekly")
        if on and frequency:
            state.put("scenarios.horizon", PERIODS_PER_YEAR[frequency])
        if not on and "frequency before simulating" in st.session_state:
            state.put("data.frequency", st.session_state.pop("frequency before simulating"))

    on = state.get("scenarios.simulate")
    elsewhere = None if kind in ("frontier", "optimizers") else "This page works on past returns only."
    off = elsewhere or (None if on else loaded.no_history)
    about = controls.described("scenarios.simulate", off, "It starts at a year, and takes daily prices by the week.")
    return st.toggle("Simulate a horizon", **controls.bound("simulate", on, store), **about) and not elsewhere


def frequency_of(market: Market | None) -> Frequency | None:
    chosen: Frequency | None = state.get("data.frequency")
    if chosen or market is None:
        return chosen
    return detect_frequency(pd.DatetimeIndex(market.table.index))
