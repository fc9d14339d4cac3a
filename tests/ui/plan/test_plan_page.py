"""The Plan page: what it opens with, what it leaves alone, and what its links carry."""

import io
import re
import tomllib

import openpyxl
import pytest

import engine
from tests.ui.pages import button, charts, errors, example, open_page, rerun, sentences, symbols, tables
from ui.sharing.exports.page import html_report
from ui.sharing.exports.workbook import workbook
from ui.sidebar.origin import HOUSEHOLD

PAGE = "pages/Plan.py"
CENTURY = {"data.dataset": "asset-classes", "data.start": None}
QUICK = {"plan.method": "bootstrap", "plan.paths": 50, "frontier.points": 5}


def figures(app):
    return {metric.label: metric.value for metric in app.metric}


def own(app):
    return tables(app)["This plan and the best point"].set_index("Figure")["This plan"]


def query(app):
    return {name: text if isinstance(text, str) else text[0] for name, text in app.query_params.items()}


def test_it_opens_on_the_four_per_cent_rule_and_leaves_other_pages_alone():
    app = open_page(PAGE)
    assert "65 of 69 starts" in sentences(app) and "only 3 independent runs" in sentences(app)
    assert (figures(app)["Chance of success"], figures(app)["Safe withdrawal rate"]) == ("94.2%", "3.90%")
    assert not app.warning
    app.number_input("plan/out").set_value(37_000)
    assert figures(rerun(app))["Chance of success"] == "100%" and "no guarantee" in sentences(app)
    assert symbols(rerun(app.switch_page("app.py"))) == HOUSEHOLD
    assert list(app.session_state["changes"]) == ["plan.flows"]


def test_adopting_the_best_point_keeps_its_success_and_takes_its_data_to_other_pages():
    app = open_page(PAGE, every_tab=False)
    best = tables(app)["This plan and the best point"].set_index("Figure")["Best in hindsight"]
    button(app, "Make the best point My portfolio").click()
    assert own(rerun(app)).to_dict() == pytest.approx(best.drop("Bonds").to_dict())
    assert button(app, "Make the best point My portfolio").disabled
    assert "Stocks" in symbols(rerun(app.switch_page("app.py"))) and not app.sidebar.warning
    assert not errors(rerun(app.switch_page("pages/Options.py")))


def test_a_change_of_dates_keeps_the_century_and_sixty_forty():
    app = open_page(PAGE, every_tab=False)
    app.date_input("data.start").set_value("1950-01-01")
    assert "60% Stocks and 40% Bonds" in sentences(rerun(app)) and "47 starts from 1950" in sentences(app)


@pytest.mark.parametrize(
    ("changes", "views"),
    [
        ({}, {}),
        (QUICK | {"portfolio.weights": {"KO": 0.5, "PG": 0.5}}, {}),
        (QUICK | CENTURY | {"constraints.budget": [0, 1]}, {"frontier portfolio": 0}),
        (CENTURY, {"frontier portfolio": "max_utility"}),
    ],
)
def test_a_link_and_the_study_file_give_what_is_shown(changes, views):
    app = open_page(PAGE, changes, views=views)
    linked = rerun(open_page(PAGE, query=query(app), every_tab=False))
    filed = engine.run(tomllib.loads(app.session_state["report"].settings))
    assert own(linked).to_dict() == own(app).to_dict() == pytest.approx(filed.table()["This plan"].to_dict())


def test_it_holds_what_is_selected_on_the_frontier_page_unless_there_is_my_portfolio():
    selected = {"frontier portfolio": 49}
    assert own(open_page(PAGE, CENTURY, False, views=dict(selected)))["Stocks"] == pytest.approx(1)
    app = open_page(PAGE, CENTURY | {"portfolio.weights": {"Bonds": 1.0}}, False, views=dict(selected))
    assert own(app)["Bonds"] == 1
    app.selectbox("plan/portfolio").set_value("49")
    assert own(rerun(app))["Stocks"] == pytest.approx(1)
    assert app.session_state["changes"]["portfolio.weights"] == {"Bonds": 1.0}


def test_a_study_without_a_portfolio_opens_on_the_greatest_sharpe_ratio():
    study = engine.Study.parse({"kind": "plan", "data": {"dataset": "asset-classes"}})
    app = open_page(PAGE, every_tab=False, **{"arriving study": study})
    assert own(app).to_dict() == pytest.approx(engine.run(study).table()["This plan"].to_dict())


def test_a_short_history_has_remedies_and_inflation_takes_one_click():
    mine = {"portfolio.weights": {"KO": 1.0}, "plan.paths": 50}
    app = open_page(PAGE, mine, every_tab=False)
    assert "the history is shorter" in sentences(app) and not charts(app)
    button(app, "Bootstrap these data").click()
    assert "means little" in sentences(rerun(app)) and "today's money" not in sentences(app)
    button(app, "Assume inflation of 2.5% a year").click()
    assert "today's money" in sentences(rerun(app)) and "nominal" not in sentences(app)
    app = open_page(PAGE, mine, every_tab=False)
    button(app, "Use stocks and bonds since 1928").click()
    assert "does not hold My portfolio" in sentences(rerun(app)) and "65 of 69" in sentences(app)


def test_examples_that_are_chosen_here_replace_the_century():
    app = example(open_page(PAGE, every_tab=False), engine.market.bundled.DATASETS["us-stocks"].title)
    assert "the history is shorter" in sentences(app)
    button(example(app, "Textbook: two funds"), "Draw lognormal paths").click()
    assert "only as good as the assumptions" in sentences(rerun(app))


def test_a_saver_sees_a_safe_amount_for_their_own_flows_and_no_rate():
    flows = [{"annual_amount": 20_000, "last_year": 5}, {"annual_amount": -50_000, "first_year": 6}]
    flows.append({"annual_amount": 15_000, "first_year": 11})
    app = open_page(PAGE, {"plan.flows": flows, "plan.years": 35}, every_tab=False)
    assert "take out 50,000 a year in years 6 to 35; pay in 15,000 a year in years 11 to 35" in sentences(app)
    assert "Safe withdrawal rate" not in figures(app)
    app.number_input("plan/out").set_value(
        float(figures(app)["Safe spending a year, any pension included"].replace(",", ""))
    )
    assert 95 <= float(figures(rerun(app))["Chance of success"].rstrip("%")) < 97  # The amount is rounded down.


def test_a_flow_past_the_end_stops_this_page_alone():
    app = open_page(PAGE, {"plan.flows": [{"annual_amount": -1, "last_year": 40}]}, every_tab=False)
    assert "Flow 1 is paid in year 40" in errors(app)[0]
    assert not errors(rerun(app.switch_page("app.py")))


def test_the_workbook_and_the_report_hold_every_tab():
    report = open_page(PAGE).session_state["report"]
    sheets = " ".join(openpyxl.load_workbook(io.BytesIO(workbook(report))).sheetnames)
    assert "The worst starts" in sheets and "Every point" in sheets
    assert "Ran out in year 26" in html_report(report)
    assert not re.search(r"<td[^>]*>[^<]*e\+0", html_report(report))
