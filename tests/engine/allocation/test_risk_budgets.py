"""Risk budgets under every convex measure, against a plain log-barrier model and against the definition."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pytest

from engine import Problem
from engine.allocation import RuleSettings
from engine.allocation.registry import allocate
from engine.allocation.rule_input import RuleInput
from engine.core.errors import SolverError, StudyError
from engine.estimates import Estimates
from engine.market.market import Market
from engine.problem import MEASURES, RiskMeasure
from engine.problem.risk import Offer
from tests.backtests import backtest, path_of, random_market
from tests.untidy import INDEX, untidy_market

NAMES, PERIODS = tuple("ABCDE"), 120
_RANDOM = np.random.default_rng(0)
MARKET = _RANDOM.standard_t(4, PERIODS)
RETURNS = (MARKET[:, None] + _RANDOM.standard_t(4, (PERIODS, 5))) * [0.004, 0.01, 0.008, 0.02, 0.015] + 3e-4
SHARES = np.array([0.4, 0.25, 0.2, 0.1, 0.05])
BUDGETS = dict(zip(NAMES, SHARES.tolist(), strict=True))


def estimates_of(returns=RETURNS):
    return Estimates(NAMES, returns.mean(axis=0), np.cov(returns.T), returns, 252, 1e-4, benchmark=0.01 * MARKET)


def weights(measure, budgets=BUDGETS, returns=RETURNS, **limits):
    rule = RuleSettings(method="risk_parity", budgets=budgets)
    return allocate(RuleInput(Problem(estimates_of(returns), measure, limits), rule)).vector


def tail(losses):
    return cp.sum_largest(losses, 6) / 6


def falls(r):
    levels = cp.hstack([np.zeros(1), cp.cumsum(r)])
    return (cp.cummax(levels) - levels)[1:]


PLAIN = {
    "volatility": lambda r: cp.norm(r - cp.mean(r)),
    "semideviation": lambda r: cp.norm(cp.pos(cp.mean(r) - r)),
    "mad": lambda r: cp.mean(cp.abs(r - cp.mean(r))),
    "cvar": lambda r: tail(-r),
    "worst_loss": lambda r: cp.max(-r),
    "cdar": lambda r: tail(falls(r)),
    "max_drawdown": lambda r: cp.max(falls(r)),
}


def by_barrier(risk, returns=RETURNS):
    x = cp.Variable(5)
    cp.Problem(cp.Minimize(risk(100 * returns @ x) - SHARES @ cp.log(x))).solve(cp.CLARABEL)
    return x.value / x.value.sum()


@pytest.mark.parametrize("measure", PLAIN)
def test_budgets_give_the_optimum_of_a_plain_log_barrier_model(measure):
    assert weights(measure) == pytest.approx(by_barrier(PLAIN[measure]), abs=1e-4)


def test_under_a_hurdle_each_return_counts_from_it():
    expected = by_barrier(lambda r: cp.norm(cp.neg(r)), RETURNS - 0.003)
    assert weights({"measure": "semideviation", "hurdle": 0.003}) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("measure", [name for name, kind in MEASURES.built_in.items() if kind.convex])
def test_no_nearby_portfolio_is_better_under_any_convex_measure(measure):
    """The budgets are met where log risk − Σ b log w is least among fully invested portfolios."""
    problem, found = Problem(estimates_of(), measure), weights(measure)
    nearby = found * np.exp(0.003 * np.random.default_rng(1).standard_normal((100, 5)))
    tried = np.vstack([found, nearby / nearby.sum(axis=1, keepdims=True)])
    assert np.argmin(np.log(problem.risk_of(tried)) - np.log(tried) @ SHARES) == 0


@dataclass(frozen=True)
class Spread(RiskMeasure):
    title = description = "Best less worst"

    def of_returns(self, returns):
        return np.ptp(returns, axis=-1)


@dataclass(frozen=True)
class Quartic(RiskMeasure):
    """Twice the returns have more than twice the risk, and by no fixed factor."""

    title = description = "Quartic"
    offers = Offer.GRADIENT

    def of_returns(self, returns):
        return (returns**2 + 1e3 * returns**4).sum(axis=-1)

    def gradient(self, returns):
        return 2 * returns + 4e3 * returns**3


def test_a_measure_with_kinks_and_only_a_value_meets_its_budgets():
    assert weights(Spread()) == pytest.approx(by_barrier(lambda r: cp.max(r) - cp.min(r)), abs=1e-3)


@pytest.mark.parametrize("total", [1.0, 0.6, 1.5])
def test_a_measure_that_does_not_scale_meets_its_budgets_at_the_weights_that_are_held(total):
    found = weights(Quartic(), budget=[total, total])
    parts = found * (Quartic().gradient(RETURNS @ found + (1 - total) * 1e-4) @ RETURNS)
    assert found.sum() == pytest.approx(total)
    assert parts / parts.sum() == pytest.approx(SHARES, abs=1e-4)


@pytest.mark.parametrize("measure", ["volatility", "semideviation"])
@pytest.mark.parametrize(
    "limits",
    [{"max_weight": 0.4}, {"bounds": {"A": [0.3, 0.3]}}, {"groups": [{"name": "G", "assets": ["A"], "max": 0.3}]}],
)
def test_assets_that_no_limit_binds_keep_to_their_budgets(measure, limits):
    found = weights(measure, **limits)
    centred = RETURNS - RETURNS.mean(axis=0)
    moves = centred @ found if measure == "volatility" else np.minimum(centred @ found, 0)
    parts = (found * (moves @ centred))[1:]
    assert found[0] == pytest.approx(limits.get("max_weight", 0.3))
    assert parts / parts.sum() == pytest.approx(SHARES[1:] / 0.6, abs=1e-4)


def test_limits_on_holdings_are_met_and_an_asset_without_a_budget_is_not_held():
    assert np.count_nonzero(weights("cvar", max_assets=3, min_holding=0.15) >= 0.15 - 1e-9) == 3
    assert (weights("cvar", {"A": 2, "C": 1}) > 0).tolist() == [True, False, True, False, False]


def test_without_budgets_risk_parity_shares_out_the_volatility_under_any_measure():
    assert weights("cvar", {}) == pytest.approx(weights("volatility", "equal"))
    assert weights("var", {}) == pytest.approx(weights("volatility", "equal"))
    assert weights("cvar", "equal") == pytest.approx(weights("cvar", dict.fromkeys(NAMES, 0.2)), abs=1e-6)
    result = backtest(random_market(), {"method": "risk_parity", "risk": {"measure": "cvar"}}, lookback=250)
    assert any("follow the covariance" in text for text in result.warnings)


def test_an_asset_without_risk_to_bear_is_named():
    bills = np.column_stack([np.random.default_rng(2).normal(1e-4, 1e-5, PERIODS), RETURNS[:, 1:]])
    with pytest.raises(SolverError, match="CVaR 95%: it is not above zero for A"):
        weights("cvar", returns=bills)
    cash = RETURNS * [0, 1, 1, 1, 1]
    with pytest.raises(SolverError, match="no risk in A"):
        weights("volatility", returns=cash)
    assert weights("cvar", "equal", cash)[0] == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"budgets": {"A": 1}, "risk": {"measure": "var"}}, "need a convex risk measure"),
        ({"budgets": {"AA": 1}}, 'risk budget for "AA"'),
        ({"budgets": {"A": -1}}, "zero or more"),
        ({"budgets": "same"}, '"equal"'),
        ({"budgets": {"A": 0}}, "every risk budget is zero"),
        ({"budgets": {"A": 1}, "method": "hrp"}, 'only with method = "risk_parity"'),
    ],
)
def test_budgets_that_can_never_be_met_are_refused(keys, message):
    with pytest.raises(StudyError, match=message):
        path_of(random_market(), {"method": "risk_parity", **keys}, lookback=250)


def test_a_late_listing_joins_when_it_can_and_until_then_is_named():
    prices = untidy_market(0, ["late listing", "twins", "cash"])
    market = Market(prices, tuple(prices.columns.drop(INDEX)), INDEX)
    strategy = {"method": "risk_parity", "budgets": {"Fund": 0.3, "Twin": 0.3, "Late": 0.4}}
    result = backtest(market, strategy, lookback="1y", refit="yearly", tables={"risk": {"measure": "cdar"}})
    fits = result.backtest.strategies[0].path.fits
    first, last = (dict(zip(market.assets, fit.weights, strict=False)) for fit in (fits[0], fits[-1]))
    assert (first["Fund"], first["Twin"], first["Late"]) == pytest.approx((0.5, 0.5, 0), abs=1e-5)
    assert last["Late"] > 0.1
    assert any("risk budget of Late cannot be met" in text for text in result.warnings)
    with pytest.raises(StudyError, match="no risk in Cash"):
        backtest(market, strategy | {"budgets": {"Fund": 0.5, "Cash": 0.5}}, lookback="1y", refit="yearly")
