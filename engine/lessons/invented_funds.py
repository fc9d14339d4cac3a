"""Invented funds whose monthly returns have exactly the alpha, beta and residual volatility asked for."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..estimates import per_period
from ..market.files import DataFile
from ..study import Study
from .markets import RISK_FREE, Table, invented, study_of

MARKET, PREMIUM, MARKET_VOLATILITY = "Market", 0.06, 0.2
CASH = per_period(RISK_FREE, 12)


class Fund(NamedTuple):
    """Alpha and the residual volatility are for a year."""

    alpha: float
    beta: float
    residual: float


def monthly_returns(funds: Mapping[str, Fund], years: int) -> dict[str, Floats]:
    """Of each fund, and then of the market."""
    months = 12 * years
    draws = np.random.default_rng(0).standard_normal((months, len(funds) + 1))
    basis, scales = np.linalg.qr(draws - draws.mean(axis=0))
    # Uncorrelated in the sample, each with a mean of 0 and a yearly variance of 1.
    common, *own = (basis * np.sign(scales.diagonal())).T * ((months - 1) / 12) ** 0.5
    market = PREMIUM / 12 + MARKET_VOLATILITY * common
    returns = {
        name: CASH + fund.alpha / 12 + fund.beta * market + fund.residual * news
        for (name, fund), news in zip(funds.items(), own, strict=True)
    }
    return returns | {MARKET: CASH + market}


def held_throughout(
    file_name: str, returns: Mapping[str, Floats], portfolios: Mapping[str, Mapping[str, float]], data: Table
) -> tuple[Study, list[DataFile]]:
    """A backtest that buys each portfolio at the start of these monthly returns and never trades, and its file."""
    file = invented(file_name, returns)
    first_day = file.content.splitlines()[1].split(b",")[0].decode()
    strategies = [{"name": name, "method": "fixed", "weights": weights} for name, weights in portfolios.items()]
    terms = {"strategies": strategies, "start": first_day, "refit": "never"}
    return study_of({"files": [file.name], **data}, "backtest", backtest=terms), [file]


def against_the_market(file_name: str, returns: Mapping[str, Floats]) -> tuple[Study, list[DataFile]]:
    """The same, for each fund of `monthly_returns` alone."""
    alone = {f"All in {name}": {name: 1.0} for name in returns if name != MARKET}
    return held_throughout(file_name, returns, alone, {"benchmark": MARKET})
