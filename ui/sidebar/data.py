"""The data: their origin, assets, dates, frequency and benchmark."""

from functools import partial

import streamlit as st

from engine.market.files import read_groups
from engine.market.market import Market
from engine.wording import counted

from .. import controls, state, work
from ..charts.style import colour_by
from . import files, origin
from .loaded import Loaded, load

_FREQUENCIES = {
    "daily": "Daily",
    "weekly": "Weekly",
    "monthly": "Monthly",
    "quarterly": "Quarterly",
    "yearly": "Yearly",
}


def draw() -> Loaded:
    origin.draw()
    loaded = load()
    if work.download_failed():
        controls.button("Download again", work.forget_download, icon=":material/refresh:")
    # Some strategies hold the benchmark.
    index = [loaded.benchmark] if loaded.benchmark and state.kind() == "backtest" else []
    state.use_assets([*loaded.assets, *index], loaded.columns)
    colour_by(loaded.columns)
    if not loaded.no_history:
        _dates(loaded.market)
    box = controls.section("Assets and frequency", "assets")
    if box.open:
        with box:
            _assets(loaded)
    return loaded


def _dates(market: Market | None) -> None:
    ends = [f"{market.table.index[i]:%Y-%m-%d}" if market else None for i in (0, -1)]
    for label, path, end in zip(("From", "To"), ("data.start", "data.end"), ends, strict=True):
        controls.day(path, label, state.get(path) or end, partial(state.put, path), **controls.described(path))


def benchmark(loaded: Loaded, place: str = "") -> None:
    market = loaded.market
    if state.get("data.tickers"):
        controls.words("data.benchmark", "Benchmark ticker", place=place)
        return
    own = {None: market.benchmark, "none": "None"} if market and market.benchmark else {None: "None"}
    others = {name: name for name in loaded.columns if name not in own.values()}
    controls.choice("data.benchmark", "Benchmark", own | others, off=loaded.no_history, place=place)


def _assets(loaded: Loaded) -> None:
    chosen = list(state.get("data.assets") or ())
    st.multiselect(
        "Assets",
        list(dict.fromkeys([*loaded.columns, *chosen])),
        placeholder=f"All {counted(len(loaded.usual_assets), 'asset')}",
        **controls.bound("data.assets", chosen, lambda names: state.put("data.assets", names or None)),
        **controls.described("data.assets"),
    )
    unset = "Not stated" if loaded.no_history else "As the data come"
    controls.choice("data.frequency", "Frequency", {None: unset} | _FREQUENCIES)
    benchmark(loaded)
    if state.get("data.tickers"):
        controls.words("data.currency", "Currency")
    if loaded.market and state.get("data.dataset") is None and origin.current() != "us-stocks":
        files.side_table("Sectors", "data.sectors", read_groups)
