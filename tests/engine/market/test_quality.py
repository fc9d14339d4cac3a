from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy import nan

from engine.market import quality
from engine.market.market import Market
from engine.market.synthetic import synthetic_market


def market_of(table):
    return Market(table, tuple(table.columns))


def small(rule="B", **columns):
    table = pd.DataFrame(columns, dtype=float)
    return market_of(table.set_axis(pd.date_range("2024-01-01", periods=len(table), freq=rule)))


def walks(names="ABCDEF", sd=0.01):
    steps = np.random.default_rng(0).normal(0, sd, (120, len(names)))
    return pd.DataFrame(np.exp(steps.cumsum(axis=0)), pd.bdate_range("2024-01-01", periods=120), list(names))


def rows(frame):
    """The rows as tuples, with each date as its month and day."""
    return [tuple(f"{cell:%m-%d}" if isinstance(cell, pd.Timestamp) else cell for cell in row) for row in frame.values]


def test_coverage_gaps_and_spans_tell_a_late_listing_from_a_gap():
    market = small(A=[1, 2, 3, 4, 5, 6, 7], B=[nan, 2, nan, 4, 5, 6, nan], C=[1, nan, 3, 4, 5, nan, 7])
    market = replace(market, assets=("A", "C"), benchmark="A")
    assert rows(quality.coverage(market)) == [("A", "01-01", "01-09", 7, 0), ("C", "01-01", "01-09", 5, 2)]
    assert rows(quality.gaps(market)) == [("C", "01-01", "01-03", 2, 1), ("C", "01-05", "01-09", 4, 1)]
    assert rows(quality.spans(market)) == [
        ("A", "01-01", "01-09"),
        ("C", "01-01", "01-01"),
        ("C", "01-03", "01-05"),
        ("C", "01-09", "01-09"),
    ]
    assert rows(quality.coverage(replace(market, benchmark="B")))[-1] == ("B", "01-02", "01-08", 4, 1)


def test_weekends_are_no_gap_in_a_stock_beside_a_coin_but_are_in_the_coin():
    table = small("D", stock=range(1, 29), coin=range(1, 29)).table
    table.loc[table.index.day_of_week >= 5, "stock"] = nan
    table["other coin"] = table["coin"].drop(pd.Timestamp("2024-01-13"))
    assert rows(quality.gaps(market_of(table))) == [("other coin", "01-12", "01-14", 2, 1)]


def test_a_month_absent_from_the_whole_table_is_a_gap():
    table = small("ME", A=range(1, 9)).table.drop(pd.Timestamp("2024-03-31"))
    assert rows(quality.gaps(market_of(table))) == [("A", "02-29", "04-30", 61, 0)]


def test_a_stale_run_bridges_a_gap_but_not_two_assets():
    market = small(A=[1, 2, 2, nan, 2, 2, 2, 3, 3, 3], B=[3, 3, 3, 3, 4, 5, 5, 5, 5, 5])
    assert rows(quality.stale_runs(market)) == [("A", "01-02", "01-09", 5, 2), ("B", "01-08", "01-12", 5, 5)]
    assert len(quality.stale_runs(market, least=3)) == 4


def test_missing_returns_are_a_gap_and_not_a_stale_run():
    market = small(A=[1, 2, 2, 2, 2, 2, 3, 4, 5, 6, 7], B=range(1, 12))
    market = replace(market, unknown_moves=market.table.diff() == 0)
    assert quality.stale_runs(market).empty
    assert rows(quality.gaps(market)) == [("A", "01-02", "01-09", 7, 4)]


@pytest.mark.parametrize("prices", [[nan, nan, nan], [1], [1, 0, -1]])
def test_next_to_no_prices_give_no_findings(prices):
    market = small(A=prices)
    assert quality.coverage(market)["count"].tolist() == [np.isfinite(prices).sum()]
    assert len(quality.spans(market)) == np.isfinite(prices).any()
    assert [len(check(market)) for check in (quality.gaps, quality.stale_runs, quality.jumps)] == [0, 0, 0]


@pytest.mark.parametrize("names", ["A", "ABCDEF"])
@pytest.mark.parametrize("factor", [0.5, 2, 2 / 3, 1.5, 0.01])
def test_a_bad_split_is_flagged_with_its_date_and_size_and_left_as_it_is(names, factor):
    table = walks(names)
    table.loc["2024-03-05":, "A"] *= factor
    before = table.copy()
    move = table["A"]["2024-03-05"] / table["A"]["2024-03-04"] - 1
    assert rows(quality.jumps(market_of(table))) == [("A", "03-05", "03-04", pytest.approx(move))]
    assert table.equals(before)


def test_a_jump_across_a_gap_is_measured_from_the_last_price():
    market = small(A=[100, 101, 100, nan, nan, 50, 51, 50])
    assert rows(quality.jumps(market)) == [("A", "01-08", "01-03", pytest.approx(-0.5))]
    [warning] = quality.jump_warnings(market)
    assert "A −50% on 2024-01-08" in warning


@pytest.mark.parametrize(("factor", "flagged"), [(0.65, 0), (0.01, 6)])
def test_a_crash_of_all_is_no_jump_but_a_change_of_unit_is(factor, flagged):
    table = walks()
    table.loc["2024-03-05":] *= factor
    assert len(quality.jumps(market_of(table))) == flagged


def test_wild_or_fat_tailed_prices_raise_no_alarm():
    wild = walks(sd=0.25)
    assert (wild.pct_change() > 0.5).sum().sum() > 10
    assert quality.jump_warnings(market_of(wild)) == []
    assert quality.jump_warnings(synthetic_market(100, 5)) == []


@pytest.fixture(scope="module")
def sp500(reference):
    return pd.read_csv(reference / "sp500" / "adjclose_2013_2018.csv.gz", index_col=0, parse_dates=True)


@pytest.mark.parametrize("period", ["D", "W", "M"])
def test_the_two_false_jumps_in_the_sp500_are_among_a_few_flagged(sp500, period):
    found = quality.jumps(market_of(sp500.groupby(sp500.index.to_period(period)).tail(1))).set_index("asset")
    assert len(found) <= 8
    for asset, day, move in [("DHR", "2016-07-05", 0.52), ("UA", "2016-03-23", -0.51)]:
        assert found.loc[asset, "since"] < pd.Timestamp(day) <= found.loc[asset, "date"]
        assert found.loc[asset, "move"] == pytest.approx(move, abs=0.05)
