from dataclasses import dataclass, field
from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

from engine import Constraints, OptimizerSettings, Problem, trace_frontier
from engine.core.errors import ConstraintError, SolverError, StudyError
from engine.optimizers import optimizer_for
from engine.optimizers.heuristic import HEURISTICS
from engine.optimizers.heuristic.de import DE
from engine.optimizers.heuristic.goal import Goal
from engine.optimizers.heuristic.landscape import Landscape
from engine.optimizers.heuristic.pareto import survivors
from engine.optimizers.heuristic.projection import project
from engine.optimizers.heuristic.repair import Repair
from engine.problem import MEASURES, MaxRatio, MaxUtility, RiskSettings
from engine.problem.quadratic import Volatility
from tests.plain_models import SCALE, estimates_of, plain_model, random_constraints, random_returns, solved

ESTIMATES = estimates_of(random_returns(np.random.default_rng(0), 120, 8))
PLAIN = Problem(ESTIMATES)
FREE = Constraints(min_weight=None, max_weight=None)


def solver(problem, name, **keys):
    return optimizer_for(problem, OptimizerSettings(name=name, **keys))


def targets_of(problem, count=3):
    return np.linspace(problem.estimates.mean.mean(), problem.top[0], count + 1)[:-1]


def assert_allowed(weights, given, names):
    """Reads the constraints as a user states them, apart from the engine's own check."""
    weight = dict(zip(names, weights, strict=True))
    spans = [(weight[name], *given.bounds.get(name, (given.min_weight, given.max_weight))) for name in names]
    spans += [(sum(weight[name] for name in group.assets), group.min, group.max) for group in given.groups]
    held = np.abs(weights[np.abs(weights) > 1e-8])
    spans += [(weights.sum(), *given.budget), (held.sum(), None, given.max_gross), (len(held), None, given.max_assets)]
    spans += [(size, given.min_holding, None) for size in held]
    for value, least, most in spans:
        assert least is None or value >= least - 1e-8
        assert most is None or value <= most + 1e-8


@pytest.mark.parametrize("name", HEURISTICS)
@pytest.mark.parametrize("case", range(len(MEASURES)))
def test_every_portfolio_is_feasible_under_every_measure(name, case):
    rng = np.random.default_rng([case, list(HEURISTICS).index(name)])
    estimates = estimates_of(random_returns(rng, 60, 8), risk_free=1e-4, borrowing_spread=rng.choice([0, 1e-4]))
    given = random_constraints(rng, estimates.assets)
    if given.min_weight <= 0 and rng.random() < 0.5:
        given = given.changed(max_assets=int(rng.integers(5, 8)), min_holding=float(rng.choice([0, 0.05])))
    problem = Problem(estimates, RiskSettings(measure=list(MEASURES)[case]).build(), given)
    handling, tracing = rng.choice(["repair", "penalty"]), rng.choice(["targets", "weighted_sum"])
    heuristic = solver(problem, name, evaluations=200, population=10, constraint_handling=handling, tracing=tracing)
    targets = np.linspace(problem.top[0] - 0.002, problem.top[0], 3)
    points = heuristic.minimise_risk(targets)
    assert (np.array([point.mean for point in points]) >= targets - 1e-10).all()
    for point in [*points, heuristic.min_risk(), heuristic.best(MaxUtility(1.0), [])]:
        assert_allowed(point.vector, given, estimates.assets)
        assert point.status == "feasible"


@pytest.mark.parametrize("seed", range(20))
def test_repair_makes_anything_feasible_under_convex_limits_and_leaves_it_so(seed):
    rng = np.random.default_rng(seed)
    given = random_constraints(rng, ESTIMATES.assets)
    problem = Problem(ESTIMATES, constraints=given)
    targets = problem.top[0] - rng.uniform(0, 0.003, 40)
    repair = Repair(problem, targets.max())
    mended = repair(rng.normal(0, 10 ** rng.uniform(-2, 1, (40, 1)), (40, 8)), targets)
    for weights in mended:
        assert_allowed(weights, given, ESTIMATES.assets)
    assert (problem.mean_of(mended) >= targets - 1e-11).all()
    assert repair(mended.copy(), targets) == pytest.approx(mended, abs=1e-6)


