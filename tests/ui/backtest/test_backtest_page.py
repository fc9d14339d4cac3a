import re
import tomllib

import pytest

import engine
from engine.allocation import RULES
from engine.study import Study
from tests.ui.pages import charts, errors, example, open_page, rerun, sentences, tables
from ui.sharing.packing import from_link, to_link

PAGE = "pages/Backtest.py"
SMALL = {
    "data.start": "2019-01-01",
    "data.assets": ["AAPL", "KO", "XOM", "LLY"],
    "backtest.lookback": "2y",
    "backtest.refit": "yearly",
    "backtest.sensitivity": {"lookbacks": ["1y", "2y"], "schedules": ["never", "yearly"]},
}
EDITING = {"every_tab": False, "backtest/editing": True}


def press(app, label):
    next(button for button in app.button if button.label == label).click()
    return rerun(app)


def test_every_tab_draws():
    app = open_page(PAGE, SMALL)
    assert not errors(app)
    assert {"Growth", "Drawdowns", "Sharpe differences", "Sharpe ratio, on daily data"} <= set(charts(app))
    assert {"Performance", "Ranking", "Significance", "Expected vs realised"} <= set(tables(app))
    assert tables(app)["Performance"].shape == (6, 23)
    assert " nan" not in sentences(app)


def test_a_ruined_strategy_and_a_strange_name_are_shown_without_a_benchmark():
    ruined = {"name": "<b>$x$</b>", "method": "fixed", "weights": {"KO": 30, "LLY": -29}}
    changes = {"constraints.min_weight": None, "constraints.max_weight": None, "data.benchmark": "none"}
    app = open_page(PAGE, SMALL | changes | {"backtest.strategies": [ruined]})
    assert not errors(app)
    assert "lost everything" in sentences(app)
    assert "<b>" not in charts(app)["Growth"].data[0].name


def test_missing_capitalisations_are_named_and_equal_ones_are_offered():
    views = [{"assets": ["KO"], "versus": ["XOM"], "annual_return": 0.2}]
    app = open_page(PAGE, SMALL | {"backtest.strategies": [{"method": "black_litterman"}], "estimates.views": views})
    assert "no capitalisations" in errors(app)[0]
    assert not errors(press(app, "Use equal capitalisations"))
    assert "Prior and posterior" in charts(app)
    assert "though no view names it" in sentences(app)


def test_fixed_weights_are_held_as_typed_whatever_the_sidebars_limits():
    changes = {"backtest.strategies": [{"method": "equal_weight"}], "constraints.max_weight": 0.4}
    app = open_page(PAGE, SMALL | changes, **EDITING)
    app.selectbox(key="strategy/method").set_value("fixed")
    assert "break the constraints" not in sentences(rerun(app))
    app.session_state["sharing"] = True
    result = engine.run(tomllib.loads(rerun(app).session_state["report"].settings))
    assert sorted(result.to_json()["strategies"][0]["fits"][0]["weights"])[-2:] == [0.5, 0.5]
    app.selectbox(key="strategy/method").set_value("min_risk")
    assert not rerun(app).session_state["changes"]["backtest.strategies"][0].get("constraints")


def test_a_strategy_can_be_copied_edited_and_removed():
    app = press(open_page(PAGE, SMALL | {"backtest.strategies": [{"method": "min_risk"}]}, **EDITING), "Copy")
    app.selectbox(key="strategy/risk.measure").set_value("cvar")
    measures = tables(rerun(app))["Performance"].set_index("Strategy")["Total return"]
    assert list(measures.index) == ["Minimum variance", "Minimum CVaR 95%", "SP500 (price only)"]
    assert measures["Minimum variance"] != pytest.approx(measures["Minimum CVaR 95%"])
    assert list(tables(press(app, "Remove"))["Performance"]["Strategy"]) == ["Minimum variance", "SP500 (price only)"]


def test_the_editor_can_switch_to_every_method():
    changes = SMALL | {"backtest.strategies": [{"method": "hrp", "linkage": "ward"}], "data.market_caps": "equal"}
    app = open_page(PAGE, changes, **EDITING)
    titles = {"min_risk": "Minimum variance", "max_utility": "Maximum utility (A = 1)"}
    for method, rule in RULES.items():
        app.selectbox(key="strategy/method").set_value(method)
        assert tables(rerun(app))["Performance"]["Strategy"][0] == titles.get(method, rule.title)


