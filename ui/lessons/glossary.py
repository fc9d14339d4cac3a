"""The glossary, whole or for some terms."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from engine.lessons.glossary import Entry, search
from engine.plots.catalogue import Table

from ..widgets import show
from ..widgets.markdown import literal


def draw() -> None:
    st.title("Glossary", anchor=False)
    entries = search(st.text_input("Find a term", placeholder="Such as beta, or expected shortfall", width=420))
    if not entries:
        show.sentence("No term or definition holds those words.")
        return
    definitions(entries)
    rows = [(entry.term, entry.definition, ", ".join(entry.synonyms)) for entry in entries]
    frame = pd.DataFrame(rows, columns=["Term", "Definition", "Also called"])
    show.report().parts.append(Table("Glossary", frame))
    show.download(frame, "Glossary")


def definitions(entries: Sequence[Entry]) -> None:
    st.markdown(as_markdown(entries))


def as_markdown(entries: Sequence[Entry]) -> str:
    return "\n\n".join(f"**{literal(entry.term)}.** {literal(entry.explanation)}" for entry in entries)
