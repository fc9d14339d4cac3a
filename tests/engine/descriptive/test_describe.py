import numpy as np
import pytest
from scipy import stats

import engine
from engine.plots.data.returns import clusters_of

MARKET = engine.load_dataset().select(["XOM", "KO", "CVX", "PEP"]).between("2015", "2016")


def test_the_statistics_match_scipy_and_pandas():
    prices = MARKET.table["KO"]
    returns, index = prices.pct_change().dropna(), MARKET.table["SP500"].pct_change().dropna()
    expected = {
        "annual_return": (prices.iloc[-1] / prices.iloc[0]) ** (252 / len(returns)) - 1,
        "annual_volatility": returns.std() * 252**0.5,
        "skewness": stats.skew(returns),
        "excess_kurtosis": stats.kurtosis(returns),
        "jarque_bera": stats.jarque_bera(returns).statistic,
        "normal_p_value": stats.jarque_bera(returns).pvalue,
        "var": np.quantile(-returns, 0.95, method="inverted_cdf"),
        "max_drawdown": (1 - prices / prices.cummax()).max(),
        "beta": stats.linregress(index, returns).slope,
    }
    assert engine.describe(MARKET).loc["KO", list(expected)].to_dict() == pytest.approx(expected)


def test_clustering_puts_like_assets_side_by_side():
    correlation = clusters_of(MARKET).correlation
    assert set(correlation.index[:2]) in ({"XOM", "CVX"}, {"KO", "PEP"})
    assert correlation.loc["KO", "XOM"] == pytest.approx(MARKET.prices.pct_change().corr().loc["KO", "XOM"])
