import gc
import json
import weakref

import numpy as np
import pytest

from engine import InputError, Study, load_dataset, run
from engine.cli.commands import main
from engine.estimates import Estimates
from engine.problem import MEASURES, Constraints, RiskSettings
from engine.study.runner import run_on
from tests.plain_models import cp, plain_model, solved

STOCKS = ["AAPL", "JPM", "KO", "XOM", "SP500"]
DATA = {"assets": STOCKS, "start": "2014-01-03", "end": "2018-09-28", "frequency": "weekly"}
PUT = {"name": "Put", "underlying": "SP500", "type": "put", "volatility": "VIX"}
CALL = PUT | {"name": "Call", "type": "call", "strike": "105%"}


def study_of(kind="options", scenarios=None, **tables):
    scenarios = {"count": 1024, "contracts": [PUT, CALL]} | (scenarios or {})
    usual = {"data": DATA, "risk": {"measure": "cvar"}, "frontier": {"points": 4}}
    return Study.parse({"kind": kind, "scenarios": scenarios} | usual | tables)


def result_of(*arguments, **tables):
    return run(study_of(*arguments, **tables))


def test_the_command_line_gives_the_documented_fields(tmp_path, capsys):
    (tmp_path / "study.json").write_text(json.dumps(study_of().plain()))
    assert main(["run", str(tmp_path / "study.json")]) == 0
    output = json.loads(capsys.readouterr().out)
    assert output["assets"] == [*STOCKS, "Put", "Call"]
    assert (output["periods_per_year"], output["horizon"], output["priced_on"]) == (52, 52, "2018-09-28")
    assert [(each["name"], each["worst"]) for each in output["contracts"]] == [("Put", -1), ("Call", -1)]
    assert output["contracts"][0]["strike"] == pytest.approx(2913.98)
    plain = output["without_options"]
    assert all(point["weights"][5:] == [0, 0] for point in [*plain["points"], plain["min_risk"]])
    assert len(output["fresh"]["points"]) == len(output["points"]) == 4


def test_scenarios_are_drawn_again_only_for_a_change_that_they_depend_on():
    small = {"count": 64, "horizon": 4}
    first, capped = result_of(scenarios=small), study_of(scenarios=small, constraints={"max_weight": 0.4})
    second = run_on(capped, first.source)
    assert second.scenario_set is first.scenario_set
    assert second.details() == run(capped).details()
    for other in (study_of(scenarios=small | {"seed": 1}), study_of(scenarios=small, estimates={"risk_free": 0.05})):
        assert run_on(other, first.source).contracts() == run(other).contracts() != first.contracts()
    drawn = weakref.ref(first.scenario_set)
    del first, second
    gc.collect()
    assert drawn() is None


@pytest.mark.parametrize("method", ["normal", "cornish_fisher", "bootstrap"])
def test_allowing_contracts_never_raises_the_least_cvar(method):
    result = result_of(scenarios={"method": method, "count": 512})
    assert result.frontier.min_risk.status == result.without_options.min_risk.status == "optimal"
    assert result.frontier.min_risk.risk < result.without_options.min_risk.risk
    scenarios = result.scenario_set.estimates.scenarios
    cap = Constraints.parse({"groups": [{"name": "cap", "assets": ["Put", "Call"], "max": 0.1}]})
    for frontier, count, constraints in [(result.frontier, 7, cap), (result.without_options, 5, Constraints())]:
        own = scenarios[:, :count]
        estimates = Estimates(result.assets[:count], own.mean(axis=0), np.cov(own.T), own)
        _, _, risk, rules = plain_model(estimates, RiskSettings(measure="cvar"), constraints)
        assert frontier.min_risk.risk == pytest.approx(solved(cp.Minimize(risk), rules), abs=1e-7)


def test_options_are_written_only_where_their_own_bounds_allow_it():
    shorting = result_of(constraints={"min_weight": -0.2}).frontier.weights
    assert shorting[:, :5].min() < -0.1
    assert shorting[:, 5:].min() >= 0
    assert result_of(constraints={"bounds": {"Put": [-0.05, 1]}}).frontier.weights[-1, 5] == pytest.approx(-0.05)
    written = result_of(scenarios={"contracts": [PUT | {"max_written": 0.02}]})
    assert written.frontier.weights[-1, 5] == pytest.approx(-0.02)


@pytest.mark.parametrize(("cap", "most"), [(0.03, 0.03), ("none", 1)])
def test_options_have_a_cap_of_their_own(cap, most):
    assert result_of(scenarios={"max_options": cap}).frontier.weights[:, 5:].sum(axis=1).max() == pytest.approx(most)


