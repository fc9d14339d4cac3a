"""The choices that the pairwise test combines. Each is a part of a study, and the first of a factor is its plainest."""

from functools import cache

import numpy as np

import engine
from engine.allocation import RULES
from engine.estimates.covariances import COVARIANCES
from engine.estimates.means import MEANS
from engine.market.bundled import DATASETS
from engine.optimizers import OPTIMIZERS
from engine.planning.settings import METHODS
from engine.problem import MEASURES
from engine.race.problems import SUITES

STOCKS = ["KO", "XOM", "JPM", "AAPL"]
ASSUMED = {"assets": STOCKS, "mean": [0.03, 0.05, 0.06, 0.09], "sd": [0.1, 0.2, 0.25, 0.3]}
RETURNS = 48
FILE = engine.load_dataset().between("2021-09-01", "2021-12-10").table[[*STOCKS, "SP500"]].copy()
FILE.iloc[:15, 0] = np.nan  # A late listing, for history = "all".


def _latest(name):
    market = engine.load_dataset(name)
    start = f"{market.table.index[-RETURNS - 1]:%Y-%m-%d}"
    return {"dataset": name, "assets": list(market.assets[:4]), "start": start}


SOURCES = {name: _latest(name) for name in DATASETS} | {
    "monthly": {"assets": STOCKS, "start": "2011-12-01", "end": "2015-12-31", "frequency": "monthly"},
    "file": {"files": ["prices.csv"], "benchmark": "SP500"},
    "yahoo": {"tickers": STOCKS, "end": "2020-03-10", "currency": "USD"},
    "assumptions": {"assumptions": ASSUMED | {"correlation": (0.3 + 0.7 * np.eye(4)).tolist()}, "frequency": "yearly"},
}


@cache
def equal_weight_limits(source):
    """A beta and a yearly tracking error a little above those of equal weights, so that limits bind but can be met."""
    if source in ("yahoo", "assumptions"):
        return 1.0, 0.1
    prices, yearly = FILE, 252
    if source != "file":
        market = engine.load_market(engine.Study.parse({"kind": "frontier", "data": SOURCES[source]}))
        prices = market.table[list(market.assets)].assign(index=market.table[market.benchmark])
        prices = prices.resample("ME").last() if source == "monthly" else prices
        yearly = {"asset-classes": 1, "industries": 12, "monthly": 12}.get(source, 252)
    returns = prices.pct_change().dropna()
    own, index = returns.iloc[:, :-1].mean(axis=1), returns.iloc[:, -1]
    return float(own.cov(index) / index.var() + 0.1), float(1.3 * (own - index).std() * yearly**0.5)


