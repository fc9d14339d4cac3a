import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import linprog

import engine
from engine.frontier import trace_frontier
from engine.optimizers.exact import convex
from engine.optimizers.exact.interior_point import near_optimum
from engine.optimizers.exact.linear_program import LinearProgram
from engine.optimizers.exact.simplex import HingeProgram, Simplex
from engine.problem import Constraints, Problem, RiskSettings
from tests.plain_models import SCALE, estimates_of, plain_model, random_constraints, random_returns, solved

LINEAR = ["mad", "lower_partial_moment", "average_drawdown", "cvar", "cdar", "max_drawdown"]


def untidy_case(measure, seed):
    """With idle days, rounded returns, a twin or cash, each of which makes many kinks tie."""
    rng = np.random.default_rng([seed, LINEAR.index(measure)])
    returns = random_returns(rng, int(rng.integers(30, 150)), int(rng.choice([3, 8, 40])))
    if seed % 2:
        returns = returns.round(3)
        returns[rng.random(len(returns)) < 0.2] = 0
    if seed % 3 == 0:
        returns[:, 1] = returns[:, 0]
    if seed % 4 < 2:
        returns[:, -1] = rng.choice([0, 1e-4])
    estimates = estimates_of(returns, risk_free=float(rng.choice([0, 1e-4])))
    risk = RiskSettings(measure=measure, confidence=0.9, hurdle=[None, 0.0, 5e-4][rng.integers(3)])
    return estimates, risk, random_constraints(rng, estimates.assets)


def assert_equals_a_plain_model(estimates, risk, constraints):
    frontier = trace_frontier(Problem(estimates, risk.build(), constraints), 4)
    _, mean, value, rules = plain_model(estimates, risk, constraints)
    assert "proof failed" not in frontier.method
    assert {point.status for point in frontier.points} == {"optimal"}
    for point, target in zip(frontier.points[:3], [-1, *frontier.means[1:3]], strict=True):
        expected = solved(cp.Minimize(value), [*rules, mean >= SCALE * target])
        assert point.risk == pytest.approx(expected, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("measure", LINEAR)
def test_ties_among_kinks_do_not_stop_the_dense_method(measure, seed, monkeypatch):
    monkeypatch.setattr(convex, "fast_program", lambda problem: LinearProgram(problem, problem.risk))
    assert_equals_a_plain_model(*untidy_case(measure, seed))


@pytest.mark.parametrize(
    ("measure", "gross"), [("mad", 1.6), ("cvar", None), ("cdar", 1.6), ("semideviation", 1.6), ("average_drawdown", 3)]
)
def test_many_short_sales_give_the_plain_models_frontier(measure, gross):
    estimates = estimates_of(random_returns(np.random.default_rng(1), 250, 80))
    limits = Constraints(min_weight=-0.1, max_weight=0.2, max_gross=gross)
    assert_equals_a_plain_model(estimates, RiskSettings(measure=measure, confidence=0.8), limits)


def test_both_methods_solve_a_median_regression():
    rng = np.random.default_rng(2)
    rows, values = rng.normal(size=(200, 12)), rng.standard_t(2, 200)
    each = np.eye(200)
    plain = linprog(
        np.r_[np.zeros(12), np.ones(400)],
        A_eq=np.c_[rows, each, -each],
        b_eq=values,
        bounds=[(None, None)] * 12 + [(0, None)] * 400,
    )
    program = HingeProgram(-rows.sum(axis=0), rows, values, np.full(200, 2.0))  # |x| is 2·max(x, 0) − x.
    simplex = Simplex(program, np.zeros(12))
    assert simplex.solve(500) @ rows == pytest.approx(rows.sum(axis=0))
    assert simplex.point == pytest.approx(plain.x[:12], abs=1e-9)
    assert near_optimum(program, np.zeros(12)) == pytest.approx(plain.x[:12], abs=1e-3)


def test_the_new_measures_follow_their_definitions():
    returns = np.array([-1.0, 3, -2, -1, 6])  # The drawdowns are 1, 0, 2, 3 and 0.
    assert engine.AverageDrawdown().of_returns(returns) == pytest.approx(6 / 5)
    assert engine.LowerPartialMoment().of_returns(returns) == pytest.approx(7 / 5)
    assert engine.LowerPartialMoment(hurdle=0.5).of_returns(returns) == pytest.approx(5.5 / 5)


@pytest.mark.parametrize("hurdle", [0.0, 6e-4])
def test_with_a_hurdle_the_best_ratio_has_the_greatest_omega(hurdle):
    returns = random_returns(np.random.default_rng(3), 300, 2) + 1e-3
    problem = Problem(estimates_of(returns, risk_free=3e-4), engine.LowerPartialMoment(hurdle))
    frontier = trace_frontier(problem, 3)

    def omega(weights):
        above = weights @ returns.T - hurdle
        return np.maximum(above, 0).sum(axis=-1) / np.maximum(-above, 0).sum(axis=-1)

    shares = np.linspace(0, 1, 5001)
    best = omega(frontier.max_ratio.vector)
    assert best + 1e-12 >= omega(np.c_[shares, 1 - shares]).max() > best - 1e-4
    assert frontier.summary().loc["Omega ratio", "Maximum Omega"] == pytest.approx(best)


def test_a_hurdle_above_every_mean_leaves_no_maximum_omega():
    returns = random_returns(np.random.default_rng(3), 100, 3)
    frontier = trace_frontier(Problem(estimates_of(returns), engine.LowerPartialMoment(0.05)), 3)
    with pytest.raises(engine.InputError, match="beats the hurdle, so there is no maximum Omega"):
        frontier.max_sharpe  # noqa: B018


@pytest.mark.parametrize("optimizer", ["auto", "exact"])
@pytest.mark.parametrize("risk", [{"measure": "average_drawdown"}, {"measure": "lower_partial_moment", "hurdle": 1e-3}])
def test_two_holdings_are_the_best_pair(risk, optimizer):
    returns = random_returns(np.random.default_rng(4), 80, 6)
    problem = Problem(estimates_of(returns), risk, Constraints(max_assets=2))
    shares, each = np.linspace(0, 1, 2001)[:, None], np.eye(6)
    pairs = np.vstack([shares * each[i] + (1 - shares) * each[j] for i in range(6) for j in range(i)])
    least = problem.risk_of(pairs).min()
    assert least * 0.999 < trace_frontier(problem, 1, optimizer=optimizer).min_risk.risk <= least + 1e-12
