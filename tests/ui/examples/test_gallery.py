"""Opening a card, and the way back."""

import pytest

from tests import yahoo_stand_in
from tests.ui.pages import button, charts, errors, open_page, rerun
from ui.examples.cards import groups
from ui.frame.shell import PAGES
from ui.running import sources, work
from ui.running.cache import Cache
from ui.sharing.packing import from_link, to_link

CARDS = {card.name: card for cards in groups().values() for card in cards}
OWN = {"portfolio.weights": {"KO": 0.5, "PG": 0.5}, "constraints.max_weight": 0.3, "risk.measure": "cvar"}
BACK = "Bring my settings back"


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch):
    monkeypatch.setattr(work, "SHARED", Cache(10**8))
    monkeypatch.setattr(sources, "SHARED", work.SHARED)


@pytest.fixture
def nothing_is_quick(monkeypatch):
    """Only an opening study then runs without its button."""
    monkeypatch.setattr(work, "_QUICK", -1.0)


def stay(app):
    """The test's client does not follow a page's own switch."""
    return app.switch_page(PAGES[app.session_state["title"]].script)


def open_card(app, name, how="open"):
    rerun(app.switch_page("pages/Examples.py")).button(f"{how}/{name}").click()
    return stay(rerun(app))


def press(app, label):
    button(app, label).click()
    return stay(rerun(app))


def change(app, path, value):
    app.session_state["changes"] = app.session_state["changes"] | {path: value}
    return rerun(app)


def labels(app):
    return [one.label for one in app.button]


def linked(app):
    return from_link("".join(app.query_params["study"]))


@pytest.mark.parametrize("name", CARDS)
def test_a_card_opens_on_its_own_study_with_no_run_whatever_the_visitor_had(name, nothing_is_quick):
    app = open_card(open_page("pages/Examples.py", OWN, every_tab=False), name)
    assert charts(app) and not errors(app) and "Run" not in labels(app)
    assert linked(app) == CARDS[name].study()


def test_a_link_or_a_change_does_not_share_a_cards_right_to_skip_run(nothing_is_quick):
    query = {"study": to_link(CARDS["six-methods"].study())}
    assert "Run" in labels(open_page("pages/Backtest.py", every_tab=False, query=query))
    app = open_card(open_page("pages/Examples.py", every_tab=False), "six-methods")
    assert "Run" in labels(rerun(app.switch_page("pages/Optimizers.py")))
    assert "Run" not in labels(rerun(app.switch_page("pages/Backtest.py")))
    assert "Run" in labels(change(app, "backtest.draws", 2000))


def test_the_visitors_settings_and_page_come_back_after_two_cards():
    app = open_page(changes=OWN, every_tab=False, views={"frontier portfolio": "min_risk"})
    before = linked(app)
    press(open_card(open_card(app, "retirement"), "six-methods"), BACK)
    assert app.session_state["title"] == "Frontier" and linked(app) == before
    assert app.session_state["views"]["frontier portfolio"] == "min_risk"
    assert BACK not in labels(app)


def test_a_changed_example_is_set_aside_in_its_turn():
    app = open_card(open_page(changes=OWN, every_tab=False), "my-portfolio")
    change(app, "portfolio.weights", {"HD": 1.0})
    assert linked(press(open_card(app, "mandate"), "Last example")).portfolio.weights == {"HD": 1.0}
    assert linked(press(open_card(app, "mandate"), BACK)).portfolio.weights == OWN["portfolio.weights"]


def test_keeping_an_example_ends_the_offer():
    app = press(open_card(open_page(changes=OWN, every_tab=False), "mandate"), "Keep these")
    assert BACK not in labels(app) and linked(app) == CARDS["mandate"].study()


def test_a_heavy_link_waits_again_after_a_card():
    heavy = CARDS["my-portfolio"].study().changed(data={"dataset": "synthetic", "synthetic": {"stocks": 5000}})
    app = open_card(open_page(every_tab=False, query={"study": to_link(heavy)}), "mandate")
    assert charts(app) and "Load the data" not in labels(app)
    assert "Load the data" in labels(press(app, BACK))


@pytest.mark.parametrize("name", [name for name, card in CARDS.items() if card.yahoo])
def test_a_card_opens_on_yahoos_prices_without_those_that_it_no_longer_lists(name, monkeypatch, tmp_path):
    yahoo, data = yahoo_stand_in.install(monkeypatch, tmp_path), CARDS[name].study(live=True).data
    market = yahoo_stand_in.random_walk("2011-12-01", "2020-01-31", 99)
    yahoo.add(data.benchmark, market)
    for seed, ticker in enumerate(name for name in data.tickers if name != "REGI"):
        own = yahoo_stand_in.random_walk("2011-12-01", "2020-01-31", seed)
        yahoo.add(ticker, (own * market) ** 0.7, marketCap=1e9 * (1 + seed))
    app = open_card(open_page("pages/Examples.py", every_tab=False), name, "yahoo")
    assert charts(app) and not errors(app) and "Run" not in labels(app)
    assert set(data.tickers) <= set(yahoo.asked)
    assert any("REGI" in box.value for box in app.warning) == ("REGI" in data.tickers)


def test_without_a_network_yahoos_card_says_so_and_keeps_the_way_back(monkeypatch, tmp_path):
    yahoo_stand_in.install(monkeypatch, tmp_path).outage = yahoo_stand_in.OFFLINE
    app = open_card(open_page(changes=OWN, every_tab=False), "six-methods", "yahoo")
    assert "Yahoo" in " ".join(errors(app))
    assert linked(press(app, BACK)).portfolio.weights == OWN["portfolio.weights"]