def _constraints(source, names):
    count, (beta, error) = len(names), equal_weight_limits(source)
    score = {"name": "Score", "values": {name: 10.0 * place for place, name in enumerate(names)}, "min": 4 * count - 4}
    return {
        "long": {},
        "box": {"min_weight": 0.05, "max_weight": 1.6 / count},
        "short": {"min_weight": -0.3, "max_gross": 1.5},
        "free": {"min_weight": "none", "max_weight": "none"},
        "cash": {"budget": [0.2, 1.3]},
        "groups": {
            "groups": [{"name": "g", "assets": names[: count // 2], "min": 0.3, "max": 0.5}],
            "bounds": {names[-1]: [0.1, 0.6]},
        },
        "few": {"max_assets": count - 1, "min_holding": 0.1},
        "few short": {"max_assets": count - 1, "min_weight": -0.3},
        "conflict": {"max_assets": 1, "max_weight": 0.4},
    }, {
        "no mandate": {},
        "turnover": {"max_turnover": 1.1 if count == 2 else 0.6},
        "tracking cap": {"max_annual_tracking_error": error},
        "score": {"limits": [score]},
        "beta": {"limits": [{"name": "Beta", "values": "beta", "max": beta}]},
    }


def _rules(names):
    needed = {"fixed": {"weights": {names[0]: 0.7, names[1]: 0.3}}, "target_return": {"annual_target": -0.5}}
    rules = {name: {"method": name} | needed.get(name, {}) for name in RULES}
    return rules | {
        "budgets": {"method": "risk_parity", "budgets": {name: 1 + place for place, name in enumerate(names[:3])}},
        "resampled": {"method": "herc", "linkage": "average", "clusters": 2, "resamples": 2},
    }


def _each(table, key, choices):
    return {choice: {table: {key: choice}} for choice in choices}


def _within(table, choices):
    return {name: {table: keys} for name, keys in choices.items()}


@cache
def choices(source):
    """By factor and choice, the tables that it adds to a study of this source."""
    names = SOURCES[source].get("assets", STOCKS)
    constraints, mandates = _constraints(source, names)
    view = {"assets": names[:1], "versus": names[1], "annual_return": 0.02}
    equal_caps = {"market_caps": "equal"}
    french = {"series": ["industries"], "factors": ["Mkt-RF", "SMB"]}
    own = {"factors": [{"synthetic": "INDEX", "yahoo": "KO"}.get(source, "SP500")]}
    own |= {"long_only_factors": own["factors"], "assets": names}
    flows = [{"annual_amount": 500, "last_year": 1, "indexed": False}, {"annual_amount": -1500}]
    put = {"name": "Put", "underlying": names[0], "type": "put", "volatility": 0.3, "expiry": 6.0}
    return {
        "source": {name: {"data": data} for name, data in SOURCES.items()},
        "measure": _each("risk", "measure", MEASURES),
        "tail": _within("risk", {"usual tail": {}, "own tail": {"confidence": 0.9, "hurdle": 0.0}}),
        "constraints": _within("constraints", constraints),
        "mandate": _within("constraints", mandates),
        "optimizer": _each("optimizer", "name", ["auto", *OPTIMIZERS]),
        "mean": _each("estimates", "mean", MEANS)
        | {
            "typed": {"estimates": {"mean": "typed", "annual_means": dict(zip(names, ASSUMED["mean"], strict=False))}},
            "black_litterman": {"estimates": {"mean": "black_litterman", "views": [view]}, "data": equal_caps},
        },
        "covariance": _each("estimates", "covariance", COVARIANCES)
        | {
            "factors": {"estimates": {"covariance": "factors", "factors": 1}},
            "exponential": {"estimates": {"covariance": "exponential", "decay": 0.97}},
        },
        "history": _each("estimates", "history", ["common", "all"]),
        "rates": _within("estimates", {"usual rates": {}, "own rates": {"risk_free": 0.02, "borrowing_rate": 0.04}}),
        "money": _within(
            "data", {"nominal": {}, "inflation": {"inflation": 0.03}, "real": {"inflation": 0.03, "real": True}}
        ),
        "factors": _within(
            "data",
            {"no factors": {}, "factors": french if source in ("monthly", "industries", "asset-classes") else own},
        ),
        "portfolio": _within(
            "portfolio",
            {
                "no portfolio": {},
                "weights": {"weights": dict.fromkeys(names, 1 / len(names))},
                "values": {"values": dict.fromkeys([*names, "GONE"], 1000), "cash": 50, "without": ["GONE"]},
            },
        ),
        "doubt": {"no doubt": {}, "robust": {"estimates": {"mean_uncertainty": 0.5}}},
        "extra": {
            "no extra": {},
            "utility": {"frontier": {"risk_aversion": 3}},
            "split": {"frontier": {"split": 0.7}},
            "resamples": {"frontier": {"resamples": 2}},
            "periods": {"frontier": {"periods": 2}},
            "simulated": {"scenarios": {"simulate": True, "count": 64, "horizon": 3}},
        },
        "rule": {name: {"backtest": {"strategies": [rule]}} for name, rule in _rules(names).items()}
        | {"black_litterman": {"backtest": {"strategies": [{"method": "black_litterman"}]}, "data": equal_caps}},
        "trading": _within(
            "backtest",
            {
                "free trades": {},
                "costs": {"cost": 0.002, "fixed_cost": 1, "annual_short_fee": 0.01, "cost_aware": True},
                "band": {"rebalance": "band", "band": 0.02, "tracking_limit": 0.05, "lag": 1, "min_history": 20},
                "capped": {"max_turnover": 0.2},
            },
        ),
        "flows": {"no flows": {}, "flows": {"backtest": {"flows": flows, "capital": 5000}}},
        "paths": _each("plan", "method", METHODS),
        "spending": _within(
            "plan",
            {"no spending": {}, "spending": {"flows": flows, "capital": 3000, "goal": 300, "annual_fee": 0.01}},
        ),
        "suite": _each("race", "problems", SUITES)
        | {"own suite": {"race": {"problems": [{"title": "CVaR", "risk": {"measure": "cvar"}}, {"title": "Same"}]}}},
        "kind": {
            "optimizers": {"kind": "optimizers"},
            "tracking": {"kind": "tracking", "tracking": {"train": 30, "test": 8, "step": 8}},
            "options": {"kind": "options", "scenarios": {"count": 64, "horizon": 3, "contracts": [put]}},
        },
    }


FACTORS = {name: list(among) for name, among in choices("monthly").items()}
SMALL = {
    "optimizer": {"evaluations": 60, "population": 10, "seconds": 1},
    "frontier": {"points": 3},
    "backtest": {"lookback": 30, "refit": 10, "draws": 100},
    "plan": {"years": 2, "paths": 50},
    "race": {"optimizers": ["cma_es", "nsga2"], "seeds": 1},
}


def study_of(kind, case):
    """The parts of the case's choices, merged table by table."""
    study = {"kind": kind} | SMALL
    for factor, choice in case.items():
        for table, keys in choices(case["source"])[factor][choice].items():
            study[table] = study.get(table, {}) | keys if isinstance(keys, dict) else keys
    return study
