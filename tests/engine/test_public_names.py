"""The public names, as an analyst in a notebook meets them."""

import doctest
import inspect
import pickle

import numpy as np
import pytest

import engine
from tests.untidy import untidy_market

PRICES = untidy_market(1, [])
MARKET = engine.from_prices(PRICES, "Index")
FRONTIER = engine.efficient_frontier(MARKET, "cvar", risk_free=0.02)
STUDY = {"kind": "frontier", "frontier": {"points": 3}}
SHOWN = [MARKET, FRONTIER, FRONTIER.problem, FRONTIER.problem.estimates, FRONTIER.max_sharpe]
SHOWN += [engine.plan_orders(FRONTIER.max_sharpe, MARKET, 1e5), engine.run(STUDY, market=MARKET)]


@pytest.mark.parametrize("name", engine.__all__)
def test_a_public_name_has_a_docstring_whose_examples_run(name):
    text = getattr(engine, name).__doc__.partition("\nKeys:")[0]
    assert text and not text.startswith(f"{name}(")
    examples = doctest.DocTestParser().get_doctest(text, {"engine": engine}, name, None, 0)
    if "register_" in text or ".show()" in text:
        return  # These would leave a plug-in registered, or open a browser.
    assert doctest.DocTestRunner().run(examples).failed == 0


def test_help_lists_the_keys_of_a_settings_class():
    assert "max_weight = 1.0: No asset gets more than this." in engine.Constraints.__doc__


@pytest.mark.parametrize("shown", SHOWN, ids=lambda shown: type(shown).__name__)
def test_a_result_prints_briefly_pickles_and_documents_its_methods(shown):
    assert len(repr(shown)) < 800 and len(str(shown)) < 800
    assert repr(pickle.loads(pickle.dumps(shown))) == repr(shown)
    members = {name: member for name, member in inspect.getmembers(type(shown)) if not name.startswith("_")}
    methods = {name: one for name, one in members.items() if isinstance(one, property) or inspect.isfunction(one)}
    assert [name for name, method in methods.items() if not inspect.getdoc(method)] == []


def test_names_and_warnings_stay_text_in_jupyter():
    market = engine.from_prices(PRICES.assign(**{"<img src=x>": PRICES["Alpha"] ** 2, "<i>": np.nan}))
    estimates, best = engine.estimate(market), engine.efficient_frontier(market, points=2).points[-1]
    for shown in (estimates, best, engine.plan_orders(best, market, 1e8)):
        assert "&lt;img" in shown._repr_html_() and "<img" not in shown._repr_html_()
    assert "&lt;i&gt;" in estimates._repr_html_()


def test_yearly_figures_are_those_of_the_portfolios_own_returns():
    best = FRONTIER.max_sharpe
    returns = PRICES.pct_change().dropna()[best.weights.index] @ best.weights
    assert best is FRONTIER.max_ratio
    assert best.expected_return == pytest.approx(252 * returns.mean())
    assert best.volatility == pytest.approx(252**0.5 * returns.std())
    assert best.sharpe_ratio == pytest.approx(252**0.5 * (returns.mean() - (1.02 ** (1 / 252) - 1)) / returns.std())
    assert len(repr(FRONTIER.points)) < 3_500


def test_a_missing_tangency_portfolio_is_explained():
    frontier = engine.efficient_frontier(MARKET, risk_free=0.9, points=2)
    with pytest.raises(engine.InputError, match="beats the risk-free rate"):
        frontier.max_sharpe  # noqa: B018


def test_the_frame_of_a_frontier_keeps_an_asset_named_mean():
    frontier = engine.efficient_frontier(PRICES[["Alpha", "Bonds"]].set_axis(["mean", "B"], axis=1), points=3)
    table, yearly = frontier.to_frame(), frontier.to_frame(yearly=True)
    assert list(table) == ["mean", "risk", "status", "mean (weight)", "B"]
    assert table.iloc[-1, 3:].tolist() == pytest.approx([1, 0])
    assert yearly["risk"].iloc[-1] == pytest.approx(PRICES["Alpha"].pct_change().std() * 252**0.5)


