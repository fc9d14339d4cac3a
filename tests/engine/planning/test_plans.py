"""Plans against published figures, the annuity formula and a plain loop."""

import math

import numpy as np
import pandas as pd
import pytest

import engine
from engine.market.long_run import FOLDER
from engine.planning.wealth import reached
from engine.study import memory
from engine.study.runner import expected_seconds

CENTURY = pd.read_csv(FOLDER / "asset-classes.csv.gz", index_col="Date") / 100
CLASSIC = {"Stocks": 0.6, "Bonds": 0.4}
FOUR = [{"annual_amount": -40_000, "first_year": 1, "last_year": 30, "indexed": True}]
SAVER = [
    {"annual_amount": 30_000, "last_year": 5},
    {"annual_amount": -45_000, "first_year": 6},
    {"annual_amount": 15_000, "first_year": 11, "indexed": False},
    {"annual_amount": 400_000, "first_year": 33, "last_year": 33},
]


def on_century(weights=CLASSIC, data=(), tables=(), **plan):
    study = {"kind": "plan", "data": {"dataset": "asset-classes", **dict(data)}, "plan": {"flows": FOUR} | plan}
    return engine.run(study | {"frontier": {"points": 8}, "portfolio": {"weights": weights}} | dict(tables))


def on_prices(prices, data=(), **plan):
    study = {"kind": "plan", "data": {"inflation": 0.0, **dict(data)}, "portfolio": {"weights": {"A": 1}}}
    return engine.run(study | {"plan": {"capital": 1, "years": 1} | plan, "frontier": {"points": 2}}, market=prices)


def assumed(mean, sd, data=(), **plan):
    typed = {"assets": ["A"], "mean": [mean], "sd": [sd], "correlation": [[1]]}
    data = {"assumptions": typed, "frequency": "yearly", "inflation": 0.0, **dict(data)}
    return engine.run(
        {"kind": "plan", "data": data, "portfolio": {"weights": {"A": 1}}, "plan": {"method": "normal"} | plan}
    )


def walk(dates, seed=0):
    steps = np.random.default_rng(seed).normal(0.001, 0.01, (len(dates), 2))
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, ["A", "B"])


def plain_loop(returns, inflation, capital, flows, fee=0.0):
    """In nominal money, a year at a time: real wealth at each year's end, or zeros from the first missed withdrawal."""
    wealth, level, ends = capital, 1.0, []
    for year, (earned, rise) in enumerate(zip(returns, inflation, strict=True), start=1):
        for flow in flows:
            if flow.get("first_year", 1) <= year <= flow.get("last_year", 999):
                wealth += flow["annual_amount"] * (level if flow.get("indexed", True) else 1)
        if wealth < 0:
            return False, ends + [0.0] * (len(returns) - len(ends))
        wealth, level = wealth * max(1 + earned, 0) * (1 - fee), level * (1 + rise)
        ends.append(wealth / level)
    return True, ends


def every_start(returns, years, *more):
    rises = CENTURY["Inflation"]
    return [plain_loop(returns[i : i + years], rises[i : i + years], *more) for i in range(len(returns) - years + 1)]


def test_four_per_cent_of_sixty_forty_fails_from_four_of_69_starts():
    result = on_century().to_json()
    assert (result["paths"], result["success"]) == (69, pytest.approx(65 / 69))
    assert [start["start"] for start in result["starts"] if not start["success"]] == ["1965", "1966", "1968", "1969"]
    assert on_century(confidence=1.0).safe_withdrawal_rate == pytest.approx(0.03731, abs=5e-6)
    assert result["warnings"] == []


