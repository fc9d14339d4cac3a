import pickle

import cvxpy as cp
import numpy as np
import pytest

import engine
from engine.frontier.landmarks import risk_shares
from engine.problem import RiskSettings
from tests.plugins import study
from tests.untidy import untidy_market

ESTIMATES = engine.estimate(engine.load_market(study()))


def measure(function, keys=None, **declared):
    engine.register_measure("mine", **declared)(function)
    return RiskSettings(measure="mine", **keys or {}).build()


def spread(returns):
    return returns.max(axis=-1) - returns.min(axis=-1)


def assert_matches(own, exact, limits, estimates=ESTIMATES):
    constraints = engine.Constraints.parse(limits)
    truth = engine.trace_frontier(engine.Problem(estimates, exact, constraints), 4)
    found = engine.trace_frontier(engine.Problem(estimates, own, constraints), targets=truth.means)
    assert found.risks == pytest.approx(truth.risks, rel=1e-3, abs=1e-7)
    assert {point.status for point in found.points} == {"feasible"}
    return found


def test_the_spread_meets_its_linear_program():
    frontier = engine.trace_frontier(engine.Problem(ESTIMATES, measure(spread)), 4)
    for point in frontier.points:
        weights = cp.Variable(6, nonneg=True)
        returns = ESTIMATES.scenarios @ weights
        rules = [cp.sum(weights) == 1, 1e3 * ESTIMATES.mean @ weights >= 1e3 * point.mean - 1e-9]
        least = cp.Problem(cp.Minimize(cp.max(returns) - cp.min(returns)), rules).solve(cp.CLARABEL)
        assert point.risk == pytest.approx(least, rel=1e-4)
    assert "bundle method" in frontier.method and "no proof" in frontier.method


@pytest.mark.parametrize(
    "limits",
    [
        {"max_assets": 2},
        {"min_weight": -0.3, "max_gross": 1.5},
        {"budget": [0.5, 1.0]},
        {"groups": [{"name": "Staples", "assets": ["KO", "PFE"], "max": 0.25}]},
    ],
)
def test_a_restated_cvar_meets_the_exact_frontier(limits):
    own = measure(lambda returns, confidence: engine.CVaR(confidence).of_returns(returns), {"confidence": 0.9})
    assert own.label == "mine 90%"
    assert_matches(own, engine.CVaR(0.9), limits)


def test_a_restated_volatility_meets_the_exact_frontier_beside_cash_and_twins(tmp_path):
    untidy_market(1, ["cash", "bills", "twins", "coins"]).to_csv(tmp_path / "prices.csv")
    market = engine.load_market(study(data={"files": ["prices.csv"]}), folder=tmp_path)
    assert_matches(measure(lambda r: r.std(axis=-1, ddof=1)), engine.Volatility(), {}, engine.estimate(market))


def test_a_gradient_is_used_and_a_wrong_one_is_refused():
    def slopes(returns):
        return (returns - returns.mean()) / ((len(returns) - 1) * returns.std(ddof=1))

    own = measure(lambda r: r.std(axis=-1, ddof=1), gradient=slopes)
    assert "its gradient" in assert_matches(own, engine.Volatility(), {}).method
    with pytest.raises(engine.InputError, match="gradient that disagrees"):
        engine.Problem(ESTIMATES, measure(lambda r: r.std(axis=-1, ddof=1), gradient=lambda r: -slopes(r)))


@pytest.mark.parametrize(("power", "unit"), [(1, 1.0), (1, 1e4), (2, 1.0), (4, 1.0)])
@pytest.mark.parametrize("limits", [{}, {"budget": [0, 1], "min_weight": -0.3, "max_gross": 1.5}, {"max_assets": 2}])
def test_a_convex_measure_with_a_gradient_is_proven_in_any_unit(power, unit, limits):
    def slopes(returns):
        return unit * power * returns.std(ddof=1) ** (power - 2) * (returns - returns.mean()) / (len(returns) - 1)

    own = measure(lambda r: unit * r.std(axis=-1, ddof=1) ** power, convex=True, gradient=slopes)
    truth = engine.trace_frontier(engine.Problem(ESTIMATES, constraints=limits), 4)
    found = engine.trace_frontier(engine.Problem(ESTIMATES, own, limits), targets=truth.means)
    expected = unit * truth.risks**power
    assert found.risks == pytest.approx(expected, rel=1e-6, abs=1e-6 * expected.max())
    assert found.min_risk.risk == pytest.approx(expected[0], rel=1e-6, abs=1e-6 * expected.max())
    assert {point.status for point in found.points} == {"optimal"}


