"""What a page has shown so far, kept so that it can be exported."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from engine.plots.style import Figure


@dataclass(frozen=True, eq=False)
class Table:
    """The index is not shown. `formats` gives a column's Python format, such as ".1%" or ",.2f"."""

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    figure: Figure


@dataclass(frozen=True)
class Sentence:
    text: str
    warning: bool = False


@dataclass(frozen=True)
class Section:
    """The start of a tab's parts."""

    title: str


Part = Table | Chart | Sentence | Section


@dataclass
class Report:
    title: str
    parts: list[Part] = field(default_factory=list)
    settings: str = ""
    """The study, as a file's text."""
    credit: str = ""
    """Where the data come from."""

    def table(self, title: str) -> Table:
        return next(part for part in self.parts if isinstance(part, Table) and part.title == title)
