"""The claims of the lesson on growth and time."""

from math import sqrt

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import minimize_scalar

from engine.lessons.experiment import conduct
from tests.engine.lessons.shown import bundled, facts, full_page, real_returns, xy


def stocks_and_bills(weight):
    table = bundled("asset-classes")
    return weight * table["Stocks"] + (1 - weight) * table["Bills"]


@pytest.mark.parametrize("weight", [0, 0.5, 1, 2.2])
def test_the_geometric_average_gives_the_final_wealth_and_the_arithmetic_one_overstates_it(weight):
    shown, returns = facts("two_averages", stocks=weight), stocks_and_bills(weight)
    assert (returns.index.year[0], len(returns)) == (1928, 98)
    assert [shown["arithmetic"], shown["volatility"]] == approx([returns.mean(), returns.std()])
    assert shown["geometric"] == approx(stats.gmean(1 + returns) - 1)
    assert shown["wealth"] == approx((1 + returns).prod()) and shown["wealth"] < shown["overstated"]
    assert shown["overstated"] == approx((1 + returns.mean()) ** 98)
    assert shown["doubled"] == approx(returns.mean() - (2 * returns.std()) ** 2 / 2)


def test_the_drag_is_half_the_variance_until_ruin_is_near():
    half, whole, most = (facts("two_averages", stocks=weight) for weight in (0.5, 1, 2.2))
    assert whole["rule_of_thumb"] == approx(whole["geometric"], abs=0.001)
    assert whole["arithmetic"] - whole["geometric"] == approx(4 * (half["arithmetic"] - half["geometric"]), rel=0.05)
    assert most["rule_of_thumb"] > most["geometric"] + 0.02
    assert -1 < stocks_and_bills(2.2)["1931"].item() < -0.95


def test_growth_peaks_at_the_kelly_weight_while_the_arithmetic_average_rises_in_a_line():
    finding = conduct("two_averages", stocks=1.5)
    best = minimize_scalar(lambda weight: -np.log1p(stocks_and_bills(weight)).sum(), bounds=(0, 2.2)).x
    weights, growth = xy(finding, "Geometric", 1)
    assert finding.facts["kelly"].value == approx(best, abs=1e-3)
    assert (np.diff(growth[weights > best]) < 0).all() and (np.diff(growth[weights < best]) > 0).all()
    assert np.diff(xy(finding, "Arithmetic", 1)[1], 2) == approx(0, abs=1e-12)
    total = full_page(finding).backtest.strategies[0].measures["total_return"]
    assert 1 + total == approx(finding.facts["wealth"].value)


@pytest.mark.parametrize(("mean", "volatility", "years"), [(0.08, 0.2, 30), (0.03, 0.4, 5)])
def test_the_arithmetic_mean_compounds_to_expected_wealth_and_the_geometric_to_the_median(mean, volatility, years):
    growth = (1 + mean) / sqrt(1 + volatility**2 / (1 + mean) ** 2)
    spread = sqrt(2 * np.log((1 + mean) / growth))
    year, final = stats.lognorm(spread, scale=growth), stats.lognorm(spread * sqrt(years), scale=1000 * growth**years)
    assert [year.mean(), year.std()] == approx([1 + mean, volatility])
    finding = conduct("median_wealth", mean=mean, volatility=volatility, years=years)
    expected = {"geometric": growth - 1, "expected": final.mean(), "median": final.median()}
    assert {name: fact.value for name, fact in finding.facts.items()} == approx(
        expected | {"below": final.cdf(final.mean())}
    )
    endings, density = xy(finding, "Outcomes", 1)
    assert density == approx(final.pdf(endings) / final.pdf(endings).max())
    assert full_page(finding).percentiles[50][-1] == approx(final.median(), rel=0.04)


def test_volatility_sinks_only_the_median_and_time_leaves_more_futures_below_the_mean():
    calm, wild, brief = facts("median_wealth"), facts("median_wealth", volatility=0.4), facts("median_wealth", years=5)
    assert wild["expected"] == calm["expected"] and wild["median"] < calm["median"]
    assert 0.5 < brief["below"] < calm["below"]


@pytest.mark.parametrize("years", [1, 5, 20, 30])
def test_holding_periods_are_the_historys_and_the_model_has_its_moments(years):
    logs, finding = np.log1p(real_returns(1)), conduct("holding_periods", years=years)
    shown, totals = {name: fact.value for name, fact in finding.facts.items()}, logs.rolling(years).sum().dropna()
    model = stats.norm(years * logs.mean(), sqrt(years) * logs.std())
    assert xy(finding, "Yours")[1] == approx(np.expm1(totals.to_numpy() / years))
    assert xy(finding, "Yours", 1)[1] == approx(1000 * np.exp(totals.to_numpy()))
    assert [shown["periods"], shown["losses"], shown["separate"]] == [99 - years, (totals < 0).sum(), 98 // years]
    assert [shown["poor"], shown["rich"]] == approx(1000 * np.exp(model.interval(0.9)))
    assert [shown["shortfall"], shown["total_spread"]] == approx([model.cdf(0), model.std()])
    assert shown["annual_spread"] == approx(model.std() / years) == 2 * shown["longer_spread"]
    assert full_page(finding).success == approx((totals >= 0).mean())


def test_time_narrows_the_annualised_return_and_widens_wealth_and_losses_get_rarer_but_deeper():
    shown = [facts("holding_periods", years=years) for years in (1, 5, 10, 20, 30)]
    assert (np.diff([[each["annual_spread"], each["shortfall"]] for each in shown], axis=0) < 0).all()
    assert (np.diff([each["rich"] - each["poor"] for each in shown]) > 0).all()
    years, centre, spread = np.arange(1, 31), shown[0]["centre"], shown[0]["spread"]
    mean, sd = centre * years, spread * np.sqrt(years)
    left_after_a_loss = np.exp(mean + sd**2 / 2) * stats.norm.cdf(-mean / sd - sd) / stats.norm.cdf(-mean / sd)
    assert (np.diff(left_after_a_loss) < 0).all()


def test_long_periods_of_history_were_kinder_than_the_model_but_are_few():
    longest = conduct("holding_periods", years=30)
    assert facts("holding_periods", years=20)["losses"] == 0 and longest.facts["separate"].value == 3
    assert np.log1p(xy(longest, "Yours")[1]).std() < longest.facts["annual_spread"].value / 2
