"""Frontiers on factors plus a diagonal, against a plain cvxpy model."""

import cvxpy as cp
import numpy as np
import pytest

import engine
from engine.estimates import Estimates
from engine.estimates.factor_covariance import FactorCovariance
from engine.market.synthetic import synthetic_market

COUNT = 210
NAMES = tuple(f"A{i}" for i in range(COUNT))
GROUPS = [{"name": str(first), "assets": NAMES[first::7], "min": 0.1, "max": 0.16} for first in range(7)]
HELD = dict.fromkeys(NAMES[:60], 0.02) | dict.fromkeys(NAMES[60:80], -0.01)
LIMITS = {
    "long only": {},
    "capped": {"max_weight": 3 / COUNT},
    "short sales": {"min_weight": -0.02, "max_weight": 0.02},
    "unbounded": {"min_weight": None, "max_weight": None},
    "130/30": {"min_weight": None, "max_weight": None, "max_gross": 1.6},
    "borrowing": {"budget": (0, 1.5), "max_weight": 0.1},
    "neutral": {"budget": (0, 0), "min_weight": -0.05, "max_gross": 2},
    "turnover": {"max_turnover": 0.7, "min_weight": -0.03},
    "all at once": {
        "groups": GROUPS,
        "budget": (0.5, 1.3),
        "min_weight": -0.05,
        "max_gross": 1.8,
        "max_turnover": 1.5,
        "bounds": {"A8": (-0.03, -0.01), "A9": (0.01, 0.01)},
    },
}


def model(factors, untidy):
    """An untidy one has cash, a bill fund, an asset that the factors span, and tied means."""
    rng = np.random.default_rng(factors)
    loadings, own = rng.normal(0, 0.012 / factors**0.5, (COUNT, factors)), rng.uniform(0.005, 0.02, COUNT) ** 2
    loadings[:, 0] += 0.01
    mean = rng.normal(4e-4, 3e-4, COUNT)
    if untidy:
        mean = mean.round(4)
        loadings[:2], own[:3], mean[:2] = 0, (0, 1e-9, 0), (1e-4, 1.02e-4)
    return Estimates(NAMES, mean, FactorCovariance(loadings, own), None, 252, 1e-4, 5e-5)


def least_risk(problem, target):
    estimates, limits, weights = problem.estimates, problem.limits, cp.Variable(len(problem.assets))
    cash, covariance = 1 - cp.sum(weights), estimates.compact_covariance
    mean = estimates.mean @ weights + estimates.risk_free * cash - estimates.borrowing_spread * cp.neg(cash)
    rules = [1e3 * mean >= 1e3 * target, cash <= 1 - limits.budget[0], cash >= 1 - limits.budget[1]]
    rules += [weights >= limits.lower.clip(-50), weights <= limits.upper.clip(max=50)]
    rules += [cp.norm1(weights) <= min(limits.max_gross, 500)]
    if limits.max_turnover < np.inf:
        rules += [cp.norm1(weights - np.array([HELD.get(name, 0) for name in NAMES])) <= limits.max_turnover]
    if len(limits.rows):
        rules += [limits.rows @ weights >= limits.row_lower, limits.rows @ weights <= limits.row_upper]
    risk = cp.norm(100 * cp.hstack([covariance.loadings.T @ weights, cp.multiply(covariance.own**0.5, weights)]))
    return cp.Problem(cp.Minimize(risk), rules).solve(cp.CLARABEL) / 100


@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize(("factors", "untidy"), [(4, False), (5, True), (70, True)])
def test_a_factor_frontier_is_a_plain_models_and_needs_no_matrix_and_no_fallback(limits, factors, untidy):
    problem = engine.Problem(model(factors, untidy), constraints=engine.Constraints.parse(LIMITS[limits]).given(HELD))
    frontier = engine.trace_frontier(problem, 8)
    assert {point.status for point in frontier.points} == {"optimal"}
    assert "proof failed" not in frontier.method and "matrix" not in vars(problem.estimates.compact_covariance)
    for point in frontier.points[1::4]:
        assert point.risk == pytest.approx(least_risk(problem, point.mean), rel=2e-6, abs=1e-9)


def test_the_tangency_of_an_unbounded_factor_frontier_is_the_closed_form():
    estimates = model(4, False)
    frontier = engine.trace_frontier(engine.Problem(estimates, constraints=LIMITS["unbounded"]), 5)
    direction = np.linalg.solve(estimates.covariance, estimates.mean - estimates.risk_free)
    assert direction.sum() > 0 and "prices of the factors" in frontier.method
    assert frontier.max_sharpe.vector == pytest.approx(direction / direction.sum(), abs=1e-6)


def test_the_general_solver_takes_factors_too(monkeypatch):
    problem = engine.Problem(model(4, False))
    fast = engine.trace_frontier(problem, 3)
    monkeypatch.setattr("engine.optimizers.exact.convex.fast_program", lambda problem: None)
    assert engine.trace_frontier(problem, targets=fast.means[:2]).risks == pytest.approx(fast.risks[:2], rel=1e-6)


@pytest.mark.parametrize("covariance", ["auto", "oas", "constant_correlation", "denoised", "single_index"])
def test_cash_bills_twins_and_short_sales_among_more_assets_than_days_need_no_fallback(covariance):
    prices = synthetic_market(280, 1).table.iloc[:120].copy()
    prices["Cash"], prices["Twin"] = 1.0001 ** np.arange(120), 2 * prices["SYN002"]
    prices["Bills"] = np.random.default_rng(0).normal(1.00011, 1e-5, 120).cumprod()
    limits = {"min_weight": -0.03, "max_gross": 1.6, "budget": (0, 1.2), "risk_free": 0.02, "borrowing_rate": 0.04}
    frontier = engine.efficient_frontier(engine.from_prices(prices, "INDEX"), covariance=covariance, points=8, **limits)
    assert {point.status for point in frontier.points} == {"optimal"} and "proof failed" not in frontier.method
    assert frontier.points[2].risk == pytest.approx(least_risk(frontier.problem, frontier.means[2]), rel=1e-5)
