"""A DataFrame, as a grid, so that it is read and checked as a file is."""

from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa

from ....core.arrays import Bools
from ..cells.grid import Grid
from ..cells.texts import Texts, texts
from ..limits import check_shape
from .parquet import as_text


@dataclass(frozen=True, eq=False)
class FrameFile:
    """Stands in for a file. Each level of the columns is a row of headings; the index is not read."""

    name: str
    frame: pd.DataFrame
    stem: str = "Asset"
    """The name of a lone asset that no heading names."""

    def grid(self) -> Grid:
        rows, width = self.frame.shape
        check_shape(self.name, rows, width)
        columns = self.frame.columns
        header = [str(label) for level in range(columns.nlevels) for label in columns.get_level_values(level)]
        cells, typed = zip(*(_cells(column) for _, column in self.frame.items()), strict=True)
        by_row = pa.concat_arrays(cells).take(np.arange(rows * width).reshape(width, rows).T.ravel())
        return Grid.of(
            pa.concat_arrays([texts(header), by_row]),
            [width] * (columns.nlevels + rows),
            lines=np.append(np.zeros(columns.nlevels, dtype=np.intp), np.arange(1, rows + 1)),
            typed=np.append(np.zeros(len(header), dtype=np.bool_), np.column_stack(typed)),
        )


def holds_numbers(column: "pd.Series[float] | pd.Index[float]") -> bool:
    return column.dtype.kind in "iuf"


def _cells(column: "pd.Series[float]") -> tuple[Texts, Bools]:
    """Each cell as text, with every digit of a number; and which of them are numbers."""
    if holds_numbers(column):
        exact = column.to_numpy(np.float64, na_value=np.nan) if column.dtype.kind == "f" else column
        return _converted(exact), np.ones(len(column), dtype=np.bool_)
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
        return _converted(column), np.zeros(len(column), dtype=np.bool_)
    cells = column.astype(object).where(column.notna(), "").tolist()
    numbers = [isinstance(cell, Real | Decimal) and not isinstance(cell, bool) for cell in cells]
    return texts([str(cell) for cell in cells]), np.array(numbers, dtype=np.bool_)


def _converted(column: object) -> Texts:
    array = pa.array(column, from_pandas=True)
    whole = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    return as_text(whole, pa.field("", whole.type))
