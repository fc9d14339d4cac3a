from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import ConstraintError, DataError, StudyError
from tests.backtests import EQUAL, FREE, backtest, market_of, path_of, random_market

PAIR = market_of({"A": [100, 120, 120, 60], "B": [50, 50, 55, 55]})
AT_ONCE = {"start": "2020-01-06", "refit": "never"}


def fixed(budget=(1.0, 1.0), **weights):
    return {"method": "fixed", "weights": weights, "constraints": {**FREE, "budget": budget}}


def with_gap(market, asset, rows):
    table = market.table.copy()
    table.loc[table.index[rows], asset] = np.nan
    return replace(market, table=table)


def test_holdings_stay_fixed_and_weights_drift():
    path = path_of(PAIR, EQUAL, **AT_ONCE)
    assert path.wealth == pytest.approx([1, 1.1, 1.15, 0.85])
    assert path.weights[1, :2] == pytest.approx([6 / 11, 5 / 11])
    assert not path.turnover.any()


def test_rebalancing_every_period_compounds_the_mean_return():
    path = path_of(PAIR, EQUAL, rebalance="every_period", **AT_ONCE)
    assert path.wealth == pytest.approx([1, 1.1, 1.1 * 1.05, 1.1 * 1.05 * 0.75])
    assert path.turnover == pytest.approx([0, 0.1 / 1.1, 0.05 / 1.05, 0])


def test_costs_are_a_share_of_the_value_traded_the_first_purchase_included():
    path = path_of(PAIR, EQUAL, rebalance="every_period", cost=0.01, **AT_ONCE)
    bought = 1 / 1.01
    second = bought * (1.1 - 0.01 * 0.1)
    third = second * (1.05 - 0.01 * 0.05)
    assert path.wealth == pytest.approx([1, second, third, third * 0.75], rel=1e-12)
    assert path.costs[0] == pytest.approx(0.01 * bought)


def test_a_fixed_cost_is_paid_for_each_asset_traded():
    path = path_of(PAIR, EQUAL, fixed_cost=5, capital=1000, **AT_ONCE)
    assert path.wealth[1:] == pytest.approx(0.99 * np.array([1.1, 1.15, 0.85]))
    assert path_of(PAIR, fixed(A=1.0), fixed_cost=5, capital=1000, rebalance=1, **AT_ONCE).costs.sum() == pytest.approx(
        0.005
    )


def test_cash_earns_interest_and_loans_and_short_positions_cost():
    flat, day = market_of({"A": [10] * 3, "B": [10] * 3}), 1 / 252
    rates = {"estimates": {"risk_free": 0.05, "borrowing_rate": 0.2}}
    lent = path_of(flat, fixed((0.0, 1.0), A=0.4), tables=rates, **AT_ONCE)
    assert lent.wealth[-1] == pytest.approx(0.4 + 0.6 * 1.05 ** (2 * day), rel=1e-12)
    borrowed = path_of(flat, fixed((1.0, 2.0), A=1.5), tables=rates, **AT_ONCE)
    assert borrowed.wealth[-1] == pytest.approx(1.5 - 0.5 * 1.2 ** (2 * day), rel=1e-12)
    short = path_of(flat, fixed(A=1.5, B=-0.5), annual_short_fee=0.1, **AT_ONCE)
    assert short.wealth[-1] == pytest.approx(1 - 2 * 0.5 * (1.1**day - 1), rel=1e-12)


def test_a_column_of_rates_pays_the_rate_known_at_the_start_of_each_period():
    market = market_of({"A": [10] * 3, "RATE": [2, 8, 50]})
    path = path_of(market, fixed((0.0, 1.0), A=0.5), tables={"estimates": {"risk_free": "RATE"}}, **AT_ONCE)
    assert path.wealth[-1] == pytest.approx(0.5 + 0.5 * (1.02 * 1.08) ** (1 / 252), rel=1e-12)


def test_a_band_trades_only_once_a_weight_has_left_it_and_after_the_lag():
    market = market_of({"A": [100, 100, 110, 130, 130, 130, 130], "B": [100] * 7})
    keys = {"start": "2020-01-07", "refit": "never", "rebalance": "band", "band": 0.05}
    assert np.flatnonzero(path_of(market, EQUAL, **keys).turnover).tolist() == [2]
    assert np.flatnonzero(path_of(market, EQUAL, lag=1, **keys).turnover).tolist() == [3]


