"""Unlike calendars, halts and total losses, through alignment, backtests, tracking and statistics."""

import numpy as np
import pandas as pd
import pytest

from engine.descriptive.statistics import describe
from engine.market.frequency import period_name, periods_per_year
from engine.market.history import align
from engine.market.market import Market
from engine.market.quality import frozen_warnings
from engine.tracking.panel import panel_of
from tests.backtests import EQUAL, FREE, backtest

DAYS = pd.date_range("2019-01-01", "2021-12-31")
WEEKDAYS = DAYS[DAYS.day_of_week < 5]
HALT = slice("2020-06-10", "2020-11-20")
PAIR = {"method": "fixed", "weights": {"A": 0.5, "B": 0.5}}


def walk(dates, names, seed=0):
    moves = np.random.default_rng(seed).normal(0.001, 0.01, (len(dates), len(names)))
    return pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), dates, list(names))


def market(*tables, frequency=None):
    table = pd.concat(tables, axis=1, sort=True)
    return Market(
        table, tuple(table.columns.drop("M", errors="ignore")), "M" if "M" in table else None, frequency=frequency
    )


def contest(data, *strategies, **keys):
    return backtest(data, *strategies, **{"lookback": "6m", "start": "2019-12-31"} | keys).backtest


def halted(table, fill=np.nan):
    table = table.copy()
    table.loc[HALT, "C"] = table.loc[: HALT.start, "C"].iloc[-2] if fill is None else fill
    return table


STOCKS, COIN = walk(WEEKDAYS, "ABC"), walk(DAYS, "X", 1)
FUND = walk(DAYS, "F", 2).resample("ME").last()


@pytest.mark.parametrize(
    "data",
    [
        market(STOCKS),
        market(COIN, STOCKS.loc["2021":]),
        market(STOCKS.iloc[::10]),
        market(halted(STOCKS)),
        market(STOCKS, FUND),
    ],
)
def test_growth_follows_from_wealth_and_dates(data):
    found = contest(data, EQUAL)
    years = (found.dates[-1] - found.dates[0]).days / 365.25
    (outcome,) = found.strategies
    assert outcome.measures["annual_return"] == pytest.approx(outcome.path.wealth[-1] ** (1 / years) - 1, rel=0.02)
    history = data.history()
    prices = data.table["A"].ffill()[[history.start, history.dates[-1]]]
    years = (prices.index[1] - prices.index[0]).days / 365.25
    right = (prices.iloc[1] / prices.iloc[0]) ** (1 / years) - 1
    assert describe(data).loc["A", "annual_return"] == pytest.approx(right, rel=0.02)


def test_a_holiday_in_a_short_sample_leaves_the_standard_count():
    yearly = periods_per_year(pd.bdate_range("2021-12-20", "2022-01-07").delete([4, 5, 9]), "daily")
    assert (yearly, type(yearly)) == (252, int)
    assert period_name(periods_per_year(WEEKDAYS[::10], "monthly")) == "fortnight"


@pytest.mark.parametrize("frequency", [None, "monthly"])
def test_a_month_that_ends_at_a_weekend_is_kept(frequency):
    data = market(STOCKS, FUND, frequency=frequency)
    history, right = data.history(), data.table.resample("ME").last().pct_change().iloc[1:]
    assert history.returns.to_numpy() == pytest.approx(right.to_numpy())
    assert history.periods_per_year == 12
    assert len(contest(data, EQUAL).dates) == 25


@pytest.mark.parametrize(("frequency", "rule"), [("weekly", "W"), ("monthly", "ME")])
def test_fridays_close_stands_for_the_index_beside_coins(frequency, rule):
    data = market(COIN, walk(WEEKDAYS, "M"), frequency=frequency)
    right = data.table.resample(rule).last().pct_change().iloc[1:]
    assert describe(data).loc["X", "beta"] == pytest.approx(right.cov().loc["X", "M"] / right["M"].var())
    assert np.isfinite(contest(data, EQUAL, start="2020-05-31").strategies[0].measures["beta"])
    assert panel_of(data).index == pytest.approx(right["M"].to_numpy())


