"""What a page has shown so far, kept so that it can be exported."""

from dataclasses import dataclass, field

from engine.plots.catalogue import Chart, Table


@dataclass(frozen=True)
class Sentence:
    text: str
    warning: bool = False


@dataclass(frozen=True)
class Section:
    """The start of a tab's parts."""

    title: str


@dataclass(frozen=True)
class Passage:
    """A teacher's text, with LaTeX between dollar signs."""

    markdown: str


Part = Table | Chart | Sentence | Section | Passage


@dataclass
class Report:
    title: str
    parts: list[Part] = field(default_factory=list)
    settings: str = ""
    """The study, as a file's text."""
    credit: str = ""
    """Where the data come from."""
    real: bool = False
    """Whether its figures are net of inflation."""
