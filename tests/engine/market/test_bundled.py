import pytest

from engine.core.errors import DataError
from engine.market.bundled import DATASETS, load_dataset


@pytest.mark.parametrize("name", DATASETS)
def test_each_data_set_aligns_cleanly_and_is_marked_as_an_example(name):
    market = load_dataset(name)
    history = market.history()
    assert market.table.index.is_monotonic_increasing
    assert market.table.index.is_unique
    pace = {"asset-classes": ("yearly", 1), "industries": ("monthly", 12)}.get(name, ("daily", 252))
    assert (history.frequency, history.periods_per_year, history.warnings) == (*pace, ())
    assert history.benchmark.notna().all()
    assert "for teaching" in market.credit
    assert "VIX" not in market.assets


@pytest.mark.parametrize(
    ("name", "assets", "years"),
    [("us-stocks", 20, (1990, 2022)), ("factor-funds", 5, (2014, 2022)), ("indices", 2, (1999, 2018))],
)
def test_a_data_set_holds_what_its_description_says(name, assets, years):
    market = load_dataset(name)
    assert (len(market.assets), (market.table.index[0].year, market.table.index[-1].year)) == (assets, years)


@pytest.mark.parametrize(
    ("name", "column", "long_name"),
    [
        ("us-stocks", "RRC", "Range Resources Corporation"),
        ("factor-funds", "MTUM", "iShares MSCI USA Momentum Factor ETF"),
        ("indices", "NASDAQ", "NASDAQ Composite"),
    ],
)
def test_every_column_has_a_long_name(name, column, long_name):
    market = load_dataset(name)
    assert list(market.long_names) == list(market.table)
    assert market.long_names[column] == long_name


def test_every_default_stock_has_one_of_seven_sectors():
    market = load_dataset()
    assert set(market.sectors) == set(market.assets)
    assert len(set(market.sectors.values())) == 7


@pytest.mark.parametrize("name", ["us-stocks", "indices"])
def test_the_index_lost_its_well_known_share_in_2008(name):
    index = load_dataset(name).column("SP500")
    assert index["2008-12-31"] / index["2007-12-31"] - 1 == pytest.approx(-0.3849, abs=1e-4)


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(DataError, match='Did you mean "us-stocks"'):
        load_dataset("us_stocks")
