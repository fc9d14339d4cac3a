"""The Frontier page against CAGR."""

import pytest

from engine.market.files import DataFile
from tests.ui.pages import button, charts, open_page, rerun, sentences, tables

CLASSES = {"data.dataset": "asset-classes", "data.assets": ["Stocks", "Bonds"], "data.start": None, "data.end": None}
CENTURY = CLASSES | {"constraints.budget": [1.0, 3.0], "constraints.max_weight": 3.0}


def height(app):
    return charts(app)["The efficient frontier"].layout.yaxis.title.text


def toggle(app, label):
    return next(one for one in app.main.toggle if one.label == label)


def test_the_switch_marks_kelly_and_says_how_to_see_the_bend():
    app = open_page(every_tab=False)
    assert "Kelly" not in sentences(app)
    toggle(app, "CAGR").set_value(True)
    assert height(rerun(app)) == "CAGR"
    kelly = tables(app)["Portfolios compared"].set_index("Portfolio").loc["Maximum growth"]
    assert f"compounds at {kelly['CAGR']:.1%} a year" in sentences(app)
    assert "MSFT alone" in sentences(app)
    assert "raise Max invested" in sentences(app)
    assert "differ" not in sentences(app)


def test_a_link_keeps_the_view_and_kelly_as_the_selection_on_every_tab():
    sender = open_page(changes=CENTURY, views={"cagr": True, "frontier portfolio": "max_growth"}, every_tab=False)
    app = open_page(query=dict(sender.query_params))
    assert height(app) == "CAGR"
    assert "Weights of Maximum growth" in tables(app)
    assert "beyond it, more risk brings less growth" in sentences(app)
    assert "Fitted on 1928 to 1996 alone, the maximum growth portfolio" in sentences(app)


def test_real_returns_are_one_click_from_the_chart():
    app = open_page(changes=CLASSES, views={"cagr": True}, every_tab=False)
    assert "compounds at 10.0% a year" in sentences(app)
    toggle(app, "Real returns").set_value(True)
    assert "compounds at 6.8% a year" in sentences(rerun(app))


def test_the_page_says_where_the_charts_cagr_is_not_the_tables():
    app = open_page(changes={"estimates.mean": "bayes_stein"}, views={"cagr": True}, every_tab=False)
    assert "so the two differ" in sentences(app)


def test_a_long_search_for_kelly_waits_without_holding_up_the_page(monkeypatch):
    monkeypatch.setattr("ui.frontier.current.kelly_seconds", lambda *_: 30.0)
    app = open_page(changes={"constraints.max_weight": 0.37}, views={"cagr": True}, every_tab=False)
    assert button(app, "Find the Kelly portfolio")
    assert height(app) == "CAGR"


def test_assumptions_are_drawn_at_their_approximate_growth():
    table = DataFile("a.csv", b"Asset,Mean,SD,A,B\nA,0.08,0.3,1,0\nB,0.05,0.1,0,1\n")
    changes = dict.fromkeys(CLASSES) | {"data.assumptions": "a.csv", "data.frequency": "yearly"}
    app = open_page(changes=changes, uploads={"a.csv": table}, views={"cagr": True})
    assets = next(trace for trace in charts(app)["The efficient frontier"].data if trace.name == "Assets")
    assert list(assets.y) == pytest.approx([0.08 - 0.3**2 / 2, 0.05 - 0.1**2 / 2])
    assert "less half the variance" in sentences(app)