@pytest.mark.parametrize("capital", [0, 500_000])
@pytest.mark.parametrize("stocks", [0.5, 1.6, 3.0])
def test_overlapping_flows_cash_borrowing_fees_and_a_goal_agree_with_a_plain_loop(capital, stocks):
    borrowing = {"estimates": {"borrowing_rate": 0.06}}
    plan = {"capital": capital, "years": 35, "flows": SAVER, "annual_fee": 0.01, "goal": 500_000}
    result = on_century({"Stocks": stocks}, tables=borrowing, **plan)
    cash = CENTURY["Bills"] + (0.06 - CENTURY["Bills"].mean()) * (stocks > 1)
    paths = every_start(stocks * CENTURY["Stocks"] + (1 - stocks) * cash, 35, capital, SAVER, 0.01)
    assert result.success == pytest.approx(np.mean([paid and ends[-1] >= 500_000 for paid, ends in paths]))
    for level, wealth in result.percentiles.items():
        assert wealth == pytest.approx([capital, *np.percentile([ends for _, ends in paths], level, axis=0)], rel=1e-7)


def test_each_point_has_the_success_of_a_plain_loop_on_its_weights():
    result = on_century().to_json()
    for point in result["frontier"]:
        paths = every_start(CENTURY[result["assets"]] @ point["weights"], 30, 1e6, FOUR)
        assert point["success"] == pytest.approx(np.mean([paid for paid, _ in paths]))


@pytest.mark.parametrize(("frequency", "steps"), [("yearly", 1), ("quarterly", 4), ("monthly", 12), ("daily", 12)])
def test_without_volatility_the_safe_rate_is_that_of_an_annuity_due(frequency, steps):
    mean = 1.05 ** (1 / (252 if frequency == "daily" else steps)) - 1
    discount = (1.02 / 1.05) ** (1 / steps)
    rate = steps * (1 - discount) / (1 - discount ** (10 * steps))
    for excess, success in ((1, 1), (1 + 1e-6, 0)):
        flows = [{"annual_amount": -1e6 * rate * excess}]
        result = assumed(mean, 0, {"frequency": frequency, "inflation": 0.02}, years=10, flows=flows, paths=3)
        assert (result.safe_withdrawal_rate, result.success) == (pytest.approx(rate), success)


@pytest.mark.parametrize("method", ["history", "bootstrap", "normal"])
def test_the_confidence_of_the_paths_pay_the_safe_withdrawals_and_no_more(method):
    asked = {"method": method, "paths": 700, "confidence": 0.9}
    rate = on_century(**asked).safe_withdrawal_rate
    paid = [on_century(flows=[{"annual_amount": -1e6 * rate * x}], **asked).success for x in (1, 1 + 1e-6)]
    assert paid[0] >= 0.9 > paid[1]
    asked |= {"years": 35, "goal": 600_000}
    multiple = on_century(flows=SAVER, **asked).safe_multiple
    scaled = ([SAVER[1] | {"annual_amount": -45_000 * multiple * x}, SAVER[0], *SAVER[2:]] for x in (1, 1 + 1e-6))
    paid = [on_century(flows=flows, **asked).success for flows in scaled]
    assert paid[0] >= 0.9 > paid[1]


def test_a_confidence_that_is_a_whole_count_of_paths_asks_for_no_further_path():
    assert reached(np.arange(100.0), 0.07) == 93


@pytest.mark.parametrize("method", ["history", "bootstrap", "normal"])
@pytest.mark.parametrize("estimates", [{}, {"mean": "capm"}, {"mean": "typed", "annual_means": {"Stocks": 0.07}}])
def test_real_returns_change_no_outcome_of_given_weights(method, estimates):
    asked = {"tables": {"estimates": estimates}, "method": method, "paths": 200}
    nominal, real = (on_century({"Stocks": 0.7}, {"real": real}, **asked) for real in (False, True))
    assert real.success == nominal.success
    assert real.percentiles[50] == pytest.approx(nominal.percentiles[50])


@pytest.mark.parametrize("method", ["bootstrap", "normal"])
def test_an_adopted_point_keeps_its_figures_and_a_seed_gives_its_own_paths(method):
    first = on_century(method=method, paths=600).to_json()
    best = first["frontier"][first["best"]]
    weights = dict(zip(first["assets"], best["weights"], strict=True))
    adopted, other = (on_century(weights, method=method, paths=600, seed=seed) for seed in (0, 1))
    assert (adopted.success, adopted.safe_withdrawal_rate) == pytest.approx(
        (best["success"], best["safe_withdrawal_rate"])
    )
    assert other.safe_withdrawal_rate != adopted.safe_withdrawal_rate


