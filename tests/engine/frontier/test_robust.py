from dataclasses import replace
from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

import engine
from engine.core.errors import StudyError
from engine.optimizers import OptimizerSettings, optimizer_for
from engine.optimizers.heuristic import HEURISTICS
from engine.problem import Constraints, Problem, RiskSettings
from tests.engine.problem.test_tracking_cap import capped
from tests.plain_models import CONVEX_MEASURES, SCALE, plain_model, solved
from tests.untidy import INDEX, KINDS, untidy_market

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def doubted(seed, cap=False, **more):
    estimates, constraints = capped(seed, **more)
    return replace(estimates, mean_doubt=0.06), constraints if cap else constraints.without_estimated()


def robust_model(estimates, risk, constraints):
    w, mean, value, rules = plain_model(estimates, risk, constraints)
    centred = SCALE * (estimates.scenarios - estimates.scenarios.mean(axis=0))
    return mean - estimates.mean_doubt * cp.norm(centred @ w) / np.sqrt(len(centred) - 1), value, rules


def agrees(estimates, risk, constraints):
    frontier = engine.trace_frontier(Problem(estimates, risk.build(), constraints), 4, risk_aversion=0.05)
    robust, value, rules = robust_model(estimates, risk, constraints)
    assert {point.status for point in frontier.points} == {"optimal"}
    assert frontier.means == pytest.approx(estimates.mean_of(frontier.weights))
    assert frontier.points[-1].robust_mean == pytest.approx(solved(cp.Maximize(robust), rules), rel=1e-6, abs=1e-10)
    for point in frontier.points[1:-1]:
        least = solved(cp.Minimize(value), [*rules, robust >= SCALE * point.robust_mean])
        assert point.risk == pytest.approx(least, rel=2e-6)
    if risk.measure != "volatility":
        best = frontier.max_utility
        utility = solved(cp.Maximize(robust - 0.05 * value), rules)
        assert best.robust_mean - 0.05 * best.risk == pytest.approx(utility, rel=1e-5, abs=1e-9)
    return frontier


@pytest.mark.parametrize("seed", range(len(CONVEX_MEASURES) + 1))
def test_the_robust_frontier_is_proven_and_agrees_with_a_plain_model(seed):
    estimates, constraints = doubted(seed, cap=seed % 3 == 1)
    agrees(estimates, RiskSettings(measure=CONVEX_MEASURES[seed % len(CONVEX_MEASURES)]), constraints)


@pytest.mark.parametrize("kind", KINDS)
def test_untidy_markets_agree_with_a_plain_model(kind):
    market = engine.from_prices(untidy_market(1, [kind]), benchmark=INDEX)
    estimates = engine.estimate(market, {"covariance": "sample", "mean_uncertainty": 0.7})
    assert estimates.mean_doubt == pytest.approx(0.7 / len(estimates.scenarios) ** 0.5)
    agrees(estimates, RiskSettings(), Constraints(budget=(0.5, 1.0)))


def test_under_variance_it_is_a_stretch_of_the_plain_frontier_with_the_same_tangency():
    estimates, _ = doubted(0)
    robust = engine.trace_frontier(Problem(estimates), 5)
    plain = engine.trace_frontier(Problem(replace(estimates, mean_doubt=None)), targets=robust.means)
    assert robust.weights == pytest.approx(plain.weights, abs=1e-7)
    assert robust.max_ratio.vector == pytest.approx(plain.max_ratio.vector, abs=1e-6)
    assert "stretch" in robust.method
    assert "robust_mean" in robust.to_json()["points"][0]
    assert "robust_mean" not in plain.to_json()["points"][0]


@pytest.mark.parametrize("measure", ["volatility", "cvar"])
def test_great_doubt_leaves_only_cash(measure):
    estimates = replace(doubted(0)[0], mean_doubt=2.0)
    frontier = engine.trace_frontier(Problem(estimates, measure, {"budget": (0, 1)}), 5)
    assert np.abs(frontier.weights).max() < 1e-7
    assert any("robust return beats" in text for text in frontier.warnings)


