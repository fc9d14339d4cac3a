"""One question with its figures, and its working."""

import pandas as pd
import streamlit as st

from engine.homework.exercise import Question
from engine.plots.catalogue import Table
from engine.plots.plain_table import PlainTable

from ..widgets import show
from ..widgets.markdown import literal
from ..widgets.report import Passage, Section


def draw(number: int, question: Question) -> None:
    heading = f"{number}. {question.exercise.title}"
    show.report().parts += [Section(heading), Passage(question.exercise.ask)]
    st.subheader(literal(heading), anchor=False)
    st.markdown(question.exercise.ask)
    figures = Table(f"Figures of question {number}", pd.DataFrame(question.listed, columns=["Given", "Value"]))
    with st.container(width=440):
        show.part(PlainTable.of(figures, specs=[""]))


def working(question: Question) -> None:
    st.markdown(question.exercise.method)
    st.markdown("\n".join(f"1. {literal(line)}" for line in question.working()))
