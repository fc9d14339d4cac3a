import numpy as np
import pytest

import engine
from engine.allocation import RULES
from engine.allocation.costs import Costs, Friction
from engine.allocation.trades import Trades
from engine.core.errors import StudyError
from tests.untidy import INDEX, STOCKS, untidy_market

CAP = 0.12
LIMIT = {"max_annual_tracking_error": CAP}


def market_of(kinds=()):
    return engine.from_prices(untidy_market(1, kinds), benchmark=INDEX)


def strays(prices, assets, weights):
    returns = prices.dropna().pct_change().dropna()
    return (returns[list(assets)].to_numpy() @ np.transpose(weights) - returns[[INDEX]].to_numpy()).std(axis=0, ddof=1)


def test_every_rule_keeps_to_the_cap_on_each_windows_own_returns():
    methods = sorted(set(RULES.built_in) - {"fixed", "black_litterman", "treynor_black", "target_return"})
    strategies = [{"method": method} for method in methods]
    strategies.append({"method": "min_risk", "name": "Slow", "max_turnover": 0.2, "cost_aware": True})
    backtest = {"strategies": strategies, "lookback": 250, "rebalance": "yearly", "cost": 0.001}
    result = engine.run({"kind": "backtest", "backtest": backtest, "constraints": LIMIT}, market=market_of())
    prices, highest = untidy_market(1, ()), {}
    for name, strategy in zip([*methods, "Slow"], result.backtest.strategies, strict=False):
        fits = [fit for fit in strategy.path.fits if fit.status != "failed"]
        errors = [
            strays(prices.iloc[fit.row - 250 : fit.row + 1], result.assets, fit.weights[None, :-1])[0]
            * fit.periods_per_year**0.5
            for fit in fits
        ]
        highest[name] = max(errors)
    assert max(highest.values()) <= CAP + 1e-8
    assert [highest[name] for name in ("inverse_volatility", "risk_parity", "min_risk")] == pytest.approx([CAP] * 3)


def test_trades_keep_the_cap():
    problem = engine.Problem(market_of(), constraints=LIMIT)
    trades = Trades.of(problem, Friction(np.eye(len(problem.assets))[0], Costs(), 1.0, 2.0))
    assert trades.problem.top[0] == pytest.approx(problem.top[0], rel=1e-8)


def test_resampling_a_split_and_the_table_of_limits_keep_to_the_cap():
    frontier = {"points": 4, "resamples": 5, "split": 0.7, "periods": 2}
    study = {"kind": "frontier", "frontier": frontier, "constraints": LIMIT}
    result = engine.run(study, market=market_of(["cash", "twins"]))
    limits = result.frontier.problem.limits
    assert limits.tracking_error(result.resampled.weights).max() <= CAP + 1e-8
    assert result.ex_post.problem.limits.tracking_error(result.ex_post.weights).max() == pytest.approx(CAP)
    assert result.table("limits", portfolio=0).loc["Max tracking error", "Binds"] == "Yes"


def test_simulated_options_keep_to_the_cap():
    put = {"name": "Put", "underlying": STOCKS[0], "type": "put", "volatility": 0.25}
    study = {"kind": "options", "scenarios": {"count": 500, "contracts": [put]}, "frontier": {"points": 3}}
    result = engine.run(study | {"constraints": LIMIT}, market=market_of())
    seen = result.frontier.problem.estimates
    errors = (seen.returns_of(result.frontier.weights) - seen.benchmark).std(axis=1, ddof=1)
    assert errors.max() * seen.periods_per_year**0.5 == pytest.approx(CAP)


@pytest.mark.parametrize("kind", ["frontier", "backtest", "optimizers"])
def test_without_a_benchmark_the_cap_is_refused(kind):
    with pytest.raises(StudyError, match="max tracking error needs a benchmark"):
        engine.run({"kind": kind, "constraints": LIMIT}, market=engine.from_prices(untidy_market(1, ())))


def test_an_index_tracker_refuses_the_cap():
    with pytest.raises(StudyError, match="a max cannot apply"):
        engine.run({"kind": "tracking", "constraints": LIMIT}, market=market_of())
