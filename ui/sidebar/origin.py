"""Where the data come from: examples, Yahoo, files or assumptions."""

import re
from typing import Any

import streamlit as st

from engine.market.bundled import DATASETS
from engine.market.yahoo import PRESETS
from engine.study.data import ORIGINS

from .. import controls, state
from . import assumptions, files

_OWN = {"tickers": "Yahoo Finance", "files": "My price files", "assumptions": "My assumptions"}
# These name assets, columns or dates, so they belong to one origin.
_OF_THE_DATA = (
    *(f"data.{key}" for key in (*ORIGINS, "assets", "benchmark", "start", "end", "frequency", "currency")),
    *("data.synthetic", "data.read", "data.market_caps", "data.sectors", "constraints.bounds", "constraints.groups"),
    *("estimates.mean", "estimates.annual_means", "estimates.views", "frontier.targets"),
)


def current() -> str:
    """A key of `_OWN`, or a bundled data set's name."""
    return next(
        (name for name in _OWN if state.get(f"data.{name}") is not None), state.get("data.dataset") or "us-stocks"
    )


def switch(origin: str) -> None:
    """Changes the origin. The settings that belonged to the last one wait for a return to it."""
    parked: dict[str, dict[str, Any]] = state.kept("parked", {})
    before, rate = current(), state.get("estimates.risk_free")
    parked[before] = {path: state.get(path) for path in (*_OF_THE_DATA, "estimates.risk_free")}
    state.clear(*_OF_THE_DATA)
    if isinstance(rate, str):
        state.clear("estimates.risk_free")
    if not isinstance(state.get("frontier.split"), float | None):
        state.put("frontier.split", 0.7)
    if origin == "assumptions":
        state.clear("risk.measure", "estimates.covariance", "frontier.split")
    first: dict[str, dict[str, Any]] = {
        "tickers": {"data.tickers": list(next(iter(PRESETS.values()))), "data.start": "2015-01-01"},
        "assumptions": {"data.assumptions": assumptions.EXAMPLE, "data.frequency": "yearly"},
    }
    for path, value in (
        parked.get(origin) or first.get(origin, {"data.dataset": origin} if origin != "files" else {})
    ).items():
        if path != "estimates.risk_free" or isinstance(value, str):
            state.put(path, value)


def draw() -> None:
    titles = {name: dataset.title for name, dataset in DATASETS.items()} | _OWN
    # Choosing files changes nothing until one has been read, so the data loaded before stay loaded.
    chosen = "files" if st.session_state.get("awaiting files") else current()

    def choose(origin: str) -> None:
        waits = origin == "files" and current() != "files" and "files" not in state.kept("parked", dict[str, Any]())
        st.session_state["awaiting files"] = waits
        if not waits and origin != current():
            switch(origin)

    about = DATASETS[chosen].description if chosen in DATASETS else ""
    st.selectbox(
        "Data",
        list(titles),
        format_func=titles.__getitem__,
        help=about or "Where the prices come from.",
        **controls.bound("origin", chosen, choose),
    )
    if chosen == "tickers":
        _tickers()
    elif chosen == "files":
        files.draw(lambda: switch("files") if current() != "files" else None)
    elif chosen == "assumptions":
        assumptions.draw()
    elif chosen == "synthetic":
        st.caption("Invented prices: no such stocks exist.")
        _synthetic()
    else:
        st.caption("For teaching: not current prices.")


def _tickers() -> None:
    def store(text: str) -> None:
        state.put("data.tickers", list(dict.fromkeys(re.split(r"[\s,;]+", text.upper().strip(" ,;\n")))))
        state.clear("data.assets")

    st.text_area(
        "Tickers",
        height=68,
        **controls.bound("data.tickers", " ".join(state.get("data.tickers")), store),
        **controls.described("data.tickers"),
    )
    st.selectbox(
        "Preset lists",
        list(PRESETS),
        placeholder="Fill from a preset list",
        label_visibility="collapsed",
        **controls.bound("preset", None, lambda name: store(" ".join(PRESETS[name]))),
        index=None,
    )


def _synthetic() -> None:
    given = state.get("data.synthetic")
    for column, key in zip(st.columns(3, gap="xsmall"), ("stocks", "years", "seed"), strict=True):

        def store(value: int, key: str = key) -> None:
            state.put("data.synthetic", {**given, key: value})
            state.clear("data.assets")

        about = type(state.field("data.synthetic").default).model_fields[key]
        shown = controls.bound(f"synthetic.{key}", given.get(key, about.default), store)
        column.number_input(key.capitalize(), step=1, help=about.description, **shown)
