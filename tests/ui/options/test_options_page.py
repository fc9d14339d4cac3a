import numpy as np
import pandas as pd
import pytest

from engine.market.files import DataFile
from tests.ui.pages import charts, errors, open_page, rerun, sentences, tables

PAGE = "pages/Options.py"
QUICK = {"scenarios.count": 256, "scenarios.horizon": 8, "frontier.points": 4}
PUT = {"name": "Put", "underlying": "SP500", "type": "put", "volatility": "VIX"}


def test_the_page_opens_on_a_finished_study_with_every_check():
    app = open_page(PAGE)
    assert not errors(app)
    assert not app.warning
    assert len(charts(app)) == 9
    with_options, without = charts(app)["The frontier with and without options"].data[:2]
    assert np.nanmin(with_options.x) < np.nanmin(without.x)
    assert tables(app)["Contracts"]["Worst return"].tolist() == [-1] * 4
    against = charts(app)["Against the index"]
    assert f"in {len(against.data[0].x)} scenarios" in against.layout.title.text.replace("<br>", " ")
    assert "no smile" in sentences(app)


def test_a_bad_contract_is_named_and_can_still_be_removed():
    app = open_page(PAGE, QUICK | {"scenarios.contracts": [PUT | {"expiry": 0}]}, every_tab=False)
    assert '"Put" has an expiry of 0' in errors(app)[0]
    next(button for button in app.button if button.label == "Remove all").click()
    assert not errors(rerun(app))
    assert "Add a put or a call" in sentences(app)


def test_the_examples_suit_data_without_the_vix():
    app = open_page(PAGE, QUICK | {"data.dataset": "factor-funds", "data.assets": None}, every_tab=False)
    contracts = tables(app)["Contracts"]
    assert contracts["Implied volatility"].tolist() == pytest.approx(contracts["Simulated volatility"], abs=0.005)


def test_too_large_a_simulation_is_refused_without_a_run_button():
    app = open_page(PAGE, {"scenarios.count": 2**15, "scenarios.horizon": 5000}, every_tab=False)
    assert "the limit is 500,000,000" in errors(app)[0]


def test_the_frontier_page_can_simulate_a_year():
    app = open_page(changes={"scenarios.count": 256, "frontier.points": 5}, sections={"estimates": True})
    app.toggle(key="simulate").set_value(True)
    assert not errors(rerun(app))
    assert charts(app)["The efficient frontier"].layout.yaxis.title.text == "Expected return (over 52 weeks)"


def test_the_examples_suit_daily_prices_with_a_late_listing():
    shocks = np.random.default_rng(0).normal(size=(700, 2)) * np.repeat([0.005, 0.02], 350)[:, None]
    prices = pd.DataFrame(np.exp(shocks.cumsum(axis=0)), pd.bdate_range("2020-01-01", periods=700), ["Old", "New"])
    prices.iloc[:350, 1] = np.nan
    file = DataFile("own.csv", prices.to_csv(index_label="Date").encode())
    own = {"data.files": [file.name], "scenarios.count": 256, "frontier.points": 3}
    own |= dict.fromkeys(["data.assets", "data.start", "data.end", "data.frequency"])
    app = open_page("pages/Options.py", own, every_tab=False, uploads={file.name: file})
    assert tables(app)["Contracts"]["Implied volatility"].tolist() == pytest.approx([0.02 * 252**0.5] * 4, rel=0.1)
    assert "over 252 days" in sentences(app)
    assert "bargain" not in sentences(app)


def test_a_contract_priced_far_below_the_scenarios_volatility_gets_a_warning():
    put = {"name": "Gift", "underlying": "SP500", "type": "put", "strike": "atmf", "volatility": 0.04}
    app = open_page("pages/Options.py", {"scenarios.contracts": [put], "frontier.points": 3}, every_tab=False)
    assert "The implied volatility of Gift is well below" in sentences(app)
