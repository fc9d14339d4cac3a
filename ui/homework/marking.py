"""The teacher drops the class's answer sheets, and gets the gradebook."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from engine.core.phrases import counted
from engine.homework.collecting import Submission, Unmarked, from_content
from engine.homework.homework import Homework
from engine.homework.marking import Gradebook, answered, mark
from engine.plots import homework as plots

from ..widgets import show
from . import server


def draw() -> None:
    if not server.visitor_may_mark():
        st.info(
            "Marking shows the right answers, so in a classroom it works only on the computer that serves the "
            "dashboard. Open this page there, or run `frontier-lab mark` on the sheets."
        )
        return
    uploaded = st.file_uploader("Drop all the answer sheets here, or a zip archive of them", accept_multiple_files=True)
    if not uploaded:
        st.caption("Each right answer is worked out afresh. The sheets are kept only while this page is open.")
        return
    files = [each for file in uploaded for each in from_content(file.name, file.getvalue())]
    _results(mark(files, _chosen(files)))


def _chosen(files: Sequence[Submission | Unmarked]) -> Homework | None:
    found = list(answered(files).items())
    if len(found) < 2:
        return None
    titles = [
        f"{number}. {each.title} ({each.mode}, {counted(len(each.exercises), 'exercise')}): {counted(count, 'student')}"
        for number, (each, count) in enumerate(found, start=1)
    ]
    return found[titles.index(st.selectbox("These sheets answer more than one homework. Mark", titles, width=600))][0]


def _results(book: Gradebook) -> None:
    show.report().title = book.homework.title
    average = sum(book.share_right)
    left_out = f" Not marked: {counted(len(book.unmarked), 'file')}." if book.unmarked else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download the gradebook (Excel)",
            partial(plots.workbook, book),
            f"{show.file_stem(f'{book.homework.title} gradebook')}.xlsx",
            on_click="ignore",
            type="primary",
            icon=":material/download:",
        )
        show.sentence(
            f"{book.homework.title}: {counted(len(book.students), 'student')} marked, with an average score of "
            f"{average:.1f} out of {len(book.titles)}.{left_out}"
        )
    show.warnings(book.warnings)
    show.part(plots.gradebook(book))
    st.subheader("The share right for each question", anchor=False)
    show.side_by_side(plots.share_right(book), plots.questions(book))
    st.subheader("Every answer", anchor=False)
    show.part(plots.answers(book))
