"""What someone who has not read the manual tries first either works, or is told the right form."""

import numpy as np
import pandas as pd
import pytest

import engine
from engine.backtest.settings import BacktestSettings
from engine.plugins.registry import with_plugins
from engine.race.settings import RaceSettings

HELD = {"MTUM": 0.5, "USMV": 0.5}


@pytest.fixture(scope="module")
def funds():
    return engine.load_dataset("factor-funds").between("2020", "2021")


def frontier_of(market, **keys):
    return engine.efficient_frontier(market, points=3, **keys)


def test_a_frontier_alone_trades_from_my_portfolio_as_its_study_does(funds):
    study = {"kind": "frontier", "frontier": {"points": 3}, "constraints": {"max_turnover": 0.1}}
    result = engine.run(study | {"portfolio": {"weights": HELD}}, market=funds)
    for frontier in (frontier_of(funds, portfolio=HELD, max_turnover=0.1), result.frontier):
        trades = frontier.table("trades", fee=0)
        assert trades["Current"][list(HELD)].tolist() == [0.5, 0.5]
        assert trades["Amount"].sum() == pytest.approx(0.1 * 10_000)
        assert "My portfolio" in [trace.name for trace in frontier.plot().data]
        pd.testing.assert_frame_equal(frontier.table(), result.table())


def test_a_backtests_table_says_whose_it_is_and_trades_lead_away_from_my_portfolio(funds):
    backtest = {"lookback": "1y", "draws": 100, "strategies": ["min_risk"]}
    result = engine.run({"kind": "backtest", "backtest": backtest, "portfolio": {"weights": HELD}}, market=funds)
    own = result.study.backtest.names[0]
    for name in ("weights", "drawdowns", "monthly_returns"):
        assert result.table(name).columns.name == "My portfolio"
    assert result.table("weights", strategy=own).columns.name == own
    trades = result.table("trades")
    assert trades.columns.name.startswith(own) and "Sell" in trades["Trade"].tolist()


def test_a_missing_score_counts_as_zero_and_is_named(funds):
    values = pd.Series(0.02, funds.assets).mask(lambda each: each.index == "USMV")
    frontier = frontier_of(funds, limits=[{"name": "yield", "values": values, "min": 0.015}])
    assert frontier.min_risk.weights["USMV"] == pytest.approx(0.25)
    assert any("no value for USMV" in text for text in frontier.warnings)


def test_a_benchmark_may_be_a_series_beside_a_frame(funds):
    apart = frontier_of(funds.prices, benchmark=funds.table["SP500"], max_annual_tracking_error=0.04)
    named = frontier_of(funds.table, benchmark="SP500", max_annual_tracking_error=0.04)
    assert apart.weights == pytest.approx(named.weights)


def test_a_registered_function_stands_for_its_name(funds, monkeypatch):
    monkeypatch.setattr("engine.plugins.registry._plugins", {})
    spread = engine.register_measure("spread", convex=True)(lambda returns: returns.std(axis=-1))
    search = engine.register_optimizer("even")(lambda task: task.cost(np.full(len(task.lower), 0.2)))
    assert frontier_of(funds, measure=spread, optimizer=search).problem.risk.label == "spread"
    with pytest.raises(engine.InputError, match="register_measure"):
        with_plugins({}, frontier_of, funds, measure=spread)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"benchmark": pd.Series([1.0, 2.0])}, r"from_prices\(prices, benchmark=series\)"),
        ({"scores": pd.DataFrame({"ESG": [1.0]})}, r'"values": frame\["ESG"\]'),
        ({"groups": {"MTUM": "Growth"}}, '"assets": '),
        ({"optimizer": len}, "register_optimizer"),
        ({"previous_weights": HELD}, 'mean "portfolio"'),
        ({"constraints": {"previous_weights": HELD}}, r"\[portfolio\]"),
        ({"weight_bounds": (0, 1)}, '"min_weight" and "max_weight"'),
        ({"measure": "variance"}, 'mean "volatility"'),
    ],
)
def test_a_wrong_guess_is_shown_the_right_form(funds, keys, message):
    with pytest.raises(engine.InputError, match=message):
        frontier_of(funds, **keys)


@pytest.mark.parametrize(("key", "typed"), [("max_turnover", 30), ("max_annual_tracking_error", 4), ("max_weight", 10)])
def test_a_limit_typed_in_per_cent_is_warned_of(funds, key, typed):
    warnings = frontier_of(funds, portfolio=HELD, **{key: typed}).warnings
    assert any(text.startswith(key) and text.endswith(f"give {typed / 100}.") for text in warnings)


def test_a_cap_above_one_is_no_slip_beside_short_sales():
    assert not engine.Constraints(min_weight=-1, max_weight=2, max_turnover=3).warnings(("A", "B"))


def test_a_markets_warnings_are_those_that_it_prints_and_leave_with_their_cause(funds):
    prices = funds.prices.copy()
    prices.iloc[:200, 0] = np.nan
    market, late = engine.from_prices(prices), f"{prices.columns[0]} starts on"
    assert sum(late in text for text in market.warnings) == repr(market).count(late) == 1
    assert sum(late in text for text in frontier_of(market).warnings) == 1
    assert not market.select(market.assets[1:]).warnings and not market.between("2021").warnings


@pytest.mark.parametrize("documented", [engine.backtest, engine.race, BacktestSettings, RaceSettings])
def test_help_on_backtests_and_races_points_to_run(documented):
    assert "engine.run" in documented.__doc__
