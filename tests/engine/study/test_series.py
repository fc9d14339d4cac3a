"""The long-run data, inflation, real returns, and series from other sources."""

import gzip
import io
import tomllib

import numpy as np
import pandas as pd
import pytest

import engine
from engine.market.long_run import FOLDER
from engine.study.file import study_toml
from tests.untidy import untidy_market
from tests.yahoo_stand_in import install, random_walk

YEARLY = pd.read_csv(io.BytesIO(gzip.decompress((FOLDER / "asset-classes.csv.gz").read_bytes())), index_col=0) / 100
MONTHS = pd.date_range("2009-12-31", periods=61, freq="ME", name="Date")
RANDOM = np.random.default_rng(3)
RETURNS = pd.DataFrame(RANDOM.normal(0.007, 0.04, (60, 3)), MONTHS[1:], ["A", "B", "F"])
RISES = pd.Series(RANDOM.normal(0.002, 0.003, 60), MONTHS[1:])
PRICES = 50 * (1 + RETURNS.reindex(MONTHS, fill_value=0)).cumprod()
LEVELS = (200 * (1 + RISES.reindex(MONTHS, fill_value=0)).cumprod()).rename("CPI")
REAL = (1 + RETURNS).div(1 + RISES, axis=0) - 1
_REAL_FILE = {"files": ["a.csv"], "inflation": "CPI", "real": True}


@pytest.fixture
def run(tmp_path):
    def running(frames, kind="frontier", estimates=None, backtest=None, **data):
        for name, frame in frames.items():
            frame.to_csv(tmp_path / name)
        study = {"kind": kind, "data": data, "estimates": estimates or {}, "backtest": backtest or {}}
        return engine.run(study | {"frontier": {"points": 3}}, folder=tmp_path)

    return running


def estimates_of(result):
    return result.frontier.problem.estimates


def test_stocks_compound_at_the_published_rate():
    market = engine.load_dataset("asset-classes")
    stocks = market.returns["Stocks"]
    assert (len(stocks), "Homes" in market.assets) == (98, False)
    assert (1 + stocks).prod() ** (1 / 98) - 1 == pytest.approx(0.1002, abs=5e-5)
    assert stocks.std() == pytest.approx(0.1940, abs=5e-5)


def test_the_long_run_data_bring_their_bill_rate_by_every_way_in():
    market, bills = engine.load_dataset("asset-classes"), YEARLY["Bills"].mean()
    assert engine.estimate(market).risk_free == pytest.approx(bills)
    assert engine.efficient_frontier(market, points=3).problem.estimates.risk_free == pytest.approx(bills)
    assert estimates_of(engine.run({"kind": "frontier"}, market=market)).risk_free == pytest.approx(bills)
    study = {"kind": "frontier", "data": {"dataset": "asset-classes", "start": "2000-01-01", "end": "2009-12-31"}}
    assert estimates_of(engine.run(study)).risk_free == pytest.approx(YEARLY.loc["2000":"2010", "Bills"].mean())


def test_a_stated_rate_of_zero_stays_in_a_saved_study():
    study = engine.Study.parse({"kind": "frontier", "data": {"dataset": "industries"}, "estimates": {"risk_free": 0}})
    assert engine.Study.parse(tomllib.loads(study_toml(study))).estimates.risk_free == 0
    market = engine.load_dataset("industries")
    assert engine.efficient_frontier(market, risk_free=0.0, points=3).problem.estimates.risk_free == 0


def test_real_returns_and_the_real_rate_are_net_of_each_years_inflation():
    real = (1 + YEARLY).div(1 + YEARLY["Inflation"], axis=0) - 1
    result = engine.run({"kind": "frontier", "data": {"dataset": "asset-classes", "real": True}})
    np.testing.assert_allclose(estimates_of(result).scenarios, real[list(result.assets)], atol=1e-12)
    assert estimates_of(result).risk_free == pytest.approx(real["Bills"].mean())
    assert "Net of inflation" in [note.text for note in result.plot().layout.annotations]


def test_a_real_market_is_not_deflated_twice():
    study = {"kind": "frontier", "data": {"dataset": "asset-classes", "real": True}}
    market = engine.load_market(study)
    for again in (study, {"kind": "frontier"}):
        np.testing.assert_allclose(estimates_of(engine.run(again, market=market)).scenarios, market.returns)


