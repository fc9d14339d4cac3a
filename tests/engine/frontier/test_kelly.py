"""Compound growth, and the portfolio that has the most of it."""

import math
from dataclasses import replace
from itertools import combinations

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import engine
from engine.allocation import rules_on
from engine.frontier import kelly
from engine.problem import Constraints, Problem, RiskSettings, check
from engine.problem.growth import growth_of
from tests.plain_models import SCALE, estimates_of, plain_model, random_constraints, random_returns, solved
from tests.untidy import INDEX, KINDS, untidy_market

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
FREE = {"min_weight": None, "max_weight": None}
LEVERED = {"budget": (0.0, 3.0), "max_weight": 3.0}


def by_cvxpy(estimates, constraints, portfolio=None):
    w, _, _, rules = plain_model(estimates, RiskSettings(), constraints, portfolio)
    cash = 1 - cp.sum(w)
    returns = estimates.scenarios @ w + estimates.risk_free * cash - estimates.borrowing_spread * cp.neg(cash)
    return math.expm1(solved(cp.Maximize(SCALE * cp.sum(cp.log(1 + returns)) / returns.size), rules))


def agrees(estimates, constraints, portfolio=None, measure="volatility"):
    constraints = Constraints.parse(constraints)
    problem = Problem(estimates, measure, constraints, portfolio=portfolio)
    expected = by_cvxpy(estimates, constraints, portfolio)
    for best in (engine.trace_frontier(problem, 4).max_growth, kelly.max_growth(problem).portfolio):
        assert best.status == "optimal"
        assert best.growth == pytest.approx(expected, rel=1e-6, abs=2e-9)
    return best


def test_growth_is_the_compound_return_with_interest_and_minus_one_after_ruin():
    estimates = engine.estimate(engine.load_dataset("asset-classes"), {"risk_free": 0.03, "borrowing_rate": 0.05})
    frontier = engine.trace_frontier(Problem(estimates, constraints=LEVERED), 12)
    for point in frontier.to_json()["points"]:
        wealth, cash = 1.0, 1 - sum(point["weights"])
        for year in estimates.scenarios:
            wealth *= max(1 + year @ point["weights"] + cash * (0.03 if cash > 0 else 0.05), 0)
        assert point["growth"] == pytest.approx(wealth ** (1 / 98) - 1)
    assert frontier.points[-1].growth == -1 < frontier.points[5].growth


