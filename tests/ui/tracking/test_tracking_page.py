import pytest

from tests.ui.pages import charts, errors, open_page, rerun, sentences, tables

PAGE = "pages/Tracking.py"
SHORT = {"data.start": "2021-01-01", "tracking.train": 200, "tracking.step": 120, "constraints.max_assets": 5}


def test_every_tab_is_drawn_and_the_biases_are_named():
    app = open_page(PAGE, SHORT | {"data.start": "2019-01-01", "tracking.step": 400})
    assert not errors(app)
    drawn = {"The cumulative difference", "Holdings by window", "Error against the number of stocks", "Error by width"}
    assert drawn | {"The path of widening", "Roll's and Jorion's frontiers"} <= set(charts(app))
    assert len(tables(app)["Searches and models"]) == 15
    assert len(tables(app)["This window's holdings"]) == 5
    assert "flatter the past" in sentences(app)
    assert "against SP500 (price only)" in sentences(app) and "means no dividends" in sentences(app)


def test_a_fund_stands_beside_the_searches():
    app = open_page(
        PAGE, SHORT | {"data.dataset": "factor-funds", "tracking.fund": "QUAL", "constraints.max_assets": 3}
    )
    assert tables(app)["Searches and models"]["Search"][0] == "QUAL"
    assert "QUAL" in [trace.name for trace in charts(app)["The portfolio against the index"].data]


def test_the_settings_behind_the_buttons_show_their_values():
    opened = {f"popover/tracking/{label}": True for label in ("Index", "Windows", "Tuning")}
    app = open_page(PAGE, SHORT | {"tracking.index_weights": {"KO": 1.0, "PEP": 1.0}}, every_tab=False, **opened)
    shown = {box.label: box.value for box in [*app.number_input, *app.selectbox]}
    assert (shown["Periods of training"], shown["Width"], shown["The index is"]) == (200, 5, "typed")


def test_the_large_synthetic_market_is_one_click_away():
    app = open_page(PAGE, SHORT | {"tracking.train": 600}, every_tab=False)
    next(button for button in app.button if button.label == "Try 500 stocks").click()
    assert "With 30 of 500 stocks" in sentences(rerun(app))


@pytest.mark.parametrize(
    "changes",
    [
        {"constraints.max_assets": 1, "tracking.test": 1, "tracking.step": 999},
        {"constraints.min_weight": -0.2, "tracking.model": "sortino_match", "tracking.search": "none"},
        {"tracking.index_weights": {"AAPL": 0.5, "XOM": 0.3, "KO": 0.2}, "tracking.rebalancing": "linear"},
    ],
)
def test_unusual_studies_are_drawn_without_a_fault(changes):
    app = open_page(PAGE, SHORT | changes)
    assert "The portfolio against the index" in charts(app)
    assert "nan" not in sentences(app).split()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data.benchmark": "none"}, "needs an index to follow"),
        ({"data.start": "2022-06-01"}, "One window needs 260 returns"),
        ({"constraints.max_weight": 0.1}, "50%"),
    ],
)
def test_what_is_needed_takes_the_place_of_the_chart(changes, message):
    app = open_page(PAGE, SHORT | changes)
    assert message in errors(app)[0]
    assert not charts(app)


def test_without_an_index_the_page_offers_a_choice_of_one_at_once():
    app = open_page("pages/Tracking.py", {"data.benchmark": "none"}, every_tab=False)
    assert "needs an index" in errors(app)[0] and "data.benchmark" not in errors(app)[0]
    assert "AAPL" in app.selectbox("tracking/data.benchmark").options


@pytest.mark.parametrize(("dataset", "lengths"), [("industries", (60, 12)), ("asset-classes", (30, 10))])
def test_monthly_and_yearly_data_open_on_windows_that_suit_them(dataset, lengths):
    data = {"data.dataset": dataset, "data.start": None, "tracking.search": "hill_climbing"}
    app = open_page(PAGE, data, every_tab=False, **{"popover/tracking/Windows": True})
    shown = {box.label: box.value for box in app.number_input}
    assert (shown["Periods of training"], shown["Periods of testing"]) == lengths
    assert "The portfolio against the index" in charts(app) and not errors(app)


def test_the_heuristics_tab_shows_restarts_and_a_race_while_the_map_waits():
    untied = {"tracking.model": "sortino_match", "tracking.tie_break": False, "optimizer.evaluations": 500}
    views = {"tabs/Tracking": "Heuristics"}
    app = open_page(PAGE, SHORT | untied | {"tracking.step": 999}, every_tab=False, views=views)
    assert {"Each restart's weights", "Convergence on the tracking objective"} <= set(charts(app))
    assert len(tables(app)["Every restart"]) == len(tables(app)["The race on the tracking objective"]) == 3
    assert "Draw the map" in [button.label for button in app.button]


def test_the_holdings_tab_gives_the_active_share():
    equal = {"tracking.index_weights": "equal"}
    app = open_page(PAGE, SHORT | equal, every_tab=False, views={"tabs/Tracking": "Holdings"})
    assert "make up 25% of the index's weight" in sentences(app) and "in weight, is 75%" in sentences(app)
