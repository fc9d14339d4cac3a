"""The split between the dates that estimate and the dates that test."""

import streamlit as st

from .. import controls, state
from .loaded import Loaded

_SHARE = 0.7


def draw(loaded: Loaded) -> None:
    split = state.get("frontier.split")
    if state.kind() in ("frontier", "optimizers"):
        off = loaded.no_history if split is None else None
    else:
        off = "This page tests its results in its own way."
    st.toggle(
        "Test out of sample",
        help=f"Estimates on the earlier dates only, and shows how the result did on the later ones. {off or ''}",
        disabled=off is not None,
        **controls.bound("split", split is not None and off is None, lambda on: _store(_SHARE if on else None)),
    )
    if split is None or off:
        return
    box = controls.section("Where to split", "split")
    if box.open:
        with box:
            label, about = "Estimate on the first (%)", "The share of the returns used to estimate."
            controls.amount(
                "split share", label, split, lambda share: _store(share or _SHARE), step=5, scale=100, help=about
            )
            day, about = split if isinstance(split, str) else None, "The last date used to estimate."
            controls.day("split day", "Or up to", day, lambda last: _store(last or _SHARE), help=about)


def _store(split: float | str | None) -> None:
    state.put("frontier.split", split)
