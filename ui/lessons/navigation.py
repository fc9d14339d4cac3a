"""Where a student is in the course, kept the same as the address bar: /Learn?lesson=risk&part=2&confidence=0.99."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import streamlit as st

from engine.core.errors import InputError, StudyError
from engine.core.phrases import counted, suggestion
from engine.lessons.controls import Value
from engine.lessons.experiment import checked
from engine.lessons.lesson import GLOSSARY, Course, Part

from ..frame import state
from ..widgets import controls, show
from ..widgets.markdown import literal

_MOST_COMPLAINTS = 4


@dataclass
class Position:
    lesson: str
    part: int = 0
    moved: dict[tuple[object, ...], dict[str, Value]] = field(default_factory=dict)
    """The controls that the student has set, in each part with its experiment and data."""
    address: dict[str, str] = field(default_factory=dict)
    """The query as it was last written."""
    turns: int = 0
    """How often the student has asked for something new at the top of the page."""

    def go(self, lesson: str, part: int = 0) -> None:
        self.lesson, self.part = lesson, part
        self.turns += 1

    def changes(self, part: Part, number: int | None = None) -> dict[str, Value]:
        """Of the open part, or of the one with this number, from 0."""
        place = (self.lesson, self.part if number is None else number)
        return self.moved.setdefault((*place, part.experiment, repr(part.data), part.risk_free), {})


def find(course: Course) -> Position:
    """Follows a link that has just been opened, and then writes the place into the address."""
    first = next(iter(course.lessons), GLOSSARY)
    here, query = state.kept("lesson place", Position(first)), st.query_params.to_dict()
    if query and query != here.address:
        show.warnings(_follow(course, here, query)[:_MOST_COMPLAINTS])
    if here.lesson != GLOSSARY and here.part >= len(getattr(course.lessons.get(here.lesson), "parts", ())):
        here.go(first)  # The teacher has changed the files meanwhile.
    here.address = {"lesson": here.lesson} | ({"part": str(here.part + 1)} if here.part else {})
    if here.lesson != GLOSSARY:
        changes = here.changes(course.lessons[here.lesson].parts[here.part])
        here.address |= {name: str(value) for name, value in changes.items()}
    if query != here.address:
        st.query_params.from_dict(here.address)
    return here


def _follow(course: Course, here: Position, query: Mapping[str, str]) -> list[str]:
    """Takes on what is sound in a link, and says what is not."""
    name, number = query.get("lesson", here.lesson), query.get("part", "1")
    if name == GLOSSARY:
        here.go(name)
        return []
    if name not in course.lessons:
        return [f'The link names a lesson "{name[:40]}", and there is none. {suggestion(name[:40], course.lessons)}']
    parts = course.lessons[name].parts
    if number not in map(str, range(1, len(parts) + 1)):
        here.go(name)
        return [f'The link asks for part "{number[:40]}", but this lesson has {counted(len(parts), "part")}.']
    here.go(name, int(number) - 1)
    changes, complaints = here.changes(parts[here.part]), []
    changes.clear()
    for key in (key for key in query if key not in ("lesson", "part", "study", "files")):
        try:
            if key in parts[here.part].hide:
                raise StudyError(f"The control {key} is fixed in this lesson.")
            changes |= checked(parts[here.part].experiment, {key: query[key]}, parts[here.part].assets)
        except InputError as error:
            complaints.append(f"Part of the link is left out, and the lesson's own value stands. {error}")
    return complaints


def _scroll_up(here: Position) -> None:
    """Streamlit keeps the scroll position. The script runs only when its text changes, so once for each turn."""
    script = f"<script>document.querySelector('[data-testid=stMain]').scrollTo(0, 0); /* {here.turns} */</script>"
    st.html(script, unsafe_allow_javascript=True)


def contents(course: Course, here: Position) -> None:
    """The list of lessons, in the sidebar."""
    numbered = enumerate(course.lessons.items(), start=1)
    titles = {name: f"{number}\\. {literal(lesson.title)}" for number, (name, lesson) in numbered} | {
        GLOSSARY: "Glossary"
    }
    chosen = controls.bound("lesson", here.lesson, here.go)
    with st.sidebar:
        st.subheader("Lessons", anchor=False)
        st.radio("Lessons", list(titles), format_func=titles.__getitem__, label_visibility="collapsed", **chosen)
        _scroll_up(here)
