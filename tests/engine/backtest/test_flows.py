import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from engine import InputError, run
from engine.allocation.orders import last_prices
from engine.backtest.account import Account
from engine.backtest.flows import monthly_rows
from engine.market.inflation import at_steady_rate, net_of_inflation
from engine.market.market import Market
from engine.stats.irr import internal_rates
from tests.backtests import EQUAL, FREE, backtest, market_of, random_market
from tests.untidy import INDEX, untidy_market

ONLY_A = {"method": "fixed", "weights": {"A": 1}}


def flat(amount, **keys):
    return {"annual_amount": amount, "indexed": False, **keys}


def steady(rate, periods, rule="ME"):
    prices = 100 * (1 + rate) ** np.arange(periods + 1)
    return Market(
        pd.DataFrame({"A": prices, "M": prices}, pd.date_range("1999-12-31", None, periods + 1, rule)), ("A",), "M"
    )


def from_the_start(market, *strategies, **keys):
    return backtest(market, *strategies, start=market.table.index[0].date(), **keys)


@pytest.mark.parametrize(("rule", "yearly", "rate"), [("ME", 12, 0.005), ("QE", 4, 0.02), ("YE", 1, 0.06)])
@pytest.mark.parametrize("amount", [2400, -600])
def test_steady_growth_gives_the_annuity_due(rule, yearly, rate, amount):
    found = from_the_start(steady(rate, 12 * yearly, rule), ONLY_A, flows=[flat(amount)]).backtest
    growth = (1 + rate) ** (12 * yearly)
    for outcome in found.outcomes:
        account = outcome.account
        assert account.final_wealth == pytest.approx(
            10_000 * growth + amount / yearly * (growth - 1) / rate * (1 + rate)
        )
        assert account.paid_in - account.paid_out == pytest.approx(12 * amount)
        assert account.money_weighted_return == pytest.approx((1 + rate) ** yearly - 1, abs=2e-5)


@pytest.mark.parametrize("rule", ["B", "D", "W-FRI", "BME", "MS", "BQE"])
@pytest.mark.parametrize("first", ["2015-01-02", "2015-01-30", "2015-02-27", "2015-06-17"])
def test_a_year_has_twelve_payments_on_any_calendar(rule, first):
    dates = pd.date_range(first, "2019-12-31", freq=rule)
    frequency = {"B": "daily", "D": "daily", "W-FRI": "weekly", "BQE": "quarterly"}.get(rule, "monthly")
    rows = monthly_rows(dates, frequency)
    step = np.diff(dates).max() / np.timedelta64(1, "D")
    for month, row in enumerate(rows):
        assert -4 <= (dates[0] + pd.DateOffset(months=month) - dates[row]).days <= step + 1
    assert len(rows) == pytest.approx((dates[-1] - dates[0]).days / 30.44, abs=1.1)
    assert frequency == "quarterly" or len(set(rows)) == len(rows)


def plain_loop(prices, capital, due, rebalanced, cost, fixed):
    """Two assets in equal parts, in shares and money. Gives the balances, the unit's prices and the costs."""
    shares, balances, units, paid, unit, last = np.zeros(2), [], [], 0.0, 1.0, capital
    for row, price in enumerate(prices):
        held, flow = shares * price, due.get(row, 0.0)
        before = held.sum() if row else capital
        unit *= before / last
        last = before
        if flow or row in rebalanced:
            weights = np.full(2, 0.5) if row in rebalanced else held / before
            last = brentq(
                lambda after, weights=weights, held=held, money=before + flow: (
                    after + cost * np.abs(weights * after - held).sum() + 2 * fixed - money
                ),
                0,
                1e9,
                xtol=1e-11,
            )
            shares, fee = weights * last / price, before + flow - last
            paid, unit = paid + fee, unit * (1 - fee / max(before, before + flow))
        balances.append(last)
        units.append(unit)
    return balances, units, paid


