import numpy as np
import pandas as pd
import pytest

import engine
from tests.untidy import untidy_market

PRICES = untidy_market(1, []).iloc[:120]
RETURNS = PRICES.pct_change().iloc[1:]
BARS = pd.concat({"Open": PRICES * 1.01, "Close": PRICES, "Volume": PRICES * 0 + 1e6}, axis=1)
LONG = PRICES.rename_axis(columns="ticker").stack().rename("close")
SHAPES = {
    "shuffled": PRICES.sample(frac=1, random_state=0),
    "repeated row": pd.concat([PRICES, PRICES.iloc[[5]]]),
    "date column": PRICES.reset_index(),
    "text dates": PRICES.set_axis(PRICES.index.strftime("%d/%m/%Y")),
    "periods": PRICES.to_period("D"),
    "zone": PRICES.tz_localize("Asia/Tokyo"),
    "yfinance": BARS,
    "yfinance by ticker": BARS.swaplevel(axis=1).sort_index(axis=1),
    "sectors": pd.concat({"Stocks": PRICES.iloc[:, :3], "Other": PRICES.iloc[:, 3:]}, axis=1),
    "long series": LONG,
    "long frame": LONG.reset_index().sample(frac=1, random_state=0),
    "nullable": PRICES.convert_dtypes(),
    "arrow": PRICES.reset_index().convert_dtypes(dtype_backend="pyarrow"),
    "text": PRICES.astype(str),
    "dict": dict(PRICES.items()),
}


def with_cell(frame, value):
    changed = frame.astype(object if isinstance(value, str) else float)
    changed.iloc[50, 1] = value
    return changed


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_frame_gives_the_same_prices_to_the_last_bit(shape):
    prices = engine.from_prices(SHAPES[shape]).prices
    assert list(prices.index) == list(PRICES.index)
    assert np.array_equal(prices[PRICES.columns], PRICES)


@pytest.mark.parametrize("names", [[7203, 6758, 0, 2010, 2011], ["Value", "Growth", "Low", "High", "Spread"]])
def test_assets_keep_names_that_look_like_numbers_or_fields(names):
    assert engine.from_prices(PRICES.set_axis(names, axis=1)).assets == tuple(map(str, names))


def test_the_callers_frame_is_neither_changed_nor_shared():
    frame = with_cell(PRICES, 0.0)
    before, market = frame.copy(), engine.from_prices(frame)
    pd.testing.assert_frame_equal(frame, before)
    assert not np.shares_memory(market.table.to_numpy(), frame.to_numpy())


def test_a_frame_gets_the_warnings_and_the_frontier_of_its_file(tmp_path):
    frame = untidy_market(2, ["late listing", "coins"]).assign(Empty=np.nan)
    frame.loc["2018-06":, "Alpha"] /= 10
    frame.loc["2019-02":"2019-04", "Beta"] = frame.loc["2019-02":, "Beta"].dropna().iloc[0]
    frame.loc[frame["Gamma"].dropna().index[700], "Gamma"] = 0
    frame.to_csv(tmp_path / "The prices")
    study = {"kind": "frontier", "data": {"files": ["The prices"], "benchmark": "Index"}, "frontier": {"points": 3}}
    filed, market = engine.run(study, folder=tmp_path), engine.from_prices(frame, "Index")
    frontier = engine.efficient_frontier(market, points=3)
    assert frontier.warnings == filed.warnings == filed.frontier.warnings
    assert engine.trace_frontier(engine.Problem(market), 3).warnings == filed.warnings
    assert np.array_equal(frontier.weights, filed.frontier.weights)
    for word in ("split", "stands still", "Empty", "of 0"):
        assert any(word in text for text in market.warnings)
    assert not any("split" in text for text in engine.efficient_frontier(market, assets=["Bonds", "Gamma"]).warnings)


@pytest.mark.parametrize(
    ("frame", "fault"),
    [
        (with_cell(PRICES, -3.0), '"Beta" has a price of -3'),
        (with_cell(PRICES, np.inf), 'row 51, column "Beta": "inf" is not a number'),
        (with_cell(PRICES, "halted"), '"halted" is not a number'),
        (pd.concat([PRICES, PRICES.iloc[[5]] * 2]), "disagree"),
        (PRICES.set_axis(list("AABCD"), axis=1), "its own name"),
        (PRICES.iloc[:0], "empty"),
        (PRICES.to_numpy(), "frequency="),
        (RETURNS, "from_returns"),
        (1 + RETURNS, "from_returns"),
        (RETURNS.cov(), "from_moments"),
    ],
)
def test_bad_prices_are_refused_with_the_cause(frame, fault):
    with pytest.raises(engine.InputError, match=fault):
        engine.from_prices(frame)


@pytest.mark.parametrize(
    ("frame", "fault"),
    [
        (PRICES, "from_prices"),
        (RETURNS.assign(Beta=PRICES["Beta"]), '"Beta" prices'),
        ((1 + RETURNS).cumprod() - 1, "columns of one kind"),
        (RETURNS.reset_index(drop=True), "frequency="),
    ],
)
def test_what_is_no_table_of_returns_is_refused(frame, fault):
    with pytest.raises(engine.InputError, match=fault):
        engine.from_returns(frame)


@pytest.mark.parametrize(
    ("frame", "unit"), [(PRICES.pct_change(), None), (100 * RETURNS, None), (np.log1p(RETURNS), "log")]
)
def test_returns_come_back_as_simple_fractions(frame, unit):
    assert engine.from_returns(frame, unit=unit).returns.to_numpy() == pytest.approx(RETURNS.to_numpy(), abs=1e-14)


@pytest.mark.parametrize(("frequency", "year"), [("daily", 252), ("weekly", 52), ("monthly", 12)])
def test_undated_returns_are_annualised_by_their_stated_frequency(frequency, year):
    returns = np.random.default_rng(0).normal(0.0005, 0.01, (1500, 2))
    estimates = engine.estimate(engine.from_returns(returns, frequency=frequency))
    assert estimates.to_frame(yearly=True)["mean"].to_numpy() == pytest.approx(year * returns.mean(axis=0))


def test_a_benchmark_may_be_a_series_of_the_same_kind():
    market = engine.from_prices(PRICES.drop(columns="Index"), PRICES["Index"].rename("Close"))
    assert (market.benchmark, len(market.assets)) == ("Benchmark", 4)
    assert market.history().benchmark.to_numpy() == pytest.approx(RETURNS["Index"].to_numpy())
    with pytest.raises(engine.InputError, match="The benchmark: the numbers look like returns"):
        engine.from_prices(PRICES.drop(columns="Index"), RETURNS["Index"])
