"""The data: their assets, origin, dates, frequency and benchmark."""

from functools import partial

import pandas as pd
import streamlit as st

from engine.core.phrases import listing
from engine.market.bundled import DATASETS
from engine.market.files import read_groups
from engine.market.frequency import detect_frequency
from engine.market.market import Market
from engine.market.published import DOWNLOADS
from engine.plots import names
from engine.plots.style import colour_by

from ..frame import state, uploads
from ..running import sources
from ..widgets import controls
from ..widgets.markdown import literal
from . import assumptions, examples, files, origin, picker, series
from .loaded import Loaded

_FREQUENCIES = {name: name.capitalize() for name in ("daily", "weekly", "monthly", "quarterly", "yearly")}
_TYPE = "Type your own expected returns, volatilities and correlations."


def draw() -> Loaded:
    loaded, refused, complaint = origin.settle()
    # Some strategies hold the benchmark.
    index = [loaded.benchmark] if loaded.benchmark and state.kind() == "backtest" else []
    state.use_assets([*loaded.assets, *index], loaded.columns)
    colour_by(loaded.columns)
    names.use(loaded.long_names)
    picker.draw(loaded)
    with st.container(key="unplaced-place"):
        picker.offer(loaded, refused, complaint)
    with st.container(key="origins", horizontal=True, gap="xsmall"):
        examples.draw()
        for label, about, part in [("Upload", None, files.draw), ("Type", _TYPE, assumptions.draw)]:
            if (box := controls.popover(label, label.lower(), help=about, size="small")).open:
                with box:
                    part()
    st.caption(literal(_source()))
    downloads = origin.current() == "tickers" or set(state.get("data.series")) & set(DOWNLOADS)
    if downloads and (loaded.market is None or loaded.market.partial):
        controls.button("Download again", sources.download_again, icon=":material/refresh:")
    if not loaded.no_history:
        _dates(loaded.market)
    return loaded


def _source() -> str:
    own = {
        "tickers": "Live prices from Yahoo Finance.",
        "files": f"From {listing(state.get('data.files') or (), 3)}.",
        "assumptions": "Assumptions. Edit them under Type.",
        "asset-classes": "From Aswath Damodaran, NYU Stern.",
        "industries": "From Kenneth French's data library.",
        "synthetic": "Invented prices: no such stocks exist.",
    }
    return own.get(origin.current(), "Example data, not current prices.")


def _dates(market: Market | None) -> None:
    ends = [f"{market.table.index[i]:%Y-%m-%d}" if market else None for i in (0, -1)]
    places = st.columns(2, gap="xsmall")
    for place, label, path, end in zip(places, ("From", "To"), ("data.start", "data.end"), ends, strict=True):
        with place:
            controls.day(path, label, state.get(path) or end, partial(state.put, path), **controls.described(path))


def benchmark(loaded: Loaded, place: str = "") -> None:
    market = loaded.market
    if state.get("data.tickers"):
        controls.words("data.benchmark", "Benchmark ticker", place=place)
        return
    own = {None: market.title_of(market.benchmark), "none": "None"} if market and market.benchmark else {None: "None"}
    others = {name: market.title_of(name) for name in loaded.columns if name != market.benchmark} if market else {}
    for source in market.beside if market else ():
        if source.bundled or source.name in uploads.every():
            others |= {name: source.title_of(name) for name in source.table.columns if name not in loaded.columns}
    controls.choice("data.benchmark", "Benchmark", own | others, off=loaded.no_history, place=place)


def more(loaded: Loaded) -> None:
    unset = "Not stated"
    if loaded.market and len(loaded.market.table) > 2:
        unset = f"{detect_frequency(pd.DatetimeIndex(loaded.market.table.index)).capitalize()}, as loaded"
    controls.choice("data.frequency", "Frequency", {None: unset} | _FREQUENCIES)
    benchmark(loaded)
    if origin.current() == "tickers":
        controls.words("data.currency", "Currency")
    series.draw(loaded)
    if origin.current() == "synthetic":
        _synthetic()
    if loaded.market and origin.current() not in DATASETS:
        files.side_table("Sectors", "data.sectors", read_groups)


def _synthetic() -> None:
    given = state.get("data.synthetic")
    for column, key in zip(st.columns(3, gap="xsmall"), ("stocks", "years", "seed"), strict=True):

        def store(value: int, key: str = key) -> None:
            state.put("data.synthetic", {**given, key: value})
            state.clear("data.assets")

        about = type(state.field("data.synthetic").default).model_fields[key]
        shown = controls.bound(f"synthetic.{key}", given.get(key, about.default), store)
        column.number_input(key.capitalize(), step=1, help=about.description, **shown)