def test_flows_and_their_costs_agree_with_a_plain_loop():
    table = random_market(37, 2, seed=3).table ** 5
    market = Market(table.set_axis(pd.date_range("2019-12-31", periods=37, freq="ME")), ("A", "B"))
    flows = [flat(6000, last_year=1), flat(-4800, first_year=3)]
    found = from_the_start(market, EQUAL, flows=flows, cost=0.01, fixed_cost=3, refit="quarterly").backtest
    due = dict.fromkeys(range(12), 500) | dict.fromkeys(range(24, 36), -400)
    balances, units, paid = plain_loop(market.prices.to_numpy(), 10_000, due, range(0, 36, 3), 0.01, 3)
    outcome = found.strategies[0]
    assert outcome.account.balance[1:] == pytest.approx(balances[1:], rel=1e-9)
    assert outcome.path.wealth[1:] == pytest.approx(units[1:], rel=1e-9)
    assert 10_000 * outcome.measures["total_cost"] == pytest.approx(paid)
    discount = (1 + outcome.account.money_weighted_return) ** -((found.dates - found.dates[0]).days / 365.25)
    assert 10_000 + sum(due[row] * discount[row] for row in due) == pytest.approx(balances[-1] * discount[-1])


@pytest.mark.parametrize("flows", [[flat(50_000)], [flat(-30_000, last_year=1), flat(900, first_year=2)]])
def test_without_costs_flows_change_no_time_weighted_figure(flows):
    short = {"method": "fixed", "weights": {"A": 1.5, "B": -0.7}, "constraints": FREE | {"budget": [0.8, 0.8]}}
    strategies = EQUAL | {"rebalance": "band", "band": 0.01}, {"method": "min_risk", "max_turnover": 0.05}, short
    keys = {"lookback": 60, "tables": {"estimates": {"risk_free": 0.03}}}
    plain, flowing = (backtest(random_market(500), *strategies, **keys, flows=each).backtest for each in ([], flows))
    for without, outcome in zip(plain.outcomes, flowing.outcomes, strict=True):
        assert outcome.measures == pytest.approx(without.measures, nan_ok=True, abs=1e-9)
        assert outcome.path.weights == pytest.approx(without.path.weights, abs=1e-9)
        assert outcome.account.final_wealth > 0


def test_running_out_has_a_date_and_is_no_ruin():
    result = from_the_start(steady(0, 36), ONLY_A, flows=[flat(-9000)])
    for outcome in result.backtest.outcomes:
        account = outcome.account
        assert account.ran_out_on == pd.Timestamp("2001-01-31")  # Thirteen of 750, and then 250.
        assert (account.paid_out, account.unpaid.sum(), account.final_wealth) == pytest.approx((10_000, 17_000, 0))
        assert (account.money_weighted_return, outcome.measures["total_return"]) == pytest.approx((0, 0), abs=1e-12)
        assert not outcome.ruined
    assert any("ran out" in text and "on 2001-01-31 and M on 2001-01-31" in text for text in result.warnings)
    told = json.loads(json.dumps(result.to_json(), allow_nan=False))["strategies"][0]
    assert (told["account"]["ran_out_on"], told["ruined_on"]) == ("2001-01-31", None)


def test_spending_exactly_all_is_not_running_out():
    amount = 10_000 / sum(1.05**-year for year in range(20))
    for outcome in from_the_start(steady(0.05, 20, "YE"), ONLY_A, flows=[flat(-amount)]).backtest.outcomes:
        assert (outcome.account.ran_out_on, outcome.account.final_wealth) == (None, 0)


def test_the_last_withdrawal_gets_what_the_sale_brings():
    keys = {"flows": [flat(-1e6, first_year=2)], "cost": 0.01, "fixed_cost": 5}
    outcome = from_the_start(steady(0, 24), ONLY_A, **keys).backtest.strategies[0]
    assert outcome.account.paid_out == pytest.approx(9995 / 1.01 * 0.99 - 5)
    assert outcome.account.paid_out + 10_000 * outcome.measures["total_cost"] == pytest.approx(10_000)


