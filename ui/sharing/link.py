"""Keeps the address bar and the visitor's study the same."""

import hashlib
from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from engine.core.errors import InputError
from engine.study import Study

from ..frame import uploads
from ..running import waiting
from . import view
from .loading import heavy_loads
from .packing import from_link, to_link

# Servers and browsers refuse addresses much longer than this.
_LONGEST = 30_000
# nginx takes a request line of 8 kB by default, which also holds the page's path.
LONGEST_FOR_PROXIES = 8_000


def follow() -> str | None:
    """Takes on the study in a link that the visitor has just opened. For a damaged one, says what is wrong."""
    if st.session_state.get("link followed") or not (text := st.query_params.get("study")):
        st.session_state["link followed"] = True
        return None
    st.session_state["link followed"] = True
    try:
        study = from_link(text)
    except InputError as error:
        return f"{error} The page shows its own settings instead."
    st.session_state["arriving study"] = study
    if fingerprint := st.query_params.get("files"):
        st.session_state["linked files"] = (study.file_names, fingerprint)
    waiting.hold_loading(heavy_loads([study]))
    try:
        if text := st.query_params.get("view"):
            view.follow(shown := view.from_text(text))
            waiting.hold_loading(heavy_loads([study, *shown.compared]))
    except InputError as error:
        return f"{error} Its settings are whole, but not what it had selected or compared."
    return None


def query(study: Study) -> dict[str, str]:
    """Empty where the settings do not fit in a link."""
    names, linked = st.session_state.get("linked files", ((), ""))
    fingerprint = _fingerprint(study) or (linked if names == study.file_names else "")
    parts = {"study": to_link(study), "files": fingerprint, "view": view.to_text()}
    return {name: text for name, text in parts.items() if text} if sum(map(len, parts.values())) <= _LONGEST else {}


def publish(study: Study, scripts: DeltaGenerator) -> None:
    first, st.session_state["link published"] = not st.session_state.get("link published"), True
    if st.query_params.to_dict() == (wanted := query(study)):
        return
    if first and st.context.url:
        # Streamlit makes each address a step for the Back button, and client.js is not yet there to stop it.
        change = f"history.replaceState(history.state, '', location.pathname + '?{urlencode(wanted)}')"
        scripts.html(f"<script>{change}</script>", unsafe_allow_javascript=True)
    else:
        st.query_params.from_dict(wanted)


def other_files() -> list[str]:
    """A warning if the uploads have the names that the link asked for, but another content."""
    names, linked = st.session_state.get("linked files", ((), ""))
    if not names or not set(names) <= set(uploads.every()) or _digest(names) == linked:
        return []
    return ["The uploaded data differ from those that the link was made with, so the figures may differ too."]


def _fingerprint(study: Study) -> str:
    names = study.file_names
    return _digest(names) if names and set(names) <= set(uploads.every()) else ""


def _digest(names: tuple[str, ...]) -> str:
    return hashlib.sha256("".join(uploads.find(name).digest for name in names).encode()).hexdigest()[:12]
