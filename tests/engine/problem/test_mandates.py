from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

import engine
from engine.core.errors import ConstraintError, StudyError
from engine.frontier.shadow_prices import shadow_prices
from engine.optimizers import OptimizerSettings, optimizer_for
from engine.problem import Constraints, Problem, RiskSettings, check
from tests.plain_models import (
    CONVEX_MEASURES,
    SCALE,
    estimates_of,
    plain_model,
    random_constraints,
    random_returns,
    solved,
)


def mandate(seed, assets=8, periods=90, plain=False, **more):
    """Estimates, constraints that equal weights meet, and a portfolio with a short sale and a holding elsewhere."""
    rng = np.random.default_rng(seed)
    estimates = estimates_of(random_returns(rng, periods, assets), risk_free=1e-4, borrowing_spread=1e-4 * (seed % 2))
    names = estimates.assets
    weights = rng.dirichlet(np.ones(assets)) * (rng.random(assets) < 0.8)
    weights[1] = -0.05
    portfolio = dict(zip(names, weights.tolist(), strict=True)) | {"Elsewhere": 0.04}
    scores = rng.uniform(0.2, 1, assets) * 10.0 ** rng.choice([-6, -3, 0, 6, 12])
    limit = {"name": "Score", "values": dict(zip(names, scores.tolist(), strict=True)), "min": 0.99 * scores.mean()}
    turnover = float(np.abs(weights - 1 / assets).sum()) + 0.05
    constraints = Constraints() if plain else random_constraints(rng, names)
    return estimates, constraints.changed(max_turnover=turnover, limits=[limit], **more), portfolio


def middle(problem):
    return min((optimizer_for(problem.relaxed()).min_risk().mean + problem.top[0]) / 2, problem.top[0] - 1e-5)


def least_risk(estimates, risk, constraints, portfolio, target):
    _, mean, value, rules = plain_model(estimates, risk, constraints, portfolio)
    return solved(cp.Minimize(value), [*rules, mean >= SCALE * target])


@pytest.mark.parametrize("seed", range(21))
def test_a_mandated_frontier_is_proven_and_agrees_with_a_plain_model(seed):
    estimates, constraints, portfolio = mandate(seed, assets=40 if seed % 3 == 0 else 8)
    risk = RiskSettings(measure=CONVEX_MEASURES[seed % 7])
    frontier = engine.trace_frontier(Problem(estimates, risk.build(), constraints, portfolio=portfolio), 5)
    assert {point.status for point in frontier.points} == {"optimal"}
    assert "Where its proof failed" not in frontier.method
    _, mean, _, rules = plain_model(estimates, risk, constraints, portfolio)
    assert frontier.points[-1].mean == pytest.approx(solved(cp.Maximize(mean), rules), rel=1e-6)
    point = frontier.points[2]
    assert point.risk == pytest.approx(least_risk(estimates, risk, constraints, portfolio, point.mean), rel=1e-6)


@pytest.mark.parametrize("size", [1e-9, 1.0, 1e9])
def test_the_check_refuses_a_small_miss_of_either_limit_in_any_unit(size):
    moments = estimates_of(random_returns(np.random.default_rng(0), 30, 2))
    limit = {"name": "Score", "values": {"A0": size}, "max": 0.6 * size}
    problem = Problem(
        moments, constraints={"limits": [limit], "max_turnover": 0.5}, portfolio={"A0": 0.5, "A1": 0.4, "B": 0.1}
    )
    firsts = np.array([0.6, 0.600001, 0.35, 0.349999])
    assert [bool(one) for one in check(problem, np.column_stack([firsts, 1 - firsts]))] == [True, False, True, False]


@pytest.mark.parametrize(
    ("seed", "name"), [(0, "auto"), (1, "auto"), (2, "exact"), (3, "exact"), (4, "auto"), (5, "auto")]
)
def test_limited_holdings_under_a_mandate_agree_with_brute_force(seed, name):
    more = {"min_weight": -0.2, "max_gross": 1.3} if seed > 2 else {}
    estimates, constraints, portfolio = mandate(seed, assets=6, plain=True, **more)
    risk = RiskSettings(measure=["volatility", "cvar"][seed % 2])
    problem = Problem(estimates, risk.build(), constraints.changed(max_assets=4), portfolio=portfolio)
    target, risks, means = middle(problem), [], []
    w, mean, value, rules = plain_model(estimates, risk, constraints, portfolio)
    out = cp.Parameter(6)
    rules.append(cp.multiply(out, w) == 0)
    safest, richest = (
        cp.Problem(cp.Minimize(value), [*rules, mean >= SCALE * target]),
        cp.Problem(cp.Maximize(mean), rules),
    )
    for pair in combinations(range(6), 2):
        out.value = np.isin(range(6), pair) * 1.0
        risks.append(safest.solve(cp.CLARABEL) / SCALE)
        means.append(richest.solve(cp.CLARABEL) / SCALE)
    assert problem.top[0] == pytest.approx(max(means), rel=1e-5)
    found = optimizer_for(problem, OptimizerSettings(name=name)).minimise_risk(np.array([target]))[0]
    assert found.risk == pytest.approx(min(risks), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "slack"),
    [
        ("de", 0.01),
        ("jade", 0.01),
        ("pso", 0.03),
        ("pareto_de", 0.05),
        ("slsqp", 1e-4),
        ("random", 0.2),
        ("cma_es", 0.01),
        ("lshade", 0.01),
        ("ga", 0.03),
        ("annealing", 0.05),
        ("nsga2", 0.05),
    ],
)
def test_each_heuristic_comes_near_the_optimum_within_a_mandate(name, slack):
    estimates, constraints, portfolio = mandate(4, plain=True)
    problem = Problem(estimates, constraints=constraints.changed(max_turnover=0.6), portfolio=portfolio)
    target = middle(problem)
    best = least_risk(estimates, RiskSettings(), problem.constraints, portfolio, target)
    found = optimizer_for(problem, OptimizerSettings(name=name, evaluations=3000)).minimise_risk(np.array([target]))[0]
    assert best * (1 - 1e-6) <= found.risk <= best * (1 + slack)


