"""An option overrules the reader's judgement, and these warnings say where the numbers speak against it."""

import numpy as np
import pandas as pd

from ....core.phrases import listing
from ..guesses import Log, quoted
from .kinds import SURELY_PERCENT, look_like_factors, look_like_returns, yearly_volatility

# Only bills are calmer than this, and fractions that were divided by 100.
_LEAST_VOLATILITY = 0.006


def doubt_returns(returns: pd.DataFrame, log: Log) -> None:
    """For fractions that were taken as returns on the user's word."""
    if unlike := list(returns.columns[~look_like_returns(returns)]):
        log.warn(
            f"{listing(map(quoted, unlike))}: read as returns over each period, as the reading options say, but the "
            "numbers move as prices, interest rates or running totals do. Check what they are."
        )
    elif (volatility := yearly_volatility(returns)) and not _LEAST_VOLATILITY < volatility < SURELY_PERCENT:
        log.warn(f'the returns swing by about {volatility:.2%} a year. Check the reading option "unit".')
    elif huge := list(returns.columns[np.nanmedian(np.abs(returns.to_numpy()), axis=0) > 1]):
        log.warn(f"{listing(map(quoted, huge))}: most of the returns are above 100%. Check what the numbers are.")


def doubt_prices(prices: pd.DataFrame, percent: frozenset[str], log: Log) -> None:
    """For numbers that were taken as prices on the user's word."""
    doubtful = look_like_returns(prices, steady=False) | prices.columns.isin(percent) | look_like_factors(prices)
    if unlike := list(prices.columns[doubtful]):
        log.warn(
            f"{listing(map(quoted, unlike))}: read as prices, as the reading options say, but the numbers look like "
            "returns or rates. Check what they are."
        )
