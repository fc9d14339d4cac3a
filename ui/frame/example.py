"""The example that a visitor has opened, and the way back to the settings that it took the place of."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from engine.study import Study

from ..widgets import controls
from ..widgets.markdown import literal
from . import state

_OPENED = "opened example"
_OF_THE_VISITOR = (
    *("changes", "parked", "views", "no assets picked", "replaced portfolio", "preset weights"),
    *("basis of the plan's portfolio", "options opening", "linked files", "held loading", _OPENED, state.VOUCHED),
)
"""All that a visit keeps of its settings. Uploads are not among them, since no example touches those."""


@dataclass(frozen=True)
class Opened:
    title: str
    caveat: str
    earlier: Mapping[str, Any]
    """What was set aside. It may hold another example, which the visitor had changed."""
    earlier_page: str | None


def set_aside(title: str, caveat: str, page: str, study: Study) -> None:
    """Clears the way for an example's study, which then runs on that page without waiting for Run."""
    last: Opened | None = st.session_state.get(_OPENED)
    untouched = state.is_untouched_example()
    earlier = {name: st.session_state.pop(name) for name in _OF_THE_VISITOR if name in st.session_state}
    if last and untouched:
        st.session_state[_OPENED] = Opened(title, caveat, last.earlier, last.earlier_page)
    else:
        st.session_state[_OPENED] = Opened(title, caveat, earlier, st.session_state.get("last study page"))
    state.vouch(page, study)


def banner() -> str | None:
    """Draws nothing unless an example is open. Once the visitor's settings are back, gives the page to return to."""
    if _OPENED not in st.session_state:
        return None
    opened: Opened = st.session_state[_OPENED]
    with st.container(key="example", horizontal=True, vertical_alignment="center", gap="small"):
        if state.is_example():
            st.caption(f"**Example: {literal(opened.title)}.** {literal(opened.caveat)}", width="stretch")
        else:
            st.caption(f"Your settings from before “{literal(opened.title)}” are set aside.", width="stretch")
        about = "Your portfolio and settings from before any example. They wait until you reload or close this tab."
        back = st.button("Bring my settings back", icon=":material/undo:", type="tertiary", help=about)
        changed: Opened | None = opened.earlier.get(_OPENED)
        one_back = changed is not None and st.button(
            "Last example", type="tertiary", help=literal(f"Goes back to “{changed.title}”, with your changes.")
        )
        about = "Goes on from here, and lets go of your earlier settings."
        controls.button("Keep these", lambda: st.session_state.pop(_OPENED), icon=":material/check:", help=about)
    if not (back or one_back):
        return None
    while back and _OPENED in opened.earlier:
        opened = opened.earlier[_OPENED]
    for name in _OF_THE_VISITOR:
        st.session_state.pop(name, None)
    state.reset()
    state.restore(opened.earlier)
    return opened.earlier_page or state.title()
