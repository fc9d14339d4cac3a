"""Each rule's constrained form, and cash and bills as assets."""

import cvxpy as cp
import numpy as np
import pytest

from engine import Constraints, Problem
from engine.allocation import RULES, RuleSettings
from engine.allocation.registry import allocate
from engine.allocation.rule_input import RuleInput
from engine.estimates import Estimates
from tests.backtests import market_of, path_of, random_market

NAMES = ("Bills", "Bonds", "Stocks", "Gold", "Coin", "Cash")
SD = np.array([0.002, 0.06, 0.18, 0.14, 0.8, 0.0])
WITH_CASH = Estimates(NAMES, SD * [0.1, 0.3, 0.4, 0.2, 0.5, 0], np.outer(SD, SD) * (0.2 + 0.8 * np.eye(6)))
RISKY = WITH_CASH.subset(np.arange(5))
BY_RISK = ["inverse_volatility", "sharpe_weighted", "risk_parity", "hrp", "most_diversified"]
SAFE = {"name": "Safe", "assets": ["Bills", "Bonds"]}
LIMITS = [
    {"max_weight": 0.35},
    {"max_weight": 0.35, "min_weight": 0.06},
    {"max_weight": 0.35, "budget": [0, 1]},
    {"max_weight": 0.35, "budget": [1.2, 1.2]},
    {"bounds": {"Bills": [0.1, 0.1]}},
    {"groups": [SAFE | {"max": 0.3}]},
    {"groups": [SAFE | {"min": 0.3, "max": 0.3}]},
    {"groups": [SAFE | {"max": 0}]},
    {"max_weight": 0.35, "max_assets": 4},
    {"max_weight": 0.35, "min_holding": 0.05},
]


def brief_of(method, estimates=RISKY, **limits):
    return RuleInput(Problem(estimates, constraints=Constraints.parse(limits)), RuleSettings(method=method))


def weights(method, estimates=RISKY, **limits):
    return allocate(brief_of(method, estimates, **limits)).vector


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("method", ["inverse_volatility", "risk_parity", "hrp"])
def test_the_assets_that_no_limit_binds_keep_to_the_rule(method, limits):
    found, given = weights(method, **limits), Constraints.parse(limits).on(RISKY.assets)
    free = (found > np.maximum(given.lower, given.min_holding) + 1e-6) & (found < given.upper - 1e-6)
    free &= ~given.rows.any(axis=0)
    equal = {
        "inverse_volatility": found * RISKY.sd,
        "risk_parity": found * (RISKY.covariance @ found),
        "hrp": found / weights("hrp"),
    }[method][free]
    assert len(equal) >= 2
    assert equal == pytest.approx(equal[0], rel=1e-5)
    assert found.sum() == pytest.approx(given.budget[1])


@pytest.mark.parametrize("limits", [LIMITS[1], LIMITS[5], LIMITS[6]])
def test_constrained_risk_parity_is_the_optimum_of_a_plain_model(limits):
    found, given = weights("risk_parity", **limits), Constraints.parse(limits).on(RISKY.assets)
    share, w = found[2] * (RISKY.covariance @ found)[2], cp.Variable(5)
    rules = [w >= given.lower, w <= given.upper]
    rules += [w[0] + w[1] <= group["max"] for group in limits.get("groups", [])]
    cp.Problem(cp.Minimize(cp.quad_form(w, RISKY.covariance / share) / 2 - cp.sum(cp.log(w))), rules).solve(cp.CLARABEL)
    assert found == pytest.approx(w.value, abs=2e-4)


def test_risk_parity_says_when_a_hedge_would_take_more_than_the_budget():
    sd = np.array([0.002, 0.2, 0.2])
    correlation = np.array([[1, -0.3, 0], [-0.3, 1, 0], [0, 0, 1]])
    hedged = Estimates(tuple("ABC"), sd, correlation * np.outer(sd, sd))
    inputs, own = brief_of("risk_parity", hedged, bounds={"B": [0.4, 1]}), weights("risk_parity", hedged)[[0, 2]]
    assert allocate(inputs).vector[[0, 2]] == pytest.approx(0.6 * own / own.sum())
    assert any("cannot share the risk equally" in note for note in inputs.notes)


def test_fixed_weights_pass_an_excess_on_in_proportion_and_only_to_those_named():
    rule = RuleSettings(method="fixed", weights={"Stocks": 0.8, "Bonds": 0.15, "Coin": 0.05})
    found = allocate(RuleInput(Problem(RISKY, constraints=Constraints(max_weight=0.6)), rule)).vector
    assert found == pytest.approx([0, 0.3, 0.6, 0, 0.1])


