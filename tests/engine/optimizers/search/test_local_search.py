from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import minimize

import engine
from engine.core.errors import SolverError
from engine.estimates import Estimates
from engine.frontier import trace_frontier
from engine.market.files import DataFile, read_assumptions
from engine.optimizers import OptimizerSettings, optimizer_for
from engine.optimizers.search.optimizer import LocalSearch
from engine.problem import MEASURES, Constraints, Problem, RiskSettings
from engine.problem.nonconvex import VaR
from tests.plain_holdings import enumerated, mixed_integer, reaching
from tests.plain_models import CONVEX_MEASURES, SCALE, estimates_of, random_returns

SEARCH = OptimizerSettings(name="local_search")
LIMITS = {
    "few": (6, {"max_assets": 2}),
    "large": (5, {"min_holding": 0.3, "max_weight": 0.6}),
    "short": (4, {"max_assets": 2, "min_holding": 0.2, "min_weight": -0.5, "max_weight": 1.5, "max_gross": 1.6}),
    "cash": (5, {"max_assets": 2, "budget": (0.7, 1.0), "groups": [{"name": "g", "assets": ["A0", "A1"], "min": 0.2}]}),
}


def sample(seed, assets, periods=60, **rates):
    return estimates_of(random_returns(np.random.default_rng(seed), periods, assets), **rates)


def targets_of(problem):
    return np.array([-np.inf, (problem.estimates.mean.mean() + problem.top[0]) / 2])


@pytest.fixture
def without_proofs(monkeypatch):
    monkeypatch.setattr(LocalSearch, "_bound", lambda *_: -np.inf)


@pytest.mark.parametrize("kind", LIMITS)
@pytest.mark.parametrize("measure", CONVEX_MEASURES)
def test_the_limited_frontier_equals_enumeration(measure, kind):
    assets, limits = LIMITS[kind]
    estimates = sample(CONVEX_MEASURES.index(measure), assets, 40, risk_free=1e-4)
    risk, constraints = RiskSettings(measure=measure, confidence=0.9), Constraints.parse(limits)
    problem = Problem(estimates, risk.build(), constraints)
    targets = targets_of(problem)
    points = optimizer_for(problem).minimise_risk(targets)
    expected = enumerated(estimates, risk, constraints, map(reaching, targets))
    assert [point.risk for point in points] == pytest.approx(expected, rel=1e-5)
    assert [point.status for point in points] == ["optimal"] * 2


@pytest.mark.parametrize("measure", ["cvar", "worst_loss"])
def test_swaps_alone_find_the_optimum_among_many_assets_and_report_the_convex_gap(measure, without_proofs):
    estimates, risk, constraints = sample(1, 36, 50), RiskSettings(measure=measure), Constraints(max_assets=3)
    problem = Problem(estimates, risk.build(), constraints)
    point = optimizer_for(problem).min_risk()
    convex = mixed_integer(estimates, risk, Constraints(), reaching(-1))
    assert point.risk == pytest.approx(mixed_integer(estimates, risk, constraints, reaching(-1)), rel=1e-6)
    assert (point.status, point.gap) == ("feasible", pytest.approx(1 - convex / point.risk))


@pytest.mark.parametrize("seed", range(6))
def test_a_gross_cap_with_room_to_spare_leaves_every_point_proven(seed):
    # With room under the cap, a solver may hold an asset long and short at once.
    constraints = Constraints(min_weight=-1.0, max_gross=1.75, min_holding=0.3)
    problem = Problem(sample(seed, 8), engine.MaxDrawdown(), constraints)
    points = optimizer_for(problem).minimise_risk(np.linspace(0, problem.top[0], 6))
    assert {point.status for point in points} == {"optimal"}


def test_the_best_utility_and_ratio_equal_enumeration():
    estimates, constraints = sample(3, 7), Constraints(max_assets=2)
    frontier = trace_frontier(Problem(estimates, constraints=constraints), 2, risk_aversion=30.0)
    ratio, best = frontier.max_ratio.mean / frontier.max_ratio.risk, frontier.max_utility
    goals = [lambda mean, sd: (15 * cp.square(sd) / SCALE - mean, []), lambda mean, sd: (ratio * sd - mean, [])]
    expected = enumerated(estimates, RiskSettings(), constraints, goals)
    assert expected == pytest.approx([15 * best.risk**2 - best.mean, 0], abs=1e-9)


@pytest.mark.parametrize("settings", [OptimizerSettings(), SEARCH], ids=["auto", "local_search"])
@pytest.mark.parametrize("limits", [{}, {"max_assets": 2}, {"max_weight": 0.4}])
def test_the_var_frontier_is_within_one_per_cent_of_the_mixed_integer_one(limits, settings):
    estimates, risk, constraints = sample(len(str(limits)), 5, 70), RiskSettings(measure="var"), Constraints(**limits)
    problem = Problem(estimates, risk.build(), constraints)
    targets = targets_of(problem)
    expected = [mixed_integer(estimates, risk, constraints, reaching(target)) for target in targets]
    found = optimizer_for(problem, settings).minimise_risk(targets)
    assert [point.risk for point in found] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("measure", "most"), [("var", None), ("var", 4), ("modified_cvar", None)])