@pytest.mark.parametrize(("lower", "upper", "budget"), [(0, 1, (1, 1)), (-0.2, 0.3, (1, 1)), (0.01, 0.4, (0.5, 1.2))])
def test_projection_is_the_nearest_allowed_point(lower, upper, budget):
    points = np.random.default_rng(1).normal(0.1, 0.3, (12, 6))
    w = cp.Variable(points.shape)
    rules = [w >= lower, w <= upper, cp.sum(w, axis=1) >= budget[0], cp.sum(w, axis=1) <= budget[1]]
    solved(cp.Minimize(cp.sum_squares(w - points)), rules)
    assert project(points, np.full(6, lower), np.full(6, upper), budget) == pytest.approx(w.value, abs=1e-5)


def test_a_large_batch_with_ties_and_pinned_weights_is_projected_as_bisection_does():
    points = np.random.default_rng(2).normal(0.1, 0.3, (300, 6)).round(1)
    lower, upper = np.array([0, 0, 0.1, -0.2, 0, 0]), np.array([0.3, 0.3, 0.1, 0.5, 0, 0.4])
    low, high = np.full((2, 300, 1), [[[-5.0]], [[5.0]]])
    for _ in range(60):
        shift = (low + high) / 2
        over = np.clip(points - shift, lower, upper).sum(axis=1, keepdims=True) > 1
        low, high = np.where(over, shift, low), np.where(over, high, shift)
    assert project(points, lower, upper, (1, 1)) == pytest.approx(np.clip(points - shift, lower, upper), abs=1e-12)


HARD_LIMITS = {
    "a fixed group": {"groups": [{"name": "g", "assets": ["A0", "A1", "A2"], "min": 0.4, "max": 0.4}]},
    "a gross cap": {"min_weight": -0.3, "max_gross": 1.4},
    "cash and loans": {"budget": (0.6, 1.3), "max_weight": 0.4},
    "no bounds": {"min_weight": None, "max_weight": None},
}


@pytest.mark.parametrize("limits", HARD_LIMITS)
@pytest.mark.parametrize(
    ("name", "measure"), [("de", "cvar"), ("jade", "cdar"), ("pso", "volatility"), ("slsqp", "semideviation")]
)
def test_searches_come_close_to_a_textbook_model_and_report_their_gap(name, measure, limits):
    risk, given, target = RiskSettings(measure=measure), Constraints.parse(HARD_LIMITS[limits]), 0.002
    _, mean, value, rules = plain_model(ESTIMATES, risk, given)
    least = solved(cp.Minimize(value), [*rules, mean >= SCALE * target])
    heuristic = solver(Problem(ESTIMATES, risk.build(), given), name, evaluations=4000, population=25)
    (point,) = heuristic.minimise_risk(np.array([target]))
    assert least * (1 - 1e-7) <= point.risk <= least * 1.01
    assert point.gap == pytest.approx(1 - least / point.risk, abs=1e-6)


@pytest.mark.parametrize("name", ["de", "jade"])
def test_limited_holdings_match_enumeration(name):
    problem, target = Problem(ESTIMATES, constraints=Constraints(max_assets=3, min_holding=0.1)), 0.0015
    subsets = [np.array(at) for size in (1, 2, 3) for at in combinations(range(8), size)]
    parts = [Problem(ESTIMATES.subset(at), constraints=Constraints(min_weight=0.1)) for at in subsets]
    least = min(
        solver(part, "exact").minimise_risk(np.array([target]))[0].risk for part in parts if part.top[0] >= target
    )
    assert solver(problem, name, evaluations=6000).minimise_risk(np.array([target]))[0].risk == pytest.approx(
        least, rel=2e-3
    )


