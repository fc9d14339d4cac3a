"""Pairs of settings give a checked result or a plain reason.

For speed, the largest factors are loose: see `covering`. A slow test has every pair of source, measure, constraints and
optimizer. Set FRONTIER_LAB_PAIRWISE_SEED above 0 for every pair of all the factors.
"""

import itertools
import json

import numpy as np
import pytest

import engine
from engine.allocation import RuleSettings
from engine.core.settings import Settings
from engine.optimizers.heuristic_settings import HeuristicSettings
from engine.study.study import KINDS
from tests import yahoo_stand_in
from tests.engine.study.pairwise_choices import FACTORS, FILE, STOCKS, study_of
from tests.pairwise import covering, reason_to_refuse, refused


def but(factor, *choices):
    return [choice for choice in FACTORS[factor] if choice not in choices]


ASSUMED, YAHOO, FEW = ["assumptions"], ["yahoo"], ["few", "few short"]
DRAWDOWNS = ["edar", "ulcer", "cdar", "max_drawdown", "average_drawdown"]
OWN = but("portfolio", "no portfolio")
REFUSALS = [
    ("conflict", {"constraints": ["conflict"]}),
    ("no history", {"source": ASSUMED, "paths": ["history", "bootstrap"]}),
    ("needs a history", {"source": ASSUMED, "measure": but("measure", "volatility")}),
    ("no estimator applies", {"source": ASSUMED, "mean": but("mean", "historical")}),
    ("no estimator applies", {"source": ASSUMED, "covariance": but("covariance", "auto", "sample")}),
    ("[Aa]ssumptions", {"source": ASSUMED, "extra": ["split", "resamples", "periods", "simulated"]}),
    ("no history", {"source": ASSUMED, "history": ["all"]}),
    ("[Aa]ssumptions", {"source": ASSUMED, "doubt": ["robust"]}),
    ("[Aa]ssumptions", {"source": ASSUMED, "money": ["real"]}),
    ("[Aa]ssumptions", {"source": ASSUMED, "factors": ["factors"]}),
    ("[Aa]ssumptions", {"source": ASSUMED, "kind": ["tracking", "options"]}),
    ("follows a path", {"extra": ["simulated"], "measure": DRAWDOWNS}),
    ("follows a path", {"kind": ["options"], "measure": DRAWDOWNS}),
    ("benchmark", {"source": YAHOO, "measure": ["tracking_error"]}),
    ("benchmark|history", {"source": YAHOO + ASSUMED, "mandate": ["tracking cap", "beta"]}),
    ("benchmark", {"source": YAHOO, "mean": ["capm"]}),
    ("benchmark", {"source": YAHOO, "covariance": ["single_index"]}),
    ("benchmark", {"source": YAHOO, "rule": ["treynor_black", "track_index"]}),
    ("benchmark", {"source": YAHOO, "trading": ["band"]}),
    ("benchmark", {"source": YAHOO, "kind": ["tracking"]}),
    ("factors", {"factors": ["no factors"], "mean": ["factor_model"]}),
    ("factors", {"factors": ["no factors"], "covariance": ["factor_model"]}),
    ("portfolio", {"portfolio": ["no portfolio"], "mandate": ["turnover"]}),
    ("index tracker", {"rule": ["track_index"], "mandate": ["turnover"], "portfolio": OWN}),
    ("index tracker", {"kind": ["tracking"], "mandate": ["turnover"], "portfolio": OWN}),
    ("index tracker", {"kind": ["tracking"], "mandate": ["tracking cap"]}),
    ("nominal", {"kind": ["options"], "money": ["real"]}),
    ("convex", {"rule": ["budgets"], "measure": ["var", "modified_var", "modified_cvar"]}),
    ("[Nn]o exact", {"optimizer": ["exact"], "constraints": FEW, "measure": ["evar", "edar", "gini", "ulcer"]}),
    ("[Nn]o exact", {"optimizer": ["exact"], "measure": ["modified_var", "modified_cvar"]}),
    ("cannot keep to max holdings", {"extra": ["resamples"], "constraints": FEW}),
    ("[Ss]imulat", {"extra": ["simulated"], "doubt": ["robust"]}),
]
DEPENDS_ON_THE_NUMBERS = [
    ("raise the max tracking error", {"mandate": ["tracking cap"], "extra": ["simulated"]}),
    ("raise the max tracking error", {"mandate": ["tracking cap"], "kind": ["options"]}),
    ("No weights meet the risk budgets", {"rule": ["budgets"], "source": ["asset-classes", "indices"]}),
]
"""These may be refused, with this reason only."""
DATA = ["source", "mean", "covariance", "history", "rates", "money", "factors", "portfolio"]
PROBLEM = ["measure", "constraints", "mandate"]
SOLVING = ["tail", "optimizer", "doubt"]


def cases(names, loose=(), **only):
    factors = {name: only.get(name, FACTORS[name]) for name in names}
    # A refusal that comes from the shared tables alone is tried on a frontier only.
    tried = [one for one in REFUSALS if "extra" in names or set(one[1]) - {*DATA, *PROBLEM, *SOLVING}]
    return covering(factors, REFUSALS, loose) + refused(factors, tried)


