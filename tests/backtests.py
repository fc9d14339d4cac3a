"""Small markets, and a short way to run a backtest on one."""

import numpy as np
import pandas as pd

from engine.market.market import Market
from engine.study import Study
from engine.study.runner import run_on
from engine.study.source import Source

FREE = {"min_weight": "none", "max_weight": "none"}
EQUAL = {"name": "1/N", "method": "equal_weight"}


def market_of(columns, first="2020-01-06"):
    """Prices on consecutive weekdays. A column named M is the benchmark, and one named RATE is no asset."""
    table = pd.DataFrame(columns, dtype=float)
    table.index = pd.bdate_range(first, periods=len(table))
    assets = tuple(name for name in table if name not in ("M", "RATE"))
    return Market(table, assets, benchmark="M" if "M" in table else None)


def random_market(days=400, assets=5, seed=0):
    random = np.random.default_rng(seed)
    index = random.normal(0.001, 0.008, days)
    own = random.normal(0.0005, 0.01, (days, assets)) * np.linspace(0.6, 1.6, assets)
    returns = np.column_stack([index[:, None] * np.linspace(0.7, 1.2, assets) + own, index])
    return market_of(dict(zip([*"ABCDEFGHIJKL"[:assets], "M"], 100 * np.cumprod(1 + returns, axis=0).T, strict=True)))


def backtest(market, *strategies, caps=None, tables=None, workers=None, **keys):
    settings = {"strategies": strategies, "draws": 100, **keys}
    study = Study.parse({"kind": "backtest", "backtest": settings, **(tables or {})})
    return run_on(study, Source(market, caps), workers=workers)


def path_of(market, strategy, **keys):
    return backtest(market, strategy, **keys).backtest.strategies[0].path
