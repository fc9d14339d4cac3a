import json
import time
from statistics import NormalDist

import numpy as np
import pytest

from engine import OptimizerSettings, Problem, Study, run
from engine.core.errors import StudyError
from engine.frontier import FrontierSettings
from engine.optimizers import optimizer_for
from engine.race.instance import Instance
from engine.race.rank_test import rank_test
from engine.race.replay import replay
from engine.race.runs import run_once
from engine.race.triangle import Triangle
from engine.race.tuning import tune
from engine.stats.holm import holm
from tests.plain_models import estimates_of, random_returns

PROBLEM = Problem(estimates_of(random_returns(np.random.default_rng(0), 120, 3)))
SMALL = {
    "kind": "optimizers",
    "data": {"start": "2018-01-01", "frequency": "weekly", "assets": ["AAPL", "JPM", "KO", "MSFT", "PG", "XOM"]},
    "frontier": {"points": 4},
    "optimizer": {"evaluations": 300, "population": 10},
    "race": {"optimizers": ["de", "pso", "random"], "seeds": 3},
}


def result_of(workers=1, **tables):
    return run(Study.parse(SMALL | tables), workers=workers)


def without_clocks(value):
    if isinstance(value, dict):
        return {key: without_clocks(item) for key, item in value.items() if key not in ("seconds", "product")}
    return [without_clocks(item) for item in value] if isinstance(value, list) else value


def test_gaps_follow_their_definition():
    output = json.loads(json.dumps(result_of().to_json(), allow_nan=False))
    reference = np.array([point["risk"] for point in output["reference"]])
    assert output["reference_kind"] == "exact"
    assert [entry["name"] for entry in output["entries"]] == ["de", "pso", "random"]
    for entry in output["entries"]:
        risks = np.array([[point["risk"] for point in each["points"]] for each in entry["runs"]])
        gaps = ((risks - reference) / np.maximum(np.abs(reference), np.ptp(reference) / 10)).mean(axis=1)
        assert [each["gap"] for each in entry["runs"]] == pytest.approx(gaps)
        assert (entry["median_gap"], entry["worst_gap"]) == pytest.approx((np.median(gaps), gaps.max()))
        assert [each["evaluations"] for each in entry["runs"]] == [1200] * 3
        assert len(set(gaps)) == 3
        for band in entry["convergence"].values():
            assert (np.diff(band["median"]) <= 1e-15).all()
            assert band["median"][-1] == pytest.approx(entry["median_gap"])


def test_a_seed_gives_the_same_result_with_one_worker_or_two():
    race = {"optimizers": ["de", "jade", "pareto_de", "pso"], "seeds": 2, "maps": ["de_rates"], "map_seeds": 1}
    tables = {"race": race, "optimizer": {"evaluations": 60, "population": 10}}
    one, two = (without_clocks(result_of(workers, **tables).to_json()) for workers in (1, 2))
    assert one == two
    tables["optimizer"]["seed"] = 1
    assert without_clocks(result_of(**tables).to_json())["entries"] != one["entries"]


def test_a_run_is_repeated_by_its_seed_so_watching_it_changed_nothing():
    race = result_of().race
    entry = race.entries[0]
    alone = optimizer_for(race.instance.problem, entry.settings.changed(seed=entry.runs[1].seed))
    assert [point.risk for point in alone.minimise_risk(race.instance.targets)] == entry.runs[1].risks.tolist()


def test_an_unproven_reference_is_labelled_and_never_beaten():
    output = result_of(risk={"measure": "modified_var"}, frontier={"points": 3}).to_json()
    assert output["reference_kind"] == "best_known"
    for entry in output["entries"]:
        for each in entry["runs"]:
            assert all(
                ours["risk"] >= best["risk"] for ours, best in zip(each["points"], output["reference"], strict=True)
            )


def test_variants_and_exact_solvers_can_race():
    entries = ["de", {"name": "de", "constraint_handling": "penalty"}, "exact"]
    repair, penalty, exact = result_of(race={"optimizers": entries, "seeds": 2}).race.entries
    assert penalty.title == "DE, constraint handling penalty"
    assert penalty.median("feasible_share") < 0.9 and repair.median("feasible_share") == 1
    assert exact.worst_gap == pytest.approx(0, abs=1e-9) and exact.median("evaluations") is None


def test_out_of_sample_risks_are_those_of_the_later_returns():
    result = result_of(frontier={"points": 4, "split": 0.6})
    returns = result.formulation.out_of_sample.problem.estimates.scenarios
    reference = (returns @ result.race.instance.weights.T).std(axis=0, ddof=1)
    assert result.out_of_sample.risks == pytest.approx(reference)
    gaps = [
        ((returns @ each.weights.T).std(axis=0, ddof=1) / reference - 1).mean() for each in result.race.entries[2].runs
    ]
    assert result.out_of_sample.realised_frontiers[2].gap == pytest.approx(np.median(gaps))


@pytest.mark.parametrize(
    ("race", "words"),
    [
        ({"optimizers": ["jaed"]}, 'Did you mean "jade"'),
        ({"optimizers": ["de", "de"]}, "entered twice"),
        ({"optimizers": []}, "nothing is entered"),
        ({"optimizers": [{"name": "de", "mutatoin": 1}]}, 'Did you mean "mutation"'),
        ({"optimizers": [3]}, "give a name"),
        ({"seeds": 0}, "race.seeds"),
    ],
)
def test_a_mistaken_race_is_explained(race, words):
    with pytest.raises(StudyError, match=words):
        result_of(race=race)


