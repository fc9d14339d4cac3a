import pytest

from tests.ui.pages import button, charts, errors, open_page, rerun, sentences, tables


def open_tab(script, changes=None, **session):
    title = "Frontier" if script == "app.py" else "Backtest"
    return open_page(script, changes, every_tab=False, views={f"tabs/{title}": "Factors"}, **session)


@pytest.mark.parametrize("script", ["app.py", "pages/Backtest.py"])
def test_one_click_gives_data_without_factors_a_regression(script):
    app = open_tab(script, {"data.start": "2010-01-01"})
    assert "Factor loadings" not in charts(app)
    button(app, "Use the bundled factors").click()
    assert not errors(rerun(app))
    assert {"Factor loadings", "Rolling loadings", "Return and risk by factor"} <= set(charts(app))
    assert "monthly excess returns" in sentences(app) and "to 2017-03-31" in sentences(app)


def test_an_asset_can_be_regressed():
    app = open_tab("app.py", {"data.dataset": "industries", "data.start": "1949-01-01"})
    utilities = next(name for name in tables(app)["Loadings of each asset"]["Asset"] if name.startswith("Util"))
    app.selectbox(key="view/regressed/").set_value(utilities)
    assert "on Mkt-RF, −0.18 on SMB and 0.26 on HML" in sentences(rerun(app))


def test_factors_that_miss_the_dates_leave_the_frontier_drawn():
    app = open_tab("app.py", {"data.series": ["industries"], "data.factors": ["HML"], "data.start": "2019-01-01"})
    assert "The efficient frontier" in charts(app)
    assert "no period in common" in errors(app)[0]


def test_the_factor_model_offers_factors_where_there_are_none():
    app = open_page(changes={"estimates.mean": "factor_model"}, every_tab=False, sections={"estimates": True})
    assert "needs factors" in errors(app)[0]
    button(app, "Use the bundled factors").click()
    assert not errors(rerun(app))
