"""Brings the shapes in which people hold a table in memory to the one that a file would have."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import DataError
from .files.cells.vocabulary import Field, could_be_ticker, field_of, is_date_heading
from .files.formats.frame import holds_numbers
from .files.options import Kind
from .frequency import DAYS_A_YEAR, PERIODS_PER_YEAR, Frequency

_FIRST_INVENTED_DAY = "1900-01-01"
_PERIOD_ENDS = {"weekly": "W-FRI", "monthly": "ME", "quarterly": "QE", "yearly": "YE"}
_OF_ONE_ASSET = {Field.ADJUSTED, Field.CLOSE, Field.LAST, Field.RETURN, Field.VOLUME}
"""Headings that name a figure of an asset, and hardly ever an asset."""


def as_frame(given: Any, kind: Kind) -> pd.DataFrame:
    if hasattr(given, "to_pandas"):
        given = given.to_pandas()
    if isinstance(given, pd.Series):
        given = given.to_frame(
            kind.title() if given.name is None and given.index.nlevels > 1 else given.name or "Asset"
        )
    elif isinstance(given, Mapping | np.ndarray | list | tuple):
        try:
            given, named = pd.DataFrame(given), isinstance(given, Mapping)
        except (ValueError, TypeError) as error:
            raise DataError(
                f"This makes no table of {kind} ({error}). Give a DataFrame of dates by assets; for expected returns "
                "and a covariance, call engine.from_moments(means, covariance)."
            ) from error
        if not named and isinstance(given.columns, pd.RangeIndex):
            given.columns = [f"Asset {at + 1}" for at in given.columns]
    if not isinstance(given, pd.DataFrame):
        raise DataError(
            f"A DataFrame of {kind} is needed here, and this is of the type {type(given).__name__}. For a file or a "
            "bundled data set, call engine.load_market or engine.load_dataset."
        )
    if given.empty:
        raise DataError(f"The frame of {kind} is empty: it has {len(given)} rows and {given.shape[1]} columns.")
    if given.index.equals(given.columns) and not isinstance(given.index, pd.RangeIndex):
        raise DataError("The frame has assets for rows too. For a covariance, call engine.from_moments(means, frame).")
    return _with_names_alone(given.infer_objects())


def _with_names_alone(frame: pd.DataFrame) -> pd.DataFrame:
    """Levels of columns that only group the assets, as sectors do, are dropped. One of fields such as Close stays."""
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    unique = [level for level in levels if level.is_unique and "" not in level]
    if len(levels) == 1 or not unique or any(_fields(level) & _OF_ONE_ASSET for level in levels):
        return frame
    return frame.set_axis(unique[-1], axis=1)


def has_assets_headed_like_fields(table: pd.DataFrame) -> bool:
    """Whether it is one column of dates and one for each asset, though some have names such as Value, Low or Spread."""
    dates = [table.iloc[:, at] for at, dtype in enumerate(table.dtypes) if dtype.kind not in "iuf"]
    plain = table.columns.nlevels == 1 and len(dates) == 1 and dates[0].is_unique and table.shape[1] > 2
    fields = _fields(table.columns)
    return plain and bool(fields) and not fields & _OF_ONE_ASSET and not {Field.OPEN, Field.HIGH, Field.LOW} <= fields


def _fields(labels: "pd.Index[Any]") -> set[Field]:
    return {field for label in labels if (field := field_of(str(label))) is not None}


def benchmark_frame(given: object, kind: Kind) -> pd.DataFrame:
    frame = as_frame(given, kind)
    if frame.shape[1] > 1:
        raise DataError(f"The benchmark has {frame.shape[1]} columns. Give one Series, or the name of a column.")
    labels = frame.columns[0] if frame.columns.nlevels > 1 else frame.columns
    names = [str(label) for label in labels if field_of(str(label)) is None and label not in ("Asset", "Asset 1")]
    return frame.set_axis([names[-1] if names else "Benchmark"], axis=1)


def has_date_column(frame: pd.DataFrame) -> bool:
    """Whether some column may hold dates. DAY and DIA are tickers."""
    headings = map(str, frame.columns.get_level_values(0))
    headed = any(is_date_heading(text) and (text == "DATE" or not could_be_ticker(text)) for text in headings)
    return headed or any(dtype.kind not in "iufb" for dtype in frame.dtypes)


def has_date_index(frame: pd.DataFrame, frequency: Frequency | None = None) -> bool:
    """Whether the index may hold dates. Numbers do if they are years, or as large as 199001; others count the rows."""
    index = frame.index
    if index.nlevels > 1 or not holds_numbers(index):
        return True
    years = index.min() >= 1700 and index.max() < 2200 and frequency in (None, "yearly")
    return bool(years or index.min() >= 170_001)


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """As `to_csv` would write it, without an index that only counts the rows."""
    index = frame.index
    if index.nlevels == 1 and holds_numbers(index) and has_date_column(frame):
        return frame
    alone = index.nlevels == 1 and (index.dtype.kind == "M" or not has_date_column(frame))
    headings = ["Date"] if alone else ["" if heading is None else str(heading) for heading in index.names]
    return frame.rename_axis(headings).reset_index(allow_duplicates=True)


def invented_dates(count: int, frequency: Frequency) -> pd.DatetimeIndex:
    if frequency != "daily":
        return pd.date_range(_FIRST_INVENTED_DAY, periods=count, freq=_PERIOD_ENDS[frequency])
    # Evenly spread holidays leave 252 weekdays a year.
    weekdays = np.arange(count) * (DAYS_A_YEAR * 5 / 7) / PERIODS_PER_YEAR["daily"]
    return pd.DatetimeIndex(np.busday_offset(np.datetime64(_FIRST_INVENTED_DAY), weekdays.astype(np.intp) + 1))
