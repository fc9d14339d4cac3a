"""The split between the dates that estimate and the dates that test."""

import streamlit as st

from ..frame import state
from ..widgets import controls
from .loaded import Loaded

SHARE = 0.7
_PATH = "frontier.split"


def switch(loaded: Loaded) -> None:
    """For a page that opens with a split."""
    split = state.get(_PATH)
    off = loaded.no_history if split is None else None
    st.toggle(
        "Test out of sample",
        help=f"Estimates on the earlier dates only, and shows how the result did on the later ones. {off or ''}",
        disabled=off is not None,
        **controls.bound("split", split is not None, lambda on: state.forget(_PATH) if on else state.clear(_PATH)),
    )
    if split is not None and (box := controls.section("Where to split", "split")).open:
        with box:
            where()


def where() -> None:
    def store(split: float | str | None) -> None:
        state.put(_PATH, split or SHARE)

    split, about = state.get(_PATH), "The share of the returns that is in sample: the weights are fitted on these."
    controls.amount("split share", "Fit on the first (%)", split, store, step=5, scale=100, help=about, width=160)
    day, about = split if isinstance(split, str) else None, "The last date in sample."
    controls.day("split day", "Or up to", day, store, help=about, width=160)
