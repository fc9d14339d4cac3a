import numpy as np
import pytest
from scipy import signal, stats

from engine.backtest.sharpe_tests import expected_max_sharpe, probabilistic_sharpe, sharpe_differences
from engine.stats.autoregression import Autoregression
from tests.backtests import backtest, market_of


def pair(random, periods, gap=0.0, memory=0.0):
    """Fat-tailed and correlated, with unlike volatilities and Sharpe ratios that differ by `gap`."""
    common, own, other = random.standard_t(6, (3, periods + 1))
    first, second = (shocks[1:] + memory * shocks[:-1] for shocks in (common + own, common + other))
    sd = np.sqrt(3 * (1 + memory**2))
    return (first / sd + 0.05 + gap) * 0.01, (second / sd + 0.05) * 0.03


@pytest.mark.parametrize(("periods", "memory"), [(60, 0.0), (500, 0.0), (500, 0.3)])
def test_equal_sharpe_ratios_are_rejected_about_one_time_in_twenty(periods, memory):
    random = np.random.default_rng(periods)
    pairs = (pair(random, periods, memory=memory) for _ in range(600))
    found = [sharpe_differences(first[None], second, 199, seed)[0] for seed, (first, second) in enumerate(pairs)]
    assert 0.03 <= np.mean([one.p_value <= 0.05 for one in found]) <= 0.08
    assert 0.92 <= np.mean([one.low <= 0 <= one.high for one in found]) <= 0.97


@pytest.mark.parametrize(
    ("average", "regression"), [([1], [1, -0.6]), ([1], [1, 0.4]), ([1, 1, 1], [1]), ([1, 0, 0, 0.7], [1])]
)
def test_smoothed_returns_raise_no_more_false_alarms(average, regression):
    shocks = np.random.default_rng(3).standard_normal((500, 2, 170))
    pairs = signal.lfilter(average, regression, shocks)[..., 50:] + 0.25
    found = [sharpe_differences(both[:1], both[1], 199, seed)[0] for seed, both in enumerate(pairs)]
    assert 0.02 <= np.mean([one.p_value <= 0.05 for one in found]) <= 0.08


def test_the_error_of_a_mean_and_the_block_length_are_those_of_the_true_process():
    periods, memory = 100_000, 0.5
    series = signal.lfilter([1], [1, -memory], np.random.default_rng(4).standard_normal(periods))
    fit = Autoregression.of(series - series.mean())
    assert fit.standard_error == pytest.approx(periods**-0.5 / (1 - memory), rel=0.03)
    assert fit.block_length == pytest.approx((1.5 * periods * (2 * memory / (1 - memory**2)) ** 2) ** (1 / 3), rel=0.1)


def test_a_large_planted_difference_is_found_and_told():
    first, second = pair(np.random.default_rng(0), 1000, gap=0.2)
    market = market_of({"A": np.cumprod(1 + first), "B": np.cumprod(1 + second)})
    holders = [{"name": name, "method": "fixed", "weights": {name[0]: 1.0}} for name in ("B", "A", "B again")]
    result = backtest(market, *holders, start="2020-01-06", draws=999)
    baseline, planted, twin = result.backtest.significance.strategies
    ratios = [outcome.measures["sharpe"] for outcome in result.backtest.strategies]
    assert planted.sharpe_difference == pytest.approx(ratios[1] - ratios[0])
    assert 0 < planted.low < 0.2 * 252**0.5 < planted.high
    assert planted.corrected_p_value == pytest.approx(2 * planted.p_value)
    assert planted.significant
    assert twin.p_value == 1
    assert np.isnan(baseline.p_value)
    assert "A had a higher Sharpe ratio than B" in result.backtest.significance.sentence
    assert baseline.deflated_sharpe < baseline.probabilistic_sharpe


def test_the_probabilistic_ratio_follows_its_formula():
    returns = np.random.default_rng(1).gamma(2, 0.01, 120) - 0.017
    ratio = returns.mean() / returns.std(ddof=1)
    variance = (1 + ratio**2 / 2 - stats.skew(returns) * ratio + stats.kurtosis(returns) / 4 * ratio**2) / 119
    assert probabilistic_sharpe(returns, 0.1) == pytest.approx(stats.norm.cdf(ratio, 0.1, variance**0.5))


def test_the_luckiest_ratio_is_the_mean_of_the_best_of_many():
    best = np.random.default_rng(2).normal(0, 0.3, (20_000, 50)).max(axis=1)
    assert expected_max_sharpe(0.3, 50) == pytest.approx(best.mean(), rel=0.02)
    assert expected_max_sharpe(0.3, 1) == 0
