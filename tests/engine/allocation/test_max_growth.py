"""Kelly's portfolio as a strategy."""

import cvxpy as cp
import numpy as np
import pytest

import engine
from engine.allocation.costs import Costs, Friction
from engine.allocation.registry import allocate
from engine.allocation.rule_input import RuleInput
from engine.allocation.settings import RuleSettings
from tests.plain_models import estimates_of, random_returns, solved

RETURNS = 10 * random_returns(np.random.default_rng(4), 60, 5)


def test_kelly_counts_costs_and_keeps_to_a_turnover_cap():
    held, w = np.full(5, 0.2), cp.Variable(5, nonneg=True)
    friction = Friction(held, Costs(proportional=0.01), horizon=4, max_turnover=0.6)
    inputs = RuleInput(engine.Problem(estimates_of(RETURNS)), RuleSettings(method="max_growth"), friction=friction)
    net = RETURNS @ w - 0.01 / 4 * cp.norm1(w - held)
    solved(cp.Maximize(cp.sum(cp.log(1 + net))), [cp.sum(w) == 1, cp.norm1(w - held) <= 0.6])
    assert allocate(inputs).vector == pytest.approx(w.value, abs=1e-4)


def test_a_backtest_holds_the_kelly_portfolio_of_each_window():
    settings = {"strategies": [{"method": "max_growth"}], "lookback": 40, "refit": "yearly", "draws": 100}
    tables = {"data": {"dataset": "asset-classes"}, "constraints": {"max_weight": 0.7}, "estimates": {"risk_free": 0.0}}
    result = engine.run({"kind": "backtest", "backtest": settings, "risk": {"measure": "cvar"}, **tables})
    strategy = result.to_json()["strategies"][0]
    window, w = result.source.data.history().returns.to_numpy()[:40], cp.Variable(4, nonneg=True)
    solved(cp.Maximize(cp.sum(cp.log(1 + window @ w))), [cp.sum(w) == 1, w <= 0.7])
    assert strategy["name"] == "Maximum growth (Kelly)"
    assert strategy["fits"][0]["weights"] == pytest.approx(w.value, abs=1e-4)