def test_typed_expected_returns_shift_the_paths():
    typed = {"estimates": {"mean": "typed", "annual_means": {"Stocks": 0.06}}}
    paths = every_start(CENTURY["Stocks"] - CENTURY["Stocks"].mean() + 0.06, 30, 1e6, FOUR)
    assert on_century({"Stocks": 1}, tables=typed).success == pytest.approx(np.mean([paid for paid, _ in paths]))


def test_the_bootstrap_draws_blocks_of_five_years_with_their_own_inflation_and_interest():
    real = ((1 + (CENTURY["Stocks"] + CENTURY["Bills"]) / 2) / (1 + CENTURY["Inflation"])).to_numpy()
    wealth = on_century({"Stocks": 0.5}, method="bootstrap", paths=300, flows=[], years=10).each_path.wealth
    years = np.abs((wealth[:, 1:] / wealth[:, :-1])[..., None] - real)
    assert years.min(axis=2).max() < 1e-9
    steps = np.diff(years.argmin(axis=2)) % 98
    assert (np.delete(steps, 4, axis=1) == 1).all() and (steps[:, 4] == 1).mean() < 0.1
    assert len(np.unique(years.argmin(axis=2))) == 98


def test_lognormal_paths_have_the_assumed_moments_and_never_fall_below_zero():
    wealth = assumed(0.08, 0.6, capital=1, years=1, paths=100_000).each_path.wealth[:, 1]
    assert (wealth.mean(), wealth.std()) == pytest.approx((1.08, 0.6), abs=0.01)
    assert wealth.min() > 0


def test_lognormal_inflation_keeps_its_correlation_with_interest():
    wealth = on_century({"Bills": 1}, method="normal", paths=40_000, flows=[], years=1, capital=1).each_path.wealth
    real = (1 + CENTURY["Bills"]) / (1 + CENTURY["Inflation"])
    assert (wealth[:, 1].mean(), wealth[:, 1].std()) == pytest.approx((real.mean(), real.std()), abs=1.5e-3)


@pytest.mark.parametrize("amount", [-10_000, 10_000])
def test_among_points_that_all_succeed_the_best_has_the_widest_margin(amount):
    flows = [{"annual_amount": amount}]
    result = on_century(flows=flows, confidence=1.0).to_json()
    margins = []
    for point in result["frontier"]:
        returns = CENTURY[result["assets"]] @ point["weights"]
        rates = [1 / (1 + sum(1 / grown for grown in ends[:-1])) for _, ends in every_start(returns, 30, 1, [])]
        margins.append(min(rates if amount < 0 else [ends[-1] for _, ends in every_start(returns, 30, 1e6, flows)]))
    assert {point["success"] for point in result["frontier"]} == {1.0}
    assert result["best"] == np.argmax(margins) > 0


@pytest.mark.parametrize("spacing", ["B", "W-FRI"])
def test_finer_data_step_by_whole_months(spacing):
    prices = walk(pd.date_range("2015-01-14", "2017-06-13", freq=spacing))
    closes = prices["A"].resample("ME").last()[:-1]
    starts = on_prices(prices).to_json()["starts"]
    assert (starts[0]["start"], starts[-1]["start"]) == ("2015-02", "2016-06")
    assert [start["wealth"] for start in starts] == pytest.approx((closes / closes.shift(12)).dropna().tolist())


def test_a_partial_year_at_either_end_is_no_step():
    prices = walk(pd.bdate_range("2010-04-01", "2015-09-30"))
    assert on_prices(prices, {"frequency": "yearly"}).starts == ["2011", "2012", "2013", "2014"]