CASES = {
    "frontier": cases([*DATA, *PROBLEM, *SOLVING, "extra"], loose=["source", "covariance", "optimizer"]),
    "backtest": cases(
        [*DATA, *PROBLEM, *SOLVING, "rule", "trading", "flows"],
        loose=["source", "mean", "covariance", "measure", "constraints", "optimizer"],
        source=but("source", *ASSUMED),
        rule=["min_risk", *but("rule", "min_risk")],  # The first must use the estimates, and so refuse bad ones.
    ),
    "plan": cases(
        [*DATA, *PROBLEM, "doubt", "paths", "spending"],
        loose=["mean", "covariance", "measure", "constraints"],
        source=["asset-classes", "industries", "monthly", *ASSUMED],
        paths=["normal", *but("paths", "normal")],
        portfolio=OWN,  # Without one it takes the maximum ratio, which only some data have.
    ),
    "other": cases([*DATA, *PROBLEM, "kind"], loose=["source", "mean", "covariance", "measure", "constraints"]),
    "optimizers": cases(["source", "suite"], source=["monthly"]),
}


EVERY = [(kind, case) for kind, among in CASES.items() for case in among]
SOLVED = [(kind, case) for kind, case in EVERY if not reason_to_refuse(case, REFUSALS + DEPENDS_ON_THE_NUMBERS)]

LEFT_OUT = {
    # They say how files and markets are read or made, which ends before any other setting counts.
    "data": "read synthetic sectors scores",
    "portfolio": "shares",
    # They tune one method or one report, and are tested with it.
    "optimizer": " ".join(set(HeuristicSettings.model_fields) - {"evaluations", "population"}),
    "race": "maps map_seeds",
    "backtest": "start annual_hurdle risk_aversion league baseline trials seed sensitivity",
    "strategy": "annual_alphas risk_aversion target",
    "tracking": "search model validation width diversity distance grow_on shrinkage annual_mean annual_hurdle "
    "tie_break restarts rebalancing error_weight turnover_penalty cost risk_aversion index_weights fund",
    "scenarios": "method sampler seed volatility_changes discount max_options",
    "plan": "confidence seed",
    # A reachable target depends on every other setting.
    "frontier": "targets",
}


def test_every_study_key_is_combined_or_listed_as_left_out():
    fields = engine.Study.model_fields.items()
    tables = {name: type(field.default) for name, field in fields if isinstance(field.default, Settings)}
    used = {name: set() for name in [*tables, "strategy"]}
    for study in (study_of(kind, case) for kind, case in SOLVED):
        for name in tables:
            used[name].update(study.get(name, ()))
        used["strategy"].update(*study["backtest"].get("strategies", ()))
    for name, table in (tables | {"strategy": RuleSettings}).items():
        assert set(table.model_fields) - used[name] == set(LEFT_OUT.get(name, "").split()), name


def test_most_cases_give_a_result_and_every_kind_and_choice_is_in_one():
    assert len(SOLVED) > 0.7 * len(EVERY)
    assert {study_of(kind, case)["kind"] for kind, case in SOLVED} == set(KINDS)
    offered = {(factor, choice) for factor, among in FACTORS.items() for choice in among}
    assert offered - {choice for _, case in SOLVED for choice in case.items()} == {("constraints", "conflict")}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pairwise")
    FILE.to_csv(folder / "prices.csv")
    with pytest.MonkeyPatch.context() as monkeypatch:
        yahoo = yahoo_stand_in.install(monkeypatch, folder)
        for seed, name in enumerate(STOCKS):
            yahoo.add(name, yahoo_stand_in.random_walk("2020-01-01", "2020-03-10", seed))
        yield folder