FIRSTS = LEVELS.set_axis(MONTHS.to_period("M").to_timestamp().rename("Date"))


@pytest.mark.parametrize(
    ("files", "series", "first"),
    [
        ({"a.csv": PRICES.join(LEVELS)}, [], 0),
        ({"a.csv": PRICES, "cpi.csv": LEVELS}, ["cpi.csv"], 0),
        ({"a.csv": RETURNS, "cpi.csv": FIRSTS}, ["cpi.csv"], 0),
        ({"a.csv": 100 * RETURNS.assign(CPI=RISES)}, [], 0),
        ({"a.csv": RETURNS.join(LEVELS)}, [], 1),
    ],
    ids=["a column", "another file", "dated by firsts", "rates among returns", "levels among returns"],
)
def test_inflation_gives_the_same_real_returns_in_every_form(run, files, series, first):
    result = run(files, series=series, **_REAL_FILE)
    assert result.assets == ("A", "B", "F")
    np.testing.assert_allclose(estimates_of(result).scenarios, REAL.iloc[first:], atol=1e-12)
    assert any("first return" in text for text in result.warnings) == bool(first)


def test_typed_rates_and_returns_are_converted_as_the_history_is(run):
    typed = {"risk_free": 0.05, "borrowing_rate": 0.07, "mean": "typed", "annual_means": {"A": 0.12}}
    found = estimates_of(run({"a.csv": PRICES}, estimates=typed, **_REAL_FILE | {"inflation": 0.03}))
    month = 1.03 ** (1 / 12)
    assert found.risk_free == pytest.approx(1.05 ** (1 / 12) / month - 1)
    assert found.risk_free + found.borrowing_spread == pytest.approx(1.07 ** (1 / 12) / month - 1)
    assert found.mean[:2] == pytest.approx([1.01 / month - 1, (1 + RETURNS["B"].mean()) / month - 1])


def test_a_certain_view_is_of_the_nominal_return(run):
    view = {"mean": "black_litterman", "views": [{"assets": "A", "annual_return": 0.12, "confidence": 1}]}
    result = run({"a.csv": PRICES}, estimates=view, market_caps="equal", **_REAL_FILE | {"inflation": 0.03})
    assert estimates_of(result).mean[0] == pytest.approx(1.01 / 1.03 ** (1 / 12) - 1)


def test_a_real_backtest_is_the_nominal_one_in_the_money_of_its_start(run):
    half_cash = {"method": "fixed", "weights": {"A": 0.5}, "constraints": {"budget": [0, 1]}}
    keys = {"estimates": {"risk_free": 0.04}, "backtest": {"lookback": "1y", "strategies": [half_cash], "cost": 0.001}}
    nominal, real = (
        run({"a.csv": PRICES.join(LEVELS)}, "backtest", **keys, **_REAL_FILE | {"real": real}).table()["Total return"]
        for real in (False, True)
    )
    assert 1 + real.iloc[0] == pytest.approx((1 + nominal.iloc[0]) * LEVELS["2010-12-31"] / LEVELS.iloc[-1])


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        (LEVELS.iloc[12:], "misses 12 of the assets' dates, from 2009-12-31 to 2010-11-30"),
        (LEVELS.iloc[:-6], "misses 6 of the assets' dates, from 2014-07-31"),
        (LEVELS.drop(MONTHS[20:25]), "misses 5 of the assets' dates.*Fill the gap"),
        ((2 + 100 * RISES.abs()).rename("CPI"), "does not move as an index of consumer prices"),
    ],
)
def test_inflation_that_cannot_serve_is_named(run, levels, message):
    with pytest.raises(engine.InputError, match=message):
        run({"a.csv": PRICES.join(levels)}, **_REAL_FILE)