@pytest.mark.parametrize("name", ["auto", "exact"])
def test_limits_on_holdings_give_the_best_of_all_sets(name):
    estimates, constraints = doubted(2, assets=5, plain=True, max_assets=2)
    frontier, tops, risks = engine.trace_frontier(Problem(estimates, "mad", constraints), 3, optimizer=name), [], []
    point = frontier.points[1]
    for held in combinations(estimates.assets, 2):
        few = Constraints(bounds={name: (0.0, 0.0) for name in estimates.assets if name not in held})
        robust, value, rules = robust_model(estimates, RiskSettings(measure="mad"), few)
        tops.append(cp.Problem(cp.Maximize(robust), rules).solve(cp.CLARABEL) / SCALE)
        reaching = robust >= SCALE * point.robust_mean - 1e-8
        risks.append(cp.Problem(cp.Minimize(value), [*rules, reaching]).solve(cp.CLARABEL) / SCALE)
    assert frontier.points[-1].robust_mean == pytest.approx(max(tops), rel=1e-6)
    assert point.risk == pytest.approx(min(risks), rel=1e-5)


@pytest.mark.parametrize("name", HEURISTICS.built_in)
def test_each_heuristic_meets_a_robust_target(name):
    problem = Problem(doubted(4)[0])
    exact = engine.trace_frontier(problem, 3).points[1]
    optimizer = optimizer_for(problem, OptimizerSettings(name=name, evaluations=3000))
    found = optimizer.minimise_risk(np.array([exact.robust_mean]))[0]
    assert found.mean - 0.06 * found.risk >= exact.robust_mean - 1e-10
    assert found.risk <= exact.risk * 1.1


def test_a_backtests_utility_counts_each_windows_robust_mean():
    prices = untidy_market(1, ())
    strategies = [{"method": "max_utility", "risk_aversion": 2}, {"method": "most_diversified"}]
    backtest = {"strategies": strategies, "lookback": 250, "rebalance": "yearly"}
    study = {"kind": "backtest", "backtest": backtest, "estimates": {"mean_uncertainty": 1, "covariance": "sample"}}
    result = engine.run(study, market=engine.from_prices(prices, benchmark=INDEX))
    fit = result.backtest.strategies[0].path.fits[-1]
    returns = prices[list(result.assets)].iloc[fit.row - 250 : fit.row + 1].pct_change().dropna().to_numpy()
    w = cp.Variable(returns.shape[1], nonneg=True)
    spread = (returns - returns.mean(axis=0)) @ w / np.sqrt(249)
    utility = returns.mean(axis=0) @ w - cp.norm(spread) / np.sqrt(250) - cp.sum_squares(spread)
    cp.Problem(cp.Maximize(1e3 * utility), [cp.sum(w) == 1]).solve(cp.CLARABEL)
    assert fit.weights[:-1] == pytest.approx(w.value, abs=2e-4)


def test_a_study_shows_it_beside_the_plain_frontier():
    study = {"kind": "frontier", "estimates": {"mean_uncertainty": 1}, "frontier": {"points": 5, "resamples": 3}}
    result = engine.run(study, market=engine.from_prices(untidy_market(1, ["twins"]), benchmark=INDEX))
    plain, robust, discounted = result.plot("robust").data
    assert max(plain.y) > max(robust.y) > max(discounted.y)


def test_what_has_no_count_of_returns_is_refused():
    with pytest.raises(StudyError, match="assumptions have none"):
        engine.estimate(engine.from_moments({"A": 0.04, "B": 0.10}, np.diag([0.01, 0.04])), {"mean_uncertainty": 1})
    study = {"kind": "frontier", "estimates": {"mean_uncertainty": 1}, "scenarios": {"simulate": True}}
    with pytest.raises(StudyError, match="simulated scenarios"):
        engine.run(study, market=engine.from_prices(untidy_market(1, ())))
