"""A gradebook's tables, and its chart."""

from datetime import UTC

import pandas as pd

from ..homework.marking import Gradebook
from .catalogue import Catalogue, Chart, Entry, Table
from .spreadsheets import xlsx_bytes
from .style import BLUE, axis, figure
from .text import chart_text


def _numbered(book: Gradebook) -> list[str]:
    return [f"{number}. {title}" for number, title in enumerate(book.titles, start=1)]


def gradebook(book: Gradebook) -> Table:
    """A row for each student, with 1 for each right answer and 0 for a wrong or blank one."""
    tips = {f"Q{number}": title for number, title in enumerate(book.titles, start=1)}
    rows = [
        {"Student": each.sheet.student, "Score": sum(each.right), "Out of": len(tips)}
        | {"Share right": sum(each.right) / len(tips), **dict(zip(tips, map(int, each.right), strict=True))}
        | {"Saved (UTC)": f"{each.sheet.saved.astimezone(UTC):%Y-%m-%d %H:%M}", "File": each.file}
        for each in book.students
    ]
    return Table("Gradebook", pd.DataFrame(rows), {"Share right": ".0%"}, tips)


def questions(book: Gradebook) -> Table:
    """How the class did on each question."""
    right = pd.DataFrame([each.right for each in book.students]).sum().to_numpy()
    blank = pd.DataFrame([each.typed for each in book.students]).isna().sum().to_numpy()
    counts = {"Right": right, "Wrong": len(book.students) - right - blank, "Blank": blank}
    frame = pd.DataFrame({"Question": _numbered(book), "Share right": book.share_right, **counts})
    return Table("Questions", frame, {"Share right": ".0%"})


def answers(book: Gradebook) -> Table:
    """Every answer beside the right one, in the unit that students typed, with the figures that each was given."""
    rows = [
        {"Student": each.sheet.student, "Question": title, "Answer": typed, "Right answer": question.answer}
        | {"Unit": question.unit, "Mark": "Right" if right else "Blank" if typed is None else "Wrong"}
        | {"Figures": "; ".join(f"{label}: {value}" for label, value in question.listed)}
        for each in book.students
        for title, question, typed, right in zip(_numbered(book), each.questions, each.typed, each.right, strict=True)
    ]
    return Table("Answers", pd.DataFrame(rows).astype({"Answer": float}), {"Right answer": ",.3f", "Answer": ",.3f"})


def not_marked(book: Gradebook) -> Table:
    """The files that were left out, and why."""
    rows = [(each.file, each.reason) for each in book.unmarked]
    return Table("Not marked", pd.DataFrame(rows, columns=["File", "Reason"]))


def share_right(book: Gradebook) -> Chart:
    """The share of the class that answered each question rightly."""
    names = list(map(chart_text, _numbered(book)))
    bars = {"type": "bar", "orientation": "h", "x": book.share_right, "y": names, "name": "Share right"}
    x = axis("Share of the class that is right", ticks="%") | {"range": [0, 1]}
    y = axis("", type="category") | {"autorange": "reversed", "automargin": True}
    chart = figure([bars | {"marker": {"color": BLUE}}], x, y, height=110 + 30 * len(names), showlegend=False)
    return Chart("Share right", chart)


_TABLES = (gradebook, questions, answers, not_marked)
CATALOGUE: Catalogue[Gradebook] = Catalogue(
    plots={"share_right": Entry(share_right)}, tables={each.__name__: Entry(each) for each in _TABLES}
)


def workbook(book: Gradebook) -> bytes:
    return xlsx_bytes({table.title: table for table in (make(book) for make in _TABLES)})
