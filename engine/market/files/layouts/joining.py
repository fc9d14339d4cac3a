"""Several dated tables as one."""

from functools import reduce

import numpy as np
import pandas as pd

from ....core.arrays import Floats
from ..guesses import Log, quoted
from ..limits import MOST_ASSETS, MOST_CELLS, check_count

# Vendors keep prices in single precision, so one price comes with different digits after its seventh.
_SAME = 1e-6


def join(parts: list[tuple[str, pd.DataFrame]], log: Log) -> pd.DataFrame:
    """Each part comes with the name of its source. An asset may be in several, if they agree where they overlap."""
    if len(parts) == 1:
        return parts[0][1]
    names = list(dict.fromkeys(name for _, part in parts for name in part.columns))
    dates = reduce(lambda so_far, index: so_far.union(index), (part.index for _, part in parts))
    check_count(log.file, len(names), MOST_ASSETS, "assets")
    check_count(log.file, len(names) * len(dates), MOST_CELLS, "cells, as dates times assets")
    columns: dict[str, Floats] = {}
    sources: dict[str, str] = {}
    for source, part in parts:
        for name, values in zip(part.columns, part.reindex(dates).to_numpy().T, strict=True):
            if name not in columns:
                columns[name], sources[name] = values, source
                continue
            earlier = columns[name]
            if (clash := np.abs(earlier - values) > _SAME * np.abs(values)).any():
                at = int(clash.argmax())
                raise log.error(
                    f"duplicate values for {quoted(name)} on {dates[at]:%Y-%m-%d} disagree: {earlier[at]:.12g} in "
                    f"{sources[name]}, and {values[at]:.12g} in {source}. Rename one, or leave it out."
                )
            if np.isnan(earlier + values).all():
                log.warn(
                    f"{quoted(name)} was joined from {sources[name]} and {source}, which share no date. Check that "
                    "both are the same asset, adjusted alike."
                )
            columns[name] = np.where(np.isnan(earlier), values, earlier)
    return pd.DataFrame(columns, dates)
