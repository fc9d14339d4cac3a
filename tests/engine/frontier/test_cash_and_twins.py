"""Cash, bill funds and twin funds among the assets, and the rules that pick one of several equally good portfolios."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from engine import Constraints, EstimateSettings, InputError, Problem, estimate, trace_frontier
from engine.allocation.costs import Costs, Friction
from engine.allocation.optimised import max_ratio, max_utility, min_risk
from engine.allocation.rule_input import RuleInput
from engine.allocation.settings import RuleSettings
from engine.estimates import Estimates
from engine.estimates.covariances import COVARIANCES
from engine.market.assumptions import Assumptions
from engine.market.market import Market
from engine.problem import RiskSettings
from tests.plain_models import CONVEX_MEASURES, estimates_of, random_returns

FREE = {"min_weight": None, "max_weight": None}
NOTABLE = ("min_risk", "max_ratio", "max_utility")


def stocks(count=4, periods=150, seed=0):
    prices = np.cumprod(1 + 0.001 + random_returns(np.random.default_rng(seed), periods, count), axis=0)
    return pd.DataFrame(prices, pd.bdate_range("2020-01-01", periods=periods), [f"A{i}" for i in range(count)])


def bills(prices):
    return np.cumprod(1 + np.random.default_rng(1).normal(8e-5, 1e-4, len(prices)))


def estimated(prices, **settings):
    market = Market(prices.assign(INDEX=prices["A0"] + prices["A1"]), tuple(prices), benchmark="INDEX")
    market = replace(market, factors=market.select(["INDEX"]))
    return estimate(market, EstimateSettings(**settings), market_caps=dict.fromkeys(prices, 1.0))


def problem_of(prices, limits=None, measure="volatility", **settings):
    return Problem(
        estimated(prices, **settings), RiskSettings(measure=measure).build(), Constraints.parse(limits or {})
    )


def textbook(**limits):
    """Cash at the risk-free rate, and two uncorrelated assets whose tangency portfolio is 60/40."""
    estimates = Estimates(
        ("Cash", "Bonds", "Stocks"), np.array([0.02, 0.05, 0.1]), np.diag([0, 0.01, 0.04]), risk_free=0.02
    )
    return Problem(estimates, constraints=Constraints.parse(limits))


@pytest.mark.parametrize("covariance", COVARIANCES)
@pytest.mark.parametrize("mean", ["historical", "exponential", "bayes_stein", "capm"])
@pytest.mark.parametrize("periods", [150, 6])
def test_a_constant_price_earns_nothing_risks_nothing_and_changes_no_other_estimate(mean, covariance, periods):
    prices = stocks(6, periods)
    alone, beside = (estimated(each, mean=mean, covariance=covariance) for each in (prices, prices.assign(CASH=7.0)))
    assert beside.mean == pytest.approx([*alone.mean, 0], abs=1e-12)
    assert beside.covariance == pytest.approx(np.pad(alone.covariance, (0, 1)), abs=1e-15)


@pytest.mark.parametrize("mean", ["capm", "black_litterman"])
def test_an_equilibrium_model_says_that_it_gives_cash_the_risk_free_rate(mean):
    estimates = estimated(stocks().assign(CASH=1.0), mean=mean, risk_free=0.03)
    assert estimates.mean[-1] == pytest.approx(1.03 ** (1 / 252) - 1)
    assert "though CASH earned 0" in " ".join(estimates.warnings)


@pytest.mark.parametrize("covariance", ["auto", "sample", "single_index", "factors"])
def test_a_bill_fund_keeps_its_volatility_among_more_stocks_than_returns(covariance):
    prices = stocks(30, 25).assign(BILL=bills)
    assert estimated(prices, covariance=covariance).sd == pytest.approx(prices.pct_change().std().to_numpy())


def test_the_automatic_covariance_shrinks_every_correlation_by_one_share():
    prices = stocks(30, 25).assign(BILL=bills)
    estimates, pairs = estimated(prices), np.triu_indices(31, 1)
    kept = (estimates.covariance / np.outer(estimates.sd, estimates.sd) / prices.pct_change().corr().to_numpy())[pairs]
    assert 0 < kept[0] < 1 and kept == pytest.approx(kept[0])
    assert trace_frontier(Problem(estimates), 2).min_risk.risk <= prices["BILL"].pct_change().std()


def test_ledoit_wolf_by_name_says_what_it_does_to_a_bill_fund():
    assert "volatility of BILL from" in " ".join(
        estimated(stocks().assign(BILL=bills), covariance="ledoit_wolf").warnings
    )


def test_cash_and_bills_typed_at_the_rate_earn_the_rate_and_leave_the_tangency():
    prices, typed = stocks(), {"A0": 0.08, "A1": 0.1, "A2": 0.09, "A3": 0.07}
    settings = {"mean": "typed", "risk_free": 0.04}
    alone = trace_frontier(problem_of(prices, annual_means=typed, **settings)).max_ratio
    beside = trace_frontier(problem_of(prices.assign(CASH=1.0), annual_means=typed | {"CASH": 0.04}, **settings))
    assert beside.max_ratio.vector == pytest.approx([*alone.vector, 0], abs=1e-7)
    fund = estimated(prices.assign(BILL=bills), annual_means=typed | {"BILL": 0.04}, **settings)
    assert fund.mean[[0, -1]] == pytest.approx([0.08 / 252, 1.04 ** (1 / 252) - 1])


def test_monthly_assumptions_with_cash_at_a_twelfth_of_the_rate_have_a_tangency():
    given = Assumptions(("Cash", "Stocks"), np.array([0.0025, 0.008]), np.array([0, 0.04]), np.eye(2))
    estimates = estimate(given, EstimateSettings(risk_free=0.03), periods_per_year=12)
    assert trace_frontier(Problem(estimates)).max_ratio.vector == pytest.approx([0, 1])


def test_a_deposit_at_the_rate_with_rounded_prices_is_cash():
    prices = stocks()
    deposit = (100 * 1.03 ** (np.arange(len(prices)) / 252)).round(4)
    alone, beside = (trace_frontier(problem_of(each, risk_free=0.03)) for each in (prices, prices.assign(CASH=deposit)))
    assert beside.max_ratio.vector == pytest.approx([*alone.max_ratio.vector, 0], abs=1e-7)


@pytest.mark.parametrize("points", [1, 3, 50])
@pytest.mark.parametrize(
    ("limits", "weights"),
    [
        ({}, [0, 0.6, 0.4]),
        (FREE, [0, 0.6, 0.4]),
        ({"budget": (0.0, 2.0)}, [0, 0.6, 0.4]),
        ({"max_assets": 2}, [0, 0.6, 0.4]),
        ({"min_holding": 0.1}, [0, 0.6, 0.4]),
        ({"max_weight": 0.45}, [0.25, 0.45, 0.3]),
        ({"bounds": {"Cash": (0.1, 1.0)}}, [0.1, 0.54, 0.36]),
        ({"groups": [{"name": "Shares", "assets": ["Stocks"], "max": 0.2}]}, [0.5, 0.3, 0.2]),
    ],
)
def test_maximum_sharpe_holds_the_least_cash_that_the_limits_allow(limits, weights, points):
    assert trace_frontier(textbook(**limits), points).max_ratio.vector == pytest.approx(weights, abs=1e-7)


@pytest.mark.parametrize("points", [2, 30])
@pytest.mark.parametrize(
    ("limits", "gross"), [({"min_weight": -5.0, "max_weight": 5.0, "max_gross": 3.0}, 3), (FREE, 2)]
)
def test_a_market_neutral_maximum_sharpe_has_one_size(limits, gross, points):
    problem = problem_of(stocks(), limits | {"budget": (0.0, 0.0)})
    tilt, least = np.linalg.solve(problem.estimates.covariance, np.column_stack([problem.estimates.mean, np.ones(4)])).T
    direction = tilt - least * tilt.sum() / least.sum()
    best = trace_frontier(problem, points).max_ratio
    assert best.vector == pytest.approx(gross * direction / np.abs(direction).sum(), abs=1e-6)


def test_a_cash_asset_takes_what_would_be_left_uninvested():
    frontier = trace_frontier(textbook(budget=(0.0, 1.0)), risk_aversion=10.0)
    assert frontier.min_risk.vector == pytest.approx([1, 0, 0], abs=1e-7)
    assert frontier.max_utility.vector == pytest.approx([0.5, 0.3, 0.2], abs=1e-7)


@pytest.mark.parametrize(
    ("limits", "weights"),
    [
        ({}, [0.4, 0.4, 0.2]),
        (FREE, [0.4, 0.4, 0.2]),
        ({"bounds": {"B": (0.0, 0.1)}}, [0.1, 0.7, 0.2]),
        ({"groups": [{"name": "G", "assets": ["A", "C"], "max": 0.5}]}, [0.5, 0.3, 0.2]),
        ({"max_assets": 2}, [0, 0.8, 0.2]),
    ],
)
def test_twins_share_their_weight_as_evenly_as_the_limits_allow(limits, weights):
    covariance = np.array([[0.01, 0.01, 0], [0.01, 0.01, 0], [0, 0, 0.04]])
    problem = Problem(
        Estimates(("B", "A", "C"), np.array([0.05, 0.05, 0.1]), covariance), constraints=Constraints.parse(limits)
    )
    assert trace_frontier(problem, 3).min_risk.vector == pytest.approx(weights, abs=1e-7)


def test_twins_but_for_rounding_give_the_frontier_of_one_and_are_named():
    prices = stocks()
    frontier = trace_frontier(
        problem_of(prices.assign(TWIN=(1.37 * prices["A0"]).astype("float32").astype(float)), FREE)
    )
    least = np.linalg.solve(prices.pct_change().cov(), np.ones(4))
    assert frontier.min_risk.vector == pytest.approx(
        (least / least.sum())[[0, 1, 2, 3, 0]] * [0.5, 1, 1, 1, 0.5], abs=1e-5
    )
    assert "A0 with TWIN" in " ".join(frontier.warnings)


def test_a_share_class_with_a_fee_is_no_twin():
    prices = stocks()
    dearer = (1 + prices["A0"].pct_change().fillna(0) - 1e-5).cumprod()
    estimates = estimated(prices.assign(DEARER=dearer))
    assert estimates.mean[0] - estimates.mean[-1] == pytest.approx(1e-5)


def test_near_twins_are_named():
    prices = stocks()
    assert (
        "almost perfectly correlated (A0 with NEAR)" in estimated(prices.assign(NEAR=prices["A0"].round(4))).warnings[0]
    )


@pytest.mark.parametrize("measure", CONVEX_MEASURES)
@pytest.mark.parametrize(
    "limits", [{}, {"max_weight": 0.4}, {"budget": (0.0, 1.0)}, {"min_weight": -0.5, "max_gross": 2.0}]
)
@pytest.mark.parametrize(("extra", "rate"), [("CASH", 0.0), ("CASH", 0.02), ("BILL", 0.02)])
def test_order_scale_and_points_change_no_notable_portfolio(measure, limits, extra, rate):
    prices = stocks(periods=80, seed=2)
    prices = prices.assign(TWIN=prices["A1"] * 1.37, **{extra: 1.0 if extra == "CASH" else bills})
    aversion = 4.0 if measure == "volatility" else 0.15
    first, second = (
        trace_frontier(problem_of(table, limits, measure, risk_free=rate), points, risk_aversion=aversion)
        for table, points in [(prices, 2), (prices.iloc[:, ::-1] * np.geomspace(0.03, 700, 6), 11)]
    )
    for name in NOTABLE:
        one, other = getattr(first, name), getattr(second, name)
        assert (one is None) == (other is None)
        if one:
            assert one.vector == pytest.approx(other.vector[::-1], abs=1e-5), name
            assert one.weights["TWIN"] == pytest.approx(one.weights["A1"], abs=1e-9)


def test_the_least_drawdown_beside_interest_holds_all_the_stock_that_the_interest_covers():
    estimates = estimates_of(np.array([[0.05], [-0.04], [0.06]]), risk_free=2e-5)
    problem = Problem(estimates, RiskSettings(measure="max_drawdown").build(), Constraints(budget=(0.0, 1.0)))
    assert trace_frontier(problem, 2).min_risk.vector == pytest.approx([2e-5 / (0.04 + 2e-5)], rel=1e-4)


@pytest.mark.parametrize(
    ("rule", "weights"), [(min_risk, [1, 0, 0]), (max_ratio, [0, 0.6, 0.4]), (max_utility, [0.5, 0.3, 0.2])]
)
def test_backtest_rules_break_ties_as_a_frontier_does(rule, weights):
    inputs = RuleInput(textbook(budget=(0.0, 1.0)), RuleSettings(method="max_utility", risk_aversion=10.0))
    assert rule(inputs).vector == pytest.approx(weights, abs=1e-7)


def test_under_a_turnover_cap_the_best_ratio_sheds_all_the_cash_that_it_may():
    friction = Friction(np.array([0.5, 0.3, 0.2]), Costs(), 1.0, max_turnover=0.5)
    best = max_ratio(RuleInput(textbook(), RuleSettings(method="max_ratio"), friction=friction))
    assert best.vector == pytest.approx([0.25, 0.45, 0.3], abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_maximum_sharpe_of_two_holdings_with_short_sales_is_the_best_pair(seed):
    rng = np.random.default_rng(seed)
    estimates = estimates_of(rng.normal(0, 0.01, (200, 1)) + rng.normal(2e-4, 0.004, (200, 8)))
    ratios = []
    for pair in map(list, combinations(range(8), 2)):
        weights = np.zeros((9001, 8))
        weights[:, pair] = np.linspace([-4, 5], [5, -4], 9001)
        variances = np.einsum("pi,ij,pj->p", weights, estimates.covariance, weights)
        ratios.append((weights @ estimates.mean / np.sqrt(variances)).max())
    limits = Constraints(max_assets=2, min_weight=-5.0, max_weight=5.0)
    best = trace_frontier(Problem(estimates, constraints=limits), 2).max_ratio
    assert best.mean / best.risk == pytest.approx(max(ratios), rel=1e-5)


def test_no_remedy_is_to_invest_nothing():
    with pytest.raises(InputError) as raised:
        trace_frontier(problem_of(stocks(6), {"min_holding": 0.45, "max_weight": 0.25}))
    assert str(raised.value).endswith("lower the min position to 25%, or raise the max weight to 50%.")
    assert " 0%" not in str(raised.value)


@pytest.mark.parametrize("points", [2, 7])
def test_a_capped_twin_hands_its_weight_to_the_other_before_cash_is_held(points):
    given = textbook().estimates.subset(np.array([0, 1, 2, 2]))
    estimates = Estimates(("Cash", "Bonds", "Stocks", "Twin"), given.mean, given.covariance, risk_free=0.02)
    limits = Constraints.parse({"groups": [{"name": "G", "assets": ["Bonds", "Stocks"], "max": 0.3}]})
    best = trace_frontier(Problem(estimates, constraints=limits), points).max_ratio
    assert best.vector == pytest.approx([0.5, 0.3, 0, 0.2], abs=1e-7)