def test_a_tracking_limit_sets_off_trades_inside_the_band():
    keys = {"start": "2020-01-06", "refit": "never", "rebalance": "band", "band": 1.0}
    assert np.flatnonzero(path_of(random_market(70), EQUAL, tracking_limit=0.01, **keys).turnover).tolist() == [
        20,
        40,
        60,
    ]
    assert not path_of(random_market(70), EQUAL, tracking_limit=1.0, **keys).turnover.any()


def test_calendar_refits_fall_on_the_last_trading_day_but_never_on_the_last_date():
    market = random_market().between(None, "2020-12-31")
    result = backtest(market, EQUAL, start="2020-02-01")
    dates = [fit["date"] for fit in result.to_json()["strategies"][0]["fits"]]
    assert dates == ["2020-02-03", "2020-03-31", "2020-06-30", "2020-09-30"]
    assert "no close on 2020-02-01" in " ".join(result.warnings)


@pytest.mark.parametrize(("lookback", "after"), [("6m", "2020-06-15"), (10, "2020-12-01"), ("all", "2020-01-06")])
def test_a_lookback_takes_the_returns_after_its_first_day(lookback, after):
    market = random_market()
    returns = market.prices.pct_change().loc[after:"2020-12-15"].iloc[1:]
    path = path_of(market, {"method": "inverse_volatility"}, start="2020-12-15", lookback=lookback)
    assert path.fits[0].weights[:-1] == pytest.approx((1 / returns.std() / (1 / returns.std()).sum()).to_numpy())


def test_a_short_history_is_used_with_a_warning():
    result = backtest(random_market(), {"method": "min_risk"}, start="2020-12-15", lookback="3y")
    assert "Over a tenth of the lookback" in " ".join(result.warnings)


@pytest.mark.parametrize("method", ["sharpe_weighted", "max_utility"])
def test_no_trade_passes_the_turnover_cap(method):
    market, keys = random_market(), {"lookback": 60, "refit": 20, "cost": 0.005}
    assert path_of(market, {"method": method}, **keys).turnover.max() > 0.4
    assert path_of(market, {"method": method}, max_turnover=0.1, **keys).turnover.max() == pytest.approx(0.1, abs=1e-8)


def test_a_cost_aware_objective_trades_less():
    keys, market = {"lookback": 60, "refit": 10, "cost": 0.01, "fixed_cost": 5}, random_market()
    for method in ("min_risk", "max_ratio", "max_utility"):
        plain, aware = (path_of(market, {"method": method, "cost_aware": on}, **keys) for on in (False, True))
        assert aware.turnover.sum() < 0.6 * plain.turnover.sum()


def test_a_late_listing_joins_once_it_has_enough_history():
    market = with_gap(random_market(), "E", slice(0, 150))
    keys = {"lookback": 100, "refit": 25, "start": market.table.index[100].date()}
    path = path_of(market, {"method": "inverse_volatility"}, **keys)
    assert [fit.row for fit in path.fits if fit.weights[4] > 0] == list(range(250, 399, 25))
    whole = path_of(random_market(), {"method": "inverse_volatility"}, **keys)
    assert path.fits[6].weights == pytest.approx(whole.fits[6].weights)
    sooner = path_of(market, EQUAL, min_history=20, **keys)
    assert next(fit.row for fit in sooner.fits if fit.weights[4] > 0) == 175


def test_a_delisted_stock_is_sold_at_its_last_price():
    market = market_of({"A": [100, 100, 50] + [np.nan] * 9, "B": [100] * 4 + [110] * 4 + [121] * 4})
    result = backtest(market, EQUAL, start="2020-01-06", refit=6, cost=0.01)
    path = result.backtest.strategies[0].path
    cash, stock = 0.25 * 0.99 / 1.01, 0.55 / 1.01
    assert path.wealth[4] == pytest.approx(cash + stock)
    assert path.wealth[-1] == pytest.approx((cash / 1.01 + stock) * 1.1)
    assert path.fits[1].weights.tolist() == [0, 1, 0]
    assert "Delisted, and sold at the last price" in " ".join(result.warnings)


def test_a_holiday_loses_no_move_and_invents_no_flat_day():
    market = with_gap(random_market(60), "B", [20, 41])
    result = backtest(market, EQUAL, **AT_ONCE)
    assert len(result.backtest.dates) == 58
    assert result.backtest.strategies[0].path.wealth[-1] == pytest.approx(
        (market.prices.iloc[-1] / market.prices.iloc[0]).mean()
    )