@pytest.mark.parametrize("wins", [6, 9])
def test_an_even_bet_gets_kellys_fraction(wins):
    bet = estimates_of(np.array([[1.0]] * wins + [[-1.0]] * (10 - wins)))
    best = engine.trace_frontier(Problem(bet, constraints=LEVERED)).max_growth
    assert best.vector == pytest.approx([2 * wins / 10 - 1], abs=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_kelly_agrees_with_cvxpy_under_random_mandates(seed):
    rng = np.random.default_rng(seed)
    periods, assets = [(150, 6), (40, 12), (20, 45)][seed % 3]
    returns = (random_returns(rng, periods, assets) * [1, 4, 10, 20][seed % 4]).clip(-0.9)
    estimates = estimates_of(returns, risk_free=3e-4, borrowing_spread=4e-4 * (seed % 2))
    names, given = estimates.assets, random_constraints(rng, estimates.assets).plain()
    equal = dict.fromkeys(names, 1 / assets)
    if rng.random() < 0.4:
        given["max_turnover"] = 0.5
    if rng.random() < 0.4:
        given["max_annual_tracking_error"] = 0.03 + 4 * float(returns.std())
    if rng.random() < 0.4:
        scores = rng.random(assets)
        given["limits"] = [{"name": "Score", "values": dict(zip(names, scores, strict=True)), "min": scores.mean()}]
    agrees(estimates, given, equal, ["volatility", "cvar"][seed % 5 == 0])


@pytest.mark.parametrize("kind", KINDS)
def test_kelly_agrees_with_cvxpy_on_untidy_markets(kind):
    market = engine.from_prices(untidy_market(3, [kind]), benchmark=INDEX)
    estimates = engine.estimate(market, {"risk_free": 0.01, "borrowing_rate": 0.03})
    best = agrees(estimates, {"budget": (0.0, 20.0), "min_weight": -2.0, "max_weight": 20.0})
    if kind == "twins":
        assert best.weights["Fund"] == pytest.approx(best.weights["Twin"])


def test_kelly_agrees_with_cvxpy_from_a_start_with_hundreds_of_positions():
    estimates = estimates_of(random_returns(np.random.default_rng(5), 30, 320))
    constraints = Constraints.parse({"min_weight": -0.02, "max_weight": 0.05, "max_gross": 6.0})
    problem = Problem(estimates, constraints=constraints)
    best = kelly.max_growth(problem, check(problem, np.full((1, 320), 1 / 320))).portfolio
    assert best.status == "optimal"
    assert best.growth == pytest.approx(by_cvxpy(estimates, constraints), rel=1e-6)


def test_kelly_stops_just_short_of_a_rare_total_loss():
    returns = np.full((400, 1), 0.05)
    returns[7] = -1
    best = engine.trace_frontier(Problem(estimates_of(returns), constraints=LEVERED)).max_growth
    assert best.status == "optimal"
    assert best.vector == pytest.approx([399 / 400 - 1 / 400 / 0.05], abs=2e-5)


def test_unbounded_weights_have_an_optimum_unless_there_is_an_arbitrage():
    returns = random_returns(np.random.default_rng(1), 80, 5)
    agrees(estimates_of(returns), FREE | {"budget": (None, None)})
    once_better = returns[:, :1] + 0.01 * (np.arange(80) == 3)[:, None]
    wide = random_returns(np.random.default_rng(1), 10, 30)
    for tempting in (np.hstack([returns, once_better]), wide):
        estimates = estimates_of(tempting)
        shrunk = replace(estimates, compact_covariance=estimates.covariance + 1e-5 * np.eye(len(estimates.assets)))
        frontier = engine.trace_frontier(Problem(shrunk, constraints=FREE), 3)
        assert frontier.max_growth is None
        assert "without ever losing" in frontier.to_json()["max_growth_warning"]
        agrees(shrunk, FREE | {"max_gross": 5.0})


def test_a_result_says_so_where_every_portfolio_is_ruined():
    returns = pd.DataFrame(random_returns(np.random.default_rng(0), 60, 2), pd.bdate_range("2020", periods=60))
    returns.iloc[30] = -0.4
    study = {"kind": "frontier", "constraints": {"budget": [3, 3], "max_weight": 3}}
    result = engine.run(study, market=engine.from_returns(returns.set_axis(["A", "B"], axis=1)))
    fields = result.to_json()
    assert fields["max_growth"] is None
    assert "loses everything" in fields["warnings"][-1]
    assert len(result.plot(cagr=True).data) > 2
    with pytest.raises(engine.InputError, match="loses everything"):
        result.table("portfolios", portfolio="max_growth")


@pytest.mark.parametrize("seed", range(3))
def test_under_max_holdings_the_search_finds_the_best_pair(seed):
    estimates = estimates_of(10 * random_returns(np.random.default_rng(seed), 60, 6))
    loose = {"min_weight": -1.0, "max_weight": 2.0}
    each = [by_cvxpy(estimates.subset(np.array(pair)), Constraints.parse(loose)) for pair in combinations(range(6), 2)]
    best = engine.trace_frontier(Problem(estimates, constraints=loose | {"max_assets": 2}), 3).max_growth
    assert np.count_nonzero(best.vector) <= 2
    assert best.growth == pytest.approx(max(each), rel=1e-6)


def test_a_search_among_many_sets_claims_no_proof():
    estimates = estimates_of(random_returns(np.random.default_rng(0), 200, 25))
    best = kelly.max_growth(Problem(estimates, constraints={"min_weight": -1.0, "max_assets": 5})).portfolio
    assert (best.status, best.gap) == ("feasible", None)


def test_neither_the_measure_nor_a_doubt_about_the_means_moves_kelly():
    estimates = estimates_of(10 * random_returns(np.random.default_rng(4), 60, 5))
    plain = agrees(estimates, LEVERED)
    for problem in (Problem(estimates, "var", LEVERED), Problem(replace(estimates, mean_doubt=0.1), None, LEVERED)):
        best = kelly.max_growth(problem).portfolio
        assert best.vector == pytest.approx(plain.vector, abs=1e-5)
        assert best.risk == pytest.approx(problem.risk_of(best.vector))


def test_assumptions_get_mertons_weights():
    means, covariance = np.array([0.08, 0.05]), np.array([[0.04, 0.005], [0.005, 0.01]])
    estimates = engine.estimate(engine.from_moments(means, covariance), {"risk_free": 0.03})
    best = engine.trace_frontier(Problem(estimates, constraints=FREE | {"budget": (None, None)})).max_growth
    weights = np.linalg.solve(covariance, means - 0.03)
    assert best.vector == pytest.approx(weights)
    assert best.growth == pytest.approx(0.03 + weights @ (means - 0.03) / 2)


def test_growth_of_few_holdings_among_many_assets():
    returns, weights = random_returns(np.random.default_rng(2), 30, 40), 0.5 * np.eye(40)[[3, 9]]
    expected = np.prod(1.0005 + returns[:, [3, 9]] / 2, axis=0) ** (1 / 30) - 1
    assert growth_of(weights, estimates_of(returns, risk_free=0.001)) == pytest.approx(expected)


def test_kelly_is_not_solved_until_it_is_asked_for():
    result = engine.run({"kind": "frontier"})
    repr(result), result.plot(), result.table(), result.frontier.summary()
    assert "kelly" not in vars(result.frontier)
    assert result.to_json()["max_growth"]["growth"] >= max(point.growth for point in result.frontier.points) - 1e-12


def test_kelly_is_among_the_other_rules():
    estimates = estimates_of(10 * random_returns(np.random.default_rng(4), 60, 5))
    found = rules_on(Problem(estimates)).portfolios["Maximum growth (Kelly)"]
    assert found.growth == pytest.approx(by_cvxpy(estimates, Constraints()), rel=1e-6)
