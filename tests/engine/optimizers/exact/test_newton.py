from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

import engine
from engine.core.progress import silent
from engine.frontier.landmarks import benchmark_spot
from engine.optimizers import optimizer_for
from engine.optimizers.exact.fast_paths import fast_program
from engine.optimizers.exact.general import GeneralProgram
from engine.optimizers.search.optimizer import LocalSearch
from engine.problem import Constraints, Problem, RiskSettings
from tests.plain_models import SCALE, estimates_of, plain_model, random_constraints, random_returns, solved
from tests.untidy import untidy_market

MEASURES = ["evar", "edar", "gini", "ulcer", "tracking_error"]


def proven(frontier):
    return all(point.status == "optimal" for point in frontier.points) and "Clarabel" not in frontier.method


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("measure", MEASURES)
def test_points_bounds_and_best_portfolios_match_a_plain_model(measure, seed):
    rng = np.random.default_rng([seed, MEASURES.index(measure)])
    estimates = estimates_of(random_returns(rng, 45, 4 + 3 * seed), risk_free=1e-4, borrowing_spread=1e-4 * (seed % 2))
    risk, constraints = RiskSettings(measure=measure, confidence=0.8), random_constraints(rng, estimates.assets)
    problem = Problem(estimates, risk.build(), constraints)
    frontier = engine.trace_frontier(problem, 4, risk_aversion=0.2)
    assert proven(frontier)
    _, mean, value, rules = plain_model(estimates, risk, constraints)
    targets = frontier.means[-3:][:1]
    least = solved(cp.Minimize(value), [*rules, mean >= SCALE * targets[0]])
    assert frontier.risks[-3:][0] == pytest.approx(least, rel=1e-6, abs=1e-9)
    assert fast_program(problem).solve(targets, silent).bounds[0] <= least + 1e-9
    conic = GeneralProgram(problem).solve(targets, silent).weights[0]
    assert problem.risk_of(conic) == pytest.approx(least, rel=1e-5, abs=1e-8)
    utility = frontier.max_utility.mean - 0.2 * frontier.max_utility.risk
    assert utility == pytest.approx(solved(cp.Maximize(mean - 0.2 * value), rules), abs=1e-8)
    if best := frontier.max_ratio:
        ratio = (best.mean - 1e-4) / best.risk
        assert solved(cp.Maximize(mean - ratio * value), rules) == pytest.approx(1e-4, abs=1e-8)


@pytest.mark.parametrize("measure", MEASURES)
def test_many_assets_are_proven_from_a_working_set(measure):
    estimates = estimates_of(random_returns(np.random.default_rng(4), 200, 70))
    assert proven(engine.trace_frontier(Problem(estimates, measure, {"max_weight": 0.2}), 4))


@pytest.mark.parametrize("measure", MEASURES)
def test_a_limit_on_holdings_matches_brute_force(measure):
    estimates = estimates_of(random_returns(np.random.default_rng(2), 80, 5))
    pairs = (Problem(estimates.subset(np.array(at)), measure) for at in combinations(range(5), 2))
    mixes = np.linspace([0, 1], [1, 0], 2001)
    least = min(pair.risk_of(mixes).min() for pair in pairs)
    found = engine.trace_frontier(Problem(estimates, measure, Constraints(max_assets=2)), 3).min_risk
    assert least * (1 - 1e-3) <= found.risk <= least * (1 + 1e-7) and found.status == "optimal"


@pytest.mark.parametrize("budget", [(1, 1), (0.5, 1)])
def test_exact_proves_tracking_error_under_limits_on_holdings_and_refuses_the_others(budget, monkeypatch):
    estimates = estimates_of(random_returns(np.random.default_rng(2), 80, 6))
    problem = Problem(estimates, "tracking_error", Constraints(max_assets=2, budget=budget))
    pairs = (estimates.subset(np.array(at)) for at in combinations(range(6), 2))
    least = min(optimizer_for(Problem(pair, problem.risk, {"budget": budget})).min_risk().risk for pair in pairs)
    monkeypatch.setattr(LocalSearch, "_bound", lambda *_: -np.inf)  # So that the proof is left to SCIP.
    found = engine.trace_frontier(problem, 1, optimizer="exact").min_risk
    assert found.risk == pytest.approx(least, rel=1e-6) and found.status == "optimal"
    with pytest.raises(engine.InputError, match="under limits on holdings"):
        engine.trace_frontier(Problem(estimates, "evar", problem.constraints), optimizer="exact")


@pytest.mark.parametrize("measure", MEASURES)
def test_an_untidy_market_is_proven(measure):
    prices = untidy_market(1, ["cash", "bills", "twins", "coins"])
    market = engine.from_prices(prices, benchmark=prices.columns[0])
    frontier = engine.efficient_frontier(market, measure=measure, points=5, budget=(0, 1), risk_free=0.02)
    assert {point.status for point in frontier.points} == {"optimal"}


def test_an_evar_without_a_minimum_is_refused():
    returns = random_returns(np.random.default_rng(0), 60, 2)
    estimates = estimates_of(np.column_stack([returns, returns[:, 0] + 0.001]))
    with pytest.raises(engine.InputError, match="no minimum"):
        engine.trace_frontier(Problem(estimates, "evar", Constraints(min_weight=None, max_weight=None)))


def test_the_benchmark_has_no_tracking_error_and_a_backtest_realises_its_own():
    market = engine.load_dataset().between("2018")
    assert benchmark_spot(Problem(market, "tracking_error"), market.history(), None)[1] == 0
    backtest = {"lookback": "1y", "refit": "yearly", "strategies": [{"method": "min_risk"}]}
    study = {"kind": "backtest", "risk": {"measure": "tracking_error"}, "backtest": backtest}
    result = engine.run(study, market=market).to_json()
    own, index = (np.array(one["wealth"]) for one in (result["strategies"][0], result["benchmark"]))
    expected = np.std(own[1:] / own[:-1] - index[1:] / index[:-1], ddof=1)
    assert result["strategies"][0]["realised"]["risk"] == pytest.approx(expected)
    with pytest.raises(engine.InputError, match="needs a benchmark"):
        engine.run(study, market=engine.from_prices(market.prices))