@pytest.mark.parametrize("left", [1, 4, 12, 25])
def test_fees_that_take_the_last_of_the_money_are_no_ruin(left):
    flows = [flat(-(9990 - left), first_year=2, last_year=2)]
    market = Market(steady(0, 4, "YE").table.assign(B=[100, 100, 130, 90, 100]), ("A", "B"))
    outcome = from_the_start(market, EQUAL, flows=flows, fixed_cost=5, refit="yearly").backtest.strategies[0]
    assert not outcome.ruined
    assert outcome.account.balance[-1] == 0


def test_a_total_loss_is_minus_100_per_cent_and_ends_the_contributions():
    market = steady(0, 24)
    market.table.iloc[6:, 0] = 0
    outcome = from_the_start(market, ONLY_A, flows=[flat(1200)]).backtest.strategies[0]
    assert outcome.ruined and outcome.account.ran_out_on is None
    assert (outcome.account.paid_in, outcome.account.money_weighted_return) == pytest.approx((600, -1))
    drawn = from_the_start(market.select(["A", "M"]), ONLY_A, EQUAL, flows=[flat(-1200)]).backtest.strategies[0].account
    assert (drawn.ran_out_on, drawn.paid_out, drawn.unpaid.sum()) == (None, pytest.approx(600), pytest.approx(1800))


def halted_market():
    days = np.arange(100)
    wobble = 100 + 1e-6 * (days % 2)
    return market_of(
        {"A": wobble, "B": np.where((days > 10) & (days < 60), np.nan, wobble * np.where(days > 10, 2, 1))}
    )


def test_a_halted_asset_is_neither_bought_nor_sold_for_a_flow():
    paying, drawing = (
        from_the_start(halted_market(), EQUAL, flows=[flat(amount)], refit="never") for amount in (12_000, -36_000)
    )
    outcome = paying.backtest.strategies[0]
    assert (outcome.path.weights[:, 1] * outcome.account.balance)[1:60] == pytest.approx(5500)
    outcome = drawing.backtest.strategies[0]
    assert (outcome.path.weights[:, 1] * outcome.account.balance)[1:60] == pytest.approx(3500)
    assert outcome.account.flows[outcome.account.due != 0] == pytest.approx([-3000, -3000, -500, -3000, -3000])
    assert outcome.account.ran_out_on is None
    assert any("halted and could not be sold" in text for text in drawing.warnings)


def test_indexed_flows_rise_with_inflation_or_warn_that_there_is_none():
    market, flows = steady(0, 3, "YE"), [{"annual_amount": 100}, flat(7)]
    rising = from_the_start(at_steady_rate(market, 0.1), ONLY_A, flows=flows)
    assert rising.backtest.benchmark.account.flows == pytest.approx([107, 117, 128, 0])
    level = from_the_start(market, ONLY_A, flows=flows)
    assert level.backtest.strategies[0].account.flows == pytest.approx([107, 107, 107, 0])
    assert [any("stay flat" in text for text in one.warnings) for one in (rising, level)] == [False, True]


def test_real_money_is_the_nominal_deflated():
    market = random_market(600, 3)
    level = pd.Series(np.cumprod(1 + np.random.default_rng(1).normal(4e-4, 1e-3, 600)), market.table.index, name="CPI")
    nominal = replace(market, price_level=level)
    short = {"method": "fixed", "weights": {"A": 1.3, "B": -0.5}, "constraints": FREE | {"budget": [0.8, 0.8]}}
    keys = {"flows": [{"annual_amount": -3000}, flat(5000, first_year=2)], "lookback": 50}
    keys |= {"cost": 0.01, "fixed_cost": 4, "annual_short_fee": 0.05, "tables": {"estimates": {"risk_free": 0.03}}}
    quoted, real = (backtest(one, EQUAL, short, **keys).backtest for one in (nominal, net_of_inflation(nominal)))
    rise = level[quoted.dates].to_numpy() / level[quoted.dates[0]]
    for one, other in zip(quoted.outcomes, real.outcomes, strict=True):
        assert other.account.balance == pytest.approx(one.account.balance / rise, rel=1e-9)
        assert other.path.costs == pytest.approx(one.path.costs / rise, rel=1e-9)


