"""Each standard racer's own parts, against its paper's formulas or a peer. test_heuristics.py has what all share."""

import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting
from scipy.stats import kstest

import engine
from engine import Constraints, OptimizerSettings, Problem
from engine.core import memory
from engine.core.errors import StudyError
from engine.optimizers.heuristic.annealing import Annealing
from engine.optimizers.heuristic.cma_es import CMAES, Rates
from engine.optimizers.heuristic.ga import GA
from engine.optimizers.heuristic.goal import Goal
from engine.optimizers.heuristic.landscape import Landscape
from engine.optimizers.heuristic.lshade import LSHADE, population_sizes
from engine.optimizers.heuristic.nsga2 import crowded_order, fronts_and_crowding
from engine.problem.objectives import MaxRatio
from tests.plain_models import estimates_of, random_returns
from tests.untidy import INDEX, untidy_market

from .test_heuristics import ESTIMATES, FREE, PLAIN, solver, targets_of

RACERS = ["cma_es", "lshade", "ga", "annealing", "nsga2"]


def begun(algorithm, size, budget, problem=PLAIN, rows=1, **keys):
    landscape = Landscape(problem, OptimizerSettings(**keys), Goal.minimise_risk(np.full(rows, -np.inf)))
    return algorithm(landscape, size, budget)


def gap(problem, name, **keys):
    targets = targets_of(problem)
    found, exact = (solver(problem, each, **keys).minimise_risk(targets) for each in (name, "auto"))
    return np.mean([ours.risk / best.risk - 1 for ours, best in zip(found, exact, strict=True)])