@pytest.mark.parametrize(("kind", "case"), EVERY, ids=["-".join([kind, *case.values()]) for kind, case in EVERY])
def test_a_combination_gives_a_checked_result_or_a_plain_reason(kind, case, folder):
    study = study_of(kind, case)
    if reason := reason_to_refuse(case, REFUSALS):
        with pytest.raises(engine.InputError, match=reason):
            engine.run(study, folder=folder)
        return
    try:
        result = engine.run(study, folder=folder)
    except engine.InputError as error:
        if (reason := reason_to_refuse(case, DEPENDS_ON_THE_NUMBERS)) and reason in str(error):
            return
        raise
    CHECKS[study["kind"]](result, json.loads(json.dumps(result.to_json(), allow_nan=False)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", cases(["source", "measure", "constraints", "optimizer", "extra"]), ids=lambda case: "-".join(case.values())
)
def test_every_optimizer_meets_every_measure_constraint_and_source(case, folder):
    first = {name: next(iter(FACTORS[name])) for name in [*DATA, *PROBLEM, *SOLVING]}
    test_a_combination_gives_a_checked_result_or_a_plain_reason("frontier", first | case, folder)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_cone_solver_that_diverges_gives_no_start(folder):
    case = {"source": "monthly", "mean": "black_litterman", "covariance": "constant_correlation", "measure": "mad"}
    case |= {"constraints": "few", "mandate": "tracking cap", "doubt": "robust"}
    result = engine.run(study_of("frontier", case), folder=folder)
    check_frontier(result, result.to_json())


def assert_allowed(vector, result, estimates=None):
    """The limits on beta and tracking error are checked where the `estimates` give the returns that they are on."""
    limits, weights = result.study.constraints, dict(zip(result.assets, vector, strict=True))
    held = [abs(weight) for weight in vector if weight]
    bounds = {"Put": (0, result.study.scenarios.max_options)} | limits.bounds
    spans = [(w, *bounds.get(name, (limits.min_weight, limits.max_weight))) for name, w in weights.items()]
    spans += [(sum(weights[name] for name in group.assets), group.min, group.max) for group in limits.groups]
    spans += [(sum(vector), *limits.budget), (sum(held), None, limits.max_gross)]
    spans += [(len(held), None, limits.max_assets), (min(held), limits.min_holding, None)]
    if limits.max_turnover is not None:
        spans.append((np.abs(vector - result.source.holdings.on(result.assets)).sum(), None, limits.max_turnover))
    for limit in limits.limits:
        if isinstance(limit.values, dict):
            spans.append((sum(weights[name] * value for name, value in limit.values.items()), limit.min, limit.max))
        elif estimates:
            spans.append((np.polyfit(estimates.benchmark, estimates.scenarios @ vector, 1)[0], limit.min, limit.max))
    if estimates and limits.max_annual_tracking_error:
        error = np.std(estimates.scenarios @ vector - estimates.benchmark, ddof=1) * estimates.periods_per_year**0.5
        spans.append((error, None, limits.max_annual_tracking_error))
    for value, low, high in spans:
        assert low is None or value >= low - 1e-6
        assert high is None or value <= high + 1e-6


def check_frontier(result, output):
    points, lowest, kelly = output["points"], output["min_risk"], output["max_growth"]
    marked = filter(None, [lowest, output["max_ratio"], output["max_utility"], kelly])
    estimates = result.frontier.problem.estimates
    for point in [*points, *marked, *(output.get("resampled") or {}).get("points", [])]:
        assert_allowed(point["weights"], result, estimates if estimates.benchmark is not None else None)
        if lowest["status"] == "optimal":
            assert point["risk"] >= lowest["risk"] - 1e-6 * abs(lowest["risk"]) - 1e-9
        if kelly and kelly["status"] == "optimal":
            assert point["growth"] <= kelly["growth"] + 1e-7
        if result.study.constraints.budget == (1, 1):
            assert point["mean"] == pytest.approx(estimates.mean @ point["weights"], abs=1e-9)
    for point, higher in itertools.pairwise(points):
        assert higher["risk"] >= point["risk"] - 1e-7
    for period in output.get("periods") or []:
        for point in period["points"]:
            assert_allowed(point["weights"], result)


def check_backtest(result, output):
    strategy = output["strategies"][0]
    solved = [fit for fit in strategy["fits"] if fit["status"] != "failed"]
    assert all(fit["reason"] for fit in strategy["fits"] if fit not in solved)
    assert solved or output["warnings"]
    for fit in solved:
        waits_for_a_listing = result.study.data.files and result.study.constraints.min_weight
        if not fit["benchmark_weight"] and not waits_for_a_listing:
            assert_allowed(fit["weights"], result)
    assert strategy["total_return"] == pytest.approx(strategy["wealth"][-1] - 1)
    assert len(output["strategies"]) == 1 + result.study.portfolio.given
    if cap := result.study.backtest.max_turnover:
        assert all(turnover <= cap + 1e-6 for turnover in [t for t in strategy["turnover"] if t][1:])
    account = strategy["account"]
    assert bool(account) == bool(result.study.backtest.flows)
    if account:
        assert min(account["balance"]) >= 0
        assert sum(account["flows"]) == pytest.approx(account["paid_in"] - account["paid_out"])


def check_plan(result, output):
    for point in output["frontier"]:
        assert_allowed(point["weights"], result)
        assert 0 <= point["success"] <= output["frontier"][output["best"]]["success"] <= 1
    fan = np.array([output["percentiles"][share] for share in ("5", "25", "50", "75", "95")])
    assert fan[:, 0] == pytest.approx(result.study.plan.capital)
    assert (fan >= 0).all() and (np.diff(fan, axis=0) >= 0).all()
    if not result.study.plan.flows:
        assert output["success"] == 1 or fan[0, -1] == 0


def check_tracking(result, output):
    assert output["windows"]
    for window in output["windows"]:
        assert_allowed(window["weights"], result)


def check_race(result, output):
    for run in (run for entry in output["entries"] for run in entry["runs"]):
        assert run["gap"] >= -1e-6
        for point in run["points"]:
            assert_allowed(point["weights"], result)
    if result.study.race.problems:
        count = len(output["entries"])
        assert not output["suite"]["failures"]
        assert sum(output["suite"]["mean_ranks"].values()) == pytest.approx(count * (count + 1) / 2)


CHECKS = {
    "frontier": check_frontier,
    "options": check_frontier,
    "backtest": check_backtest,
    "plan": check_plan,
    "tracking": check_tracking,
    "optimizers": check_race,
}
