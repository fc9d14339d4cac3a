"""Draws the cards, and opens the one that is clicked."""

import streamlit as st

from ..frame import example, shell, state
from ..widgets import show
from ..widgets.markdown import literal
from ..widgets.report import Sentence
from .cards import Card, groups

_HEADINGS = {"everyday": "Everyday questions", "theses": "Five theses, replayed"}


def draw() -> None:
    st.title(shell.PAGES["Examples"].question, anchor=False)
    show.note("Each opens on its own page, where you can change anything. Your portfolio and settings wait for you.")
    for group, cards in groups().items():
        st.header(_HEADINGS[group], anchor=False)
        with st.container(key=f"cards-{group}"):
            for card in cards:
                with st.container(key=f"card-{card.name}", border=True, height="stretch"):
                    _card(card)


def _card(card: Card) -> None:
    st.subheader(literal(card.title), anchor=False)
    if card.source:
        st.caption(literal(card.source))
    st.markdown(f"*{literal(card.question)}*")
    if card.finding:
        st.markdown(f"**Finding.** {literal(card.finding)}")
    st.markdown(f"{'**Here.** ' if card.finding else ''}{literal(card.shows)}")
    st.caption(literal(card.caveat))
    show.report().parts.append(Sentence(f"{card.title}. {card.question} {card.shows} {card.caveat}"))
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Open", key=f"open/{card.name}", type="primary"):
            _open(card, live=False)
        about = literal(f"Needs a network. {card.yahoo}")
        if card.yahoo and st.button("Open on Yahoo's prices", key=f"yahoo/{card.name}", help=about):
            _open(card, live=True)


def _open(card: Card, *, live: bool) -> None:
    study = card.study(live=live)
    page = next(title for title, page in shell.PAGES.items() if page.kind == study.kind)
    example.set_aside(card.title, card.yahoo if live else f"{card.shows} {card.caveat}", page, study)
    if card.tab:
        state.set_view(f"tabs/{page}", card.tab)
    shell.open_study(page, study)