@pytest.mark.parametrize(
    ("name", "keys", "within"),
    [
        ("de", {"constraint_handling": "normalise"}, 0.01),
        ("de", {"constraint_handling": "penalty"}, 0.02),
        ("de", {"tracing": "weighted_sum"}, 0.2),
        ("jade", {"archive": False}, 0.001),
        ("pareto_de", {"adaptive": True}, 0.03),
        ("pso", {"velocity_rule": "falling"}, 0.01),
        ("pso", {"velocity_rule": "constriction", "constriction_phi": 4.2}, 0.01),
        ("pso", {"neighbourhood": "ring"}, 0.01),
        ("pso", {"velocity_cap": 0.1}, 0.01),
        ("pso", {"at_bound": "redraw"}, 0.1),
        ("pso", {"at_bound": "wrap"}, 0.1),
    ],
)
def test_each_variant_is_a_different_search_that_still_finds_the_frontier(name, keys, within):
    targets, size = targets_of(PLAIN), {"evaluations": 2000, "population": 20}
    exact = [point.risk for point in solver(PLAIN, "exact").minimise_risk(targets)]
    usual, varied = (
        [point.risk for point in solver(PLAIN, name, **each).minimise_risk(targets)] for each in (size, size | keys)
    )
    assert varied != usual
    assert varied == pytest.approx(exact, rel=within)


def test_constriction_at_its_default_is_the_default_inertia():
    def third(rule):
        return list(solver(PLAIN, "pso", evaluations=200, velocity_rule=rule).generations(np.array([-np.inf])))[3].tried

    assert third("constriction") == pytest.approx(third("constant"), abs=1e-3)


def test_without_the_kick_a_dropped_asset_never_returns():
    def revived(kick):
        landscape = Landscape(PLAIN, OptimizerSettings(kick=kick), Goal.minimise_risk(np.array([-np.inf])))
        search = DE(landscape, 50, 1)
        search.members = search.members * (np.arange(8) > 0)
        return (search.trials(0.6, 0.6)[..., 0] != 0).any()

    assert revived(True) and not revived(False)


def test_the_three_members_of_a_mutant_differ_from_each_other_and_from_the_parent():
    search = DE(Landscape(PLAIN, OptimizerSettings(), Goal.minimise_risk(np.full(200, -np.inf))), 4, 1)
    drawn = np.stack([np.tile(np.arange(4), (200, 1)), *search.others(3)])
    assert (np.sort(drawn, axis=0) == np.arange(4)[:, None, None]).all()
    assert len({tuple(row) for row in drawn[1:, :, 0].T}) == 6


def test_survivors_are_whole_fronts_and_then_the_least_crowded():
    scores = np.array([[0, 9], [1, 5], [1.1, 4.9], [1.2, 4.8], [5, 1], [9, 0], [2, 6], [6, 2], [7, 7]])
    assert set(survivors(scores, 8)) == set(range(8))
    assert set(survivors(scores, 5)) == {0, 1, 3, 4, 5}


@dataclass(frozen=True)
class Counted(Volatility):
    batches: list = field(default_factory=list)

    def value(self, weights, estimates):
        self.batches.append(len(weights))
        return super().value(weights, estimates)


@pytest.mark.parametrize("name", HEURISTICS)
@pytest.mark.parametrize(
    "keys",
    [{}, {"constraint_handling": "penalty"}, {"tracing": "weighted_sum"}, {"tolerance": 0.05}, {"evaluations": 7}],
)
def test_evaluations_are_counted_truly_and_stay_within_the_budget(name, keys):
    risk, keys = Counted(), {"evaluations": 610, "population": 12} | keys
    heuristic, targets = solver(Problem(ESTIMATES, risk), name, **keys), targets_of(PLAIN)
    *_, last = heuristic.generations(targets)
    assert last.evaluations == sum(risk.batches)
    assert last.evaluations <= heuristic.answer(targets, last).evaluations <= 3 * keys["evaluations"]


