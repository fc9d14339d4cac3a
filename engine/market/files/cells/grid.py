"""Rows of text cells: the one form that every file format is brought to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pyarrow as pa

from ....core.arrays import Bools, Floats, Ints
from ..guesses import quoted
from ..options import Separator
from .texts import Texts, matches, sizes, texts, trimmed

Places: TypeAlias = Sequence[int] | Ints

_BATCH_CELLS = 50_000


def spread(count: int, most: int) -> Ints:
    """At most `most` of the positions below `count`: the first half of them in a run, the rest evenly spaced."""
    if count <= most:
        return np.arange(count)
    return np.concatenate([np.arange(most // 2), np.linspace(most // 2, count - 1, most - most // 2).astype(np.intp)])


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows may differ in length. A cell past the end of its row is empty."""

    cells: Texts
    """Row after row, and trimmed. The last is empty, and stands for those past the end of a row."""
    lengths: Ints
    lines: Ints
    """The number by which an editor or a spreadsheet shows each row."""
    typed: Bools | None = None
    """Which cells the file stores as numbers, so that their spelling is not in doubt."""
    sheet: str = ""
    separator: Separator | None = None
    turned: bool = False
    """True if these rows are the file's columns."""

    @classmethod
    def of(
        cls,
        cells: Texts,
        lengths: Places,
        *,
        lines: Places | None = None,
        typed: Bools | None = None,
        sheet: str = "",
        separator: Separator | None = None,
    ) -> "Grid":
        ends_empty = len(cells) > 0 and not cells[-1].as_py()
        return cls(
            trimmed(cells if ends_empty else pa.concat_arrays([cells, texts([""])])),
            np.asarray(lengths, dtype=np.intp),
            np.arange(1, len(lengths) + 1) if lines is None else np.asarray(lines, dtype=np.intp),
            typed if typed is None or ends_empty else np.append(typed, False),
            sheet,
            separator,
        )

    @property
    def height(self) -> int:
        return len(self.lengths)

    @cached_property
    def width(self) -> int:
        return int(self.lengths.max(initial=0))

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def _empty(self) -> Ints:
        return np.flatnonzero(sizes(self.cells) == 0)

    def filled(self, first: int = 0, last: int | None = None) -> Ints:
        """For each row, how many cells are not empty from column `first` up to, but without, column `last`."""
        lengths = self.lengths if last is None else np.minimum(self.lengths, last)
        starts, ends = self.starts + np.minimum(lengths, first), self.starts + lengths
        return ends - starts - (self._empty.searchsorted(ends) - self._empty.searchsorted(starts))

    def row(self, row: int) -> list[str]:
        """One row, padded to the grid's width."""
        cells: list[str] = self.cells.slice(self.starts[row], self.lengths[row]).to_pylist()
        return cells + [""] * (self.width - len(cells))

    def block(self, rows: Places, columns: Places) -> "Block":
        return Block(self, np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.intp))

    def column(self, column: int, rows: Places | None = None) -> Texts:
        return self.block(np.arange(self.height) if rows is None else rows, [column]).cells

    def turn(self) -> "Grid":
        """The grid with its columns as rows."""
        whole = self.block(np.arange(self.height), np.arange(self.width))
        order = np.arange(len(whole.cells)).reshape(whole.shape).T.ravel()
        typed = whole.typed.ravel()[order]
        grid = Grid.of(whole.cells.take(order), [self.height] * self.width, typed=typed, sheet=self.sheet)
        return replace(grid, separator=self.separator, turned=True)

    def where(self, row: int, heading: str = "") -> str:
        """A row, or a cell under a heading, as a message names it."""
        down, across = ("column", "row") if self.turned else ("row", "column")
        parts = [self.sheet and f"sheet {quoted(self.sheet)}", f"{down} {self.lines[row]}"]
        return ", ".join(filter(None, [*parts, heading and f"{across} {quoted(heading)}"]))


@dataclass(frozen=True, eq=False)
class Block:
    """The cells where some rows and some columns of a grid cross, row after row."""

    grid: Grid
    rows: Ints
    columns: Ints

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @cached_property
    def cells(self) -> Texts:
        places, whole = self._places().ravel(), self.grid.cells
        span = int(places[-1] - places[0]) + 1 if len(places) else 0
        if not 0 < span < 2 * len(places) or not (places[1:] > places[:-1]).all():
            return whole.take(places)
        # A filter copies whole runs of cells, where `take` copies one at a time.
        wanted = np.zeros(span, dtype=np.bool_)
        wanted[places - places[0]] = True
        return whole.slice(places[0], span).filter(wanted)

    @cached_property
    def typed(self) -> Bools:
        return np.zeros(self.shape, dtype=np.bool_) if self.grid.typed is None else self.grid.typed[self._places()]

    def _places(self) -> Ints:
        lengths = self.grid.lengths[self.rows]
        places = self.grid.starts[self.rows, None] + self.columns
        if self.columns.max(initial=0) >= lengths.min(initial=self.grid.width):
            places[self.columns >= lengths[:, None]] = len(self.grid.cells) - 1
        return places

    def floats(self) -> Floats | None:
        """The cells as numbers, where the grid keeps them all so."""
        return None

    def batches(self) -> Iterator[tuple[slice, "Block"]]:
        """Some rows at a time, which keeps the working memory small."""
        step = max(_BATCH_CELLS // max(len(self.columns), 1), 1)
        for first in range(0, len(self.rows), step):
            rows = slice(first, first + step)
            yield rows, replace(self, rows=self.rows[rows])

    def cell(self, row: int, column: int) -> str:
        return self.grid.row(self.rows[row])[int(self.columns[column])]

    def matches(self, pattern: str) -> Bools:
        return matches(self.cells, pattern).reshape(self.shape)