def test_on_real_data_it_beats_the_cvar_and_variance_portfolios(measure, most):
    estimates = engine.estimate(engine.load_dataset("us-stocks").between("2015", "2016"))
    problem = Problem(estimates, RiskSettings(measure=measure).build(), Constraints(max_assets=most))
    targets = targets_of(problem)
    risks = np.array([point.risk for point in optimizer_for(problem).minimise_risk(targets)])
    for easier in (engine.CVaR(), engine.Volatility()):
        theirs = optimizer_for(replace(problem, risk=easier)).minimise_risk(targets)
        assert (risks <= problem.risk_of(np.array([point.vector for point in theirs])) + 1e-12).all()
        assert risks[0] < 0.999 * problem.risk_of(theirs[0].vector)


@pytest.mark.parametrize("measure", ["modified_var", "modified_cvar"])
def test_a_modified_measure_is_no_worse_than_scipy_from_many_starts(measure):
    problem = Problem(sample(5, 5, 200), RiskSettings(measure=measure).build())
    given = {"bounds": [(0, 1)] * 5, "constraints": {"type": "eq", "fun": lambda w: w.sum() - 1}, "tol": 1e-10}
    starts = np.random.default_rng(0).dirichlet(np.ones(5), 6)
    theirs = min(minimize(lambda w: 100 * problem.risk_of(w), start, **given).fun for start in starts) / 100
    assert optimizer_for(problem).min_risk().risk <= theirs * (1 + 1e-6)


@pytest.mark.parametrize("measure", MEASURES)
def test_every_point_is_allowed_and_risk_never_falls(measure):
    constraints = Constraints(max_assets=3, min_holding=0.15, min_weight=-0.3, max_weight=0.7)
    problem = Problem(sample(7, 6, 40), RiskSettings(measure=measure).build(), constraints)
    targets = np.linspace(problem.estimates.mean.mean(), problem.top[0], 3)
    points = optimizer_for(problem, SEARCH).minimise_risk(targets)
    for point, target in zip(points, targets, strict=True):
        held = point.vector[point.vector != 0]
        assert len(held) <= 3
        assert held.sum() == pytest.approx(1, abs=1e-8)
        assert np.abs(held).min() >= 0.15 - 1e-8
        assert -0.3 - 1e-8 <= held.min() <= held.max() <= 0.7 + 1e-8
        assert point.mean >= target - 1e-10
    assert (np.diff([point.risk for point in points]) >= 0).all()


def test_a_seed_repeats_its_answer():
    problem = Problem(sample(8, 8, 320), RiskSettings(measure="var").build())
    first, second = (optimizer_for(problem, SEARCH.changed(seed=3)).min_risk().vector for _ in range(2))
    assert (first == second).all()


def test_short_sales_without_bounds_reach_any_target():
    estimates = sample(9, 6)
    free = Constraints(min_weight=None, max_weight=None, max_assets=2)
    point = optimizer_for(Problem(estimates, constraints=free)).minimise_risk(np.array([0.02]))[0]
    # Of two assets, the budget and the target leave one mix.
    means, each = estimates.mean, np.eye(6)
    mixes = [
        each[j] + (each[i] - each[j]) * (0.02 - means[j]) / (means[i] - means[j]) for i in range(6) for j in range(i)
    ]
    assert point.risk == pytest.approx(min((estimates.scenarios @ mix).std(ddof=1) for mix in mixes))


def test_a_var_that_falls_without_end_is_refused():
    returns = random_returns(np.random.default_rng(0), 40, 2)
    returns[:, 1] = returns[:, 0] + np.append(-0.5, np.full(39, 0.001))
    problem = Problem(estimates_of(returns), VaR(), Constraints(min_weight=None, max_weight=None))
    with pytest.raises(SolverError, match="Bound the weights"):
        optimizer_for(problem).min_risk()


def test_it_matches_the_published_optima_for_eurostoxx48(reference):
    table = read_assumptions(DataFile.open(reference / "eurostoxx48" / "assumptions.csv"))
    estimates = Estimates(table.assets, table.mean, table.covariance)
    problem = Problem(estimates, constraints=Constraints(max_assets=5, min_holding=0.01))
    frontier = trace_frontier(problem, targets=[0.00485417357, 0.006667468181])
    assert frontier.risks**2 == pytest.approx([0.00023008, 0.00031173], rel=1e-3)


def test_a_wide_bound_that_is_reached_is_no_runaway():
    estimates = Estimates(tuple("ABC"), np.array([0.05, 0.08, 0.1]), np.diag([0.01, 0.04, 0.09]))
    constraints = Constraints(min_weight=-999.0, max_weight=999.0, max_assets=2)
    assert trace_frontier(Problem(estimates, constraints=constraints), 3).weights[-1] == pytest.approx([-998, 0, 999])


@pytest.mark.parametrize(
    "limits", [{"min_weight": -100.0, "max_weight": 100.0}, {"max_weight": None, "budget": (None, None)}]
)
@pytest.mark.parametrize("seed", range(4))
def test_leverage_does_not_hide_the_best_ratio_of_two_holdings(limits, seed):
    rng = np.random.default_rng(seed)
    mean, sd = rng.uniform(0.03, 0.12, 4), rng.uniform(0.1, 0.4, 4)
    problem = Problem(Estimates(tuple("ABCD"), mean, np.diag(sd**2)), constraints=Constraints(max_assets=2, **limits))
    best = trace_frontier(problem, 3).max_ratio
    # The squared Sharpe ratios of uncorrelated assets add up.
    assert (best.mean / best.risk) ** 2 == pytest.approx(np.sort((mean / sd) ** 2)[-2:].sum())