def test_one_call_gives_the_numbers_of_the_equivalent_study():
    tables = {
        "data": {"start": "2020-01-01", "frequency": "weekly"},
        "risk": {"measure": "cvar", "confidence": 0.9},
        "constraints": {"max_weight": 0.2, "bounds": {"KO": [0.05, 0.1]}},
        "estimates": {"mean": "bayes_stein", "risk_free": 0.02},
        "frontier": {"points": 4, "risk_aversion": 0.1},
    }
    keys = {key: value for table in tables.values() for key, value in table.items()}
    expected, market = engine.run({"kind": "frontier", **tables}).frontier, engine.load_dataset()
    assert engine.efficient_frontier(market, **keys).to_json() == expected.to_json()
    del keys["measure"], keys["confidence"]
    assert engine.efficient_frontier(market, engine.CVaR(0.9), **keys).to_json() == expected.to_json()


@pytest.mark.parametrize("kind", ["frontier", "backtest", "optimizers", "tracking", "options"])
def test_any_study_runs_on_a_given_frame_as_on_its_file(kind, tmp_path):
    PRICES.to_csv(tmp_path / "prices.csv")
    data = {"files": ["prices.csv"], "benchmark": "Index", "assets": ["Alpha", "Beta", "Bonds"], "end": "2019-06-28"}
    own = {
        "frontier": {"portfolio": {"shares": {"Alpha": 10, "Bonds": 30}}},
        "backtest": {"backtest": {"strategies": [{"method": "min_risk"}]}},
        "optimizers": {"race": {"optimizers": ["de"], "seeds": 1}, "optimizer": {"evaluations": 200}},
        "options": {"scenarios": {"count": 200}},
    }
    study = STUDY | {"kind": kind, "data": data} | own.get(kind, {})
    given, filed = engine.run(study, market=PRICES), engine.run(study, folder=tmp_path)
    field = {"frontier": "portfolio", "backtest": "strategies", "optimizers": "reference", "tracking": "out_of_sample"}
    assert given.to_json()[field.get(kind, "points")] == filed.to_json()[field.get(kind, "points")]
    assert "data.files went unused" in given.notes[0]
    assert len(repr(given)) < 1_500


def test_frames_names_and_dicts_work_where_objects_are_wanted():
    returns = PRICES.pct_change().dropna()
    assert engine.estimate(PRICES, {"risk_free": 0.01}).mean == pytest.approx(returns.mean().to_numpy())
    assert engine.describe(PRICES)["annual_volatility"].tolist() == pytest.approx(list(returns.std() * 252**0.5))
    frontier = engine.trace_frontier(engine.Problem(PRICES, "mad", {"max_weight": 0.3}), 2, optimizer="exact")
    assert frontier.weights.max() == pytest.approx(0.3) and frontier.problem.risk == engine.MAD()


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: engine.estimate(PRICES.pct_change()), "from_returns"),
        (lambda: engine.estimate({"A": 0.1}), "from_moments"),
        (lambda: engine.trace_frontier(PRICES), "efficient_frontier"),
        (lambda: engine.run(PRICES), "market=frame"),
        (lambda: engine.load_market(MARKET), "market=market"),
        (lambda: engine.load_dataset(PRICES), "from_prices"),
        (lambda: engine.read_study(STUDY), "Study.parse"),
        (lambda: engine.Study(STUDY), "Study.parse"),
        (lambda: engine.Problem(MARKET, engine.Constraints()), "constraints="),
        (lambda: engine.efficient_frontier(MARKET, max_wieght=0.2), 'Did you mean "max_weight"'),
        (lambda: engine.efficient_frontier(MARKET, split=0.7), "engine.run"),
        (lambda: engine.efficient_frontier(MARKET, engine.CVaR(), confidence=0.9), "confidence cannot apply"),
        (lambda: engine.plan_orders({"Alpha": 60, "Beta": 40}, MARKET, 1e4), "40% is 0.4"),
        (lambda: engine.plan_orders({"Alpha": 1}, {"Beta": 5}, 1e4), "no price above zero for Alpha"),
        (lambda: engine.plan_orders({"Alpha": 1}, engine.from_returns(PRICES.pct_change()), 1e4), "no prices"),
    ],
)
def test_a_wrong_argument_is_told_what_to_call(call, advice):
    with pytest.raises(engine.InputError, match=advice):
        call()


def test_orders_match_weights_prices_and_holdings_by_name():
    orders = engine.plan_orders({"A": 0.75, "B": 0.25}, {"C": 50, "B": 10, "A": 30}, 200, holdings={"C": 20})
    assert orders.table()["order"].to_dict() == {"A": 30, "B": 30, "C": -20}
