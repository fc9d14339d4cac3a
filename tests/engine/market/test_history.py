from datetime import date

import numpy as np
import pandas as pd
import pytest
from numpy import nan

from engine.core.errors import DataError
from engine.market.history import align, limiters


def table(rule="B", **columns):
    frame = pd.DataFrame(columns, dtype=float)
    return frame.set_axis(pd.date_range("2024-01-01", periods=len(frame), freq=rule))


def walk(rule, periods, names="AB"):
    steps = np.random.default_rng(0).normal(0, 0.01, (len(names), periods))
    return table(rule, **dict(zip(names, np.exp(steps.cumsum(axis=1)), strict=True)))


def test_returns_are_simple_and_dated_by_their_end():
    history = align(table(A=[100, 110, 99]))
    assert history.returns["A"].tolist() == pytest.approx([0.1, -0.1])
    assert (history.start, history.dates[0]) == (pd.Timestamp("2024-01-01"), pd.Timestamp("2024-01-02"))
    assert (history.frequency, history.periods_per_year, history.warnings) == ("daily", 252, ())


@pytest.mark.parametrize(
    ("absent", "told"), [(slice(0, 10), "B starts on 2024-01-15"), (slice(20, 30), "B ends on 2024-01-26")]
)
def test_a_late_listing_or_a_delisting_shortens_the_period_and_is_named(absent, told):
    prices = walk("B", 30)
    prices.iloc[absent, 1] = nan
    history = align(prices)
    assert len(history.returns) == 19
    assert (history.returns != 0).all().all()
    [warning] = history.warnings
    assert warning.startswith(f"{told}, which cuts 10 dates from the common period. Drop it for a longer history.")
    assert ('estimates.history = "all"' in warning) == ("starts" in told)
    [limiter] = limiters(prices)
    assert (limiter.assets, limiter.dates_lost) == (("B",), 10)


def test_a_holiday_on_the_first_day_is_no_late_listing():
    assert limiters(table(A=[1, 2, 3, 4], B=[nan, 2, 3, 4])) == []


def test_different_holidays_lose_no_move():
    history = align(table(US=[100, 110, nan, 121, 242], UK=[10, nan, 30, 40, 20]))
    assert history.returns.to_numpy() == pytest.approx(np.array([[0.21, 3], [1, -0.5]]))
    assert "Left out 2 dates" in history.warnings[0]


def test_a_coins_weekend_counts_on_monday_beside_stocks():
    prices = walk("D", 400, ["stock", "coin"])
    prices.loc[prices.index.day_of_week >= 5, "stock"] = nan
    history = align(prices)
    coin = prices["coin"]
    assert history.returns.loc["2024-01-08", "coin"] == pytest.approx(coin["2024-01-08"] / coin["2024-01-05"] - 1)
    assert (1 + history.returns["coin"]).prod() == pytest.approx(coin.iloc[-1] / coin.iloc[0])
    assert history.periods_per_year == pytest.approx(365.25 * 5 / 7, rel=0.005)
    assert align(prices[["coin"]]).periods_per_year == 365


def test_monthly_data_are_annualised_by_twelve_and_have_no_daily_returns():
    prices = walk("ME", 36)
    history = align(prices)
    assert (history.frequency, history.periods_per_year, history.warnings) == ("monthly", 12, ())
    with pytest.raises(DataError, match="are monthly, so they have no daily returns"):
        align(prices, frequency="daily")


@pytest.mark.parametrize(("frequency", "rule", "yearly"), [("weekly", "W", 52), ("monthly", "ME", 12)])
def test_coarser_returns_run_between_the_last_prices_of_periods(frequency, rule, yearly):
    prices = walk("B", 300)
    history = align(prices, frequency=frequency)
    assert history.returns.to_numpy() == pytest.approx(prices.resample(rule).last().pct_change().to_numpy()[1:])
    assert (history.periods_per_year, history.warnings) == (yearly, ())


def test_a_last_month_of_a_few_days_is_warned_of():
    [warning] = align(walk("B", 300).loc[:"2024-10-02"], frequency="monthly").warnings
    assert "spans only 2 days" in warning
    assert "End on 2024-09-30" in warning


def test_fortnightly_prices_are_counted_as_they_come():
    history = align(walk("2W", 60))
    assert (history.periods_per_year, history.warnings) == (pytest.approx(365.25 / 14), ())
    assert align(walk("2W", 60), frequency="monthly").periods_per_year == 12


def test_exchanges_with_different_weekends_share_four_days_a_week():
    prices = walk("D", 730)
    prices.loc[prices.index.day_of_week.isin([5, 6]), "A"] = nan
    prices.loc[prices.index.day_of_week.isin([4, 5]), "B"] = nan
    assert align(prices).periods_per_year == pytest.approx(365.25 * 4 / 7, rel=0.005)
    assert align(prices, frequency="weekly").periods_per_year == 52


def test_a_long_hole_is_warned_of():
    prices = walk("B", 60)
    [warning] = align(prices.drop(prices.index[5:25])).warnings
    assert "between 2024-01-05 and 2024-02-05" in warning


def test_a_gap_in_the_benchmark_costs_the_assets_nothing_and_loses_no_move():
    prices = table(A=[1, 2, 3, 4], index=[100, nan, 120, 60])
    history = align(prices[["A"]], prices["index"])
    assert len(history.returns) == 3
    assert history.benchmark.tolist() == pytest.approx([nan, 0.2, -0.5], nan_ok=True)


def test_a_period_with_a_missing_return_is_left_out_for_all():
    levels = table(A=[1, 1, 1.1, 1.1, 2.2], B=[1, 2, 4, 8, 4])
    unknown = table(A=[0, 1, 0, 1, 0], B=[0] * 5).astype(bool)
    history = align(levels, unknown_moves=unknown)
    assert history.returns.to_numpy() == pytest.approx(np.array([[0.1, 1], [1, -0.5]]))
    assert history.start == levels.index[1]
    assert "Left out 2 periods" in history.warnings[0]


@pytest.mark.parametrize("price", [0, -3, np.inf])
def test_an_impossible_price_is_refused_in_an_asset_or_the_benchmark(price):
    prices = table(A=[1, 2, 3, 4], B=[1, price, 3, 4])
    for arguments in [(prices,), (prices[["A"]], prices["B"])]:
        with pytest.raises(DataError, match=f"B has a price of {price:g} on 2024-01-02"):
            align(*arguments)


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (table(A=[1, 2, 3], B=[nan] * 3), "no prices for B"),
        (table(A=[1, 2]), "only 1 daily return"),
        (table(A=[1, nan, 3, nan], B=[nan, 2, nan, 4]), "no date on which A and B all have a price"),
        (table("ME", A=[1, 2, nan, nan], B=[nan, nan, 3, 4]), "B starts on 2024-03-31.*A ends on 2024-02-29"),
    ],
)
def test_too_little_in_common_is_refused_with_its_cause(prices, message):
    with pytest.raises(DataError, match=message):
        align(prices)


def test_a_split_puts_each_return_on_just_one_side():
    prices = walk("B", 11)
    history = align(prices[["A"]], prices["B"])
    before, after = history.split(date(2024, 1, 5))
    assert (len(before.returns), len(after.returns), len(after.benchmark)) == (4, 6, 6)
    assert before.dates[-1] == after.start == pd.Timestamp("2024-01-05")
    with pytest.raises(DataError, match="leaves 1 return before it and 9 after"):
        history.split(date(2024, 1, 2))
