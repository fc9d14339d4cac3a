"""The controls above the Tracking page's chart."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
import streamlit as st

from engine.market.frequency import DAYS_A_YEAR, PERIODS_PER_YEAR, detect_frequency
from engine.optimizers.heuristic import HEURISTICS
from engine.tracking.models import AT_A_MEAN
from engine.tracking.settings import DISTANCES, DIVERSITIES, GROWING, MODELS, REBALANCING, SEARCHES, suited_windows

from ..frame import state
from ..sidebar import data, origin
from ..sidebar.loaded import chosen_market, load
from ..widgets import controls

BUNDLED_STOCKS = 8
LARGE_MARKET = {"stocks": 500, "years": 3, "seed": 0}
LARGE_MARKET_STOCKS = 30
_STOCKS = "constraints.max_assets"
_ENOUGH_WINDOWS = 10


def suited() -> dict[str, int]:
    """The lengths of the windows that the page opens with, on the data that are loaded."""
    market = chosen_market()
    if market is None or len(dates := pd.DatetimeIndex(market.prices.dropna(how="all").index)) < 2:
        return {}
    frequency = market.frequency or detect_frequency(dates)
    # One is spared, since the ends of the data may cut a period short.
    returns = round((dates[-1] - dates[0]).days / DAYS_A_YEAR * PERIODS_PER_YEAR[frequency]) - 1
    train, test, step = suited_windows(frequency, returns)
    # Test parts that follow one another cover the same dates as overlapping ones, in far fewer fits.
    enough = returns >= train + _ENOUGH_WINDOWS * test
    return {"tracking.train": train, "tracking.test": test, "tracking.step": test if enough else step}


def draw() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        with st.container(width=130):
            off = _unless(state.get("tracking.search") != "none", "This search uses all the stocks.")
            controls.count(_STOCKS, "Max holdings", empty="Any", off=off, place="tracking/")
        with st.container(width=150):
            controls.choice("tracking.search", "Search", SEARCHES)
        with st.container(width=175):
            controls.choice("tracking.model", "Weight model", MODELS)
        for label, part in {"Index": _index, "Windows": _windows, "Tuning": _tuning}.items():
            box = controls.popover(label, f"tracking/{label}")
            if box.open:
                with box:
                    part()
        _other_market()
    if _lacks_index():
        with st.container(width=280):
            data.benchmark(load(), "tracking/")


def _lacks_index() -> bool:
    loaded = load()
    return bool(loaded.market and not loaded.benchmark and not state.get("tracking.index_weights"))


def _other_market() -> None:
    def switch(name: str, settings: Mapping[str, object]) -> None:
        if origin.current() != name:
            origin.switch(name)
        state.clear("tracking.fund", "tracking.index_weights")
        state.forget("tracking.step")
        for path, value in settings.items():
            state.put(path, value)

    if origin.current() == "synthetic" and state.get("data.synthetic").get("stocks") == LARGE_MARKET["stocks"]:
        controls.button("Back to 20 US stocks", lambda: switch("us-stocks", {_STOCKS: BUNDLED_STOCKS}))
    else:
        large = {"data.synthetic": LARGE_MARKET, "data.assets": None, _STOCKS: LARGE_MARKET_STOCKS, "tracking.step": 60}
        about = "Follows the index of a synthetic market with 30 of its 500 stocks."
        controls.button("Try 500 stocks", lambda: switch("synthetic", large), help=about)


def _index() -> None:
    loaded, given = load(), state.get("tracking.index_weights")
    columns = loaded.columns
    kinds = {"prices": "The benchmark's prices", "equal": "Equal weights on the assets", "typed": "My own weights"}
    if state.get("data.market_caps") or given == "market_caps":
        kinds["market_caps"] = "Weights by capitalisation"

    def choose(kind: str) -> None:
        first = {"prices": None, "typed": dict.fromkeys(loaded.assets[:4], 0.25) or None}
        state.put("tracking.index_weights", first.get(kind, kind))

    st.selectbox(
        "The index is",
        list(kinds),
        format_func=kinds.__getitem__,
        help="A column of prices, or constant weights on the assets.",
        **controls.bound("tracking/index", "typed" if isinstance(given, dict) else given or "prices", choose),
    )
    if isinstance(given, dict):
        st.caption("The weights are scaled to add up to 100%.")
        store = partial(state.put, "tracking.index_weights")
        controls.amounts("tracking/weights", "Weight (%)", loaded.assets, given, lambda typed: store(typed or None))
    elif not given and not _lacks_index():
        data.benchmark(loaded, "tracking/")
    controls.choice("tracking.fund", "An existing fund", {None: "None"} | {name: name for name in columns})


def _windows() -> None:
    left, right = st.columns(2)
    with left:
        controls.count("tracking.train", "Periods of training", step=20)
        growing = _unless(state.get("tracking.search") in GROWING, "Only hill climbing, beam and widening use one.")
        controls.count("tracking.validation", "Of which for validation", step=20, off=growing)
        controls.count("tracking.test", "Periods of testing", step=20)
        controls.count("tracking.step", "Periods between windows", step=20)
    with right:
        kind = controls.choice("tracking.rebalancing", "At each refit", REBALANCING)
        weighed = _unless(kind != "fresh", "Windows that start afresh weigh no cost.")
        controls.per_cent("tracking.error_weight", "Weight on tracking error", step=5, off=weighed)
        linear = _unless(kind == "linear", "Only where turnover is weighed.")
        controls.number("tracking.turnover_penalty", "Penalty (MSE × 10⁴)", empty="Automatic", off=linear, scale=1e4)
        controls.per_cent("tracking.cost", "Trading cost", step=0.05)


def _tuning() -> None:
    search, model = state.get("tracking.search"), state.get("tracking.model")
    left, right = st.columns(2)
    with left:
        controls.count("tracking.width", "Width")
        controls.choice("tracking.diversity", "Diversity", DIVERSITIES)
        controls.choice("tracking.distance", "Distance", DISTANCES)
        growing = _unless(search in GROWING, "Only hill climbing, beam and widening stop by themselves.")
        controls.switch("tracking.grow_on", "Grow on to max holdings", off=growing)
        auto = _unless(search == "auto", "Only Auto shrinks.")
        controls.per_cent("tracking.shrinkage", "Shrinkage", step=10, empty="Automatic", off=auto)
    with right:
        at_mean = _unless(model in AT_A_MEAN, "This model has no target return.")
        controls.per_cent("tracking.annual_mean", "Yearly target return", empty="The index's", off=at_mean)
        matching = _unless(model == "sortino_match", "Only the Sortino match has one.")
        controls.per_cent("tracking.annual_hurdle", "Yearly hurdle", step=0.5, off=matching)
        controls.switch("tracking.tie_break", "Break ties by tracking error", off=matching)
        controls.number("tracking.risk_aversion", "Risk aversion", step=1)
        untied = model == "sortino_match" and not state.get("tracking.tie_break")
        at_random = _unless(
            untied or state.get("optimizer.name") in HEURISTICS, "Choose DE or PSO in the sidebar, under Optimizer."
        )
        controls.count("tracking.restarts", "Restarts", off=at_random)


def _unless(applies: bool, reason: str) -> str | None:
    return None if applies else reason
