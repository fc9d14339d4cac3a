"""The teacher ticks exercises, and gets the link."""

import html
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from engine.core.phrases import counted
from engine.homework.bank import Bank, read_bank
from engine.homework.homework import MOST_LETTERS, MOST_TOLERANCE, TOLERANCE, Homework, tidy

from ..frame import state
from ..widgets import controls, show
from ..widgets.markdown import literal
from . import server

_COLUMNS = 3
_MODES = {"assignment": "Students hand in an answer sheet", "practice": "Marked at once, with the working"}


@dataclass
class _Draft:
    ticked: dict[str, bool] = field(default_factory=dict)
    title: str = "Homework 1"
    mode: str = "assignment"
    tolerance_percent: float = 100 * TOLERANCE

    def bound(self, name: str) -> dict[str, Any]:
        return controls.bound(f"homework/{name}", getattr(self, name), partial(setattr, self, name))


def draw() -> None:
    bank, draft = read_bank(), state.kept("homework draft", _Draft())
    show.warnings(bank.faults)
    exercises, panel = st.columns([5, 2], gap="medium")
    with exercises:
        _exercises(bank, draft)
    with panel, st.container(border=True):
        st.text_input("Title", max_chars=MOST_LETTERS, help="A new title gives new figures.", **draft.bound("title"))
        st.radio("Mode", list(_MODES), format_func=str.title, captions=list(_MODES.values()), **draft.bound("mode"))
        about = (
            "How far an answer may be off, as a share of the right one. Rounding to the decimals asked always passes."
        )
        st.number_input(
            "Tolerance (%)",
            0.0,
            100 * MOST_TOLERANCE,
            step=0.5,
            format="%g",
            help=about,
            **draft.bound("tolerance_percent"),
        )
        _link(bank, draft)
        st.caption(
            "Each student gets their own figures, from their name or number. There are no accounts, and nothing is "
            "stored here. This is not a proctored exam: a student can get help, or compute the answers with this tool."
        )


def _exercises(bank: Bank, draft: _Draft) -> None:
    rows = sum(len(topic.exercises) + 1 for topic in bank.topics.values())
    columns, row = st.columns(_COLUMNS), 0
    for key, topic in bank.topics.items():
        with columns[row * _COLUMNS // rows], st.container(gap="xxsmall"):
            st.markdown(f"**{literal(topic.title)}**")
            for name, exercise in ((f"{key}.{name}", each) for name, each in topic.exercises.items()):
                figures = "\n".join(
                    f"- {literal(f'{label}: {value}')}" for label, value in exercise.posed(name, "").listed
                )
                tick = controls.bound(
                    f"tick/{name}", draft.ticked.get(name, False), partial(draft.ticked.__setitem__, name)
                )
                st.checkbox(literal(exercise.title), help=f"{exercise.ask}\n\nFor example:\n{figures}", **tick)
        row += len(topic.exercises) + 1


def _link(bank: Bank, draft: _Draft) -> None:
    ticked = [name for name in bank.exercises if draft.ticked.get(name)]
    if not (ticked and tidy(draft.title)):
        st.info("Give it a title, to get the link." if ticked else "Tick exercises, to get the link for your class.")
        return
    chosen = {"title": tidy(draft.title), "mode": draft.mode, "tolerance": round(draft.tolerance_percent / 100, 8)}
    query = urlencode(Homework.parse(chosen | {"exercises": ticked}).query(), safe=",")
    link = f"{server.page_address()}?{query}"
    st.markdown(f"**The link for your class**, with {counted(len(ticked), 'exercise')}")
    st.code(link, language=None)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.html(f'<button class="copy-link" data-link="{html.escape(link)}">Copy the link</button>', width="content")
        st.link_button("Try it as a student", f"?{query}", type="tertiary", icon=":material/open_in_new:")
    if server.is_private(link):
        st.caption(
            "This address reaches only the computer that it is opened on. It suits students who run Frontier Lab "
            "themselves. To serve your class from here, start it with `--classroom`."
        )
