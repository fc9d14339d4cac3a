from dataclasses import replace

import numpy as np
import pytest

from engine.allocation import RULES
from engine.parallel.workers import Workers
from tests.backtests import backtest, random_market

MARKET = random_market(260)
CAPS = {"A": 5.0, "B": 4.0, "C": 3.0, "D": 2.0, "E": 1.0}
NEEDS = {
    "fixed": {"weights": {"A": 0.5, "B": 0.2, "M": 0.3}},
    "target_return": {"annual_target": 0.1},
    "black_litterman": {"estimates": {"views": [{"assets": "A", "versus": "B", "annual_return": 0.05}]}},
    "track_index": {"constraints": {"max_assets": 3}, "tracking": {"rebalancing": "linear"}},
}
STRATEGIES = [
    *({"method": method, **NEEDS.get(method, {})} for method in RULES),
    {"method": "min_risk", "risk": {"measure": "cvar"}, "resamples": 3},
    {"method": "min_risk", "optimizer": {"name": "de", "evaluations": 300}},
    {"method": "max_utility", "cost_aware": True, "max_turnover": 0.2},
    {"method": "hrp", "rebalance": "band", "band": 0.01, "tracking_limit": 0.05, "lookback": "all"},
]
KEYS = {"caps": CAPS, "lookback": 100, "refit": 30, "cost": 0.002, "start": MARKET.table.index[110].date()}


def changed_after(row, delist=False):
    table = MARKET.table.copy()
    table.iloc[row + 1 :] *= np.random.default_rng(1).uniform(0.7, 1.4, table.iloc[row + 1 :].shape)
    if delist:
        table.iloc[row + 1 :, 0] = np.nan
    return replace(MARKET, table=table)


@pytest.mark.parametrize("delist", [False, True])
@pytest.mark.parametrize("strategy", STRATEGIES, ids=lambda strategy: strategy["method"])
def test_later_prices_cannot_change_anything_earlier(strategy, delist):
    markets = MARKET, changed_after(170, delist)
    one, other = (backtest(market, strategy, **KEYS).backtest.strategies[0].path for market in markets)
    for name in ("wealth", "weights", "turnover", "costs"):
        assert np.array_equal(getattr(one, name)[:61], getattr(other, name)[:61])
    assert [fit.row for fit in one.fits[:3]] == [110, 140, 170]
    for fit, twin in zip(one.fits[:3], other.fits[:3], strict=True):
        assert fit.status != "failed"
        assert np.array_equal(fit.weights, twin.weights)
    assert one.wealth[-1] != other.wealth[-1]


@pytest.mark.parametrize("strategy", [{"method": "min_risk"}, STRATEGIES[-2]])
def test_a_lagged_fit_sees_prices_up_to_its_lag_and_no_later(strategy):
    def third_fit(market):
        return backtest(market, strategy, lag=2, **KEYS).backtest.strategies[0].path.fits[2].weights

    assert np.array_equal(third_fit(MARKET), third_fit(changed_after(168)))
    assert not np.array_equal(third_fit(MARKET), third_fit(changed_after(167)))


def test_the_result_does_not_depend_on_the_workers():
    alone, spread = (backtest(MARKET, *STRATEGIES[-4:], workers=Workers(count), **KEYS) for count in (1, 2))
    assert alone.to_json() | {"seconds": 0} == spread.to_json() | {"seconds": 0}
