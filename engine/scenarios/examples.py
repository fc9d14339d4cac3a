"""A first contract for any market, to be edited from there."""

from typing import Literal

import numpy as np

from ..market.market import Market
from .contract import MOST_VOLATILITY, Contract

_INDEX_YIELD = 0.02
"""About what the S&P 500 paid in the years that the bundled VIX covers."""


def example_contract(market: Market, kind: Literal["put", "call"], strike: str = "atmf") -> Contract:
    """For a year, on the benchmark or else the first asset; priced from the VIX, or else from past volatility."""
    underlying = market.benchmark or market.assets[0]
    name = f"{kind.title()} {'ATMF' if strike == 'atmf' else strike}"
    contract = {"name": name, "underlying": underlying, "type": kind, "strike": strike}
    if underlying == "SP500" and "VIX" in market.table.columns and market.column("VIX").count() >= 250:
        return Contract.parse(contract | {"volatility": "VIX", "dividend_yield": _INDEX_YIELD})
    # On the dates that all the assets share, as in a simulation: other dates would price it too low or too high.
    history = market.select(list(dict.fromkeys([*market.assets, underlying]))).history()
    past = np.log1p(history.returns[underlying].to_numpy()).std(ddof=1) * history.periods_per_year**0.5
    return Contract.parse(contract | {"volatility": float(np.clip(round(past, 2), 0.01, MOST_VOLATILITY))})
