"""A grid that keeps a frame's floats as they are, and spells out only those that the reader looks at."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ....core.arrays import Bools, Floats, Ints
from ..cells.grid import Block, Grid, Places
from ..cells.texts import Texts, sizes


@dataclass(frozen=True, eq=False, kw_only=True)
class FloatGrid(Grid):
    """`cells` has only the rows of headings, and then the columns that hold no floats, one after the other."""

    floats: Floats
    """The rows under the headings, by the columns of floats. NaN is an empty cell."""
    is_float: Bools
    """For each column."""

    @cached_property
    def headings(self) -> int:
        return self.height - len(self.floats)

    @cached_property
    def ranks(self) -> Ints:
        """Each column's position among those of its kind."""
        return np.where(self.is_float, np.cumsum(self.is_float), np.cumsum(~self.is_float)) - 1

    @cached_property
    def _empty(self) -> Ints:
        empty, blank = np.empty((self.height, self.width), dtype=np.bool_), sizes(self.cells) == 0
        top = self.headings * self.width
        empty[: self.headings] = blank[:top].reshape(self.headings, self.width)
        empty[self.headings :, ~self.is_float] = blank[top:].reshape((~self.is_float).sum(), len(self.floats)).T
        empty[self.headings :, self.is_float] = np.isnan(self.floats)
        return np.flatnonzero(empty)

    def row(self, row: int) -> list[str]:
        return list(self.block([row], np.arange(self.width)).cells.to_pylist())

    def block(self, rows: Places, columns: Places) -> Block:
        return _FloatBlock(self, np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.intp))


@dataclass(frozen=True, eq=False)
class _FloatBlock(Block):
    grid: FloatGrid

    @cached_property
    def cells(self) -> Texts:
        grid = self.grid
        inside = self.columns < grid.width
        columns, rows = self.columns * inside, np.arange(grid.height)[self.rows, None]
        below, ranks = rows - grid.headings, grid.ranks[columns]
        places = np.where(
            below < 0, rows * grid.width + columns, grid.headings * grid.width + ranks * len(grid.floats) + below
        )
        down, across = np.nonzero((below >= 0) & grid.is_float[columns])
        spelled = pa.array(grid.floats[below[down, 0], ranks[across]], from_pandas=True).cast(pa.string())
        places[down, across] = len(grid.cells) + np.arange(len(down))
        wanted = pa.array(places.ravel(), mask=np.broadcast_to(~inside, places.shape).ravel())
        return pa.concat_arrays([grid.cells, spelled.cast(grid.cells.type)]).take(wanted).fill_null("")

    @cached_property
    def typed(self) -> Bools:
        assert self.grid.typed is not None
        inside = self.columns < self.grid.width
        return np.asarray(self.grid.typed[self.grid.starts[self.rows, None] + self.columns * inside] & inside)

    def floats(self) -> Floats | None:
        grid = self.grid
        if (self.rows < grid.headings).any() or not np.isin(self.columns, np.flatnonzero(grid.is_float)).all():
            return None
        # A frame keeps each column's numbers together.
        return np.asarray(grid.floats.T[grid.ranks[self.columns]].take(self.rows - grid.headings, axis=1).T)
