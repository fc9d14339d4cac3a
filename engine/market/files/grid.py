"""Rows of text cells: the one form that every file format is brought to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...arrays import Bools, Ints
from .guesses import quoted
from .options import Separator

Texts: TypeAlias = Any
"""An Arrow array of strings. Millions of cells are handled this way, without a Python object for each."""
Places: TypeAlias = Sequence[int] | Ints

_PADDING = " \t\r\n\x0b\x0c\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


def texts(cells: Sequence[str]) -> Texts:
    return pa.array(cells, pa.string())


def trimmed(cells: Texts) -> Texts:
    return pc.utf8_trim(cells, _PADDING)


def flags(answers: Any) -> Bools:
    """An Arrow array of booleans as a numpy one."""
    return np.asarray(answers.to_numpy(zero_copy_only=False), dtype=np.bool_)


def matches(cells: Texts, pattern: str) -> Bools:
    return flags(pc.match_substring_regex(cells, pattern))


def coded(cells: Texts) -> tuple[Ints, list[str]]:
    """For each cell, its place in the list of the different cells; and that list, in order of first appearance."""
    encoded = pc.dictionary_encode(cells)
    return encoded.indices.to_numpy().astype(np.intp), encoded.dictionary.to_pylist()


def spread(count: int, most: int) -> Ints:
    """At most `most` of the positions below `count`: the first half of them in a run, the rest evenly spaced."""
    if count <= most:
        return np.arange(count)
    return np.concatenate([np.arange(most // 2), np.linspace(most // 2, count - 1, most - most // 2).astype(np.intp)])


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows may differ in length. A cell past the end of its row is empty."""

    cells: Texts
    """Row after row, trimmed, and then one empty cell."""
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
        return cls(
            trimmed(pa.concat_arrays([cells, texts([""])])),
            np.asarray(lengths, dtype=np.intp),
            np.arange(1, len(lengths) + 1) if lines is None else np.asarray(lines, dtype=np.intp),
            None if typed is None else np.append(typed, False),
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
    def _filled_before(self) -> Ints:
        counts = np.zeros(len(self.cells) + 1, dtype=np.int32)
        np.cumsum(pc.binary_length(self.cells).to_numpy() > 0, out=counts[1:])
        return counts  # type: ignore[return-value]

    def filled(self, first: int = 0, last: int | None = None) -> Ints:
        """For each row, how many cells are not empty from column `first` up to, but without, column `last`."""
        ends = self.lengths if last is None else np.minimum(self.lengths, last)
        before = self._filled_before
        return before[self._starts + ends] - before[self._starts + np.minimum(ends, first)]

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
        return Block(self, down, across, self.cells.take(places.ravel()), typed)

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
