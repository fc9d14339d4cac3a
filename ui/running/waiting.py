"""What waits for the visitor's consent: long work, and the heavy loads that a link asks for."""

from collections.abc import Sequence

import streamlit as st

from engine.core.phrases import listing

from ..frame import state

_HELD = "held loading"


class Waiting(Exception):
    """The work waits for its Run button, so the rest of this part of the page is not drawn."""


def hold_loading(loads: Sequence[str]) -> None:
    """If a link asks for any heavy loads, given in words, no data are loaded until the visitor agrees."""
    st.session_state[_HELD] = loads


def loading_held() -> bool:
    return bool(st.session_state.get(_HELD))


def offer_loading() -> None:
    if loading_held():
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.button("Load the data", type="primary", icon=":material/play_arrow:", on_click=hold_loading, args=[()])
            st.button("Leave them", on_click=leave_link)
            st.markdown(f"This link asks for {listing(st.session_state[_HELD])}, which may take a while.")


def leave_link() -> None:
    """Drops the settings that wait to be loaded. A link starts a visit, so the visitor has none of their own yet."""
    hold_loading(())
    state.restore({"changes": {}, "views": {}})
