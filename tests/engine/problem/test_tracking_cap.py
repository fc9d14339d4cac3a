from dataclasses import replace
from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

import engine
from engine.core.errors import ConstraintError, StudyError
from engine.frontier.shadow_prices import shadow_prices
from engine.optimizers import OptimizerSettings, optimizer_for
from engine.optimizers.heuristic import HEURISTICS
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
from tests.untidy import INDEX, KINDS, untidy_market

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")


def strays(estimates, weights):
    lead = estimates.scenarios @ weights - estimates.benchmark
    return np.nanstd(lead, ddof=1) * estimates.periods_per_year**0.5


def capped(seed, assets=8, plain=False, slack=1.3, **more):
    """Estimates whose benchmark has gaps, and constraints that equal weights meet."""
    rng = np.random.default_rng(seed)
    returns = random_returns(rng, 90, assets)
    index = returns @ rng.dirichlet(np.full(assets, 3.0)) + rng.normal(0, 0.002, 90)
    index[[5, 6, 40]] = np.nan
    estimates = estimates_of(returns, risk_free=1e-4, borrowing_spread=1e-4 * (seed % 2), benchmark=index)
    constraints = Constraints() if plain else random_constraints(rng, estimates.assets)
    cap = float(slack * strays(estimates, np.full(assets, 1 / assets)))
    return estimates, constraints.changed(max_annual_tracking_error=cap, **more)


def least_risk(estimates, risk, constraints, target):
    _, mean, value, rules = plain_model(estimates, risk, constraints)
    return solved(cp.Minimize(value), [*rules, mean >= SCALE * target])


def agrees(estimates, risk, constraints):
    frontier = engine.trace_frontier(Problem(estimates, risk.build(), constraints), 4, risk_aversion=3)
    assert {point.status for point in frontier.points} == {"optimal"}
    errors = [strays(estimates, point.vector) for point in frontier.points]
    assert max(errors) <= constraints.max_annual_tracking_error + 1e-8
    _, mean, _, rules = plain_model(estimates, risk, constraints)
    assert frontier.points[-1].mean == pytest.approx(solved(cp.Maximize(mean), rules), rel=1e-6)
    for point in frontier.points[:-1:2]:
        assert point.risk == pytest.approx(least_risk(estimates, risk, constraints, point.mean - 1e-13), rel=2e-6)
    return frontier


@pytest.mark.parametrize("seed", range(len(CONVEX_MEASURES) + 2))
def test_a_frontier_under_the_cap_is_proven_and_agrees_with_a_plain_model(seed):
    estimates, constraints = capped(seed, assets=40 if seed == 0 else 8)
    frontier = agrees(estimates, RiskSettings(measure=CONVEX_MEASURES[seed % len(CONVEX_MEASURES)]), constraints)
    assert "Clarabel solves" not in frontier.method


@pytest.mark.parametrize("measure", ["evar", "ulcer", "gini", "tracking_error"])
def test_the_smooth_measures_keep_to_the_cap_too(measure):
    estimates, constraints = capped(3)
    problem = Problem(estimates, measure, constraints)
    frontier = engine.trace_frontier(problem, 4)
    assert {point.status for point in frontier.points} == {"optimal"}
    point = frontier.points[2]
    rival = optimizer_for(problem, OptimizerSettings(name="slsqp")).minimise_risk(np.array([point.mean]))[0]
    assert point.risk * (1 - 1e-6) <= rival.risk <= point.risk * 1.01


@pytest.mark.parametrize("kind", KINDS)
def test_untidy_markets_agree_with_a_plain_model(kind):
    estimates = engine.estimate(engine.from_prices(untidy_market(1, [kind]), benchmark=INDEX), {"covariance": "sample"})
    agrees(estimates, RiskSettings(), Constraints(max_annual_tracking_error=0.1, budget=(0.5, 1.0)))


def test_the_check_refuses_a_small_miss():
    estimates, constraints = capped(0, plain=True, slack=1.0)
    equal, cap = np.full((1, 8), 1 / 8), constraints.max_annual_tracking_error
    assert check(Problem(estimates, constraints=constraints), equal)[0]
    assert not check(Problem(estimates, constraints={"max_annual_tracking_error": cap - 1e-7}), equal)[0]


