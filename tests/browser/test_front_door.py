"""A visitor's whole task, with the clicks counted."""

import numpy as np
import pytest
from scipy.optimize import minimize

import engine
from benchmarks.dashboard import Visitor, serve
from tests.browser import on_stand_in

MINE = [40, 30, 20, 10, 0]


@pytest.fixture(scope="module")
def live_server():
    with serve(module=on_stand_in.__name__) as running:
        yield running


@pytest.fixture
def visitor(chromium, live_server):
    visitor = Visitor(chromium, live_server.address)
    yield visitor
    assert not visitor.errors()
    visitor.page.context.close()


def tangency(returns, yearly_rate):
    excess, covariance = returns.mean() - ((1 + yearly_rate) ** (7 / len(returns)) - 1), returns.cov()
    found = minimize(
        lambda weights: -100 * (weights @ excess) / np.sqrt(weights @ covariance @ weights),
        np.full(5, 0.2),
        bounds=[(0, 1)] * 5,
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        tol=1e-12,
    )
    return found.x


def per_cents(table, rows, column):
    cells = (table.get(row, ["–"] * 9)[column] for row in rows)
    return [0.0 if cell == "–" else float(cell.rstrip("%").replace("−", "-")) for cell in cells]


def clear_assets(visitor):
    with visitor.redrawing():
        visitor.page.get_by_test_id("stMultiSelect").get_by_role("button", name="Clear all").click()


def finish_the_task(visitor, prices, yearly_rate):
    """On seven years of the prices."""
    assets, returns = list(prices.columns), prices.loc["2015-01-01":"2021-12-31"].pct_change().dropna()
    visitor.set_date("From", "2015-01-01")
    visitor.set_date("To", "2021-12-31")
    assert "Jan 2015 to Dec 2021" in visitor.text()
    best, table = 100 * tangency(returns, yearly_rate), visitor.table("Portfolios compared")
    assert table[""][0] == "Maximum Sharpe"
    assert per_cents(table, assets, 0) == pytest.approx(best, abs=0.3)

    visitor.click("My portfolio")
    visitor.page.get_by_role("spinbutton", name=assets[0], exact=True).click()
    for weight in MINE[:4]:
        with visitor.redrawing():
            visitor.page.keyboard.type(str(weight))
            visitor.page.keyboard.press("Tab")
    visitor.click("Done")
    trades = visitor.table("Trades")
    assert trades["Asset"][:4] == ["Current", "Target", "Change", "Trade"]
    assert per_cents(trades, assets, 0) == MINE
    assert per_cents(trades, assets, 2) == pytest.approx(best - MINE, abs=0.3)
    assert {"Buy", "Sell"} <= {cells[3] for cells in trades.values()}
    assert visitor.traces()["My portfolio"]["y"] == pytest.approx([(returns @ MINE).sum() / 700], rel=3e-3)

    with visitor.redrawing():
        visitor.page.get_by_role("link", name="Backtest", exact=True).click()
    visitor.page.wait_for_function(
        "document.querySelector('.js-plotly-plot .legend')?.textContent.includes('Risk parity')"
    )
    assert len(visitor.traces()["My portfolio"]["y"]) > 900
    assert visitor.page.evaluate("window.clicks") <= 12


def test_five_example_stocks_and_my_portfolio_from_a_cold_start_to_the_backtest(visitor):
    clear_assets(visitor)
    visitor.pick("coca cola, PEP, Home Depot, msft, UNH")
    finish_the_task(visitor, engine.load_dataset().prices[["KO", "PEP", "HD", "MSFT", "UNH"]], 0.01)


def test_the_same_with_live_tickers(visitor):
    clear_assets(visitor)
    visitor.pick("KO SPY AGG GLD nvidia")
    visitor.click("Fetch live prices")
    finish_the_task(visitor, on_stand_in.prices()[["KO", "SPY", "AGG", "GLD", "NVDA"]], on_stand_in.BILL_RATE / 100)


def test_enter_takes_what_was_typed_and_not_the_first_suggestion(visitor):
    visitor.pick("T")
    assert "T is not in the example data" in visitor.page.get_by_test_id("stSidebar").inner_text()
    visitor.pick("ge")
    assert "GE" in visitor.table("Portfolios compared")


def test_the_textbooks_two_funds_in_three_clicks(visitor):
    visitor.click("Examples")
    visitor.click("Textbook: two funds")
    visitor.click("Hold cash")
    table = visitor.table("Portfolios compared")
    assert [table[name][:2] for name in ("Bonds", "Stocks")] == [["40.0%", "82.0%"], ["60.0%", "18.0%"]]
    assert table["Sharpe ratio"][0] == "0.42"
    assert "74.4% in the tangency portfolio, 25.6% in cash" in visitor.text()
    drawn = visitor.traces()
    assert (drawn["Capital allocation line"]["x"][0], drawn["Capital allocation line"]["y"][0]) == pytest.approx(
        (0, 0.05)
    )
    assert drawn["Inefficient branch"]["y"][-1] == pytest.approx(0.08)
