"""One part of a lesson: its question, chart and controls, and under them its text and exercise."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from engine.lessons.blanks import filled
from engine.lessons.controls import Control, Menu, Value
from engine.lessons.finding import Finding
from engine.lessons.glossary import entries_for
from engine.lessons.lesson import Course, Lesson
from engine.plots.lessons import lesson_chart
from engine.study.file import study_toml

from ..frame import shell, uploads
from ..widgets import controls, show
from ..widgets.markdown import literal
from ..widgets.report import Passage, Sentence
from . import exercise, glossary
from .handout import handout
from .navigation import Position
from .trial import Trial

# Streamlit clips the top of a tall formula.
_STYLE = "<style>.katex-display { padding: 0.3em 0; }</style>"


def draw(course: Course, here: Position) -> None:
    lesson = course.lessons[here.lesson]
    part = lesson.parts[here.part]
    changes = here.changes(part)
    now = Trial.of(part, changes)

    def move(values: Mapping[str, Value]) -> None:
        changes.update(values)
        here.turns += 1

    st.title(literal(part.question), anchor=False)
    show.report().title = lesson.title
    show.report().parts.append(Sentence(part.question))
    _parts(lesson, here)
    show.warnings(now.assets.warnings if now.assets else ())
    charts, panel = st.columns([3, 1], gap="medium")
    with panel:
        for name, control in now.controls.items():
            if name not in part.hide:
                key = f"{here.lesson}/{here.part}/{name}"
                _control(key, control, now.values[name], partial(changes.__setitem__, name))
        st.button("Reset", icon=":material/restart_alt:", type="tertiary", on_click=changes.clear, disabled=not changes)
        _full_page(now.finding)
        _handout(lesson, here)
    with charts:
        plots = now.finding.plots
        for column, plot in zip(st.columns([3, 2][: len(plots)]), plots, strict=True):
            with column:
                show.part(lesson_chart(plot))
    show.sentence(filled(part.summary, now.words))
    text, side = st.columns([3, 2], gap="large")
    passage = Passage(now.markdown(part.text))
    show.report().parts.append(passage)
    text.markdown(passage.markdown)
    with side:
        with st.container(border=True), show.errors():
            exercise.draw(part.exercise, now, move)
        if part.terms:
            with st.expander("Words in this lesson"), show.errors():
                glossary.definitions(entries_for(part.terms))
    _onward(course, here)
    st.html(_STYLE)
    _describe(now)


def _parts(lesson: Lesson, here: Position) -> None:
    if len(lesson.parts) > 1:
        titles = [literal(f"{number}. {part.title}") for number, part in enumerate(lesson.parts, start=1)]
        chosen = controls.bound(f"part/{here.lesson}", here.part, partial(here.go, here.lesson))
        st.segmented_control(
            "Part",
            range(len(titles)),
            format_func=titles.__getitem__,
            required=True,
            label_visibility="collapsed",
            **chosen,
        )


def _control(key: str, control: Control, value: Value, store: Callable[[Value], None]) -> None:
    label, about = literal(control.label), literal(control.description)
    if isinstance(control, Menu):
        chosen, titles = controls.bound(key, value, store), control.options
        st.selectbox(label, list(titles), format_func=titles.__getitem__, help=about, **chosen)
        return
    scale, kind = 100 if control.percent else 1, type(control.step)
    least, most, step, shown = (
        kind(round(scale * float(each), 6)) for each in (control.least, control.most, control.step, value)
    )
    moved = controls.bound(key, shown, lambda now: store(control.read(now / scale)))
    if control.buttons:
        st.number_input(label + " (%)" * control.percent, least, most, step=step, help=about, **moved)
        return
    st.slider(label, least, most, step=step, format="%g%%" if control.percent else "%g", help=about, **moved)


def _full_page(finding: Finding) -> None:
    title = next(title for title, page in shell.PAGES.items() if page.kind == finding.study.kind)
    about = "The same data and settings on the full page. They replace the settings that you have there."
    if st.button(f"Open in {title}", icon=":material/open_in_full:", help=about):
        uploads.keep(finding.files)
        shell.open_study(title, finding.study)


def _handout(lesson: Lesson, here: Position) -> None:
    changes = [dict(here.changes(part, number)) for number, part in enumerate(lesson.parts)]
    st.download_button(
        "Handout",
        partial(handout, lesson, changes),
        f"handout-{show.file_stem(here.lesson)}.html",
        "text/html",
        help="The whole lesson as one file to print or to read offline, with the controls as you have set them.",
        on_click="ignore",
        icon=":material/print:",
    )


def _onward(course: Course, here: Position) -> None:
    stops: Mapping[tuple[str, int], str] = {
        (name, number): part.title if number else lesson.title
        for name, lesson in course.lessons.items()
        for number, part in enumerate(lesson.parts)
    }
    order = list(stops)
    for stop in order[order.index((here.lesson, here.part)) + 1 :][:1]:
        label = literal(f"Next: {stops[stop] or 'the next part'}")
        st.button(label, icon=":material/arrow_forward:", icon_position="right", on_click=here.go, args=stop)


def _describe(now: Trial) -> None:
    """Says where the numbers come from, on the page and in its exports."""
    report = show.report()
    report.credit = now.credit
    st.caption(literal(f"Data: {report.credit}"))
    if st.session_state.get("sharing"):
        report.settings = "\n".join([*(f"# {line}" for line in now.settings), "", study_toml(now.finding.study)])
