"""Every pair of source, measure, constraint and optimizer gives a checked result or a plain reason."""

import itertools
import random

import numpy as np
import pytest

import engine
from engine.optimizers import OPTIMIZERS
from engine.problem import MEASURES
from tests import yahoo_stand_in

NAMES = ["KO", "XOM", "JPM", "AAPL", "PFE"]
ASSUMED = {"assets": NAMES, "mean": [0.03, 0.05, 0.06, 0.09, 0.04], "sd": [0.1, 0.2, 0.25, 0.3, 0.15]}
SOURCES = {
    "bundled": {"data": {"assets": NAMES, "start": "2022-06-01"}, "frontier": {"split": 0.7}},
    "monthly": {
        "data": {"assets": NAMES, "start": "2018-01-01", "frequency": "monthly"},
        "estimates": {"mean": "capm"},
    },
    "file": {"data": {"files": ["prices.csv"]}, "estimates": {"covariance": "ledoit_wolf", "risk_free": 0.03}},
    "yahoo": {"data": {"tickers": NAMES, "end": "2020-05-01"}},
    "assumptions": {"data": {"assumptions": ASSUMED | {"correlation": (0.3 + 0.7 * np.eye(5)).tolist()}}},
    "simulated": {
        "data": {"assets": NAMES, "start": "2020-01-01"},
        "scenarios": {"simulate": True, "count": 128, "horizon": 5},
    },
}
CONSTRAINTS = {
    "long": {},
    "box": {"min_weight": 0.05, "max_weight": 0.4},
    "short": {"min_weight": -0.3, "max_gross": 1.5},
    "free": {"min_weight": "none", "max_weight": "none"},
    "cash": {"budget": [0.2, 1.3]},
    "groups": {"groups": [{"name": "g", "assets": NAMES[:2], "min": 0.3, "max": 0.5}], "bounds": {"AAPL": [0.1, 0.2]}},
    "few": {"max_assets": 3, "min_holding": 0.1},
    "few short": {"max_assets": 3, "min_weight": -0.3},
    "conflict": {"max_assets": 2, "max_weight": 0.4},
}


def covering(*factors):
    """Combinations that hold every pair of values, chosen greedily from a seeded order."""
    combinations, chosen = list(itertools.product(*factors)), []
    random.Random(0).shuffle(combinations)
    pairs = {combination: set(itertools.combinations(combination, 2)) for combination in combinations}
    wanted = set().union(*pairs.values())
    while wanted:
        chosen.append(max(combinations, key=lambda combination: len(pairs[combination] & wanted)))
        wanted -= pairs[chosen[-1]]
    return chosen


def reason_to_refuse(source, measure, constraint, optimizer):
    if source == "assumptions" and measure != "volatility":
        return "needs a history"
    if source == "simulated" and measure in ("edar", "ulcer", "cdar", "max_drawdown", "average_drawdown"):
        return "follows a path"
    if source in ("file", "yahoo") and measure == "tracking_error":
        return "needs a benchmark"
    limited = "max_assets" in CONSTRAINTS[constraint]
    if optimizer == "exact" and limited and measure in ("evar", "edar", "gini", "ulcer"):
        return "[Nn]o exact|conflict"
    if optimizer == "exact" and measure.startswith("modified"):
        return "[Nn]o exact|conflict"
    return "conflict" if constraint == "conflict" else None


@pytest.mark.parametrize("case", covering(SOURCES, MEASURES, CONSTRAINTS, ["auto", *OPTIMIZERS]), ids="-".join)
def test_a_combination_gives_a_checked_result_or_a_plain_reason(case, tmp_path, monkeypatch):
    source, measure, constraint, optimizer = case
    engine.load_dataset().between("2021-09", "2021-12").prices[NAMES].to_csv(tmp_path / "prices.csv")
    if source == "yahoo":
        yahoo = yahoo_stand_in.install(monkeypatch, tmp_path)
        for seed, name in enumerate(NAMES):
            yahoo.add(name, yahoo_stand_in.random_walk("2020-01-01", "2020-05-01", seed))
    tables = SOURCES[source] | {
        "frontier": SOURCES[source].get("frontier", {}) | {"points": 3, "risk_aversion": 3},
        "risk": {"measure": measure},
        "constraints": CONSTRAINTS[constraint],
        "optimizer": {"name": optimizer, "evaluations": 500, "seconds": 1},
    }
    study = engine.Study.parse({"kind": "frontier", **tables})
    if reason := reason_to_refuse(*case):
        with pytest.raises(engine.InputError, match=reason):
            engine.run(study, folder=tmp_path)
        return
    result = engine.run(study, folder=tmp_path).to_json()
    for point in filter(None, [*result["points"], result["min_risk"], result["max_ratio"], result["max_utility"]]):
        assert_allowed(dict(zip(result["assets"], point["weights"], strict=True)), study.constraints)
        assert point["risk"] >= result["min_risk"]["risk"] - 1e-9 or result["min_risk"]["status"] == "feasible"


def assert_allowed(weights, limits):
    held = [abs(weight) for weight in weights.values() if weight]
    spans = [
        (weight, *limits.bounds.get(name, (limits.min_weight, limits.max_weight))) for name, weight in weights.items()
    ]
    spans += [(sum(weights[name] for name in group.assets), group.min, group.max) for group in limits.groups]
    spans += [(sum(weights.values()), *limits.budget), (sum(held), None, limits.max_gross)]
    spans += [(len(held), None, limits.max_assets), (min(held), limits.min_holding, None)]
    for value, least, most in spans:
        assert least is None or value >= least - 1e-8
        assert most is None or value <= most + 1e-8