@pytest.mark.parametrize("name", RACERS)
def test_a_seed_repeats_a_search_and_another_changes_it(name):
    first, again, other = (
        list(solver(PLAIN, name, evaluations=300, seed=seed).generations(targets_of(PLAIN)))[-1].tried
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize("name", RACERS)
@pytest.mark.parametrize("limits", [{"budget": (0.2, 1.3)}, {"bounds": {"A0": (0.1, 0.1)}}, {"max_assets": 3}])
def test_cash_a_fixed_weight_and_few_holdings_are_searched_well(name, limits):
    assert -1e-7 < gap(Problem(ESTIMATES, constraints=Constraints(**limits)), name, evaluations=3000) < 0.05


@pytest.mark.parametrize("name", RACERS)
@pytest.mark.parametrize("population", [4, 5, 300])
def test_the_smallest_an_odd_and_a_huge_population_run(name, population):
    assert gap(PLAIN, name, population=population, evaluations=1500) < 0.1


@pytest.mark.filterwarnings("ignore:Could not import matplotlib")
def test_cma_es_has_the_weights_and_rates_of_pycma():
    import cma

    theirs, ours = cma.CMAEvolutionStrategy(np.zeros(20), 1, {"popsize": 30, "verbose": -9}).sp, Rates.of(20, 30)
    assert ours.weights == pytest.approx(np.array(theirs.weights))
    assert [ours.mu_eff, ours.c_c, ours.c_1, ours.c_mu] == pytest.approx(
        [theirs.weights.mueff, theirs.cc, theirs.c1, theirs.cmu]
    )


def test_cma_es_learns_the_inverse_of_the_hessian():
    returns = random_returns(np.random.default_rng(3), 200, 5) * [1, 3, 10, 30, 100]
    problem = Problem(estimates_of(returns), constraints=FREE)
    search = begun(CMAES, 30, 10_000, problem)
    for number in range(1, 61):
        search.step(number)
    plane = np.linalg.svd(np.ones((1, 5)))[2][1:]
    hessian = plane @ np.cov(returns.T) @ plane.T
    stretch = np.linalg.eigvals(plane @ search.covariance[0] @ plane.T @ hessian).real
    assert np.linalg.cond(hessian) > 500 and stretch.max() / stretch.min() < 10


def test_the_charge_for_repair_gets_cma_es_off_the_plateaus():
    problem = Problem(estimates_of(random_returns(np.random.default_rng(1), 200, 20)))
    assert gap(problem, "cma_es", evaluations=8000) < 1e-4 < gap(problem, "cma_es", evaluations=8000, repair_charge=0)


def test_cma_es_restarts_once_it_has_converged_and_keeps_its_best():
    three = Problem(ESTIMATES.subset(np.arange(3)), constraints=FREE)
    steps = list(solver(three, "cma_es", evaluations=4000, population=10).generations(np.array([-np.inf])))
    spreads = np.array([np.ptp(step.tried[0], axis=0).max() for step in steps])
    assert ((spreads[:-1] < 1e-5) & (spreads[1:] > 0.1)).sum() >= 2
    least = np.linalg.solve(three.estimates.covariance, np.ones(3))
    assert steps[-1].leaders[0] == pytest.approx(least / least.sum(), abs=1e-6)


def test_cma_es_refuses_matrices_that_do_not_fit_where_de_runs(monkeypatch):
    problem = Problem(estimates_of(random_returns(np.random.default_rng(0), 30, 400)))
    monkeypatch.setattr(memory, "machine_bytes", lambda: 230e6)
    targets = np.full(10, -np.inf)
    assert next(solver(problem, "de").generations(targets)).evaluations == 500
    with pytest.raises(StudyError, match="fewer than 400 assets or 10 points, or L-SHADE in place of CMA-ES"):
        solver(problem, "cma_es").generations(targets)


def test_the_population_of_lshade_falls_in_line_with_the_evaluations():
    steps = list(solver(PLAIN, "lshade", evaluations=2000, population=40).generations(np.array([-np.inf])))
    spent = np.array([step.evaluations for step in steps])
    assert np.diff(spent) == pytest.approx(40 - 36 * spent[:-1] / 2000, abs=0.5 + 1e-9)
    assert steps[-1].members.shape[1] == 4 and 1996 < spent[-1] <= 2000
    assert population_sizes(3, 3) == [3]


def test_lshade_remembers_weighted_lehmer_means_and_a_terminal_crossover_rate():
    search = begun(LSHADE, 4, 100, rows=3, history_size=1)
    mutation, crossover = np.tile([0.2, 0.8, 0.9], (3, 1)), np.array([[0.5, 1, 0.1], [0, 0, 0.1], [0.3, 0.3, 0.3]])
    search.learn(mutation, crossover, np.array([[3.0, 1, 0], [3, 1, 0], [0, 0, 0]]))
    assert search.mutation_history[:, 0] == pytest.approx([0.76 / 1.4, 0.76 / 1.4, 0.5])
    assert search.crossover_history[:, 0] == pytest.approx([1.75 / 2.5, np.nan, 0.5], nan_ok=True)
    search.learn(mutation, crossover, np.ones((3, 3)))
    assert np.isnan(search.crossover_history[1, 0])


@pytest.mark.parametrize("rate", [0, 2.6])
def test_the_archive_of_lshade_holds_only_former_members(rate):
    search, seen = begun(LSHADE, 12, 400, archive_rate=rate), set()
    for number in range(1, search.steps + 1):
        seen |= set(map(tuple, search.members[0]))
        search.step(number)
        assert set(map(tuple, search.archive[0, : search.archived[0]])) <= seen
    assert search.archived[0] == round(4 * rate)


def test_crossover_keeps_the_parents_midpoint_and_spreads_as_deb_and_agrawal_say():
    search = begun(GA, 4, 100, crossover_index=3, crossover_probability=0.8)
    one, other = np.split(search.cross(np.ones((1, 2000, 8)), -np.ones((1, 2000, 8)))[0], 2)
    assert one == pytest.approx(-other)
    assert (one != 1).mean() == pytest.approx(0.4, abs=0.02) and (one < 0).mean() == pytest.approx(0.2, abs=0.02)
    assert kstest(np.abs(one[one != 1]), lambda b: np.where(b <= 1, b**4 / 2, 1 - b**-4 / 2)).pvalue > 0.01


def test_mutation_moves_one_weight_in_n_by_a_polynomial_step():
    steps = begun(GA, 4, 100, mutation_index=5).mutate(np.zeros((1, 4000, 8)))
    assert (steps != 0).mean() == pytest.approx(1 / 8, abs=0.01)
    assert kstest(steps[steps != 0], lambda d: np.where(d < 0, (1 + d) ** 6 / 2, 1 - (1 - d) ** 6 / 2)).pvalue > 0.01


def test_annealing_follows_metropolis_and_cools_geometrically():
    search = begun(Annealing, 10, 260, temperature=2, cooling=1e-4, chain_length=5)
    accepted = search.accepts(np.tile([-1.0, 0.5, 4.0], (20_000, 1)), np.array([[2.0]]))
    assert accepted.mean(axis=0) == pytest.approx([1, np.exp(-0.25), np.exp(-2)], abs=0.01)
    first = 2 * PLAIN.risk_of(search.members[0]).std()
    assert [search.temperature(stage).item() for stage in range(5)] == pytest.approx(first * 0.1 ** np.arange(5))


@pytest.mark.parametrize("seed", range(5))
def test_fronts_and_crowding_are_those_of_pymoo(seed):
    points = np.random.default_rng(seed).random((60, 2))
    fronts, distances = fronts_and_crowding(points)
    for number, front in enumerate(NonDominatedSorting().do(points)):
        assert (fronts[front] == number).all()
        if len(front) > 2:  # pymoo averages over the objectives, where the paper adds.
            assert distances[front] == pytest.approx(2 * calc_crowding_distance(points[front]))


def test_any_feasible_point_precedes_those_that_miss_a_limit():
    points = np.array([[0, 0], [0.1, 0.1], [5, 5], [2, 2], [1, 3], [3, 1]])
    assert crowded_order(points, np.array([2.0, 1, 0, 0, 0, 0])).tolist() == [4, 5, 3, 2, 1, 0]


@pytest.mark.parametrize("name", RACERS)
def test_a_backtest_of_an_untidy_market_is_as_calm_as_the_exact_solvers(name):
    market = engine.from_prices(untidy_market(1), benchmark=INDEX)
    strategies = [
        {"method": "min_risk", "name": each, "optimizer": {"name": each, "evaluations": 2500}}
        for each in (name, "auto")
    ]
    backtest = {"strategies": strategies, "lookback": 100, "rebalance": "yearly"}
    study = {"kind": "backtest", "backtest": backtest, "constraints": {"max_weight": 0.2}}
    ours, exact = engine.run(study, market=market).to_json()["strategies"][:2]
    assert ours["failed_fits"] == 0
    assert ours["annual_volatility"] == pytest.approx(exact["annual_volatility"], rel=0.1)


def test_each_racer_is_animated_in_a_colour_of_its_own():
    study = {"optimizer": {"evaluations": 300}, "frontier": {"points": 3}, "race": {"optimizers": RACERS, "seeds": 1}}
    result = engine.run({"kind": "optimizers", "data": {"start": "2022-01-01"}, **study})
    figures = [result.plot(view, optimizer=name) for name in RACERS for view in ("animation", "triangle")]
    assert len({figure.data[-1].marker.color for figure in figures}) == len(RACERS)
    assert all(figure.frames[0].data[0].x != figure.frames[-1].data[0].x for figure in figures)


def test_a_ratio_over_a_negative_risk_does_not_set_annealings_temperature():
    search = begun(Annealing, 10, 260, temperature=1)
    search.costs[0, 0] = -MaxRatio(0.0).score(-0.01, -0.001)
    search.prepare()
    assert search.temperature(0).item() == pytest.approx(PLAIN.risk_of(search.members[0, 1:]).std())
