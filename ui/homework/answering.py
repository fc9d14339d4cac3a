"""A student's page: their own figures, their answers, and the sheet to hand in."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from engine.core.errors import InputError
from engine.core.phrases import counted, listing, percent
from engine.homework.bank import Bank
from engine.homework.exercise import Question
from engine.homework.homework import MOST_LETTERS, Homework, identity, tidy
from engine.homework.sheet import write_sheet
from engine.homework.typed import read_answer

from ..frame import state
from ..widgets import controls, show
from ..widgets.markdown import literal
from . import question

_WIDTH = 820
_LAST = "last homework"
_MODES = {
    "practice": "Practice: each answer is marked at once, with the working.",
    "assignment": "Assignment: answer the questions, download your answer sheet, and hand it in to your teacher.",
}


@dataclass
class _Attempt:
    student: str
    texts: dict[str, str] = field(default_factory=dict)
    finished: bool = False

    def answer_to(self, asked: Question) -> float | None:
        return read_answer(self.texts.get(asked.name, ""), asked.exercise.percent, asked.exercise.decimals)

    def answers(self, questions: Sequence[Question]) -> dict[str, float | None]:
        """Leaves out what is no number."""
        readable = {}
        for each in questions:
            with suppress(InputError):  # The question shows why.
                readable[each.name] = self.answer_to(each)
        return readable


def draw(homework: Homework, bank: Bank) -> None:
    for name in homework.exercises:
        bank.find(name)
    st.session_state[_LAST] = homework
    show.report().title = homework.title
    with st.container(width=_WIDTH):
        st.title(literal(homework.title), anchor=False)
        show.sentence(f"{_MODES[homework.mode]} {_tolerance(homework)}")
        if student := _student():
            attempts: dict[tuple[Homework, str], _Attempt] = state.kept("attempts", {})
            attempt = attempts.setdefault((homework, identity(student)), _Attempt(student))
            others = [each.student for (of, _), each in attempts.items() if of == homework and each.texts]
            if others and not attempt.texts:
                st.info(literal(f"Each name has its own figures. Your earlier answers are kept under {others[-1]}."))
            questions = homework.questions(student, bank)
            for number, each in enumerate(questions, start=1):
                with st.container(border=True):
                    question.draw(number, each)
                    _answer(homework, each, attempt)
            _hand_in(homework, student, questions, attempt)
        st.caption(
            "This is not a proctored exam: nothing checks who you are or what help you use. Nothing is stored on the "
            "server, so reloading the page clears your answers. The same name always brings back the same figures."
        )


def offer_way_back() -> None:
    if (homework := st.session_state.get(_LAST)) is not None:
        label = literal(f"Back to your homework: {homework.title}")
        st.page_link("pages/Homework.py", label=label, icon=":material/arrow_back:", query_params=homework.query())


def _tolerance(homework: Homework) -> str:
    if not homework.tolerance:
        return "An answer must be right to the decimals asked for, so round only at the end."
    return f"An answer may be off by {percent(homework.tolerance)} of its size, so round only at the end."


def _student() -> str:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    about = "Your figures follow from it, so type it as your teacher asks. Capitals and spacing do not matter."
    edit = controls.bound("student box", state.kept("student", ""), partial(st.session_state.__setitem__, "student"))
    student = tidy(row.text_input("Your name or student number", max_chars=MOST_LETTERS, help=about, width=360, **edit))
    if not student:
        row.button("Start", type="primary")  # Leaving the box is what counts.
    return student


def _answer(homework: Homework, asked: Question, attempt: _Attempt) -> None:
    # What was read stands beside the box. Under it, it would push Finish away from a click that is already under way.
    row = st.container(horizontal=True, vertical_alignment="bottom")
    if not attempt.finished:
        text, decimals = attempt.texts.get(asked.name, ""), asked.exercise.decimals
        rounded = f"to {counted(decimals, 'decimal')}" if decimals else "to a whole number"
        store = partial(attempt.texts.__setitem__, asked.name)
        edit = controls.bound(f"answer/{id(attempt)}/{asked.name}", text, store)
        row.text_input(f"Your answer{' in per cent' * bool(asked.unit)}, {rounded}", width=260, **edit)
        if homework.mode == "practice":
            row.button("Check", key=f"check/{asked.name}")  # Leaving the box is what counts.
    with show.errors():
        if (typed := attempt.answer_to(asked)) is not None:
            as_read = f"{typed:,.12g}{asked.unit}".replace("-", "−")
            row.markdown(f"Your answer: **{literal(as_read)}**")
            if homework.mode == "practice":
                _mark(asked, typed, homework.tolerance)
        elif attempt.finished:
            row.markdown("Not answered.")


def _mark(asked: Question, typed: float, tolerance: float) -> None:
    if right := asked.accepts(typed, tolerance):
        st.success(literal(f"Right: the answer is {asked.answer_shown}."), icon=":material/check:")
    elif asked.unit and asked.accepts(100 * typed, tolerance):
        st.warning(f"Not right as typed. Give it in per cent, as {100 * typed:.6g}.", icon=":material/close:")
    else:
        st.warning("Not right. Try again, or open the working.", icon=":material/close:")
    with st.expander("The working", expanded=right):
        question.working(asked)
        st.markdown(literal(f"The answer is {asked.answer_shown}."))


def _hand_in(homework: Homework, student: str, questions: Sequence[Question], attempt: _Attempt) -> None:
    """In two steps, since a download starts at once, and could miss an answer that was still being typed."""
    typed = attempt.answers(questions)
    if not attempt.finished:
        if unread := [str(number) for number, each in enumerate(questions, 1) if each.name not in typed]:
            show.warnings([f"To finish, correct or clear your answer to question {listing(unread, most=12)}."])
        st.button("Finish", type="primary", on_click=_finish, args=(attempt, questions))
        return
    if blank := [str(number) for number, each in enumerate(questions, 1) if typed[each.name] is None]:
        show.warnings([f"You have not answered question{'s' * (len(blank) > 1)} {listing(blank, most=12)}."])
    if homework.mode == "practice":
        right = sum(each.accepts(typed[each.name], homework.tolerance) for each in questions)
        show.sentence(f"You have {right} of {len(questions)} right.")
    else:
        show.sentence("Nothing is handed in yet. Download the sheet, and send it to your teacher as it is.")
    with st.container(horizontal=True):
        st.download_button(
            "Download my answer sheet",
            partial(write_sheet, homework, student, questions, typed),
            f"{show.file_stem(f'{homework.title[:40]} {student[:40]} answers')}.json",
            "application/json",
            on_click="ignore",
            type="primary",
            icon=":material/download:",
        )
        st.button("Change my answers", on_click=setattr, args=(attempt, "finished", False))


def _finish(attempt: _Attempt, questions: Sequence[Question]) -> None:
    attempt.finished = len(attempt.answers(questions)) == len(questions)
