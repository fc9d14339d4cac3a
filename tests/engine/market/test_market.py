from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from engine.core.errors import DataError
from engine.market.market import Market


@pytest.fixture
def market():
    dates = pd.date_range("2012-12-01", "2014-01-31")
    prices = np.random.default_rng(0).uniform(1, 2, (len(dates), 3))
    return Market(pd.DataFrame(prices, dates, ["LOW", "NA", "index"]), ("LOW", "NA"), "index")


@pytest.mark.parametrize(
    ("start", "end", "first", "last"),
    [
        ("2013", "2013", "2013-01-01", "2013-12-31"),
        ("2013-02", "2013-02", "2013-02-01", "2013-02-28"),
        (date(2013, 5, 6), "2013-05-08", "2013-05-06", "2013-05-08"),
        (None, pd.Timestamp("2013-05-08"), "2012-12-01", "2013-05-08"),
        (date.min, date.max, "2012-12-01", "2014-01-31"),
    ],
)
def test_a_window_includes_both_ends(market, start, end, first, last):
    assert market.between(start, end).table.index.equals(pd.date_range(first, last))


@pytest.mark.parametrize(
    ("start", "message"),
    [("2020", "run from 2012-12-01 to 2014-01-31"), ("01/02/2013", "not an ISO date"), ("2013-02-30", "no such date")],
)
def test_a_bad_window_is_refused(market, start, message):
    with pytest.raises(DataError, match=message):
        market.between(start)


def test_a_window_on_returns_keeps_the_return_of_its_first_date(market):
    compounded = replace(market, unknown_moves=market.table.isna())
    assert compounded.between("2013", "2013").history().dates[0] == pd.Timestamp("2013-01-01")
    assert market.between("2013", "2013").history().dates[0] == pd.Timestamp("2013-01-02")


def test_selecting_orders_the_assets_and_keeps_the_benchmark(market):
    history = market.select(["NA", "LOW", "NA"]).history()
    assert list(history.returns) == ["NA", "LOW"]
    assert history.benchmark.tolist() == pytest.approx(market.table["index"].pct_change().iloc[1:].tolist())


@pytest.mark.parametrize(("assets", "message"), [(["low"], 'Did you mean "LOW"'), ([], "at least one")])
def test_a_bad_selection_is_refused(market, assets, message):
    with pytest.raises(DataError, match=message):
        market.select(assets)


def test_the_digest_follows_the_content_and_nothing_else(market):
    assert replace(market, table=market.table.copy()).digest == market.digest
    nudged = market.table.copy()
    nudged.iloc[200, 1] += 1e-12
    changes = [
        {},
        {"table": nudged},
        {"table": market.table.shift(1, freq="D")},
        {"assets": ("NA", "LOW")},
        {"benchmark": None},
        {"frequency": "weekly"},
        {"sectors": {"LOW": "Retail"}},
        {"warnings": ("Mind",)},
        {"unknown_moves": market.table.isna()},
        {"partial": True},
    ]
    assert len({replace(market, **change).digest for change in changes}) == len(changes)
