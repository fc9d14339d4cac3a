import numpy as np
import pandas as pd
import pytest

from engine import InputError, run
from engine.market.market import Market
from tests.backtests import backtest, random_market

ONLY_A = {"name": "Held", "method": "fixed", "weights": {"A": 1}}


def held(prices, dates=None):
    table = pd.DataFrame({"A": prices}, dates, dtype=float)
    return backtest(Market(table, ("A",)), ONLY_A, start=table.index[0].date())


@pytest.fixture(scope="module")
def prices():
    return random_market(1000, 1).table["A"]


def test_rolling_returns_agree_with_a_plain_loop_and_long_windows_are_left_out(prices):
    result = held(prices)
    table = result.table("rolling_returns").set_index("Window")
    assert list(table.index) == ["1 year", "3 years"]
    for years, row in zip((1, 3), table.to_numpy(), strict=True):
        growth = [price / prices.asof(day - pd.DateOffset(years=years)) for day, price in prices.items()]
        rates = pd.Series(growth) ** (1 / years) - 1
        known = rates.dropna()
        assert row == pytest.approx([known.min(), known.median(), known.max(), (known > 0).mean(), len(known)])
        assert result.plot("rolling_returns", years=years).data[0].y == pytest.approx(known, abs=1e-6)
    with pytest.raises(InputError, match="too short for windows of 5 and 10 years"):
        result.plot("rolling_returns", years=5)
    assert "rolling_returns" not in held(prices[:200]).plots


@pytest.mark.parametrize(("rule", "yearly"), [("BME", 12), ("ME", 12), ("MS", 12), ("BQE", 4), ("BYE", 1)])
def test_a_window_of_coarse_data_has_a_whole_count_of_periods(prices, rule, yearly):
    closes = prices.to_numpy()[: 14 * yearly]
    drawn = held(closes, pd.date_range("2003-01-01", periods=len(closes), freq=rule)).plot("rolling_returns", years=5)
    expected = (1 + pd.Series(closes).pct_change(5 * yearly)) ** 0.2 - 1
    assert drawn.data[0].y == pytest.approx(expected.dropna(), abs=1e-6)


def test_months_compound_to_their_year_and_partial_ones_are_marked(prices):
    result = held(prices)  # From 6 January 2020 to 3 November 2023.
    table = result.table("monthly_returns")
    assert table.loc["2021", "Mar"] == pytest.approx(prices["2021-03-31"] / prices["2021-02-26"] - 1)
    assert table.loc["2021", "Year"] == pytest.approx(prices["2021-12-31"] / prices["2020-12-31"] - 1)
    assert table["Partial months"].tolist() == ["Jan", "", "", "Nov"]
    assert np.isnan(table["Dec"].iloc[-1])
    assert sum("*" in text for row in result.plot("monthly_returns").data[0].text for text in row) == 2
    whole = held(prices["2020-01-31":"2021-07-30"]).table("monthly_returns")
    assert not whole["Partial months"].any() and np.isnan(whole["Jan"].iloc[0])


def test_drawdowns_have_their_dates_and_durations():
    closes = [100, 110, 110, 99, 88, 100, 110, 120, 114, 121, 110, 115]
    table = held(closes, pd.date_range("2000-01-31", periods=12, freq="ME")).table("drawdowns")
    assert table["Drawdown"].tolist() == pytest.approx([0.2, 1 / 11, 0.05])
    assert table["Peak"].dt.month.tolist() == [3, 10, 8] and table["Trough"].dt.month.tolist() == [5, 11, 9]
    assert table["Recovery"].tolist() == ["2000-07-31", "not yet recovered", "2000-10-31"]
    assert table.filter(like="(months)").fillna(-1).to_numpy().tolist() == [[2, 2, 4], [1, -1, 2], [1, 1, 2]]


def test_a_steady_rise_has_no_drawdown_and_a_total_loss_never_recovers():
    dates = pd.date_range("2000-01-31", periods=30, freq="ME")
    assert held(np.arange(1, 31), dates).table("drawdowns").empty
    lost = held([*range(1, 15), *[0] * 16], dates)
    assert lost.table("drawdowns")["Recovery"].tolist() == ["never: all was lost"]
    assert lost.table("rolling_returns")["Worst"].tolist() == [-1]
    assert lost.table("monthly_returns")["Year"].iloc[-1] == -1


def test_yearly_data_have_the_crash_of_1929_and_no_months():
    settings = {"start": "1927-12-31", "strategies": [{"method": "equal_weight"}], "draws": 100}
    result = run({"kind": "backtest", "data": {"dataset": "asset-classes"}, "backtest": settings})
    worst = result.table("drawdowns", strategy="benchmark", count=1).iloc[0]
    assert (worst["Peak"].year, worst["Trough"].year, worst["Decline (years)"]) == (1928, 1932, 4)
    with pytest.raises(InputError, match="monthly or finer data, and these are yearly"):
        result.plot("monthly_returns")
    assert "Every 5 years" in result.plot("sensitivity").data[0].x