def test_a_convex_measure_with_kinks_is_proven():
    own = measure(spread, convex=True, gradient=lambda r: np.bincount([r.argmax(), r.argmin()], [1, -1], len(r)))
    weights = cp.Variable(6, nonneg=True)
    returns = 100 * ESTIMATES.scenarios @ weights
    least = cp.Problem(cp.Minimize(cp.max(returns) - cp.min(returns)), [cp.sum(weights) == 1]).solve(cp.CLARABEL)
    frontier = engine.trace_frontier(engine.Problem(ESTIMATES, own), 4)
    assert frontier.min_risk.risk == pytest.approx(least / 100, rel=1e-6)
    assert {point.status for point in frontier.points} == {"optimal"}


def test_a_false_claim_of_convexity_is_refused():
    own = measure(lambda r: -r.var(axis=-1), convex=True, gradient=lambda r: -2 * (r - r.mean()) / len(r))
    with pytest.raises(engine.InputError, match="declared convex"):
        engine.Problem(ESTIMATES, own)


def test_a_measure_with_no_slope_beats_a_random_sample():
    own = measure(lambda returns: (returns < -0.01).mean(axis=-1))
    sample = np.random.default_rng(0).dirichlet(np.ones(6), 1000) @ ESTIMATES.scenarios.T
    frontier = engine.trace_frontier(engine.Problem(ESTIMATES, own), 1)
    assert frontier.min_risk.risk <= (sample < -0.01).mean(axis=1).min()
    assert "JADE" in frontier.method


@pytest.mark.parametrize(
    "function", [lambda r: float(np.abs(r - r.mean()).mean()), lambda r: np.abs(r - r.mean()).mean(axis=-1)]
)
def test_a_function_of_one_series_is_right_on_a_batch(function):
    series = ESTIMATES.scenarios.T
    assert measure(function).of_returns(series) == pytest.approx([function(row) for row in series], rel=1e-12)


def test_risk_contributions_of_a_variance_add_up_to_the_whole():
    problem = engine.Problem(ESTIMATES, measure(lambda returns: returns.var(axis=-1)))
    point = engine.trace_frontier(problem, 3).points[1]
    parts = point.vector * (ESTIMATES.covariance @ point.vector)
    assert risk_shares(problem, point) == pytest.approx(parts / parts.sum(), abs=1e-6)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda r: r.sum(axis=-1) * np.nan, "gave nan"),
        (lambda r: r, "one number for each series"),
        (lambda r: None, "gave None"),
        (lambda r: r.missing, "raised AttributeError at line"),
    ],
)
def test_nonsense_is_named(function, words):
    with pytest.raises(engine.InputError, match=f'"mine" .*{words}'):
        engine.trace_frontier(engine.Problem(ESTIMATES, measure(function)), 2)


def test_the_exact_optimizer_refuses_a_measure_that_it_cannot_prove():
    problem = engine.Problem(ESTIMATES, measure(spread, convex=True))
    with pytest.raises(engine.InputError, match="no exact method"):
        engine.trace_frontier(problem, 2, optimizer=engine.OptimizerSettings(name="exact"))


def test_a_measure_pickles_with_its_code_and_its_hurdle():
    own = measure(lambda r, hurdle=0.5: np.maximum(hurdle - r, 0).sum(axis=-1), {"hurdle": 0.25})
    assert pickle.loads(pickle.dumps(own)).of_returns(np.array([0.0, 1.0])) == 0.25