def test_a_race_too_large_for_memory_is_refused_at_once():
    with pytest.raises(StudyError, match="fewer seeds"):
        result_of(frontier={"points": 10_000}, race={"seeds": 1000})


def test_the_rank_test_matches_counting_and_calls_luck_luck():
    low = np.linspace(0.01, 0.02, 5)
    # Of the 252 ways to split ten ranks in half, two are as lopsided as this.
    clear = rank_test({"worse": low + 1, "better": low})
    assert (clear.leader, clear.real, clear.p_values) == ("better", True, {"worse": pytest.approx(2 / 252)})
    assert rank_test({"a": low, "b": low + 1e-4, "c": low + 1}).level_with == ["b"]
    assert not rank_test({"a": low * 1e-12, "b": low * 1e-9}).real
    assert holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])


def test_six_seeds_tell_an_exact_answer_from_eleven_others_and_five_are_too_few():
    def test(seeds):
        return rank_test({"exact": np.zeros(seeds)} | {str(n): n + np.arange(seeds) / 10 for n in range(1, 12)})

    # Of the 924 ways to split twelve ranks in half, two are as lopsided as this.
    assert list(test(6).p_values.values()) == pytest.approx([11 * 2 / 924] * 11)
    assert (test(6).real, test(6).too_few_seeds) == (True, False)
    few = test(5).to_json()
    assert (few["real"], few["too_few_seeds"], few["seeds"], few["least_seeds"]) == (False, True, 5, 6)


def test_ties_do_not_let_three_seeds_pass():
    assert rank_test({"a": np.zeros(3), "b": np.ones(3)}).p_values == {"b": pytest.approx(2 / 20)}


def test_the_effect_size_counts_pairs_of_runs_and_the_seeds_needed_find_such_a_lead():
    close = rank_test({"a": np.array([1.0, 2, 3, 6]), "b": np.array([2.0, 4, 5, 7])})
    assert close.effect_sizes == {"b": (4 + 3.5 + 3 + 1) / 16}
    shift = 2**0.5 * NormalDist().inv_cdf(close.effect_sizes["b"])
    draws = 10 + np.random.default_rng(0).standard_normal((300, 2, close.seeds_needed["b"]))
    assert 0.72 <= np.mean([rank_test({"a": a, "b": b + shift}).real for a, b in draws]) <= 0.9
    assert rank_test({"a": np.zeros(9), "b": np.zeros(9)}).seeds_needed == {"b": None}


def test_a_thread_clock_with_long_ticks_still_times_every_run(monkeypatch):
    fine = time.thread_time
    monkeypatch.setattr(time, "thread_time", lambda: fine() // 0.0156 * 0.0156)
    instance = Instance.of(PROBLEM, FrontierSettings(points=1), OptimizerSettings())
    assert (tune(instance, "de_size", OptimizerSettings(), seeds=1).product > 0).all()
    for name in ("auto", "slsqp", "pso"):
        run = run_once(instance, OptimizerSettings(name=name, evaluations=200))
        assert run.seconds > 0
        assert run.trail is None or (run.trail.seconds > 0).all()


def test_a_tuning_map_stops_at_its_tolerance_and_more_iterations_help():
    instance = Instance.of(PROBLEM, FrontierSettings(points=1), OptimizerSettings())
    tuned = tune(instance, "de_size", OptimizerSettings(), seeds=1)
    assert tuned.keys(0, 2) == {"population": 50, "evaluations": 550}
    assert tuned.evaluations[0, 2] == 550 and tuned.converged[0, 2] == 0
    assert tuned.evaluations[-1, 2] < 10_000 and tuned.converged[-1, 2] == 1
    assert (tuned.error[-1] <= tuned.error[0]).all()


@pytest.mark.parametrize("name", ["de", "pso"])
def test_a_replay_steps_through_every_generation_as_the_population_closes_in(name):
    frames = replay(PROBLEM, OptimizerSettings(name=name, population=10, evaluations=400), every=True)
    assert [frame.generation.number for frame in frames] == list(range(40))
    least = np.sqrt(1 / np.linalg.inv(PROBLEM.estimates.covariance).sum())
    assert np.median(frames[-1].risks) == pytest.approx(least, rel=0.01)
    assert np.median(frames[0].risks) > 1.05 * least


def test_the_triangle_has_contours_of_equal_risk_and_the_target_on_a_line():
    target, covariance = PROBLEM.estimates.mean.mean(), PROBLEM.estimates.covariance
    triangle = Triangle.of(PROBLEM, target)
    for level, segments in triangle.contours.items():
        mixes = segments.reshape(-1, 3)
        assert len(mixes) and mixes.min() >= 0 and mixes.sum(axis=1) == pytest.approx(1)
        assert np.sqrt(((mixes @ covariance) * mixes).sum(axis=1)) == pytest.approx(level, rel=2e-3)
    assert triangle.edge[0] @ PROBLEM.estimates.mean == pytest.approx([target, target])
