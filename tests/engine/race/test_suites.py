import json
import re
from datetime import date

import numpy as np
import pytest
from scipy.stats import friedmanchisquare, iqr, mannwhitneyu, rankdata

import engine
from engine.cli.commands import main
from engine.market.files import DataFile
from engine.race import runs
from engine.race.problems import SUITES
from engine.study.file import parse_study, study_toml
from tests.engine.market.files.side_tables.test_or_library import RAW
from tests.engine.parallel.test_elsewhere import numbers
from tests.untidy import INDEX, untidy_market

DATA = {"assets": ["AAPL", "KO", "XOM", "PG", "JPM"], "start": "2020-01-01", "frequency": "weekly"}
SMALL = {"kind": "optimizers", "optimizer": {"evaluations": 60, "population": 10}, "frontier": {"points": 3}}
CVAR = {"title": "CVaR", "risk": {"measure": "cvar"}}
TRACKER = {"title": "Tracker", "risk": {"measure": "tracking_error"}, "constraints": {"max_assets": 2}}
FUNDS = {"title": "Funds", "data": {"dataset": "factor-funds"}}
PORT = {"title": "Port", "data": {"assumptions": "port.txt"}}
IMPOSSIBLE = {"title": "Impossible", "constraints": {"max_weight": 0.01}}


def study(problems, optimizers=("de", "pso", "random"), **tables):
    race = {"optimizers": optimizers, "seeds": 2, "problems": problems}
    return engine.Study.parse(SMALL | {"data": DATA, "race": race} | tables)


def test_each_problem_is_the_race_that_its_own_study_gives():
    shared = {"risk": {"measure": "mad", "confidence": 0.9}, "constraints": {"max_weight": 0.6}}
    longer = {"title": "Longer", "data": {"start": "none"}, "risk": {"measure": "volatility"}}
    suite = numbers(engine.run(study([CVAR, TRACKER, FUNDS, longer], **shared)))["suite"]
    alone = [
        {"risk": {"measure": "cvar", "confidence": 0.9}},
        {"risk": {"measure": "tracking_error"}, "constraints": {"max_weight": 0.6, "max_assets": 2}},
        {"data": {"dataset": "factor-funds", "start": "2020-01-01", "frequency": "weekly"}},
        {"data": DATA | {"start": None}, "risk": {}},
    ]
    for problem, tables in zip(suite["problems"], alone, strict=True):
        assert problem["entries"] == numbers(engine.run(study([], **shared | tables)))["entries"]
    gaps = np.array([[entry["median_gap"] for entry in problem["entries"]] for problem in suite["problems"]])
    assert list(suite["mean_ranks"].values()) == pytest.approx(rankdata(gaps, axis=1).mean(axis=0))
    assert suite["p_value"] == pytest.approx(friedmanchisquare(*gaps.T).pvalue)


def test_a_problem_that_fails_is_named_and_loses_nothing_else():
    early = {"title": "Early", "data": {"end": "2001-01-01"}}
    result = engine.run(study([PORT, CVAR, IMPOSSIBLE, early, TRACKER]))
    suite, whole = numbers(result)["suite"], numbers(engine.run(study([CVAR, TRACKER])))["suite"]
    assert suite | {"failures": {}} == whole and list(suite["failures"]) == ["Port", "Impossible", "Early"]
    assert any('"Port" is left out' in text and "no such file" in text for text in result.warnings)
    none = engine.run(study([PORT]))
    assert none.to_json()["suite"]["p_value"] is None and "suite_map" not in none.plots and len(none.table()) == 3


def test_exact_solvers_and_plugins_enter_and_one_that_fails_ranks_last_there():
    @engine.register_optimizer("picky", title="<b>Picky</b>")
    def picky(task):
        assert len(task.lower) == 5
        while True:
            task.cost(task.rng.random((10, 5)))

    three = {"title": "<i>Three</i>", "data": {"assets": ["AAPL", "KO", "XOM"]}}
    result = engine.run(study([CVAR, three, TRACKER], ["exact", "local_search", "picky", "random"]))
    ranks = [problem["ranks"] for problem in result.to_json()["suite"]["problems"]]
    assert [each["Exact"] for each in ranks[:2]] == [1.5, 1.5] and ranks[1]["<b>Picky</b>"] == 4
    assert result.table("suite_ranks").loc["<b>Picky</b>", "Ended in an error"] == 1
    assert any('On "<i>Three</i>": <b>Picky</b> is left out' in text for text in result.warnings)
    for name in ("suite_map", "critical_difference", "suite_ecdf", "ranks_by_budget"):
        drawn = json.dumps(json.loads(result.plot(name).to_json()))
        assert "Picky" in drawn and "<b>Picky" not in drawn and "<i>" not in drawn
    assert all(result.to_latex(name).count(r"\\") > 2 for name in result.tables)
    assert len(result.table("runs")) == 2 * (4 + 4 + 3 + 4)


def test_a_given_market_serves_the_problems_without_an_origin():
    prices = untidy_market(3, ["cash", "late listing", "foreign holidays", "total loss"])
    two = {"title": "Two", "data": {"assets": ["Alpha", "Cash"]}}
    data = {"benchmark": INDEX, "frequency": "weekly"}
    result = engine.run(study([CVAR, TRACKER, two, FUNDS], data=data), market=prices)
    assets = [tuple(problem["assets"]) for problem in result.to_json()["suite"]["problems"]]
    assert assets == [result.assets, result.assets, ("Alpha", "Cash"), engine.load_dataset("factor-funds").assets]
    assert "Failed" in result.assets and (result.suite.gaps > -1e-7).all()