def test_a_window_without_a_solution_keeps_the_holdings_and_is_counted():
    moves = np.r_[np.full(20, 0.01), np.full(10, -0.01), np.full(21, 0.01)]
    noise = np.random.default_rng(0).normal(0, 0.002, (2, 51))
    market = market_of(dict(zip("AB", np.cumprod(1 + moves + noise, axis=1), strict=True)))
    result = backtest(market, {"method": "max_ratio"}, lookback=10, refit=10)
    (strategy,), path = result.to_json()["strategies"], result.backtest.strategies[0].path
    assert [fit["status"] for fit in strategy["fits"]] == ["optimal", "optimal", "failed", "optimal"]
    assert strategy["failed_fits"] == 1
    assert path.turnover[20] == 0
    assert strategy["fits"][2]["weights"] == pytest.approx(path.weights[20, :2])
    assert "1 of 4 fits had no solution" in " ".join(result.warnings)


def test_a_target_out_of_reach_says_which_range_can_be_reached():
    result = backtest(random_market(), {"method": "target_return", "annual_target": 9}, lookback=100)
    assert "stayed in cash" in result.warnings[0]
    assert "efficient portfolios have expected returns from" in result.warnings[0]
    assert set(result.backtest.strategies[0].path.wealth) == {1.0}


def test_ruin_stops_wealth_at_zero():
    market = market_of({"A": [100, 90, 40, 400, 500], "B": [100] * 5})
    result = backtest(market, fixed(A=3.0, B=-2.0), EQUAL, **AT_ONCE)
    ruined = result.to_json()["strategies"][0]
    assert ruined["wealth"] == pytest.approx([1, 0.7, 0, 0, 0])
    assert [ruined[key] for key in ("total_return", "annual_return", "max_drawdown")] == [-1, -1, 1]
    assert ruined["ruined_on"] == "2020-01-08"
    assert "lost everything" in " ".join(result.warnings)
    assert result.to_json()["league"][0]["name"] == "1/N"


def test_monthly_data_are_annualised_by_twelve():
    market = market_of({"A": 100 * 1.01 ** np.arange(25)})
    market = replace(market, table=market.table.set_axis(pd.date_range("2020-01-31", periods=25, freq="ME")))
    result = backtest(market, EQUAL, start="2020-01-31").to_json()
    assert result["strategies"][0]["annual_return"] == pytest.approx(1.01**12 - 1)
    assert result["benchmark"] is None


def test_todays_capitalisations_and_views_are_called_hindsight():
    strategy = {"method": "black_litterman", "estimates": {"views": [{"assets": "A", "annual_return": 0.3}]}}
    warned = " ".join(
        backtest(random_market(), strategy, lookback=100, caps=dict(zip("ABCDE", range(1, 6), strict=True))).warnings
    )
    assert "Capitalisations are the same in every fit" in warned
    assert "Views are the same in every fit" in warned
    assert not backtest(
        random_market(), {"method": "black_litterman"}, lookback=100, caps=dict.fromkeys("ABCDE", 1)
    ).warnings


def test_each_cell_of_the_sensitivity_map_is_that_backtest():
    market, start = random_market(), "2020-09-04"
    asked = {"lookbacks": ["3m", "6m"], "schedules": ["never", "monthly"], "frequencies": ["daily", "weekly"]}
    cells = backtest(market, EQUAL, {"method": "min_risk"}, start=start, cost=0.01, sensitivity=asked).sensitivity.cells
    assert len({cell.measures["sharpe"] for cell in cells}) == 8
    for cell in cells:
        keys = {"start": start, "cost": 0.01, "lookback": cell.lookback, "refit": cell.schedule}
        alone = path_of(replace(market, frequency=cell.frequency), {"method": "min_risk"}, **keys)
        assert cell.measures["total_return"] == alone.wealth[-1] - 1


def test_a_promise_is_the_fits_estimate_and_is_set_beside_what_came():
    market = random_market()
    returns = market.prices["A"].pct_change()
    promised, came = (
        backtest(market, fixed(A=1.0), lookback=100, refit="never").backtest.strategies[0].expected_and_realised
    )
    yearly = 399 * 365.25 / (returns.index[-1] - returns.index[0]).days
    assert promised.annual_mean == pytest.approx(yearly * returns.iloc[1:101].mean())
    assert promised.annual_volatility == pytest.approx(yearly**0.5 * returns.iloc[1:101].std())
    assert came.annual_mean == pytest.approx(yearly * returns.iloc[101:].mean())


