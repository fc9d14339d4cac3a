"""The data: their origin, assets, dates, frequency and benchmark."""

from datetime import date

import streamlit as st

from engine.errors import InputError
from engine.market.assumptions import Assumptions
from engine.market.files import read_groups
from engine.market.market import Market
from engine.study.data import DataSettings
from engine.wording import counted

from .. import controls, state, work
from . import files, origin
from .loaded import Loaded

_FREQUENCIES = {
    "daily": "Daily",
    "weekly": "Weekly",
    "monthly": "Monthly",
    "quarterly": "Quarterly",
    "yearly": "Yearly",
}


def draw() -> Loaded:
    origin.draw()
    whole, others = _load()
    left_out = (*others, state.get("data.benchmark"))
    every = [name for name in whole.assets if name not in left_out] if whole else []
    loaded = Loaded(whole, tuple(state.get("data.assets") or every))
    if not loaded.no_history:
        _dates(loaded.market)
    box = controls.section("Assets and frequency", "assets")
    if box.open:
        with box:
            _assets(loaded, every, others)
    return loaded


def _load() -> tuple[Market | Assumptions | None, tuple[str, ...]]:
    """The page loads the same again, and it shows any mistake in place of its chart."""
    try:
        others = state.study().other_columns
    except InputError:
        others = ()
    try:
        return work.whole_data(DataSettings.parse(state.table("data")), others), others
    except InputError:
        return None, others


def _dates(market: Market | None) -> None:
    ends = [market.table.index[i].date() if market else None for i in (0, -1)]
    for label, path, end in zip(("From", "To"), ("data.start", "data.end"), ends, strict=True):

        def store(day: date | None, path: str = path) -> None:
            state.put(path, day and day.isoformat())

        shown = date.fromisoformat(state.get(path)) if state.get(path) else end
        edit = controls.bound(path, shown, store) | controls.described(path)
        st.date_input(label, None, date.min, date.max, format="YYYY-MM-DD", **edit)


def _assets(loaded: Loaded, every: list[str], others: tuple[str, ...]) -> None:
    market = loaded.market
    columns = [name for name in market.table.columns if name not in others] if market else every
    chosen = list(state.get("data.assets") or ())
    st.multiselect(
        "Assets",
        list(dict.fromkeys([*columns, *chosen])),
        placeholder=f"All {counted(len(every), 'asset')}",
        **controls.bound("data.assets", chosen, lambda names: state.put("data.assets", names or None)),
        **controls.described("data.assets"),
    )
    unset = "Not stated" if loaded.no_history else "As the data come"
    controls.choice("data.frequency", "Frequency", {None: unset} | _FREQUENCIES)
    if state.get("data.tickers"):
        controls.words("data.benchmark", "Benchmark ticker")
        controls.words("data.currency", "Currency")
    else:
        own = {None: market.benchmark, "none": "None"} if market and market.benchmark else {None: "None"}
        others_named = {name: name for name in columns if name not in own.values()}
        controls.choice("data.benchmark", "Benchmark", own | others_named, off=loaded.no_history)
    if market and state.get("data.dataset") is None and origin.current() != "us-stocks":
        files.side_table("Sectors", "data.sectors", read_groups)
