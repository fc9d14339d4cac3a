"""Keeps the address bar and the visitor's study the same."""

import hashlib

import streamlit as st

from engine.errors import InputError
from engine.study import Study

from .. import state
from .packing import from_link, to_link

# Servers and browsers refuse addresses much longer than this.
_LONGEST = 30_000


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
        st.session_state["linked files"] = (study.data.file_names, fingerprint)
    return None


def publish(study: Study) -> None:
    names, linked = st.session_state.get("linked files", ((), ""))
    fingerprint = _fingerprint(study) or (linked if names == study.data.file_names else "")
    wanted = {"study": to_link(study)} | ({"files": fingerprint} if fingerprint else {})
    wanted = wanted if len(wanted["study"]) <= _LONGEST else {}
    if st.query_params.to_dict() != wanted:
        st.query_params.from_dict(wanted)


def other_files() -> list[str]:
    """A warning if the uploads have the names that the link asked for, but another content."""
    names, linked = st.session_state.get("linked files", ((), ""))
    if not names or not set(names) <= set(state.uploads()) or _digest(names) == linked:
        return []
    return ["The uploaded data differ from those that the link was made with, so the figures may differ too."]


def _fingerprint(study: Study) -> str:
    names = study.data.file_names
    return _digest(names) if names and set(names) <= set(state.uploads()) else ""


def _digest(names: tuple[str, ...]) -> str:
    return hashlib.sha256("".join(state.uploads()[name].digest for name in names).encode()).hexdigest()[:12]
