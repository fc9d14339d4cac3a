"""One asset's open, high, low and close show themselves under any headings: two columns fence in two others."""

import re
from collections.abc import Callable
from itertools import combinations, permutations

import numpy as np

from ....core.arrays import Floats, Ints
from ..cells.dates import Days
from ..guesses import Log
from .headers import Column

_SAMPLE_ROWS = 200


def close_of_bars(values: Floats, columns: list[Column], days: Callable[[], Days], log: Log) -> Column | None:
    """None if the columns are different assets. A question if they are bars whose close cannot be told."""
    if not 4 <= len(columns) <= 12:
        return None
    rows = np.flatnonzero(~np.isnan(values).any(axis=1))[:_SAMPLE_ROWS]
    sample = values[rows]
    if len(sample) < 5 or (sample[:, :4] < 0).any():
        return None
    headed = any(column.heading for column in columns)
    above = (sample[:, :, None] < sample[:, None, :]).sum(axis=0) == 0
    for high, low in permutations(range(len(columns)), 2):
        between = [at for at in np.flatnonzero(above[high] & above[:, low]) if at not in (high, low)]
        # Open and close change places often. Assets of like price drift apart instead.
        swaps = [np.count_nonzero(np.diff(sample[:, a] > sample[:, b])) for a, b in combinations(between, 2)]
        enough = len(sample) / 4 if headed else 0
        if swaps and max(swaps) >= enough and np.median(sample[:, high]) < 1.1 * np.median(sample[:, low]):
            if not headed and (close := _close(sample[np.argsort(days()[rows])], np.array(between))) is not None:
                return columns[close]
            # Over a few dates, assets that start at one price fence each other in by chance.
            if len(sample) < 30 and all(re.fullmatch(r"[A-Z.^=-]{1,5}|.*\d.*", each.heading) for each in columns):
                log.warn("the columns were read as assets, though they could be one asset's open, high, low and close.")
                return None
            raise log.question(
                "price_column",
                (column.label for column in columns),
                "the columns look like one asset's open, high, low and close, and the headings do not tell which is "
                'the close. (If they are different assets, set "layout" to "wide".)',
            )
    return None


def _close(bars: Floats, between: Ints) -> int | None:
    """Each day opens about where the day before closed."""
    if len(between) != 2 or len(bars) < 10:
        return None
    gaps = [np.abs(bars[1:, opening] - bars[:-1, close]).mean() for close, opening in (between, between[::-1])]
    return int(between[np.argmin(gaps)]) if 3 * min(gaps) < max(gaps) else None
