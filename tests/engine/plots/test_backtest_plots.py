import numpy as np
import pandas as pd
import pytest

from engine import InputError, Study, run
from tests.untidy import INDEX, STOCKS, untidy_market

STRATEGIES = [{"name": "Only Alpha", "method": "fixed", "weights": {"Alpha": 1}}, {"method": "min_risk"}]


def backtest(folder, prices, backtest=None, data=None, **tables):
    prices.to_csv(folder / "prices.csv")
    settings = {"lookback": "1y", "refit": "yearly", "capital": 500, "draws": 100, "strategies": STRATEGIES}
    settings |= {"sensitivity": {"lookbacks": ["6m", "1y"], "schedules": ["never", "yearly"]}} | (backtest or {})
    data = {"files": ["prices.csv"], "benchmark": INDEX} | (data or {})
    return run(Study.parse({"kind": "backtest", "data": data, "backtest": settings} | tables), folder=folder)


@pytest.fixture(scope="module")
def prices():
    return untidy_market(0, [])


@pytest.fixture(scope="module")
def result(tmp_path_factory, prices):
    return backtest(tmp_path_factory.mktemp("backtest"), prices, portfolio={"weights": {"Beta": 1}})


def test_one_stock_held_shows_that_stocks_own_figures(result, prices):
    held = prices["Alpha"][result.backtest.dates]
    falls = held / held.cummax() - 1
    assert result.plot().data[0].y == pytest.approx(500 * held.to_numpy() / held.iloc[0], rel=1e-6)
    assert result.plot("drawdowns").data[0].y == pytest.approx(falls.to_numpy(), abs=1e-6)
    assert result.table().loc["Only Alpha", "Max drawdown"] == pytest.approx(-falls.min())
    assert result.table("wealth")["Only Alpha"][held.index[-1]] == pytest.approx(held.iloc[-1] / held.iloc[0])
    in_2018 = held.loc["2018"].iloc[-1] / held.loc["2017"].iloc[-1] - 1
    assert result.table("yearly_returns").loc["2018", "Only Alpha"] == pytest.approx(in_2018)
    year = result.periods_per_year
    periods = min(round(year), (len(held) - 1) // 3)
    volatility = held.pct_change().tail(periods).std() * year**0.5
    assert result.plot("rolling_volatility").data[0].y[-1] == pytest.approx(volatility, rel=1e-5)
    assert [result.plot(log=log).layout.yaxis.type for log in (True, False)] == ["log", None]


def test_the_latest_weights_are_those_of_the_last_lookback(tmp_path, prices):
    free = {"min_weight": "none", "max_weight": "none"}
    found = backtest(tmp_path, prices, {"lookback": 200}, constraints=free, estimates={"covariance": "sample"})
    least = np.linalg.solve(prices[STOCKS].pct_change().tail(200).cov(), np.ones(4))
    latest = found.table("latest_weights")
    assert list(latest.index) == STOCKS
    assert latest.T.to_numpy() == pytest.approx(np.array([[1, 0, 0, 0], least / least.sum()]), abs=1e-6)


def test_trades_go_from_my_portfolio_to_a_strategys_latest_weights(result, prices):
    trades = result.table("trades", strategy="Only Alpha", value=100_000, fee=0)
    assert trades["Trade"][["Alpha", "Beta"]].tolist() == ["Buy", "Sell"]
    assert trades["Shares"]["Alpha"] == pytest.approx(100_000 / prices["Alpha"].iloc[-1], abs=2)


def test_a_strategy_is_found_by_its_name_or_its_title(result):
    name = result.backtest.strategies[1].name
    assert name != "Minimum variance"
    assert list(result.table("latest_weights", strategy="Minimum variance")) == [name]
    pd.testing.assert_frame_equal(*(result.table("weights", strategy=one) for one in (name, "Minimum variance")))
    assert list(result.table("weights", strategy="Only Alpha")) == ["Status", "Alpha"]
    assert list(result.table("weights")) == ["Status", "Beta"]


@pytest.mark.parametrize("baseline", [INDEX, "benchmark"])
def test_the_benchmark_is_the_baseline_when_asked_for_even_beside_my_portfolio(result, prices, baseline):
    returns = prices.loc[result.backtest.dates].pct_change()
    sharpe = returns.mean() / returns.std() * result.periods_per_year**0.5
    differences = result.table("significance", baseline=baseline)["Sharpe difference"]
    assert differences["My portfolio"] == pytest.approx(sharpe["Beta"] - sharpe[INDEX])
    assert result.plot("sharpe_differences", baseline=baseline).data[0].x[0] == pytest.approx(
        sharpe["Alpha"] - sharpe[INDEX]
    )


def test_more_trials_deflate_the_sharpe_ratio_and_keep_the_baseline(result):
    few, many = result.table("significance"), result.table("significance", trials=1000)
    assert (many["Deflated Sharpe"] < few["Deflated Sharpe"]).all()
    pd.testing.assert_series_equal(many["Sharpe difference"], few["Sharpe difference"])


def test_a_ranking_on_one_measure_follows_it(result):
    volatility = result.table()["Volatility (a year)"]
    assert list(result.table("ranking", measures="annual_volatility").index) == list(volatility.sort_values().index)


def test_the_sensitivity_map_follows_its_options(result, prices):
    held = prices["Alpha"][result.backtest.dates]
    own = result.plot("sensitivity", measure="total_return").data[0].z
    assert own[1][1] == pytest.approx(result.table()["Total return"].iloc[1])
    other = result.plot("sensitivity", strategy="Only Alpha", measure="total_return").data[0].z
    assert other == pytest.approx(np.full((2, 2), held.iloc[-1] / held.iloc[0] - 1))
    assert "monthly" in result.plot("sensitivity", frequency="monthly").layout.title.text


def test_a_map_run_on_demand_carries_its_warnings(tmp_path, prices):
    found = backtest(tmp_path, prices, {"sensitivity": None})
    assert "less history" in found.plot("sensitivity").layout.xaxis.title.text


@pytest.mark.parametrize(
    ("kind", "name", "options", "message"),
    [
        ("plot", "weights", {"strategy": "Minimum varience"}, 'Did you mean "Minimum variance"'),
        ("table", "weights", {"strategy": 1}, 'no strategy "1"'),
        ("plot", "sensitivity", {"measure": "sharp"}, 'Did you mean "sharpe"'),
        ("plot", "sensitivity", {"frequency": "hourly"}, 'no frequency "hourly"'),
        ("plot", "sensitivity", {"strategy": "My portfolio"}, "no strategy to vary"),
        ("plot", "prior_and_posterior", {}, "needs a strategy that reads Black-Litterman"),
        ("table", "ranking", {"measures": []}, "at least one measure"),
        ("table", "significance", {"baseline": "Nobody"}, 'no baseline "Nobody"'),
        ("table", "significance", {"trials": 0}, "trials"),
    ],
)
def test_a_bad_option_is_named(result, kind, name, options, message):
    with pytest.raises(InputError, match=message):
        getattr(result, kind)(name, **options)


def test_all_that_an_untidy_market_offers_can_be_drawn(tmp_path):
    prices = untidy_market(1, ["late listing", "total loss", "foreign holidays"])
    settings = {"strategies": [{"method": "black_litterman"}], "league": ["beta"]}
    found = backtest(tmp_path, prices, settings, {"benchmark": "none", "market_caps": "equal"})
    assert "prior_and_posterior" in found.plots
    assert not {"sharpe_differences", "ranking"} & {*found.plots, *found.tables}
    assert all(found.plot(name).data for name in found.plots)
    assert all(len(found.table(name)) for name in found.tables)