def test_the_command_line_finds_files_beside_the_study_and_workers_change_nothing(tmp_path, capsys):
    own = study([PORT, IMPOSSIBLE, CVAR], frontier={"points": 3, "split": 0.7})
    (tmp_path / "port.txt").write_text(RAW)
    (tmp_path / "suite.toml").write_text(study_toml(own))
    assert main(["run", str(tmp_path / "suite.toml"), "--workers", "2"]) == 0
    printed = numbers(json.loads(capsys.readouterr().out))
    assert printed == numbers(engine.run(own, folder=tmp_path))
    assert [problem["title"] for problem in printed["suite"]["problems"]] == ["Port", "CVaR"]


def test_a_stopped_suite_goes_on_from_its_checkpoint_until_a_problems_file_changes(tmp_path, monkeypatch):
    (tmp_path / "port.txt").write_text(RAW)
    own, where, made = study([PORT, IMPOSSIBLE, CVAR]), {"folder": tmp_path, "checkpoint": tmp_path / "kept"}, []
    whole, run_once = numbers(engine.run(own, folder=tmp_path)), runs.run_once

    def counted(*arguments):
        made.append(arguments)
        if len(made) == 11:
            raise KeyboardInterrupt
        return run_once(*arguments)

    monkeypatch.setattr(runs, "run_once", counted)
    with pytest.raises(KeyboardInterrupt):
        engine.run(own, **where)
    assert numbers(engine.run(own, **where)) == whole and len(made) == 3 * 6 + 1
    (tmp_path / "port.txt").write_text(RAW.replace(".043208", ".05"))
    assert numbers(engine.run(own, **where))["suite"]["problems"][0] != whole["suite"]["problems"][0]


def test_a_problem_survives_a_study_file_with_its_defaults_dates_and_lifted_limits():
    limits = engine.Constraints(max_weight=1.0, max_assets=None, bounds={"KO": (None, 0.5)})
    problem = {"title": "A", "data": {"start": date(2021, 1, 1), "assets": None}, "constraints": limits}
    own = study([problem], constraints={"max_weight": 0.3, "max_assets": 4})
    assert parse_study(DataFile("a.toml", study_toml(own).encode())) == own
    laid = own.on_problem(own.race.problems[0])
    assert laid.constraints == limits and laid.data.plain() == {"start": "2021-01-01", "frequency": "weekly"}


def test_the_bill_rate_stays_with_its_data():
    stocks, century = ({"title": name, "data": {"dataset": name}} for name in ("us-stocks", "asset-classes"))
    for data in ({}, century["data"]):
        own = study([stocks, century], data=data)
        assert [own.on_problem(each).estimates.risk_free for each in own.race.problems] == [0, "Bill rate"]


@pytest.mark.parametrize(
    ("problems", "message"),
    [
        ([CVAR, CVAR], 'two problems are called "CVaR"'),
        ([{"risk": {}}], r"problems\[1\].title: this is required"),
        ([CVAR, {"title": "A", "risk": {"measure": "cvarr"}}], r'problems\[2\].risk: .*Did you mean "cvar"'),
        ([{"title": "A", "data": {"strat": "2020-01-01"}}], 'problem "A": .*Did you mean "start"'),
        ([{"title": "A", "data": "us-stocks"}], "should be a table"),
        ([{"title": str(number)} for number in range(51)], "at most 50"),
        ("size", 'Did you mean "sizes"'),
    ],
)
def test_a_malformed_suite_is_refused(problems, message):
    with pytest.raises(engine.InputError, match=message):
        study(problems)


def test_problems_that_fit_one_by_one_are_refused_together():
    race = {"seeds": 1000, "problems": [{"title": str(number)} for number in range(50)]}
    with pytest.raises(engine.InputError, match="fewer seeds, points or problems"):
        engine.run(study([], race=race))


@pytest.mark.parametrize("name", SUITES)
def test_a_ready_made_suite_runs_whatever_the_studys_data(name):
    data = {"dataset": "asset-classes", "start": "1950-01-01", "end": "1990-12-31"}
    suite = engine.run(study(name, ["de"], data=data, frontier={"points": 2})).suite
    assert len(suite.races) == len(SUITES[name].value) >= 6 and not suite.warnings


@pytest.fixture(scope="module")
def for_a_paper():
    race = {"optimizers": ["exact", "random"], "seeds": 4, "problems": [CVAR, {"title": "Own"}]}
    return engine.run(SMALL | {"data": DATA, "race": race})


def test_latex_has_each_problems_spread_and_test_and_states_the_conditions(for_a_paper):
    latex = for_a_paper.to_latex("suite_gaps")
    exact, random = (entry.gaps for entry in for_a_paper.suite.races["CVaR"].entries)
    assert mannwhitneyu(exact, random, method="exact").pvalue < 0.05
    cell = rf"{100 * np.median(random):.2g}\% ({100 * iqr(random):.2g}\%)$^\dagger$"
    assert rf"CVaR & 0 (0) & {cell} \\" in latex
    assert not for_a_paper.table("suite_gaps")["Exact"].any()
    words = " ".join(re.findall(r"footnotesize (.*)}", for_a_paper.to_latex("suite_ranks")))
    assert words.startswith(f"Friedman's p = {for_a_paper.suite.test.p_value:.3g}.")
    assert words.endswith("Seeds: 4. Points a frontier: 3. Budget, in evaluations a point: 60.")


def test_the_highest_target_comes_free_in_the_first_generation(for_a_paper):
    hits = for_a_paper.race.entries[1].running_times.of_points
    first = SMALL["optimizer"]["population"]
    assert (hits[:, :, -1] == first).all() and (hits[:, -1, :-1] > first).all()
