import pytest

from engine.market.files import DataFile
from tests.published_stand_in import CPI, StandIn
from tests.ui.pages import button, charts, errors, example, open_page, rerun, sentences

SECTION = {"sections": {"assets": True}}


def changes(app):
    return app.session_state["changes"]


def test_one_switch_makes_the_opening_study_real():
    app = open_page(every_tab=False, **SECTION)
    nominal = charts(app)["The efficient frontier"]
    app.toggle(key="data.real").set_value(True)
    real = charts(rerun(app))["The efficient frontier"]
    tops = [max(next(one for one in chart.data if one.name == "Efficient frontier").y) for chart in (nominal, real)]
    # US prices rose by 2.6% a year from 2013 to 2022.
    assert tops[0] - tops[1] == pytest.approx(0.026, abs=0.001)
    assert "Net of inflation" in [note.text for note in real.layout.annotations]
    assert "real returns" in app.title[0].value


def test_one_click_fetches_factors_and_inflation_and_a_failure_changes_nothing(monkeypatch, tmp_path):
    sites = StandIn(monkeypatch, tmp_path)
    sites.down = True
    app = open_page(every_tab=False, **SECTION)
    button(app, "Fetch factors and inflation").click()
    assert "could not be fetched" in errors(rerun(app))[0]
    assert not changes(app)
    sites.down = False
    button(app, "Fetch factors and inflation").click()
    assert not errors(rerun(app))
    assert changes(app) == {
        "data.series": ["fred", "french-daily"],
        "data.factors": ["Mkt-RF", "SMB", "HML"],
        "data.inflation": "CPI",
    }


def test_an_uploaded_file_offers_its_column_as_inflation():
    file = DataFile("cpi.csv", CPI.to_csv(header=["HICP"], index_label="Date").encode())
    app = open_page(
        "pages/Data.py", {"data.series": ["cpi.csv"], "data.real": True}, uploads={"cpi.csv": file}, **SECTION
    )
    assert "need inflation" in errors(app)[0]
    app.selectbox(key="source of inflation").set_value("HICP")
    assert not errors(rerun(app))
    assert "net of inflation" in sentences(app)


@pytest.mark.parametrize("title", ["Stocks, bonds and bills since 1928", "12 US industries"])
@pytest.mark.parametrize("page", ["app.py", "pages/Data.py", "pages/Backtest.py", "pages/Optimizers.py"])
def test_the_long_run_examples_work_on_each_page(title, page):
    app = example(open_page(page, every_tab=False), title)
    assert not errors(app)
    assert app.session_state["opening"]["estimates.risk_free"] == "Bill rate"


def test_a_file_of_rates_that_pass_below_zero_is_read_once_its_column_is_named():
    rates = (CPI * 0 + 2).mask(CPI.index.year == 2000, -0.1).to_csv(header=["DTB3"], index_label="Date")
    app = open_page(every_tab=False, **SECTION)
    app.file_uploader(key="series").set_value(("bills.csv", rates.encode(), "text/csv"))
    assert errors(rerun(app))
    assert not changes(app)
    app.text_input(key="rates in the series").set_value("DTB3")
    assert not errors(rerun(app))
    assert changes(app) == {"data.series": ["bills.csv"], "estimates.risk_free": "DTB3"}