def on_sets(estimates, constraints, count):
    for held in combinations(estimates.assets, count):
        yield constraints.changed(max_assets=None, bounds={a: (0.0, 0.0) for a in estimates.assets if a not in held})


@pytest.mark.parametrize("measure", ["volatility", "cvar"])
def test_limits_on_holdings_give_the_best_of_all_sets(measure):
    estimates, constraints = capped(2, assets=5, plain=True, slack=1.8, max_assets=3)
    risk, tops, risks = RiskSettings(measure=measure), [], []
    problem = Problem(estimates, risk.build(), constraints)
    points = [engine.trace_frontier(problem, 3, optimizer=name).points for name in ("auto", "exact")]
    for few in on_sets(estimates, constraints, 3):
        _, mean, value, rules = plain_model(estimates, risk, few)
        tops.append(cp.Problem(cp.Maximize(mean), rules).solve(cp.CLARABEL) / SCALE)
        risks.append(cp.Problem(cp.Minimize(value), rules).solve(cp.CLARABEL) / SCALE)
    assert min(tops) == -np.inf
    assert problem.top[0] == pytest.approx(max(tops), rel=1e-6)
    assert [each[0].risk for each in points] == pytest.approx([min(risks)] * 2, rel=1e-5)
    assert points[1][0].status == "optimal"


@pytest.mark.parametrize("name", HEURISTICS.built_in)
def test_each_heuristic_keeps_to_the_cap_and_comes_close(name):
    estimates, constraints = capped(4, plain=True)
    problem = Problem(estimates, constraints=constraints)
    exact = engine.trace_frontier(problem, 3).points[1]
    found = optimizer_for(problem, OptimizerSettings(name=name, evaluations=3000)).minimise_risk(np.array([exact.mean]))
    assert strays(estimates, found[0].vector) <= constraints.max_annual_tracking_error + 1e-8
    assert found[0].risk <= exact.risk * 1.05


@pytest.mark.parametrize("measure", ["var", "modified_var"])
def test_a_measure_that_is_not_convex_keeps_to_the_cap_and_beats_its_guide(measure):
    estimates, constraints = capped(4, plain=True)
    problem = Problem(estimates, measure, constraints)
    found, guide = (optimizer_for(each).min_risk() for each in (problem, Problem(estimates, "cvar", constraints)))
    assert strays(estimates, found.vector) <= constraints.max_annual_tracking_error + 1e-8
    assert found.risk < problem.risk_of(guide.vector)


def test_a_conflict_names_the_least_tracking_error_and_remedies_that_work():
    estimates, constraints = capped(1, plain=True, slack=0.9, max_weight=0.125)
    with pytest.raises(ConstraintError, match="least tracking error that these limits allow") as caught:
        Problem(estimates, constraints=constraints).top  # noqa: B018
    least = strays(estimates, np.full(8, 1 / 8))
    assert float(str(caught.value).split("allow is ")[1].split("%")[0]) == pytest.approx(100 * least, rel=1e-3)
    for name, key in {"tracking error": "max_annual_tracking_error", "weight": "max_weight"}.items():
        value = float(str(caught.value).split(f"raise the max {name} to ")[1].split("%")[0]) / 100
        assert Problem(estimates, constraints=constraints.changed(**{key: value})).top


def test_the_shadow_price_is_what_a_plain_model_saves():
    estimates, constraints = capped(4, plain=True)
    problem = Problem(estimates, constraints=constraints)
    point = engine.trace_frontier(problem, 4).points[2]
    price = next(each for each in shadow_prices(problem, point) if "tracking" in each.limit.name)
    looser = constraints.changed(max_annual_tracking_error=constraints.max_annual_tracking_error + 0.01)
    _, mean, value, rules = plain_model(estimates, RiskSettings(), looser)
    least = solved(cp.Minimize(value), [*rules, mean >= SCALE * point.mean])
    most = solved(cp.Maximize(mean), [*rules, value <= SCALE * point.risk])
    assert price.binds
    assert (price.risk_saved, price.mean_gained) == pytest.approx((point.risk - least, most - point.mean), rel=1e-3)


def test_the_cap_needs_a_benchmark():
    estimates, constraints = capped(0)
    with pytest.raises(StudyError, match="needs a benchmark"):
        engine.trace_frontier(Problem(replace(estimates, benchmark=None), constraints=constraints))
