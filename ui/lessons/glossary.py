"""The glossary, whole or for some terms."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from engine.lessons.glossary import glossary
from engine.plots.catalogue import Table

from ..widgets import show
from ..widgets.markdown import literal


def draw() -> None:
    st.title("Glossary", anchor=False)
    sought = st.text_input("Find a term", placeholder="Such as beta, or tail", width=420).strip().casefold()
    terms = {term: text for term, text in glossary().items() if sought in f"{term} {text}".casefold()}
    if not terms:
        show.sentence("No term or definition holds those words.")
        return
    definitions(terms)
    frame = pd.DataFrame({"Term": list(terms), "Definition": list(terms.values())})
    show.report().parts.append(Table("Glossary", frame))
    show.download(frame, "Glossary")


def definitions(terms: Mapping[str, str]) -> None:
    st.markdown("\n\n".join(f"**{literal(term)}.** {literal(text)}" for term, text in terms.items()))
