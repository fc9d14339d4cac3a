"""The lab's figures, against pymoo, SciPy, published tables and plain loops."""

from dataclasses import replace

import numpy as np
import pytest
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from scipy.stats import friedmanchisquare, rankdata

import engine
from engine.race.friedman import Friedman, ranks_of
from engine.race.indicators import hypervolume
from engine.race.lead import Lead
from engine.race.running_times import RunningTimes
from engine.race.runs import Convergence
from engine.race.suite import Suite

STUDY = {
    "kind": "optimizers",
    "data": {"assets": ["AAPL", "KO", "XOM", "PG", "JPM"], "start": "2019-01-01", "frequency": "weekly"},
    "race": {"optimizers": ["de", "random", "exact"], "seeds": 3},
    "optimizer": {"evaluations": 300, "population": 10},
    "frontier": {"points": 5},
}


@pytest.fixture(scope="module")
def result():
    return engine.run(STUDY)


def test_hypervolume_and_igd_are_pymoos_on_the_median_run(result):
    plain = result.to_json()
    reference = np.array([(point["risk"], -point["mean"]) for point in plain["reference"]])
    scale = {"zero_to_one": True, "ideal": reference.min(axis=0), "nadir": reference.max(axis=0)}
    area = HV(ref_point=np.array([1.1, 1.1]), norm_ref_point=False, **scale)
    for entry in plain["entries"]:
        median = sorted(entry["runs"], key=lambda run: run["gap"])[1]
        points = np.array([(point["risk"], -point["mean"]) for point in median["points"]])
        assert entry["hypervolume"] == pytest.approx(area(points) / area(reference), rel=1e-12)
        assert entry["igd"] == pytest.approx(IGD(reference, **scale)(points), abs=1e-12)


def test_dominated_points_and_those_past_the_corner_add_no_hypervolume():
    for points in np.random.default_rng(0).uniform(-0.2, 1.5, (30, 7, 2)).round(1):
        assert hypervolume(points) == pytest.approx(HV(ref_point=np.array([1.1, 1.1]))(points))


def test_one_point_has_no_hypervolume():
    entry = engine.run(STUDY | {"frontier": {"points": 1}}).to_json()["entries"][0]
    assert entry["hypervolume"] is None and entry["igd"] is None


def test_the_ecdf_counts_the_triples_reached(result):
    ecdf, exact = result.to_json()["entries"][0]["ecdf"], result.race.instance.risks
    for budget, share in zip(ecdf["evaluations"], ecdf["share"], strict=True):
        reached = [
            min(run.trail.risks[run.trail.evaluations <= 5 * budget, point]) / exact[point] - 1 <= 10.0**-digits
            for run in result.race.entries[0].runs
            for point in range(5)
            for digits in range(1, 7)
        ]
        assert share == pytest.approx(np.mean(reached))
    assert ecdf["evaluations"][-1] == 300 and ecdf["share"][0] < ecdf["share"][-1]
    assert result.to_json()["entries"][2]["ecdf"] is None


def scripted(entry, title, *runs):
    """An entry whose runs have these gaps after 10, 100 and 1,000 evaluations a point."""
    instance, made = entry.instance, []
    for gaps in runs:
        risks = np.outer(1 + np.array(gaps), instance.risks)
        points = tuple(replace(point, risk=risk) for point, risk in zip(instance.reference, risks[-1], strict=True))
        trail = Convergence(np.array([50.0, 500, 5000]), np.arange(3.0), risks)
        made.append(replace(entry.runs[0], points=points, trail=trail))
    return replace(entry, title=title, runs=tuple(made))


def test_the_expected_running_time_charges_failed_runs_to_the_successes(result):
    entry = scripted(result.race.entries[0], "A", [0.05, 0.005, 0.0005], [0.5, 0.05, 0.005], [0.5, 0.5, 0.05])
    expected = [(10 + 100 + 1000) / 3, (100 + 1000 + 1000) / 2, 3000 / 1, np.inf, np.inf, np.inf]
    assert RunningTimes.of(entry.instance, entry.runs).expected.tolist() == expected


def race_of(result, **gaps):
    entries = [scripted(result.race.entries[0], title, each) for title, each in gaps.items()]
    return replace(result.race, entries=tuple(entries))


def test_the_lead_changes_where_the_gaps_cross(result):
    lead = Lead.of([race_of(result, Hare=[0.1, 0.05, 0.04], Tortoise=[0.3, 0.02, 0.001])])
    # From 10 to 100 evaluations, the ratio of their gaps falls from 3 to 1/2.5 along a straight line in logarithms.
    crossing = 10 * 10 ** (np.log(3) / np.log(3 * 2.5))
    assert lead.budgets[lead.change - 1] < crossing <= lead.budgets[lead.change]
    assert lead.clause.endswith("evaluations a point, from Hare to Tortoise")
    steady = Lead.of([race_of(result, Hare=[0.3, 0.05, 0.04], Tortoise=[0.3, 0.02, 0.001])])
    assert steady.clause == "no other heuristic is ahead of Tortoise at any budget"


@pytest.mark.parametrize(
    ("count", "claim"),
    [
        (1, "one problem is too few for a test."),
        (2, "over 2 problems the ranks may be luck (Friedman's p = 0.135)."),
        (4, "the tests show A ahead of C, but not of B (Friedman's p = 0.018)."),
        (12, "the tests show A ahead of every other (Friedman's p < 0.001)."),
    ],
)
def test_the_summary_claims_only_what_the_tests_support(result, count, claim):
    race = race_of(result, A=[0.1] * 3, B=[0.2] * 3, C=[0.3] * 3)
    summary = Suite({f"P{number}": race for number in range(count)}, ("A", "B", "C"), {}).summary
    assert summary.startswith(f"By median gap, A wins {count} problem") and summary.endswith(claim)


def test_friedmans_test_is_scipys_with_and_without_ties():
    rng = np.random.default_rng(1)
    for levels in (3, 10**6) * 10:
        gaps = rng.integers(levels, size=(rng.integers(3, 12), rng.integers(3, 8))) / levels
        test = Friedman(np.array([ranks_of(row) for row in gaps]))
        assert test.mean_ranks == pytest.approx(rankdata(gaps, axis=1).mean(axis=0))
        assert test.p_value == pytest.approx(friedmanchisquare(*gaps.T).pvalue)


def test_gaps_within_the_solvers_precision_tie():
    assert ranks_of(np.array([3e-8, -2e-9, 0, 0.02, 0.02 + 1e-12, np.inf, np.inf, 1e-6])).tolist() == [
        *(2, 2, 2),
        *(5.5, 5.5),
        *(7.5, 7.5),
        4,
    ]
    level = Friedman(np.full((9, 3), 2.0))
    assert level.p_value == 1 and level.cliques == [[0, 1, 2]]


def test_four_wins_out_of_four_do_not_set_two_apart():
    test = Friedman(np.tile([1.0, 2.0], (4, 1)))
    assert test.p_value == 2 / 2**4 and not test.apart(0, 1)


@pytest.mark.parametrize(("k", "q"), [(2, 1.960), (4, 2.569), (10, 3.164)])
def test_the_critical_difference_has_the_tabulated_values(k, q):
    test = Friedman(np.tile(np.arange(1.0, k + 1), (14, 1)))
    assert test.critical_difference == pytest.approx(q * np.sqrt(k * (k + 1) / (6 * 14)), rel=3e-4)


def test_the_bars_join_those_within_the_critical_difference():
    assert Friedman(np.tile([3.0, 1, 4, 2], (6, 1))).cliques == [[1, 3], [3, 0], [0, 2]]
