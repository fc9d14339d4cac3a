"""The Frontier page's heading, and the switch between its two views."""

from contextlib import suppress

import streamlit as st

from engine.core.errors import InputError
from engine.core.phrases import counted
from engine.market.market import Market
from engine.plots.frontier.titles import dates

from ..frame import state
from ..running import work
from ..sidebar import origin, testing
from ..widgets import controls
from ..widgets.markdown import literal

FRONTIER, TEST = "Frontier", "Out-of-sample test"
_NOUNS = {"us-stocks": "US stock", "factor-funds": "factor fund", "synthetic": "invented stock"}


def draw() -> None:
    split = state.get("frontier.split")
    with st.container(horizontal=True, vertical_alignment="center", key="heading"):
        st.title(literal(" · ".join(["Efficient frontier", *_subject()])), anchor=False, width="stretch")
        st.segmented_control(
            "View",
            [FRONTIER, TEST],
            required=True,
            label_visibility="collapsed",
            disabled=origin.current() == "assumptions" and split is None,
            **controls.bound("view", FRONTIER if split is None else TEST, show_view),
        )


def show_view(name: str) -> None:
    """The test is the study with a split, so a link or a file that has one opens on it."""
    if name == TEST:
        state.put("frontier.split", st.session_state.get("last split", testing.SHARE))
    else:
        st.session_state["last split"] = state.get("frontier.split") or testing.SHARE
        state.forget("frontier.split")


def _subject() -> list[str]:
    told = []
    with suppress(InputError):  # The page says what is wrong, below.
        source = work.source(state.study())
        data = source.data
        stocks = isinstance(data, Market) and data.benchmark not in data.assets
        told.append(counted(len(data.assets), _NOUNS.get(origin.current(), "asset") if stocks else "asset"))
        if isinstance(data, Market):
            told += [dates(data.history()), *(["real returns"] if data.real else [])]
        else:
            told.append("assumptions")
    return told
