"""Rows of text cells: the one form that every file format is brought to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...arrays import Bools, Ints
from .guesses import quoted
from .options import Separator
from .texts import Texts, matches, sizes, texts, trimmed

Places: TypeAlias = Sequence[int] | Ints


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
    def _starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def _empty(self) -> Ints:
        return np.flatnonzero(sizes(self.cells) == 0)

    def filled(self, first: int = 0, last: int | None = None) -> Ints:
        """For each row, how many cells are not empty from column `first` up to, but without, column `last`."""
        lengths = self.lengths if last is None else np.minimum(self.lengths, last)
        starts, ends = self._starts + np.minimum(lengths, first), self._starts + lengths
        return ends - starts - (self._empty.searchsorted(ends) - self._empty.searchsorted(starts))

    def row(self, row: int) -> list[str]:
        """One row, padded to the grid's width."""
        cells: list[str] = self.cells.slice(self._starts[row], self.lengths[row]).to_pylist()
        return cells + [""] * (self.width - len(cells))

    def block(self, rows: Places, columns: Places) -> "Block":
        down, across = np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.intp)
        places = self._starts[down].astype(np.int32)[:, None] + across.astype(np.int32)
        if across.max(initial=0) >= self.lengths[down].min(initial=self.width):
            places[across >= self.lengths[down, None]] = len(self.cells) - 1
        typed = None if self.typed is None else self.typed[places]
        return Block(self, down, across, self._take(places.ravel()), typed)

    def _take(self, places: NDArray[np.int32]) -> Texts:
        if 2 * len(places) <= len(self.cells) or not (places[1:] > places[:-1]).all():
            return self.cells.take(places)
        # A filter copies whole runs of cells, where `take` copies one at a time.
        wanted = np.zeros(len(self.cells), dtype=np.bool_)
        wanted[places] = True
        return self.cells.filter(wanted)

    def column(self, column: int, rows: Places | None = None) -> Texts:
        return self.block(np.arange(self.height) if rows is None else rows, [column]).cells

    def turn(self) -> "Grid":
        """The grid with its columns as rows."""
        whole = self.block(np.arange(self.height), np.arange(self.width))
        order = np.arange(len(whole.cells)).reshape(whole.shape).T.ravel()
        typed = None if whole.typed is None else whole.typed.ravel()[order]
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
    cells: Texts
    typed: Bools | None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    def cell(self, row: int, column: int) -> str:
        return str(self.cells[int(row) * len(self.columns) + int(column)].as_py())

    def matches(self, pattern: str) -> Bools:
        return matches(self.cells, pattern).reshape(self.shape)