@pytest.mark.parametrize(
    ("strategy", "keys", "error", "words"),
    [
        ({"method": "min_rsk"}, {}, StudyError, 'Did you mean "min_risk"'),
        ({"method": "hrp", "constraints": {"max_wieght": 1}}, {}, StudyError, 'Did you mean "max_weight"'),
        ({"method": "hrp", "risk": {"confidence": 95}}, {}, StudyError, "in its risk: confidence"),
        ({"method": "hrp", "constraints": {"max_weight": 0.1}}, {}, ConstraintError, "50%"),
        ({"method": "hrp", "weights": {"A": 1}}, {}, StudyError, "only with"),
        ({"method": "fixed", "weights": {"Z": 1}}, {}, StudyError, "no asset here"),
        ({"method": "track_index", "constraints": {"budget": [0.5, 0.5]}}, {}, ConstraintError, "fully invested"),
        ({"method": "target_return"}, {}, StudyError, "annual_target"),
        ({"method": "black_litterman"}, {}, StudyError, 'market_caps = "equal"'),
        ({"method": "hrp"}, {"start": "2020-01-06"}, DataError, "no history to learn from"),
        (EQUAL, {"start": "2030-01-01"}, DataError, "cannot start"),
        (EQUAL, {"lookback": "3 years"}, StudyError, "18m"),
        (EQUAL, {"refit": "quartely"}, StudyError, 'Did you mean "quarterly"'),
        (EQUAL, {"baseline": "1/M"}, StudyError, "baseline"),
    ],
)
def test_a_mistake_is_named(strategy, keys, error, words):
    with pytest.raises(error, match=words):
        backtest(random_market(), strategy, **keys)


def test_views_that_no_strategy_reads_are_not_dropped_in_silence():
    tables = {"estimates": {"views": [{"assets": "A", "annual_return": 0.3}]}}
    (warning,) = backtest(random_market(), {"method": "min_risk"}, lookback=100, tables=tables).warnings
    assert "Views count only with Black-Litterman" in warning


@pytest.mark.parametrize("tracking", [{"index_weights": "equal"}, {"fund": "A"}])
def test_what_only_a_tracking_study_reads_is_not_dropped_in_silence(tracking):
    (warning,) = backtest(random_market(), {"method": "track_index", "tracking": tracking}, lookback=100).warnings
    assert f"tracking.{next(iter(tracking))} is left out of Track the index" in warning


def test_a_weight_or_a_floor_that_a_late_listing_cannot_have_is_named():
    market = with_gap(random_market(), "A", slice(200))
    floored = EQUAL | {"constraints": {"bounds": {"A": [0.1, 1]}}}
    warnings = " ".join(backtest(market, fixed(A=0.4, B=0.6), floored, lookback=100).warnings)
    assert "add up to 60% while there is no price for A" in warnings
    assert "1/N: The limits require a position in A" in warnings


def test_treynor_black_says_that_a_young_benchmark_needs_a_shorter_lookback():
    market = with_gap(random_market(), "M", slice(200))
    with pytest.raises(StudyError, match="a shorter lookback"):
        backtest(market, {"method": "treynor_black"}, lookback=300)
    assert path_of(market, {"method": "treynor_black"}, lookback=50, start="2021-03-01").weights.any()


def test_a_formula_says_that_a_budget_of_zero_leaves_it_in_cash():
    neutral = EQUAL | {"constraints": {"min_weight": -1.0, "budget": [0.0, 0.0]}}
    (warning,) = backtest(PAIR, neutral, **AT_ONCE).warnings
    assert "nothing to invest" in warning


def test_a_recovery_before_the_next_trade_does_not_undo_ruin():
    market = market_of({"A": [100, 90, 40, 100, 120, 130], "B": [100] * 6})
    path = path_of(market, fixed(A=2.0, B=-1.0), **AT_ONCE)
    assert path.wealth == pytest.approx([1, 0.8, 0, 0, 0, 0])
    assert not path.weights[2:].any()


def test_a_benchmark_is_not_credited_with_moves_from_before_the_first_trade():
    result = backtest(with_gap(random_market(), "M", slice(70, 130)), EQUAL, lookback=100)
    assert result.backtest.benchmark is None
    assert result.warnings == ("M has no prices for some of the backtest, so nothing is compared with it.",)


def test_gaps_in_the_benchmark_lose_no_move_and_are_counted():
    market = random_market()
    result = backtest(with_gap(market, "M", slice(170, 230)), EQUAL, lookback=100)
    assert result.backtest.benchmark.path.wealth[-1] == pytest.approx(
        market.table["M"].iloc[-1] / market.table["M"].iloc[100]
    )
    assert "M has no price on 60 of the backtest's 300 dates" in result.warnings[0]