def test_no_run_of_history_crosses_a_missing_return_or_a_missing_price():
    prices = walk(pd.date_range("1999-12-31", periods=61, freq="ME"))
    returns = prices.pct_change()[1:]
    returns.loc["2002-06-30", "B"] = np.nan
    for market, paths in ((engine.from_returns(returns), 18 + 19), (prices.drop(pd.Timestamp("2002-06-30")), 18 + 18)):
        result = on_prices(market)
        assert result.paths == paths
        assert any("no run of history crosses" in text for text in result.warnings)


def test_a_total_loss_in_the_middle_of_a_month_counts():
    prices = walk(pd.bdate_range("2014-12-31", "2016-03-10"))
    prices.iloc[-1, 0] = 0
    last = on_prices(prices).to_json()["starts"][-1]
    assert (last["start"], last["wealth"]) == ("2015-04", 0)


def test_without_a_portfolio_the_plan_holds_the_greatest_sharpe_ratio():
    data = {"dataset": "asset-classes", "assets": ["Stocks", "Bonds"]}
    excess = CENTURY[data["assets"]].mean() - CENTURY["Bills"].mean()
    tangency = np.linalg.solve(CENTURY[data["assets"]].cov(), excess)
    assert engine.run({"kind": "plan", "data": data}).weights == pytest.approx(tangency / tangency.sum(), abs=1e-6)


def test_money_without_inflation_is_called_nominal_and_a_short_history_meaningless():
    result = on_prices(
        walk(pd.bdate_range("2014-12-31", "2018-12-31")), {"inflation": None}, years=30, method="bootstrap", paths=5
    )
    assert "no inflation" in result.warnings[0] and "4 years of data cannot tell" in result.warnings[1]
    assert result.plot().layout.yaxis.title.text == "Wealth, in nominal money"
    assert on_century().plot().layout.yaxis.title.text == "Wealth, in today's money"


@pytest.mark.parametrize("plan", [{}, {"flows": []}, {"flows": [*SAVER, *FOUR], "years": 35, "capital": 0, "goal": 1}])
def test_every_chart_and_table_can_be_made(plan):
    result = on_century(**plan)
    assert all(result.plot(name).data for name in result.plots)
    assert all(len(result.table(name)) for name in result.tables)
    assert result.table().loc["Chance of success", "This plan"] == result.success


def test_the_worst_starts_are_those_that_failed():
    assert on_century().table("worst_starts").index[:4].tolist() == ["1966", "1965", "1968", "1969"]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"years": 25}, r"flows\[1\] is paid in year 30, past the end of a plan of 25 years"),
        ({"flows": [{"annual_amount": 1, "first_year": 31}]}, "year 31, past the end"),
        ({"flows": [{"annual_amount": 1, "first_year": 9, "last_year": 3}]}, "before the first"),
        ({"years": 99}, "history is shorter: it has 98 years.*bootstrap"),
        ({"paths": 10**9}, "plan.paths"),
        ({"method": "bootstap"}, 'Did you mean "bootstrap"'),
        ({"weights": {"Gold": 1}}, "holds Gold"),
    ],
)
def test_bad_input_names_its_cause(asked, message):
    with pytest.raises(engine.InputError, match=message):
        on_century(**asked)


def test_inflation_that_misses_dates_and_a_history_of_assumptions_are_refused():
    prices = walk(pd.date_range("2020-01-31", periods=96, freq="ME"))
    with pytest.raises(engine.InputError, match='inflation "Inflation" misses'):
        on_prices(prices, {"series": ["asset-classes"], "inflation": "Inflation"})
    with pytest.raises(engine.InputError, match="no history to take paths from"):
        assumed(0.05, 0.1, method="history")


def test_the_forecasts_count_the_paths():
    small = on_century(method="bootstrap", paths=10)
    large = small.study.changed(plan=small.study.plan.changed(paths=250_000), frontier={"points": 10_000})
    needs = memory.expected_bytes(large, small.source)
    assert "fewer paths" in max(needs, key=needs.get) and math.fsum(needs.values()) > 250_000 * 10_000 * 16
    more = small.study.changed(plan=large.plan, frontier={"points": 100})
    assert expected_seconds(small.study, small.source) < 1 < expected_seconds(more, small.source)