def test_the_page_shows_titles_while_its_study_keeps_the_names():
    mapped = SMALL["backtest.sensitivity"] | {"strategy": "Best ratio"}
    app = open_page(PAGE, SMALL | {"backtest.baseline": "Least risk", "backtest.sensitivity": mapped})
    titles = ["Equal weight", "Risk parity", "Most diversified", "Minimum variance", "Maximum Sharpe"]
    assert [trace.name for trace in charts(app)["Growth"].data] == [*titles, "SP500 (price only)"]
    assert "that of Minimum variance" in charts(app)["Sharpe differences"].layout.xaxis.title.text
    assert "For Maximum Sharpe, it runs" in sentences(app) and "means no dividends" in sentences(app)
    assert not [name for name in ("1/N", "Least risk", "Best ratio") if name in sentences(app)]
    assert 'baseline = "Least risk"' in app.session_state["report"].settings


def test_an_edited_preset_keeps_its_title_and_stays_the_baseline():
    app = open_page(PAGE, SMALL | {"backtest.baseline": "1/N"}, **EDITING)
    app.selectbox(key="strategy/refit").set_value("never")
    assert tables(rerun(app))["Performance"]["Strategy"][0] == "Equal weight"
    app.text_input(key="strategy/name").set_value("Buy and hold")
    assert tables(rerun(app))["Performance"]["Strategy"][0] == "Buy and hold"
    assert app.session_state["changes"]["backtest.baseline"] == "Buy and hold"


def test_the_page_says_why_the_curves_start_later_than_from():
    late = {"data.dataset": "factor-funds", "data.assets": None, "data.start": "2010-01-01"}
    assert (
        "The curves start on 2016-01-04, not on 2010-01-01, because no asset has a price before 2014-01-02, and the "
        "prices from 2014-01-02 until then are the first estimation window (a lookback of 2 years)."
    ) in sentences(open_page(PAGE, SMALL | late, every_tab=False))
    assert "no asset has a price" not in sentences(open_page(PAGE, SMALL, every_tab=False))


def test_risk_budgets_open_the_risk_measure_and_a_single_linkage_is_kept():
    strategies = [{"method": "risk_parity"}, {"method": "herc", "linkage": "single"}]
    app = open_page(PAGE, SMALL | {"backtest.strategies": strategies}, **EDITING)
    app.selectbox(key="strategy/risk.measure").set_value("cvar")
    assert rerun(app).session_state["changes"]["backtest.strategies"][0]["budgets"] == "equal"
    app.selectbox(key="strategy/budgets").set_value("typed")
    assert tables(rerun(app))["Performance"]["Strategy"][0] == "Risk budgets (CVaR 95%)"
    budgeted = {"budgets": dict.fromkeys(SMALL["data.assets"], 0.25), "risk": {"measure": "cvar"}}
    assert app.session_state["changes"]["backtest.strategies"] == [strategies[0] | budgeted, strategies[1]]


def timing(app):
    return app.selectbox(key="backtest.lookback").value, app.selectbox(key="backtest.refit").value


def test_the_lookback_suits_the_data_and_goes_into_the_link():
    app = open_page(PAGE, {"backtest.strategies": [{"method": "equal_weight"}]}, every_tab=False)
    app = open_page(PAGE, every_tab=False, query=dict(app.query_params))
    assert timing(app) == ("3y", "quarterly")
    assert timing(example(app, "Stocks, bonds and bills since 1928")) == ("20y", "yearly")
    assert "Monthly" not in app.selectbox(key="backtest.refit").options
    linked = app.query_params["study"]
    assert from_link(linked if isinstance(linked, str) else linked[0]).backtest.lookback == "20y"
    app.selectbox(key="backtest.lookback").set_value("10y")
    assert timing(example(rerun(app), "12 US industries")) == ("10y", "yearly")


def test_a_link_keeps_its_own_lookback_on_yearly_data():
    study = {"kind": "backtest", "data": {"dataset": "asset-classes"}}
    study |= {"backtest": {"strategies": [{"method": "equal_weight"}]}}
    app = open_page(PAGE, every_tab=False, query={"study": to_link(Study.parse(study))})
    assert timing(app) == ("3y", "quarterly")


@pytest.mark.parametrize("dataset", ["asset-classes", "industries"])
def test_every_tab_draws_on_the_long_data_with_real_flows(dataset):
    changes = {"data.dataset": dataset, "data.start": "1966-01-01", "data.real": True}
    changes |= {"data.inflation": 0.03} if dataset == "industries" else {}
    changes |= {"backtest.flows": [{"annual_amount": -1500}], "backtest.strategies": [{"method": "inverse_volatility"}]}
    app = open_page(PAGE, changes)
    assert not errors(app)
    assert {"Wealth after flows", "Growth", "Rolling returns"} <= set(charts(app))
    assert {"Contributions and withdrawals", "Worst drawdowns"} <= set(tables(app))
    assert ("Monthly returns" in charts(app)) != ("and these are yearly" in sentences(app))
    assert "ran out of money on" in sentences(app) and "money-weighted return (IRR) was" in sentences(app)
    assert not re.search(r"\b(nan|days?|daily)\b", sentences(app) + str([list(one) for one in tables(app).values()]))
