import numpy as np
import pandas as pd
import pytest

import engine
from engine import EstimateSettings, InputError, estimate
from engine.market.market import Market

MARKET = engine.load_dataset().select(["AAPL", "KO", "XOM", "JPM"]).between("2015", "2015")
RETURNS = MARKET.prices.pct_change().dropna()
INDEX = MARKET.table["SP500"].pct_change().dropna()
BETAS = np.polyfit(INDEX, RETURNS, 1)[0]


def estimated(**settings):
    return estimate(MARKET, EstimateSettings(**settings))


def test_the_default_is_the_sample():
    assert estimated().mean == pytest.approx(RETURNS.mean().to_numpy())
    assert estimated().covariance == pytest.approx(RETURNS.cov().to_numpy())


def test_exponential_weights_match_pandas():
    estimates, weighted = estimated(mean="exponential", covariance="exponential"), RETURNS.ewm(alpha=0.06)
    assert estimates.mean == pytest.approx(weighted.mean().iloc[-1].to_numpy())
    assert estimates.covariance == pytest.approx(weighted.cov().iloc[-4:].to_numpy())
    assert estimates.scenarios.mean(axis=0) == pytest.approx(estimates.mean)


def test_ledoit_wolf_follows_the_papers_sums():
    x = (RETURNS - RETURNS.mean()).to_numpy()
    s = RETURNS.cov(ddof=0).to_numpy()
    target = np.trace(s) / 4 * np.eye(4)
    share = (
        sum(np.linalg.norm(np.outer(row, row) - s) ** 2 for row in x) / len(x) ** 2 / np.linalg.norm(s - target) ** 2
    )
    assert estimated(covariance="ledoit_wolf").covariance == pytest.approx(share * target + (1 - share) * s)


def test_the_single_index_keeps_each_variance_and_links_assets_by_beta():
    expected = np.outer(BETAS, BETAS) * INDEX.var()
    np.fill_diagonal(expected, RETURNS.var())
    assert estimated(covariance="single_index").covariance == pytest.approx(expected)


def test_one_statistical_factor_is_the_first_singular_vector():
    _, values, vectors = np.linalg.svd((RETURNS - RETURNS.mean()).to_numpy(), full_matrices=False)
    expected = np.outer(vectors[0], vectors[0]) * values[0] ** 2 / (len(RETURNS) - 1)
    np.fill_diagonal(expected, RETURNS.var())
    assert estimated(covariance="factors", factors=1).covariance == pytest.approx(expected)


def test_capm_means_lie_on_the_security_market_line():
    rate = 1.02 ** (1 / 252) - 1
    assert estimated(mean="capm", risk_free=0.02).mean == pytest.approx(rate + BETAS * (INDEX.mean() - rate))


def test_bayes_stein_pulls_all_means_the_same_share_toward_the_least_variance_portfolios():
    least = np.linalg.solve(RETURNS.cov(), np.ones(4))
    apart = RETURNS.mean().to_numpy() - least @ RETURNS.mean() / least.sum()
    precision = 6 / (apart @ np.linalg.solve(RETURNS.cov(), apart))
    expected = RETURNS.mean().to_numpy() - precision / (len(RETURNS) + precision) * apart
    assert estimated(mean="bayes_stein").mean == pytest.approx(expected)


def test_typed_means_are_yearly_and_a_missing_one_is_named():
    estimates = estimated(mean="typed", annual_means={"AAPL": 0.252, "KO": 0.0, "XOM": 0.0})
    assert estimates.mean == pytest.approx([0.001, 0, 0, RETURNS["JPM"].mean()])
    assert "JPM" in estimates.warnings[0]
    with pytest.raises(InputError, match='Did you mean "AAPL"'):
        estimated(mean="typed", annual_means={"APPL": 0.1})


def test_a_column_of_rates_is_in_per_cent_a_year_and_known_at_each_periods_start():
    dates = pd.date_range("2020-01-31", periods=4, freq="ME")
    table = pd.DataFrame({"A": [1, 2, 3, 5.0], "Rate": [12.0, 12, 0, 99]}, dates)
    estimates = estimate(Market(table, ("A",)), EstimateSettings(risk_free="Rate"))
    assert estimates.risk_free == pytest.approx((1.12 ** (1 / 12) - 1) * 2 / 3)


def test_an_estimator_that_needs_a_benchmark_says_so():
    with pytest.raises(InputError, match="needs a benchmark"):
        estimate(Market(MARKET.table, MARKET.assets), EstimateSettings(mean="capm"))
