"""From files to one table of dated prices."""

import io
from collections.abc import Sequence

import pandas as pd

from ...wording import listing
from .options import ReadOptions
from .reading import Reading
from .source import DataFile


def read_prices(
    files: Sequence[DataFile], options: ReadOptions | None = None, *, other_columns: Sequence[str] = ()
) -> Reading:
    """The prices in wide, comma-separated files with ISO dates."""
    frames = [
        pd.read_csv(
            io.BytesIO(file.content),
            index_col=0,
            parse_dates=True,
            compression="gzip" if file.content[:2] == b"\x1f\x8b" else None,
        )
        for file in files
    ]
    values = pd.concat(frames, axis=1).sort_index().dropna(how="all").astype(float)
    return Reading(listing(file.name for file in files), "prices", values, tuple(other_columns))