def test_a_loose_budget_is_not_filled_with_assets_that_the_rule_shuns():
    three = Estimates(tuple("ABC"), np.array([0.3, 0.1, -0.1]), np.eye(3))
    assert weights("sharpe_weighted", three, max_weight=0.4, budget=[0, 1]) == pytest.approx([0.4, 0.4, 0])
    five = Estimates(tuple("ABCDE"), np.array([0.3, 0, 0.1, 0.2, -0.1]), np.eye(5))
    tight = {"min_weight": 0.1, "max_weight": 0.2, "budget": [1, 1.5], "min_holding": 0.05}
    assert weights("sharpe_weighted", five, **tight) == pytest.approx([0.2] * 5)


@pytest.mark.parametrize("limits", [{}, *LIMITS])
@pytest.mark.parametrize("method", ["equal_weight", *(method for method in BY_RISK if method != "hrp")])
def test_the_order_of_the_assets_changes_nothing(method, limits):
    order = np.array([3, 5, 0, 4, 2, 1])
    shuffled = weights(method, WITH_CASH.subset(order), **limits)
    assert shuffled == pytest.approx(weights(method, WITH_CASH, **limits)[order], abs=1e-6)


@pytest.mark.parametrize("method", BY_RISK)
def test_cash_gets_only_what_the_limits_require_or_leave_over(method):
    inputs = brief_of(method, WITH_CASH)
    assert allocate(inputs).vector == pytest.approx([*weights(method), 0], abs=1e-7)
    assert any("none in Cash" in note for note in inputs.notes)
    assert any("Bills can take most" in note for note in inputs.notes)
    floor = weights(method, WITH_CASH, bounds={"Cash": [0.2, 1]})
    assert floor == pytest.approx([*0.8 * weights(method), 0.2], abs=1e-6)
    assert weights(method, WITH_CASH, max_weight=0.18) == pytest.approx([0.18] * 5 + [0.1])
    assert weights(method, WITH_CASH.subset(np.array([5]))) == pytest.approx([1])


@pytest.mark.parametrize("limits", [{}, {"max_weight": 0.3}])
@pytest.mark.parametrize("rate", [0.0, 0.04])
@pytest.mark.parametrize("method", RULES)
def test_every_rule_fits_with_a_constant_price_and_a_bill_fund(method, rate, limits):
    table = random_market(300, 4).table
    bills = np.cumprod(1 + np.random.default_rng(1).normal(8e-5, 1e-4, len(table)))
    market = market_of({**table.to_dict("list"), "BILLS": bills, "CASH": np.ones(len(table))})
    keys = {"fixed": {"weights": {"A": 0.5, "CASH": 0.5}}, "target_return": {"annual_target": 0.05}}.get(method, {})
    caps, tables = dict.fromkeys(market.assets, 1.0), {"estimates": {"risk_free": rate}, "constraints": limits}
    fit = path_of(market, {"method": method, **keys}, lookback=250, refit="never", caps=caps, tables=tables).fits[0]
    assert fit.status != "failed"
    assert fit.weights.sum() == pytest.approx(1)


@pytest.mark.parametrize("alpha", [-3.0, -0.1], ids=["net short", "one short position"])
def test_treynor_black_has_the_best_ratio_that_the_limits_allow(alpha):
    market, typed = random_market(300, 3), {"A": alpha, "B": 0.1, "C": 0.1}
    returns = market.table.pct_change().iloc[1:251]
    beta = (returns.cov()["M"] / returns["M"].var()).to_numpy()
    own = (returns - np.outer(returns["M"], beta)).std().to_numpy()
    yearly = 299 * 365.25 / (market.table.index[-1] - market.table.index[0]).days
    mean = np.array([*typed.values(), 0]) / yearly + beta * returns["M"].mean()
    y = cp.Variable(4, nonneg=True)
    variance = returns["M"].var() * cp.square(beta @ y) + cp.sum_squares(cp.multiply(own, y))
    cp.Problem(cp.Minimize(1e4 * variance), [1e3 * mean @ y == 1]).solve(cp.CLARABEL)
    # A's beta is below 1, so selling much of it short outweighs the benchmark that hedges it.
    fit = path_of(market, {"method": "treynor_black", "annual_alphas": typed}, lookback=250, refit="never").fits[0]
    assert fit.weights == pytest.approx(y.value / y.value.sum(), abs=1e-4)
