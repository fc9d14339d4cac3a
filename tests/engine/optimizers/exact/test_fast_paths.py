import cvxpy as cp
import numpy as np
import pytest

from engine.frontier import trace_frontier
from engine.frontier.notable import max_ratio
from engine.optimizers import optimizer_for
from engine.optimizers.exact import convex
from engine.optimizers.exact.active_set import VarianceProgram
from engine.problem import Constraints, Problem, RiskSettings
from tests.plain_models import (
    CONVEX_MEASURES,
    SCALE,
    estimates_of,
    plain_model,
    random_constraints,
    random_returns,
    solved,
)


def random_case(measure, seed):
    rng = np.random.default_rng([seed, CONVEX_MEASURES.index(measure)])
    assets = int(rng.choice([3, 6, 12, 45]))
    rates = {"risk_free": float(rng.choice([0, 2e-4])), "borrowing_spread": float(rng.choice([0, 2e-4]))}
    estimates = estimates_of(random_returns(rng, int(rng.integers(100, 180)), assets), **rates)
    hurdle = 5e-4 if rng.random() < 0.4 else None
    risk = RiskSettings(measure=measure, confidence=float(rng.choice([0.8, 0.95])), hurdle=hurdle)
    return estimates, risk, random_constraints(rng, estimates.assets)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("measure", CONVEX_MEASURES)
def test_the_fast_path_equals_a_plain_model(measure, seed):
    estimates, risk, constraints = random_case(measure, seed)
    aversion = 6.0 if measure == "volatility" else 0.1
    frontier = trace_frontier(Problem(estimates, risk.build(), constraints), 4, risk_aversion=aversion)
    _, mean, value, rules = plain_model(estimates, risk, constraints)

    assert "proof failed" not in frontier.method
    assert frontier.points[-1].mean == pytest.approx(solved(cp.Maximize(mean), rules), abs=1e-9)
    for point, target in zip(frontier.points, [-1, *frontier.means[1:] - 1e-15], strict=True):
        expected = solved(cp.Minimize(value), [*rules, mean >= SCALE * target])
        assert point.status == "optimal"
        assert point.risk == pytest.approx(expected, rel=1e-6, abs=1e-9)

    best = frontier.max_utility
    penalty, own = (cp.square(value) / SCALE / 2, best.risk**2 / 2) if measure == "volatility" else (value, best.risk)
    assert best.mean - aversion * own == pytest.approx(solved(cp.Maximize(mean - aversion * penalty), rules), abs=1e-9)
    if best := frontier.max_ratio:
        # At the greatest ratio, no portfolio's excess mean is above the ratio times its risk.
        base = risk.hurdle if measure == "lower_partial_moment" and risk.hurdle else estimates.risk_free
        ratio = (best.mean - base) / best.risk
        assert solved(cp.Maximize(mean - ratio * value), rules) == pytest.approx(base, abs=1e-9)


@pytest.mark.parametrize("error", [0, -0.3, 0.3, 30])
@pytest.mark.parametrize("limits", [{}, {"max_weight": 0.25}, {"min_weight": -0.1, "max_weight": None}])
def test_the_guess_at_the_tangency_is_right_and_a_wrong_one_changes_nothing(limits, error, monkeypatch):
    estimates, constraints = estimates_of(random_returns(np.random.default_rng(3), 150, 8)), Constraints(**limits)
    problem = Problem(estimates, constraints=constraints)
    guess = VarianceProgram(problem).tangency_mean(0.0)
    monkeypatch.setattr(VarianceProgram, "tangency_mean", lambda *_: guess * (1 + error))
    solver = optimizer_for(problem)
    best = max_ratio(solver, [solver.min_risk()])
    _, mean, value, rules = plain_model(estimates, RiskSettings(), constraints)
    assert solved(cp.Maximize(mean - best.mean / best.risk * value), rules) == pytest.approx(0, abs=1e-9)
    assert (best.status, best.mean) == ("optimal", pytest.approx(guess, rel=1e-6))


@pytest.mark.parametrize("measure", CONVEX_MEASURES)
def test_the_general_path_gives_the_same_frontier(measure, monkeypatch):
    estimates, risk, constraints = random_case(measure, 100)
    problem = Problem(estimates, risk.build(), constraints)
    fast = trace_frontier(problem, 4)
    monkeypatch.setattr(convex, "fast_program", lambda problem: None)
    general = trace_frontier(problem, targets=fast.means)
    assert "Clarabel" in general.method
    assert general.risks == pytest.approx(fast.risks, rel=1e-6, abs=1e-9)