def test_a_conflict_names_the_mandate_and_the_change_that_mends_it():
    estimates = estimates_of(random_returns(np.random.default_rng(0), 30, 3))
    # To lift the score from 1e6 to 2e6 moves half of the capital, and to sell B takes a fifth more.
    limit = {"name": "Size", "values": {"A0": 1e6, "A1": 3e6, "A2": 1e6}, "min": 2e6}
    problem = Problem(estimates, constraints={"limits": [limit], "max_turnover": 0.6}, portfolio={"A0": 0.8, "B": 0.2})
    with pytest.raises(ConstraintError) as raised:
        problem.top  # noqa: B018
    assert "lower the min Size to 1,600,000" in str(raised.value)
    assert "raise the max turnover to 100%" in str(raised.value)


def test_turnover_without_a_portfolio_and_beta_without_a_benchmark_are_refused():
    estimates = estimates_of(random_returns(np.random.default_rng(0), 30, 3), benchmark=None)
    for constraints, words in [
        ({"max_turnover": 0.2}, "My portfolio, and there is none"),
        ({"limits": [{"name": "Beta", "values": "beta", "max": 1}]}, "with a benchmark"),
        ({"limits": [{"name": "Beta", "values": "Beta", "max": 1}]}, 'Did you mean "beta"'),
    ]:
        with pytest.raises(StudyError, match=words):
            engine.trace_frontier(Problem(estimates, constraints=constraints))


def test_beta_leaves_out_the_periods_in_which_the_benchmark_is_unknown():
    returns = random_returns(np.random.default_rng(1), 60, 4)
    index = np.where(np.arange(60) % 7, returns.mean(axis=1), np.nan)
    betas = np.polyfit(index[np.isfinite(index)], returns[np.isfinite(index)], 1)[0]
    limit = {"name": "Beta", "values": "beta", "min": 1.0, "max": 1.0}
    frontier = engine.trace_frontier(
        Problem(estimates_of(returns, benchmark=index), constraints={"limits": [limit]}), 3
    )
    assert frontier.weights @ betas == pytest.approx(1.0)


@pytest.mark.parametrize(("seed", "measure"), [(0, "volatility"), (2, "cvar"), (4, "semideviation"), (6, "mad")])
def test_shadow_prices_are_what_a_plain_model_gains_from_the_whole_step(seed, measure):
    estimates, constraints, portfolio = mandate(seed, plain=True)
    constraints, risk = constraints.changed(max_turnover=0.7, max_weight=0.3), RiskSettings(measure=measure)
    problem = Problem(estimates, risk.build(), constraints, portfolio=portfolio)
    point = optimizer_for(problem).minimise_risk(np.array([middle(problem)]))[0]
    prices = {price.limit.name: price for price in shadow_prices(problem, point)}
    assert any(prices[name].risk_saved > 0 for name in ("the min Score", "the max turnover"))
    score = constraints.limits[0]
    loosened = {
        "the max weight": {"max_weight": 0.31},
        "the min weight": {"min_weight": -0.01},
        "the min Score": {"limits": [score.changed(min=score.min - prices["the min Score"].unit)]},
        "the max turnover": {"max_turnover": 0.71},
    }
    for name, change in loosened.items():
        _, mean, value, rules = plain_model(estimates, risk, constraints.changed(**change), portfolio)
        least = solved(cp.Minimize(value), [*rules, mean >= SCALE * point.mean])
        most = solved(cp.Maximize(mean), [*rules, value <= SCALE * point.risk])
        assert prices[name].risk_saved == pytest.approx(point.risk - least, rel=1e-3, abs=1e-8)
        assert prices[name].mean_gained == pytest.approx(most - point.mean, rel=1e-3, abs=1e-8)


def test_a_limit_on_the_minimum_variance_is_priced_in_return_too():
    market = engine.from_moments({"A": 0.04, "B": 0.10}, np.diag([0.01, 0.04]))
    tables = {"constraints": {"bounds": {"A": (0.9, 1)}}, "portfolio": {"weights": {"A": 0.5, "B": 0.5}}}
    row = (
        engine.run({"kind": "frontier", **tables}, market=market)
        .table("limits", portfolio="min_risk")
        .loc["Min weight of A"]
    )
    assert (row["Binds"], row["My portfolio"]) == ("Yes", "50%")
    assert row["Return gained (a year)"] == pytest.approx(0.01 * (0.10 - 0.04))


def test_a_conflict_names_the_scores_that_are_missing():
    market = engine.from_moments({"A": 0.04, "B": 0.10}, np.diag([0.01, 0.04]))
    with pytest.raises(engine.InputError, match=r'conflict.*"ESG" has no value for A and B'):
        engine.efficient_frontier(market, limits=[{"name": "ESG", "values": {}, "min": 60}])


def test_a_limit_that_only_ends_the_frontier_binds_at_no_cost():
    market = engine.from_moments({"A": 0.04, "B": 0.10}, np.diag([0.01, 0.04]))
    frontier = engine.efficient_frontier(market, portfolio={"A": 0.5, "B": 0.5}, max_turnover=0.2, points=3)
    row = frontier.table("limits", portfolio=2).loc["Max turnover"]
    # At the same risk the same two weights are the only ones, so the limit costs nothing there.
    assert (row["Binds"], row["Portfolio"], *row.iloc[-2:]) == ("Yes", "20%", 0, 0)