@pytest.mark.parametrize("levels", [LEVELS.drop(MONTHS[20]), LEVELS.iloc[:-2]])
def test_a_month_or_two_that_inflation_lacks_is_estimated_with_a_warning(run, levels):
    result = run({"a.csv": PRICES.join(levels)}, **_REAL_FILE)
    assert any('The inflation "CPI"' in text for text in result.warnings)
    np.testing.assert_allclose(estimates_of(result).scenarios, REAL, atol=0.01)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"data": {"real": True}}, "need inflation"),
        ({"data": {"inflation": 3}}, "For 3%, give 0.03"),
        ({"data": {"inflation": "Inflaton", "series": ["asset-classes"]}}, 'Did you mean "Inflation"'),
        ({"data": {"assumptions": "a.csv", "real": True}}, "state their own returns"),
        (
            {
                "data": {
                    "dataset": "factor-funds",
                    "start": "2020-01-01",
                    "series": ["industries"],
                    "benchmark": "Market",
                }
            },
            "no returns in these dates",
        ),
        ({"kind": "options", "data": {"inflation": 0.02, "real": True}}, "nominal money"),
    ],
)
def test_a_mistake_in_the_series_is_explained(study, message):
    with pytest.raises(engine.InputError, match=message):
        engine.run({"kind": "frontier"} | study)


def test_a_benchmark_a_rate_and_a_factor_come_from_other_files(run):
    files = {"a.csv": PRICES[["A", "B"]], "index.csv": RETURNS["F"], "rate.csv": pd.Series(3.0, MONTHS, name="Yield")}
    data = {"series": ["index.csv", "rate.csv"], "benchmark": "F", "factors": ["F"], "files": ["a.csv"]}
    result = run(files, estimates={"risk_free": "Yield"}, **data)
    np.testing.assert_allclose(estimates_of(result).benchmark, RETURNS["F"])
    assert estimates_of(result).risk_free == pytest.approx(1.03 ** (1 / 12) - 1)
    assert (result.assets, result.source.data.long_only_factors) == (("A", "B"), ("F",))


def test_a_factor_in_the_file_is_no_asset_and_is_long_short(run):
    market = run({"a.csv": RETURNS}, files=["a.csv"], factors=["F"]).source.data
    assert (market.assets, market.long_only_factors) == (("A", "B"), ())
    np.testing.assert_allclose(market.factors.returns["F"], RETURNS["F"])


def test_a_frame_takes_inflation_by_keyword():
    frontier = engine.efficient_frontier(PRICES.join(LEVELS), inflation="CPI", real=True, points=3)
    np.testing.assert_allclose(frontier.problem.estimates.scenarios, REAL, atol=1e-12)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("inflation", [0.03, "Inflation"])
def test_on_an_untidy_market_real_growth_is_nominal_growth_over_the_rise_in_prices(seed, inflation):
    market, data = untidy_market(seed), {"series": ["asset-classes"], "inflation": inflation}
    nominal, real = (
        engine.run({"kind": "frontier", "data": data | {"real": real}, "frontier": {"points": 3}}, market=market)
        for real in (False, True)
    )
    before, after = (result.source.data.history() for result in (nominal, real))
    assert after.dates.equals(before.dates)
    days = pd.date_range(before.start, before.dates[-1])[1:]
    yearly = np.full(len(days), 0.03) if inflation == 0.03 else YEARLY["Inflation"].to_numpy()[days.year - 1928]
    rise = np.prod((1 + yearly) ** (1 / (365 + days.is_leap_year)))
    np.testing.assert_allclose((1 + after.returns).prod() * rise, (1 + before.returns).prod(), rtol=2e-3)


def test_tickers_take_factors_from_yahoo_and_from_other_sources(monkeypatch, tmp_path):
    yahoo = install(monkeypatch, tmp_path)
    for seed, symbol in enumerate(["AAA", "BBB", "SPY"]):
        yahoo.add(symbol, random_walk("2014-01-02", "2016-12-30", seed))
    data = {"tickers": ["AAA", "BBB"], "series": ["industries"], "factors": ["SPY", "HML"], "benchmark": "Market"}
    market = engine.load_market({"kind": "frontier", "data": data | {"frequency": "monthly"}})
    assert (market.assets, market.factors.assets, market.long_only_factors) == (
        ("AAA", "BBB"),
        ("SPY", "HML"),
        ("SPY",),
    )
    index = engine.load_dataset("industries").table["Market"].pct_change()["2014-03":"2016-12"]
    np.testing.assert_allclose(market.history().benchmark["2014-03":], index)
