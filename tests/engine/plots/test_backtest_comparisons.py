import numpy as np
import pandas as pd
import pytest

import engine

DAYS = pd.bdate_range("2020-01-01", periods=130)
MOVES = np.random.default_rng(1).normal(0, 0.002, (130, 3)) + np.array([0.002, -0.001, 0.0005])
PRICES = pd.DataFrame(np.cumprod(1 + MOVES, axis=0), DAYS, ["Up", "Down", "Index"])
HELD = {"Long": {"Up": 1.0}, "Hedged": {"Up": 1.5, "Down": -0.5}, "<b>Wrong": {"Down": 1.0}}


@pytest.fixture(scope="module")
def result():
    strategies = [{"name": name, "method": "fixed", "weights": weights} for name, weights in HELD.items()]
    backtest = {"strategies": strategies, "start": "2020-02-03", "lookback": "1m", "refit": "monthly"}
    study = {"kind": "backtest", "backtest": backtest, "constraints": {"min_weight": -1, "max_weight": 2}}
    return engine.run(study, market=engine.from_prices(PRICES, benchmark="Index"))


def test_the_benchmark_is_ranked_in_the_table_and_the_stored_league_stays_among_the_strategies(result):
    table = result.table("ranking", measures=["total_return"])
    assert list(table.index) == ["Hedged", "Long", "Index", "<b>Wrong"]
    assert list(table["Points"]) == [4, 3, 2, 1]
    assert {row["name"] for row in result.to_json()["league"]} == set(HELD)


def test_sorted_bars_put_the_best_first_whichever_way_a_measure_counts(result):
    bars = result.plot("performance", measure="total_return").data[0]
    assert list(bars.y) == ["Hedged", "Long", "Index", "&lt;b&gt;Wrong"]
    assert bars.x[1] == pytest.approx(PRICES["Up"].iloc[-1] / PRICES["Up"]["2020-02-03"] - 1)
    assert result.plot("performance", measure="max_drawdown").data[0].y[-1] == "&lt;b&gt;Wrong"


def test_weights_stand_side_by_side_and_each_fit_shows_its_gross_exposure(result):
    table = result.table("all_weights", fit="first")
    pd.testing.assert_frame_equal(table, pd.DataFrame(HELD).fillna(0.0), check_names=False)
    stacked = sum(np.array(trace.y) for trace in result.plot("all_weights").data)
    np.testing.assert_allclose(stacked, 1)
    gross = result.plot("fit_weights", strategy="Hedged").data[-1]
    assert (gross.name, set(gross.y), len(gross.y) > 3) == ("Gross exposure", {2.0}, True)


def test_the_options_chart_has_a_dot_for_each_asset_and_on_request_for_each_contract():
    put = {"name": "Put", "type": "put", "underlying": "Up", "strike": 0.5, "volatility": 3.0, "expiry": 5 / 252}
    scenarios = {"contracts": [put], "horizon": 5, "count": 256}
    study = {"kind": "options", "scenarios": scenarios, "risk": {"measure": "cvar"}, "frontier": {"points": 3}}
    result = engine.run(study, market=PRICES)
    assert "Contracts" not in [trace.name for trace in result.plot().data]
    dots = {trace.name: trace for trace in result.plot(contracts=True).data}
    assert list(dots["Assets"].hovertext) == list(PRICES)
    # A put so far below the money always expires worthless.
    assert (dots["Contracts"].x[0], dots["Contracts"].y[0]) == pytest.approx((1, -1))
