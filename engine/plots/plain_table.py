"""A small table that also says how to lay it out, so that a page can draw it without a data grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd

from .catalogue import Table

Cell = float | str | None


@dataclass(frozen=True)
class Row:
    title: str
    cells: Sequence[Cell] = ()
    """A row without cells heads those below it."""
    spec: str | None = None
    """A Python format, with a leading plus where a change needs its sign. Unset, each column has its own."""
    aside: str = ""
    """Quiet words after the title."""
    tip: str = ""
    bars: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class PlainTable(Table):
    heads: Sequence[str]
    """A line break in a heading starts its small print."""
    rows: Sequence[Row]
    specs: Sequence[str] = ()
    lit: int | None = None
    """The position of a column of cells to stand out."""

    @classmethod
    def of(cls, table: Table, specs: Sequence[str], asides: Mapping[str, str] | None = None) -> Self:
        """Laid out as its frame is."""
        frame: pd.DataFrame = table.frame
        cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
        rows = [Row(name, rest, aside=(asides or {}).get(name, "")) for name, *rest in cells]
        return cls(
            table.title, frame, table.formats, heads=list(frame.columns), rows=rows, specs=specs, label=table.label
        )