def test_orders_are_at_quoted_prices_where_returns_are_real():
    market = random_market(100, 2)
    market.table.iloc[-2:, 0] = np.nan
    quoted = market.table.ffill().iloc[-1][["A", "B"]]
    real = net_of_inflation(at_steady_rate(market, 0.5))
    assert last_prices(["A", "B"], real).tolist() == pytest.approx(quoted.tolist())


def test_the_four_per_cent_rule_fails_from_1966_and_not_from_1967():
    def ran_out(year):
        mix = {"method": "fixed", "weights": {"Stocks": 0.6, "Bonds": 0.4}}
        data = {"dataset": "asset-classes", "end": f"{year + 29}-12-31"}
        settings = {"start": f"{year - 1}-12-31", "strategies": [mix], "flows": [{"annual_amount": -400}], "draws": 100}
        return run({"kind": "backtest", "data": data, "backtest": settings}).backtest.strategies[0].account.ran_out_on

    assert ran_out(1966) is not None and ran_out(1967) is None


def test_a_flow_past_the_horizon_is_named():
    with pytest.raises(InputError, match="Flow 2 starts in year 4, but the backtest ends in year 3"):
        from_the_start(steady(0, 36), ONLY_A, flows=[flat(1), flat(1, first_year=4)])
    warnings = from_the_start(steady(0, 36), ONLY_A, flows=[flat(1, last_year=3), flat(1, last_year=4)]).warnings
    assert [text[:21] for text in warnings if text.startswith("Flow")] == ["Flow 2 runs to year 4"]


def test_a_rate_that_is_not_unique_or_undefined_is_not_given():
    years = np.arange(3.0)
    assert internal_rates(years, np.array([-100.0, 230, -132])) == pytest.approx([0.1, 0.2])
    dates = pd.date_range("2001-01-01", periods=4, freq="YS")
    for last, why in [(132, "not unique: 10.0% and 20.0%"), (140, "undefined")]:
        flows = np.array([0.0, -230, last, 0])
        account = Account(dates, 100, flows, flows, np.array([100, 5, 137, 0]))
        assert np.isnan(account.money_weighted_return)
        assert why in account.why_no_return


@pytest.mark.parametrize("seed", range(6))
def test_money_is_accounted_for_on_an_untidy_market(seed):
    table = untidy_market(seed)
    market = Market(table, tuple(name for name in table if name != INDEX), INDEX)
    flows = [flat(-14_000 * (seed % 2) - 100, last_year=1), flat(2400, first_year=2)]
    own = {"method": "fixed", "weights": {"Alpha": 1}}
    result = backtest(market, EQUAL, own, flows=flows, cost=0.002, fixed_cost=0.1, lookback="6m")
    dues = [outcome.account.due.sum() for outcome in result.backtest.outcomes]
    assert dues == pytest.approx([dues[0]] * len(dues))
    for outcome in (getattr(one, "own", one) for one in result.backtest.strategies):
        account, costs, held = outcome.account, 10_000 * outcome.path.costs, outcome.path.weights
        moves = table.reindex(columns=result.backtest.columns).ffill().reindex(outcome.dates, method="ffill")
        gains = account.balance[1:-1] * (held[1:-1] * moves.pct_change().fillna(0).to_numpy()[2:]).sum(axis=1)
        assert np.diff(account.balance)[1:] == pytest.approx(gains + account.flows[2:] - costs[2:], abs=1e-6)
    assert all(result.plot(name).data for name in ("balance", "rolling_returns", "monthly_returns"))
    assert result.table("flows")["Final wealth"].tolist() == pytest.approx(
        result.table("balance").iloc[-1, 1:].tolist()
    )
