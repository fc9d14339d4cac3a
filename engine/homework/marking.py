"""Marks a class's answer sheets. Every right answer is worked out afresh, from the student's name and the homework."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..core.errors import DataError
from ..core.phrases import counted, listing, percent
from ..core.presentable import Presentable
from ..core.printing import Printout, first_rows
from .bank import read_bank
from .collecting import Submission, Unmarked, from_paths
from .exercise import Question
from .homework import Homework, identity
from .sheet import Sheet


@dataclass(frozen=True, eq=False)
class Marked:
    file: str
    sheet: Sheet
    questions: Sequence[Question]

    @property
    def typed(self) -> list[float | None]:
        return [each.answer for each in self.sheet.answers]

    @cached_property
    def right(self) -> list[bool]:
        tolerance = self.sheet.homework.tolerance
        return [each.accepts(typed, tolerance) for each, typed in zip(self.questions, self.typed, strict=True)]


@dataclass(frozen=True, eq=False, repr=False)
class Gradebook(Presentable):
    _listed_in = "homework"

    homework: Homework
    titles: Sequence[str]
    """Of the questions."""
    students: Sequence[Marked]
    unmarked: Sequence[Unmarked]

    @property
    def share_right(self) -> list[float]:
        """For each question. A blank counts as wrong."""
        marks = zip(*(student.right for student in self.students), strict=True)
        return [sum(column) / len(column) for column in marks]

    @property
    def warnings(self) -> list[str]:
        practice = "This homework was set as practice, so students saw the right answers before they handed it in."
        named = [f"{each.file} is not marked. {each.reason}" for each in self.unmarked]
        return [practice] * (self.homework.mode == "practice") + named

    def to_json(self) -> dict[str, Any]:
        questions = zip(self.homework.exercises, self.titles, self.share_right, strict=True)
        return {
            "homework": self.homework.model_dump(mode="json"),
            "students": [
                {"student": each.sheet.student, "score": sum(each.right), "right": each.right, "file": each.file}
                for each in self.students
            ],
            "questions": [{"exercise": name, "title": title, "share_right": share} for name, title, share in questions],
            "not_marked": [{"file": each.file, "reason": each.reason} for each in self.unmarked],
            "warnings": self.warnings,
        }

    def _printout(self) -> Printout:
        heading = f"{self.homework.title}: {counted(len(self.students), 'student')} marked"
        return Printout(heading, first_rows(self.table()[["Score", "Out of"]].rename_axis(None)), self.warnings)


def mark_homework(sheets: str | Path | Iterable[str | Path], link: str | None = None) -> Gradebook:
    """The gradebook of a class's answer sheets: files, folders of them, or zip archives.

    `link` is the homework's link. Without it, the homework is the one that the most students answered. A damaged,
    repeated or foreign sheet is named in `warnings`, and the others are marked. `table()` has a row for each student;
    the other `tables` have the share right for each question, every answer, and the files that were not marked.

    For the sheets in a folder: engine.mark_homework("week-3").table().to_csv("week-3.csv")
    """
    paths = [sheets] if isinstance(sheets, str | Path) else sheets
    return mark(list(from_paths(paths)), None if link is None else Homework.from_link(link))


def answered(files: Iterable[Submission | Unmarked]) -> dict[Homework, int]:
    """How many students answered each homework, from the most to the fewest."""
    students: dict[Homework, set[str]] = {}
    for each in files:
        if isinstance(each, Submission):
            students.setdefault(each.sheet.homework, set()).add(identity(each.sheet.student))
    return {homework: len(students[homework]) for homework in sorted(students, key=lambda key: -len(students[key]))}


def mark(files: Sequence[Submission | Unmarked], homework: Homework | None = None) -> Gradebook:
    unmarked = [each for each in files if isinstance(each, Unmarked)]
    if (homework := homework or next(iter(answered(files)), None)) is None:
        raise _nothing_to_mark(unmarked)
    bank = read_bank()
    titles = [bank.find(name).title for name in homework.exercises]
    marked: dict[str, Marked] = {}
    sound = [each for each in files if isinstance(each, Submission)]
    for each in sorted(sound, key=lambda each: each.sheet.saved, reverse=True):
        sheet, student = each.sheet, identity(each.sheet.student)
        if sheet.homework != homework:
            reason = f"It is {sheet.student}'s sheet for another homework: {_difference(sheet.homework, homework)}."
        elif not _was_shown(questions := homework.questions(sheet.student, bank), sheet):
            reason = f"Its figures are not those of {sheet.student}. It was edited, or an exercise has changed since."
        elif student in marked:
            reason = _repeat(sheet, marked[student])
        else:
            marked[student] = Marked(each.file, sheet, questions)
            continue
        unmarked.append(Unmarked(each.file, reason))
    if not marked:
        raise _nothing_to_mark(unmarked)
    students = [marked[student] for student in sorted(marked)]
    return Gradebook(homework, titles, students, sorted(unmarked, key=lambda each: each.file))


def _was_shown(questions: Sequence[Question], sheet: Sheet) -> bool:
    return [(each.name, each.figures) for each in questions] == [
        (each.exercise, each.figures) for each in sheet.answers
    ]


def _repeat(sheet: Sheet, counted_instead: Marked) -> str:
    if sheet.answers == counted_instead.sheet.answers:
        return f"It repeats {sheet.student}'s sheet, {counted_instead.file}."
    return (
        f"{sheet.student} has another sheet with other answers, and the one saved last counts: {counted_instead.file}. "
        "If two students share this name, mark this sheet by itself."
    )


def _difference(other: Homework, wanted: Homework) -> str:
    words = {
        "title": f'the title "{other.title}"',
        "exercises": "other exercises",
        "tolerance": f"a tolerance of {percent(other.tolerance)}",
        "mode": f"the mode {other.mode}",
    }
    return "it has " + listing(text for key, text in words.items() if getattr(other, key) != getattr(wanted, key))


def _nothing_to_mark(unmarked: Sequence[Unmarked]) -> DataError:
    lines = [f"{each.file}: {each.reason}" for each in unmarked[:10]]
    more = [f"And {counted(len(unmarked) - 10, 'more file')}."] * (len(unmarked) > 10)
    return DataError("\n".join(["There is no answer sheet to mark.", *lines, *more]))
