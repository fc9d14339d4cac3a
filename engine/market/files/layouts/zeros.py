"""A price of zero or a return of −100%: a total loss where it ends an asset's history, and no price elsewhere."""

import numpy as np
import pandas as pd

from ....core.arrays import Bools
from ....core.phrases import counted, listing
from ..guesses import Log, quoted


def settle_zeros(values: pd.DataFrame, prices: list[str], returns: list[str], log: Log) -> pd.DataFrame:
    """A total loss is an asset's last value. An asset whose every price is zero is left out."""
    numbers = values.to_numpy()
    zero = (numbers == 0) & values.columns.isin(prices) if prices else np.zeros(numbers.shape, dtype=np.bool_)
    ruin = (numbers == -1) & values.columns.isin(returns) if returns else np.zeros(numbers.shape, dtype=np.bool_)
    if not zero.any() and not ruin.any():
        return values
    positive = (numbers > 0) & values.columns.isin(prices)
    # A row of nothing but zeros is a day without trading.
    idle = (zero.sum(axis=1) > 1) & ~positive.any(axis=1)
    ended = ~np.logical_or.accumulate(positive[::-1])[::-1] & positive.any(axis=0)
    ruin |= zero & ended & ~idle[:, None]
    ruined = np.logical_or.accumulate(ruin)
    after = np.vstack([np.zeros_like(ruined[:1]), ruined[:-1]])
    no_price = zero & ~ruined
    if no_price.any():
        log.warn(f"{counted(int(no_price.sum()), 'price')} of 0 went unread, as missing: {_first(values, no_price)}.")
    if ruin.any():
        log.warn(f"read as a total loss: {_first(values, ruin)}. If a value is only missing there, empty its cell.")
    if (later := after & (np.nan_to_num(numbers) != 0) & ~ruin).any():
        log.warn(f"returns after a loss of everything went unread, from {_first(values, later)}.")
    kept = values.mask(no_price | after)
    return kept.loc[:, kept.notna().any()].dropna(how="all")


def _first(values: pd.DataFrame, among: Bools) -> str:
    """Each of these assets, with its first such date."""
    columns = np.flatnonzero(among.any(axis=0)).tolist()
    return listing(
        f"{quoted(values.columns[at])} on {values.index[int(among[:, at].argmax())]:%Y-%m-%d}" for at in columns
    )
