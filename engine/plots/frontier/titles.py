"""Words that head a frontier's rows, columns and labels."""

from datetime import date

from ...market.history import History
from ...problem import Portfolio
from ..text import per_cent


def short(title: str) -> str:
    return title.replace("Maximum ", "Max ", 1) if title.startswith("Max") else title.replace("Minimum ", "Min ", 1)


def dates(history: History) -> str:
    if history.frequency == "yearly" and (history.start.month, history.dates[-1].month) == (12, 12):
        return f"{history.start.year + 1} to {history.dates[-1].year}"
    return span(history.start, history.dates[-1])


def span(first: date, last: date) -> str:
    day = "%b %Y" if (last - first).days > 90 else "%Y-%m-%d"
    return f"{first:{day}} to {last:{day}}"


def status(point: Portfolio) -> str:
    if point.status == "optimal":
        return "Proven optimal"
    return "Not proven optimal" if point.gap is None else f"Within {per_cent(point.gap, 2)} of a bound"