@pytest.mark.parametrize(("cap", "most"), [(0.1, 0.1), (0.3, 0.3), ("none", 0.3)])
def test_bounds_that_the_cap_overrules_are_named(cap, most):
    result = result_of(scenarios={"max_options": cap}, constraints={"bounds": {"Call": [0.0, 0.3]}})
    assert result.frontier.weights[-1, 6] == pytest.approx(most)
    assert any("The bounds of Call reach past the max weight of 10%" in text for text in result.warnings) == (
        most < 0.3
    )


@pytest.mark.parametrize("measure", MEASURES)
def test_every_measure_works_or_says_that_it_needs_a_path(measure):
    tables = {"risk": {"measure": measure}, "scenarios": {"count": 256}, "optimizer": {"evaluations": 1000}}
    if MEASURES[measure].needs_path:
        with pytest.raises(InputError, match="follows a path through time"):
            result_of(**tables)
    else:
        result = result_of(**tables)
        assert result.frontier.means.max() > result.without_options.means.max()


@pytest.mark.parametrize("name", ["auto", "exact", "de"])
def test_holdings_can_be_limited_under_any_optimizer(name):
    optimizer = {"name": name, "evaluations": 2000}
    result = result_of(scenarios={"count": 256}, constraints={"max_assets": 2}, optimizer=optimizer)
    for frontier in (result.frontier, result.without_options):
        assert (frontier.weights > 1e-8).sum(axis=1).max() == 2
    assert not result.without_options.weights[:, 5:].any()


def test_targets_that_only_options_reach_are_left_out_of_the_plain_frontier():
    greatest = result_of().without_options.means.max()
    result = result_of(frontier={"targets": [greatest + 0.01, 0.2]})
    assert result.frontier.means == pytest.approx([greatest + 0.01, 0.2])
    assert result.without_options.means == pytest.approx([0.2])
    assert any("leaves out 1 target" in text for text in result.warnings)
    assert result_of(frontier={"targets": [greatest + 0.01]}).to_json()["without_options"]["points"] == []


def test_constraints_that_need_contracts_leave_no_plain_frontier():
    result = result_of(constraints={"max_weight": 0.19})
    assert result.to_json()["without_options"] is None
    assert any(text.startswith("Without options: No portfolio") for text in result.warnings)


@pytest.mark.parametrize(
    ("scenarios", "told"),
    [
        ({"count": 128}, "the tail of CVaR 95% holds 6 scenarios"),
        ({"contracts": [CALL | {"strike": "145%", "premium": 0.3}]}, '"Call" gets its value from about'),
        ({"contracts": [PUT | {"expiry": 2}]}, "VIX is simulated as a random walk"),
        ({"contracts": [CALL | {"strike": 1.05}]}, "If you meant a share"),
        ({"contracts": [PUT | {"premium": 1.4}]}, "premium is for one unit"),
        ({"count": 16, "sampler": "pseudo_random"}, "fitted to noise"),
        ({"count": 1000}, "powers of two"),
    ],
)
def test_a_fragile_result_says_so(scenarios, told):
    assert any(told in text for text in result_of(scenarios=scenarios).warnings)


def test_a_sound_result_has_no_warning():
    assert result_of().warnings == ()


def test_a_split_cannot_apply_to_options():
    assert "split is left out" in result_of(frontier={"points": 2, "split": 0.5}).warnings[0]


def test_a_simulated_frontier_is_over_the_horizon_and_holds_no_contract():
    result = result_of("frontier", {"simulate": True, "horizon": 26}, estimates={"risk_free": 0.21})
    weekly = load_dataset().between(DATA["start"], DATA["end"]).table[STOCKS].resample("W").last().pct_change()
    estimates, units = result.formulation.problem.estimates, result.formulation.units()
    assert result.assets == tuple(STOCKS)
    assert estimates.mean == pytest.approx((1 + weekly.mean().to_numpy()) ** 26 - 1, abs=3e-3)
    assert estimates.risk_free == pytest.approx(0.1)
    assert (units.mean(0.05), units.mean_label) == (0.05, "Expected return (over 26 weeks)")


def test_after_a_split_the_later_periods_are_compared_over_the_same_horizon():
    split = {"points": 3, "split": "2016-12-30"}
    result = result_of("frontier", {"simulate": True, "count": 4096}, frontier=split)
    early = result_of("frontier", {"simulate": True, "count": 4096}, data=DATA | {"end": "2016-12-30"})
    assert np.array_equal(result.formulation.problem.estimates.scenarios, early.formulation.problem.estimates.scenarios)
    later = load_dataset().between("2016-12-30", DATA["end"]).table[STOCKS].resample("W").last()
    out_of_sample = result.formulation.out_of_sample
    assert out_of_sample.problem.estimates.mean == pytest.approx((1 + later.pct_change().mean()) ** 52 - 1, abs=0.012)
    assert out_of_sample.growth(np.eye(5)[0]).to_numpy() == pytest.approx(later["AAPL"] / later["AAPL"].iloc[0])