@pytest.mark.parametrize("rivals", [[], [EQUAL]])
@pytest.mark.parametrize("other", [halted(STOCKS)["C"], STOCKS["C"].drop(WEEKDAYS[7::9]), COIN, FUND])
def test_an_asset_that_is_not_held_changes_nothing(other, rivals):
    pair = STOCKS[["A", "B"]]
    got = contest(market(pair, other), PAIR, *rivals, cost=0.01).strategies[0]
    right = contest(market(pair), PAIR, cost=0.01).strategies[0]
    for key in ("annual_return", "annual_volatility", "sharpe", "max_drawdown", "total_cost"):
        assert got.measures[key] == pytest.approx(right.measures[key])
    assert got.path.wealth[-1] == pytest.approx(right.path.wealth[-1])


@pytest.mark.parametrize("fill", [np.nan, None])
def test_a_halted_stock_is_neither_traded_nor_fitted(fill):
    found = contest(market(halted(STOCKS, fill)), {"method": "min_risk"}, refit="monthly", cost=0.01)
    (outcome,) = found.strategies
    value = pd.Series(outcome.path.weights[:, 2] * outcome.path.wealth, found.dates)[HALT]
    assert len(value) > 100 and value.iloc[0] > 0.1
    assert value.to_numpy() == pytest.approx(value.iloc[0])
    assert all(fit.weights[2] == 0 for fit in outcome.path.fits if "2020-06" <= str(outcome.date_of(fit)) < "2021-03")
    assert outcome.path.weights.sum(axis=1).max() < 1 + 1e-9


def test_interest_follows_the_dates_where_the_calendar_changes():
    flat = (COIN * 0 + 1).rename(columns={"X": "A"})
    half = {"method": "fixed", "weights": {"A": 0.25, "B": 0.25}, "constraints": FREE | {"budget": [0, 1]}}
    data = market(flat, STOCKS.loc["2021":, ["B"]] * 0 + 1)
    found = contest(data, half, refit="never", tables={"estimates": {"risk_free": 0.1}})
    wealth = pd.Series(found.strategies[0].path.wealth, found.dates)
    assert wealth["2020-12-31"] == pytest.approx(0.25 + 0.75 * 1.1 ** (366 / 365.25))


def test_a_frozen_stock_is_named_but_not_cash_bills_or_a_monthly_fund():
    bills = pd.Series(100 + 0.01 * np.r_[np.arange(400), np.full(len(WEEKDAYS) - 400, 400)], WEEKDAYS, name="bills")
    fund = FUND.reindex(WEEKDAYS, method="ffill")
    quiet = [bills, fund, pd.Series(1.0, WEEKDAYS, name="cash")]
    assert frozen_warnings(market(STOCKS, *quiet)) == []
    (warning,) = frozen_warnings(market(halted(STOCKS, None), *quiet))
    assert "for C (118 dates from 2020-06-10)." in warning


@pytest.mark.parametrize("frequency", [None, "monthly"])
@pytest.mark.parametrize("after", [0, np.nan])
def test_a_total_loss_is_booked(after, frequency):
    table = walk(WEEKDAYS, "ACM")
    table.loc["2020-06-10":, "C"] = after
    table.loc["2020-06-10", "C"] = 0
    data = market(table, frequency=frequency)
    assert align(data.prices, frequency=frequency).returns["C"].iloc[-1] == -1
    assert describe(data).loc["C", ["annual_return", "max_drawdown"]].tolist() == [-1, 1]
    found = contest(data, EQUAL, {"method": "fixed", "weights": {"C": 1}}, refit="never")
    assert found.strategies[0].path.wealth[-1] == pytest.approx(table["A"].iloc[-1] / table["A"]["2019-12-31"] / 2)
    assert found.strategies[1].measures["annual_return"] == -1
    assert "sold at the last price" not in " ".join(found.warnings)
    returns = panel_of(data).returns[:, 1]
    assert returns[~np.isnan(returns)][-1] == -1
