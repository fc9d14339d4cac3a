"""Each asset's whole history, judged by the EM algorithm and by closed forms."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import engine
from engine.core.errors import InputError
from tests.plain_models import random_returns
from tests.untidy import INDEX, KINDS, untidy_market

ALL = {"history": "all"}


def ragged(listings=(0, 150, 0, 60, 150), periods=300, dates=None):
    """Prices that start on these rows."""
    returns = random_returns(np.random.default_rng(3), periods, len(listings))
    dates = pd.date_range("1990-01-31", periods=periods, freq="ME") if dates is None else dates
    prices = pd.DataFrame(np.cumprod(1 + returns, axis=0), dates, list("ABCDEFGH"[: len(listings)]))
    return prices.mask(np.arange(periods)[:, None] < np.array(listings))


def by_em(prices):
    """The maximum-likelihood mean, and the covariance times T/(T − 1)."""
    returns = (prices / prices.shift() - 1).dropna(how="all").to_numpy()
    missing, count = np.isnan(returns), len(returns)
    mean, covariance = np.nanmean(returns, axis=0), np.diag(np.nanvar(returns, axis=0))
    patterns = np.unique(missing, axis=0)
    for _ in range(200):
        filled, doubt = returns.copy(), np.zeros_like(covariance)
        for lost in patterns:
            rows, seen = (missing == lost).all(axis=1), ~lost
            slopes = np.linalg.solve(covariance[np.ix_(seen, seen)], covariance[np.ix_(seen, lost)])
            filled[np.ix_(rows, lost)] = mean[lost] + (returns[np.ix_(rows, seen)] - mean[seen]) @ slopes
            left = covariance[np.ix_(lost, lost)] - covariance[np.ix_(lost, seen)] @ slopes
            doubt[np.ix_(lost, lost)] += rows.sum() * left
        mean, covariance = filled.mean(axis=0), np.cov(filled.T, ddof=0) + doubt / count
    return mean, covariance * count / (count - 1)


def assert_as_em(estimates, prices):
    mean, covariance = by_em(prices)
    assert_allclose(estimates.mean, mean, atol=1e-12)
    assert_allclose(estimates.covariance, covariance, atol=1e-14)


def test_several_listing_dates_give_the_maximum_likelihood_estimates():
    prices = ragged()
    estimates = engine.estimate(prices, ALL)
    assert_as_em(estimates, prices)
    common = prices.dropna().pct_change().dropna()
    assert_allclose(estimates.scenarios, common - common.mean() + estimates.mean, atol=1e-14)


def test_a_table_of_returns_gives_the_same_and_skips_a_missing_one():
    prices = ragged()
    returns = (prices / prices.shift() - 1).iloc[1:]
    assert_as_em(engine.estimate(engine.from_returns(returns), ALL), prices)
    returns.iloc[20, 0] = np.nan
    means = engine.estimate(engine.from_returns(returns), ALL).mean
    assert means[2] == pytest.approx(returns["C"].drop(returns.index[20]).mean())


def test_without_a_late_listing_nothing_changes():
    whole, common = (engine.estimate(ragged((0, 0, 0)), keys) for keys in (ALL, {}))
    assert (whole.covariance == common.covariance).all() and whole.warnings == common.warnings


def test_the_warning_points_to_the_setting_until_it_is_used():
    before, after = (" ".join(engine.estimate(ragged(), keys).warnings) for keys in ({}, ALL))
    assert 'estimates.history = "all"' in before
    assert "cuts" not in after and "For B, D and E, the time before the listing is inferred" in after


def test_a_gap_counts_in_the_next_return_and_an_early_end_ends_the_history():
    prices = ragged()
    prices.iloc[30, 0] = prices.iloc[280:, 2] = np.nan
    estimates = engine.estimate(prices, ALL)
    # The first stretch has 59 returns in 60 months, and is rescaled if that is off the calendar.
    assert_allclose(estimates.mean, by_em(prices.iloc[:280].drop(prices.index[30]))[0], atol=2e-5)
    assert any(text.startswith("C ends on") for text in estimates.warnings)


def test_cash_stays_riskless_and_a_late_twin_inherits_its_twins_history():
    prices = ragged((0, 0, 100))
    wider = prices.assign(Cash=1.0, Old=(7 * prices["B"]).round(8), Young=(3 * prices["A"]).iloc[100:])
    estimates, (mean, covariance), like = engine.estimate(wider, ALL), by_em(prices), [0, 1, 2, 1, 0]
    risky = estimates.subset(np.array([0, 1, 2, 4, 5]))
    assert_allclose(risky.mean, mean[like], atol=1e-8)
    assert_allclose(risky.covariance, covariance[np.ix_(like, like)], atol=1e-9)
    assert estimates.mean[3] == estimates.sd[3] == 0


def test_a_coin_keeps_its_yearly_figures_from_before_a_stock_joined_it():
    days = pd.date_range("2015-01-01", periods=2200)
    noise = pd.DataFrame(0.02 * np.random.default_rng(0).standard_normal((2200, 2)))
    # Both stretches have the same daily mean, so that it does not matter how they are weighed.
    steps = (0.001 + noise - noise.groupby(days <= "2020-01-01").transform("mean")).to_numpy()
    prices = pd.DataFrame(np.cumprod(1 + steps, axis=0), days, ["Coin", "Stock"])
    prices.loc[(days < "2020-01-01") | (days.day_of_week > 4), "Stock"] = np.nan
    coin = engine.estimate(prices, ALL).to_frame(yearly=True).loc["Coin"]
    assert coin["mean"] == pytest.approx(365.25 * steps[:, 0].mean(), rel=0.03)
    assert coin["volatility"] == pytest.approx(365.25**0.5 * steps[:, 0].std(), rel=0.03)


def test_shrinkage_starts_from_the_whole_history_and_a_dated_estimator_says_that_it_cannot():
    prices = ragged()
    mean, covariance = by_em(prices)
    factors = engine.estimate(prices, ALL | {"covariance": "factors", "factors": 1})
    values, vectors = np.linalg.eigh(covariance)
    assert factors.covariance[0, 1] == pytest.approx(values[-1] * vectors[0, -1] * vectors[1, -1])
    decaying = engine.estimate(prices, ALL | {"covariance": "exponential"})
    assert_allclose(decaying.mean, mean, atol=1e-12)
    assert_allclose(decaying.covariance, engine.estimate(prices, {"covariance": "exponential"}).covariance)
    assert any("does not count for the covariances" in text for text in decaying.warnings)


def test_a_split_hides_every_later_date():
    prices = ragged()
    study = {"kind": "frontier", "estimates": ALL, "frontier": {"points": 2, "split": prices.index[220].date()}}
    assert_as_em(engine.run(study, market=prices).frontier.problem.estimates, prices.iloc[:221])


def test_each_fit_of_a_backtest_sees_its_lookback_and_nothing_later(monkeypatch):
    from engine.backtest import fits

    prices, seen, estimate = ragged(), [], fits.estimate_sample
    monkeypatch.setattr(fits, "estimate_sample", lambda sample: seen.append(estimate(sample)) or seen[-1])
    backtest = {"lookback": 200, "min_history": 24, "rebalance": 60, "lag": 0, "strategies": [{"method": "min_risk"}]}
    engine.run({"kind": "backtest", "estimates": ALL, "backtest": backtest}, market=prices)
    late = [estimates for estimates in seen if len(estimates.assets) == 5][:2]
    assert len(late) == 2
    for estimates in late:
        sight = 150 + len(estimates.scenarios)
        assert_as_em(estimates, prices.iloc[max(sight - 200, 0) : sight + 1])


def test_what_cannot_use_the_whole_history_says_so():
    with pytest.raises(InputError, match="takes over 4 common returns"):
        engine.estimate(ragged((0, 0, 296)), ALL)
    with pytest.raises(InputError, match="Assumptions have no history"):
        engine.estimate(engine.from_moments([0.1, 0.2], np.eye(2)), ALL)
    study = {"kind": "frontier", "estimates": ALL, "scenarios": {"simulate": True, "count": 256, "horizon": 2}}
    assert any("does not count here" in text for text in engine.run(study, market=ragged()).warnings)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "late listing"])
def test_on_untidy_markets_an_old_stock_has_the_yearly_figures_of_its_whole_history(kind):
    market = engine.from_prices(untidy_market(1, ["late listing", kind]), benchmark=INDEX)
    result = engine.run({"kind": "frontier", "estimates": ALL, "frontier": {"points": 4}}, market=market)
    old = engine.estimate(market.select([name for name in market.assets if name != "Late"])).to_frame(yearly=True)
    found = result.frontier.problem.estimates.to_frame(yearly=True)
    assert_allclose(found.loc[old.index], old, rtol=0.04, atol=1e-3)
    assert "Treynor-Black" in result.table("other_rules").index
