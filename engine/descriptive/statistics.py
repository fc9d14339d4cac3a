"""What a market's returns look like, asset by asset."""

from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.errors import DataError
from ..estimates.sample import single_periods
from ..market.frames import as_market
from ..market.history import History
from ..market.market import Market
from ..problem.linear import CVaR
from ..problem.measures import RiskSettings
from ..problem.nonconvex import VaR


def with_benchmark(history: History) -> pd.DataFrame:
    """The assets' returns, and the benchmark's where it has one in every period."""
    index = history.benchmark
    if index is None or index.name in history.returns.columns or index.isna().any():
        return history.returns
    return pd.concat([history.returns, index], axis=1)


def describe(market: Any, confidence: float = 0.95) -> pd.DataFrame:
    """A row for each asset and the benchmark of a market or a frame of prices, over their common period.

    The columns are `annual_return` (the CAGR), `annual_volatility`, `skewness`, `excess_kurtosis`, `jarque_bera` with
    its `normal_p_value`, `var` and `cvar` (losses in one period, at `confidence`), `max_drawdown` and `beta`. Returns
    and losses are fractions.

    >>> table = engine.describe(engine.load_dataset("factor-funds"), confidence=0.99)
    """
    confidence = RiskSettings.parse({"confidence": confidence}).confidence
    if not isinstance(market := as_market(market), Market):
        raise DataError("describe needs a history, and moments have none. Call engine.estimate(moments).to_frame().")
    history = market.history()
    table = with_benchmark(history)
    returns, year = np.asarray(table, dtype=np.float64).T, history.periods_per_year
    periods = returns.shape[1]
    deviations = returns - returns.mean(axis=1, keepdims=True)
    spread = deviations.std(axis=1, keepdims=True)
    scores = deviations / np.where(spread > 1e-12, spread, np.nan)
    skewness, kurtosis = (scores * scores * scores).mean(axis=1), np.square(scores * scores).mean(axis=1) - 3
    jarque_bera = periods / 6 * (skewness**2 + kurtosis**2 / 4)
    wealth = np.cumprod(1 + returns, axis=1)
    figures = {
        "annual_return": [history.cagr(growth) for growth in wealth[:, -1]],
        "annual_volatility": returns.std(axis=1, ddof=1) * np.sqrt(year),
        "skewness": skewness,
        "excess_kurtosis": kurtosis,
        "jarque_bera": jarque_bera,
        "normal_p_value": np.exp(-jarque_bera / 2),  # χ² with two degrees of freedom
        "var": VaR(confidence).of_returns(returns),
        "cvar": CVaR(confidence).of_returns(returns),
        "max_drawdown": (1 - wealth / np.maximum(np.maximum.accumulate(wealth, axis=1), 1)).max(axis=1),
        "beta": _betas(returns, history.benchmark),
    }
    return pd.DataFrame(figures, index=table.columns)


def _betas(returns: Floats, benchmark: "pd.Series[float] | None") -> Floats:
    index = np.full(returns.shape[1], np.nan) if benchmark is None else np.asarray(benchmark, dtype=np.float64)
    known = single_periods(index)
    if known.sum() < 3 or np.ptp(index[known]) == 0:
        return np.full(len(returns), np.nan)
    moves = index[known] - index[known].mean()
    return np.asarray(returns[:, known] @ moves / (moves @ moves))


def growth_of_one(history: History) -> pd.DataFrame:
    grown = (1 + with_benchmark(history)).cumprod()
    return pd.concat([pd.DataFrame(1.0, index=[history.start], columns=grown.columns), grown])


def rolling_window(history: History) -> int:
    """In periods: three months of daily returns, or else at least twelve."""
    return min(max(int(history.periods_per_year // 4), 12), len(history.returns))


def rolling_volatility(history: History) -> pd.DataFrame:
    """Annualised."""
    window = rolling_window(history)
    return with_benchmark(history).rolling(window).std().iloc[window - 1 :].mul(history.periods_per_year**0.5)


def against_normal(returns: Floats) -> tuple[Floats, Floats]:
    """For a Q-Q plot: the quantiles of a normal with the same mean and deviation, and the sorted returns."""
    shares = (np.arange(len(returns)) + 0.5) / len(returns)
    standard = np.array([NormalDist().inv_cdf(share) for share in shares])
    return returns.mean() + returns.std(ddof=1) * standard, np.sort(returns)


def normal_shares(returns: Floats, edges: Floats) -> Floats:
    """The share of returns between each two edges, were they normal."""
    normal = NormalDist(float(returns.mean()), max(float(returns.std(ddof=1)), 1e-12))
    return np.diff([normal.cdf(edge) for edge in edges])
