"""The one list of a result's charts and tables. Pages, reports, workbooks and notebooks all draw from it."""

import inspect
from collections.abc import Callable, Collection, Mapping
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, Literal, TypeVar

import pandas as pd

from ..core.errors import StudyError
from ..core.phrases import listing, suggestion
from ..market.market import Market
from . import names
from .style import Figure, colour_by, marked_real

R = TypeVar("R")
Kind = Literal["plot", "table"]


@dataclass(frozen=True, eq=False)
class Table:
    """Its first column names the rows, and its index is not shown."""

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    """Columns' Python formats, such as ".1%", ",.2f", ".2e" or ",d"."""
    tips: Mapping[str, str] = field(default_factory=dict)
    """What columns mean."""
    label: str | None = field(default=None, kw_only=True)
    """A few words that its figures must not be read without, such as whose they are: a DataFrame's `columns.name`."""
    in_print: "Table | None" = field(default=None, kw_only=True)
    """What a paper shows in its place, with several figures in a cell."""


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    """Unique on its page. It heads the chart in reports, and for screen readers."""
    figure: Figure


@dataclass(frozen=True)
class Entry(Generic[R]):
    make: Callable[..., Chart | Table]
    """Takes the result, and then its options by keyword. Those that start with an underscore are for pages alone."""
    needs: Callable[[R], str | None] = lambda result: None
    """What a result lacks for it, in words that follow "It needs", or None. This must be quick."""


@dataclass(frozen=True)
class Catalogue(Generic[R]):
    plots: Mapping[str, Entry[R]]
    tables: Mapping[str, Entry[R]]
    market: Callable[[R], object] = lambda result: None
    """The result's data. A Market lends the assets their colours and long names."""

    def offered(self, kind: Kind, result: R) -> list[str]:
        return [name for name, entry in self._entries(kind).items() if entry.needs(result) is None]

    def plotly_figure(self, result: R, name: str | None, options: Mapping[str, Any]) -> Any:
        import plotly.graph_objects as go

        figure = self._made("plot", result, name, options).figure
        if isinstance(market := self.market(result), Market) and market.real:
            figure = marked_real(figure)
        return go.Figure(figure | {"layout": {"template": "none"} | figure["layout"]})

    def data_frame(self, result: R, name: str | None, options: Mapping[str, Any]) -> pd.DataFrame:
        table: Table = self._made("table", result, name, options)
        frame = table.frame
        return frame.iloc[:, 1:].set_axis(pd.Index(frame.iloc[:, 0])).rename_axis(columns=table.label).copy()

    def _entries(self, kind: Kind) -> Mapping[str, Entry[R]]:
        return self.plots if kind == "plot" else self.tables

    def _made(self, kind: Kind, result: R, name: str | None, options: Mapping[str, Any]) -> Any:
        entries = self._entries(kind)
        if name is None:
            name = next(iter([*self.offered(kind, result), *entries]))
        if name not in entries:
            raise StudyError(f'There is no {kind} "{name}". {suggestion(str(name), self.offered(kind, result))}')
        if lacking := entries[name].needs(result):
            raise StudyError(f'This result has no {kind} "{name}". It needs {lacking}.')
        taken = options_of(entries[name])
        if unknown := [option for option in options if option not in taken]:
            raise StudyError(
                f'The {kind} "{name}" has no option {listing(unknown)}. It takes {listing(taken) if taken else "none"}.'
            )
        return copy_context().run(self._in_its_colours, result, partial(entries[name].make, result, **options))

    def _in_its_colours(self, result: R, make: Callable[[], Any]) -> Any:
        if isinstance(market := self.market(result), Market):
            colour_by(market.table.columns.tolist())
            names.use(market.long_names)
        return make()


def known(option: str, given: object, choices: Collection[str]) -> str:
    """An option's value, which must be one of `choices`."""
    if not isinstance(given, str) or given not in choices:
        raise StudyError(f'There is no {option} "{given}". {suggestion(str(given), choices)}')
    return given


def known_all(option: str, given: object, choices: Collection[str]) -> list[str]:
    """The same for an option that takes one value or a list."""
    if not (values := given if isinstance(given, list | tuple) else [given]):
        raise StudyError(f"Name at least one {option}. {suggestion('', choices)}")
    return [known(option, value, choices) for value in values]


def options_of(entry: Entry[Any]) -> list[str]:
    return [name for name in list(inspect.signature(entry.make).parameters)[1:] if not name.startswith("_")]
