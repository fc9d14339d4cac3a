"""A DataFrame, as a grid, so that it is read and checked as a file is."""

from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa

from ....core.arrays import Bools
from ..cells.grid import Grid
from ..cells.texts import Texts, texts, trimmed
from ..limits import check_shape
from .float_grid import FloatGrid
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
        is_float = np.array([dtype.kind == "f" for dtype in self.frame.dtypes], dtype=np.bool_)
        typed = np.zeros((columns.nlevels + rows, width), dtype=np.bool_)
        typed[columns.nlevels :] = is_float
        cells = [texts(header)]
        for at in np.flatnonzero(~is_float).tolist():
            written, typed[columns.nlevels :, at] = _cells(self.frame.iloc[:, at])
            cells.append(written)
        return FloatGrid(
            trimmed(pa.concat_arrays(cells)),
            np.full(len(typed), width),
            np.append(np.zeros(columns.nlevels, dtype=np.intp), np.arange(1, rows + 1)),
            typed.ravel(),
            floats=self.frame.iloc[:, is_float].to_numpy(np.float64, na_value=np.nan),
            is_float=is_float,
        )


def holds_numbers(column: "pd.Series[float] | pd.Index[float]") -> bool:
    return column.dtype.kind in "iuf"


def _cells(column: "pd.Series[float]") -> tuple[Texts, Bools]:
    """Each cell as text, with every digit of a number; and which of them are numbers."""
    if holds_numbers(column):
        return _converted(column), np.ones(len(column), dtype=np.bool_)
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
        return _converted(column), np.zeros(len(column), dtype=np.bool_)
    cells = column.astype(object).where(column.notna(), "").tolist()
    numbers = [isinstance(cell, Real | Decimal) and not isinstance(cell, bool) for cell in cells]
    return texts([str(cell) for cell in cells]), np.array(numbers, dtype=np.bool_)


def _converted(column: object) -> Texts:
    array = pa.array(column, from_pandas=True)
    whole = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    return as_text(whole, pa.field("", whole.type))
