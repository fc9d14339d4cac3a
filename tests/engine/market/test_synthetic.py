import numpy as np
import pytest

from engine.core.errors import DataError
from engine.market.synthetic import synthetic_market


@pytest.fixture(scope="module")
def century():
    return synthetic_market(stocks=12, years=100, seed=3)


def test_a_long_sample_agrees_with_the_truth_within_its_standard_errors(century):
    returns, truth = century.history().returns.to_numpy(), century.truth
    root = np.sqrt(len(returns))
    assert np.abs((returns.mean(axis=0) - truth.mean) / truth.sd * root).max() < 4
    products = np.einsum("ti,tj->tij", returns - truth.mean, returns - truth.mean)
    assert np.abs((products.mean(axis=0) - truth.covariance) / products.std(axis=0) * root).max() < 4


def test_tails_are_fat(century):
    assert century.history().returns.kurt().min() > 1


def test_the_index_holds_one_share_of_each_stock(century):
    assert century.history().benchmark.to_numpy() == pytest.approx(century.prices.sum(axis=1).pct_change().iloc[1:])


def test_the_seed_fixes_the_prices_and_the_years_leave_the_truth_alone():
    assert synthetic_market(5, 1, seed=1).digest == synthetic_market(5, 1, seed=1).digest
    assert not synthetic_market(5, 1, seed=1).table.equals(synthetic_market(5, 1, seed=2).table)
    assert synthetic_market(5, 1, seed=1).truth.digest == synthetic_market(5, 3, seed=1).truth.digest


def test_the_largest_market_has_252_returns_a_year_and_a_sector_for_each_stock():
    market = synthetic_market(500, 2)
    assert market.history().returns.shape == (504, 500)
    assert set(market.sectors) == set(market.assets)


def test_the_truth_follows_a_selection(century):
    assert century.select(["SYN003", "SYN001"]).truth.mean.tolist() == century.truth.mean[[2, 0]].tolist()
    assert century.select(["SYN003", "INDEX"]).truth is None


@pytest.mark.parametrize("arguments", [{"stocks": 0}, {"stocks": 5_001}, {"years": 0}, {"years": 101}, {"seed": -1}])
def test_a_size_out_of_range_is_refused(arguments):
    with pytest.raises(DataError, match="A synthetic market cannot have"):
        synthetic_market(**arguments)