def test_a_tolerance_ends_each_search_once_its_members_agree():
    *_, last = solver(PLAIN, "de", tolerance=1e-3).generations(targets_of(PLAIN))
    assert np.ptp(last.members, axis=1).max() <= 1e-3
    assert last.evaluations < 3 * 50 * last.number < 3 * 20_000


@pytest.mark.parametrize("name", HEURISTICS)
def test_the_best_ratio_is_near_the_tangency_formula(name):
    estimates = estimates_of(ESTIMATES.scenarios + 0.002)
    tangency = np.linalg.solve(estimates.covariance, estimates.mean)
    best = solver(Problem(estimates, constraints=FREE), name, evaluations=4000, population=30).best(MaxRatio(0), [])
    within = {"random": 0.2, "pareto_de": 0.1, "nsga2": 0.1}.get(name, 1e-3)
    assert best.mean / best.risk == pytest.approx(np.sqrt(estimates.mean @ tangency), rel=within)


def test_cash_does_not_fake_a_ratio():
    problem = Problem(estimates_of(ESTIMATES.scenarios, risk_free=2e-4), constraints=Constraints(budget=(0.0, 1.0)))
    exact = trace_frontier(problem, 3).max_ratio
    found = trace_frontier(problem, 3, optimizer=OptimizerSettings(name="jade", evaluations=4000)).max_ratio
    assert found.vector == pytest.approx(exact.vector, abs=0.02)


def test_a_search_that_runs_away_gives_no_portfolio():
    returns = ESTIMATES.scenarios[:, :3]
    arbitrage = estimates_of(np.column_stack([returns, returns[:, 0] + 0.01]))
    heuristic = solver(Problem(arbitrage, RiskSettings(measure="var").build(), FREE), "pso", evaluations=10_000)
    assert heuristic.best(MaxUtility(1.0), []) is None
    with pytest.raises(SolverError, match="Bound the weights"):
        heuristic.min_risk()


def test_a_weighted_sum_finds_the_optimum_of_each_sum():
    points = solver(PLAIN, "jade", evaluations=3000, tracing="weighted_sum").sweep(targets_of(PLAIN, 4))
    _, mean, risk, rules = plain_model(ESTIMATES, RiskSettings(), Constraints())
    for point, share in zip(points, [0.75, 0.5, 0.25, 0], strict=True):
        best = solved(cp.Maximize((1 - share) * mean - share * risk), rules)
        assert (1 - share) * point.mean - share * point.risk == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("name", HEURISTICS)
def test_one_asset_and_a_budget_of_one_evaluation_still_give_a_frontier(name):
    one = trace_frontier(
        Problem(ESTIMATES.subset(np.array([0]))), optimizer=OptimizerSettings(name=name, evaluations=200)
    )
    assert one.weights == pytest.approx(np.ones((1, 1)))
    hasty = trace_frontier(PLAIN, 4, optimizer=OptimizerSettings(name=name, evaluations=1))
    assert hasty.weights.sum(axis=1) == pytest.approx(1)


@pytest.mark.parametrize("name", HEURISTICS)
@pytest.mark.parametrize(
    ("given", "words"), [({"max_weight": 0.1}, "80%"), ({"max_weight": 0.25, "max_assets": 3}, "75%")]
)
def test_impossible_limits_get_the_conflict_message(name, given, words):
    with pytest.raises(ConstraintError, match=words):
        solver(Problem(ESTIMATES, constraints=Constraints(**given)), name).min_risk()


def test_settings_that_cannot_apply_say_why():
    with pytest.raises(StudyError, match="short sales"):
        solver(Problem(ESTIMATES, constraints=FREE), "de", constraint_handling="normalise")
    with pytest.raises(StudyError, match="Nothing limits the expected return"):
        solver(Problem(ESTIMATES, constraints=FREE), "de", tracing="weighted_sum")
