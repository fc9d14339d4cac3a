import pytest

from engine.allocation import RULES
from tests.ui.pages import charts, errors, open_page, rerun, sentences, tables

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
    assert {"Measures", "League table", "Luck", "Promises", "Orders (Best ratio)"} <= set(tables(app))
    assert tables(app)["Measures"].shape == (6, 23)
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


def test_a_strategy_can_be_copied_edited_and_removed():
    app = press(open_page(PAGE, SMALL | {"backtest.strategies": [{"method": "min_risk"}]}, **EDITING), "Copy")
    app.selectbox(key="strategy/risk.measure").set_value("cvar")
    measures = tables(rerun(app))["Measures"].set_index("Strategy")["Total return"]
    assert list(measures.index) == ["Least risk", "Least risk 2", "SP500"]
    assert measures["Least risk"] != pytest.approx(measures["Least risk 2"])
    assert list(tables(press(app, "Remove"))["Measures"]["Strategy"]) == ["Least risk", "SP500"]


def test_the_editor_can_switch_to_every_method():
    changes = SMALL | {"backtest.strategies": [{"method": "hrp", "linkage": "ward"}], "data.market_caps": "equal"}
    app = open_page(PAGE, changes, **EDITING)
    for method, rule in RULES.items():
        app.selectbox(key="strategy/method").set_value(method)
        assert tables(rerun(app))["Measures"]["Strategy"][0] == rule.title
