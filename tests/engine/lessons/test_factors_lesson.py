"""The claims of the lesson on index models, the APT and factors."""

from math import comb

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from engine import load_market
from engine.lessons.experiment import conduct, controls_of
from engine.lessons.markets import YEARS, problem_of
from tests.engine.lessons.shown import bundled, facts, full_page, xy


def test_the_index_model_splits_variance_and_takes_covariances_from_betas():
    finding = conduct("index_model", pair="JPM-HD", universe=500)
    shown, history = {name: fact.value for name, fact in finding.facts.items()}, load_market(finding.study).history()
    returns, market = history.returns, np.asarray(history.benchmark)
    fits = {name: stats.linregress(market, returns[name]) for name in returns}
    for letter, name in (("i", "JPM"), ("j", "HD")):
        fit, variance = fits[name], 12 * returns[name].var()
        own = [shown[f"{fact}_{letter}"] for fact in ("beta", "explained", "volatility", "residual")]
        assert own == approx([fit.slope, fit.rvalue**2, variance**0.5, (variance * (1 - fit.rvalue**2)) ** 0.5])
    assert shown["implied"] == approx(fits["JPM"].rvalue * fits["HD"].rvalue)
    assert shown["seen"] == approx(returns["JPM"].corr(returns["HD"]))
    assert shown["covariance"] == approx(12 * fits["JPM"].slope * fits["HD"].slope * market.var(ddof=1))
    assert (shown["full_count"], shown["index_count"]) == (500 + 500 + comb(500, 2), 1502)
    residuals = [12 * returns[name].var() * (1 - fit.rvalue**2) for name, fit in fits.items()]
    systematic, specific = (xy(finding, part, 1)[1][2] for part in ("Systematic", "Firm-specific"))
    assert specific == approx(np.mean(residuals) / 20)
    assert systematic + specific == approx(12 * problem_of(finding.study).estimates.covariance.mean())


@pytest.mark.parametrize("years", YEARS.options)
def test_the_index_model_understates_the_correlation_within_an_industry(years):
    for pair in ("XOM-CVX", "KO-PEP", "JPM-BAC"):
        shown = facts("index_model", pair=pair, years=years)
        assert shown["implied"] < shown["seen"]


@pytest.mark.parametrize(("mean", "beta", "alpha"), [(0.1, 0.8, 0.032), (0.04, 1.5, -0.07), (0.08, 1, 0)])
def test_a_portfolio_against_its_copy_earns_alpha_with_no_market_risk(mean, beta, alpha):
    finding = conduct("arbitrage", mean=mean, beta=beta, stocks=100)
    shown, estimates = {name: fact.value for name, fact in finding.facts.items()}, problem_of(finding.study).estimates
    trade = np.array([1, -shown["in_market"]])
    assert trade @ estimates.mean - 0.02 * shown["in_bills"] == approx(alpha) == shown["alpha"]
    assert (estimates.covariance @ trade)[1] == approx(0)
    assert (trade @ estimates.covariance @ trade) ** 0.5 == approx(0.03) == shown["residual"]
    assert shown["profit"] == approx(1e6 * abs(alpha))
    assert shown["loss_chance"] == approx(stats.norm(abs(alpha), 0.03).cdf(0))


def test_diversifying_turns_an_alpha_into_a_nearly_sure_profit():
    assert facts("arbitrage", stocks=10)["loss_chance"] > 0.3 > 0.001 > facts("arbitrage", stocks=1000)["loss_chance"]
    assert facts("arbitrage", mean=0.04, beta=controls_of("arbitrage")["beta"].least)["alpha"] < 0


@pytest.mark.parametrize("years", ["1949-2016", "1949-1982", "1983-2016"])
def test_alphas_and_loadings_are_least_squares_and_the_parts_add_up(years):
    table = bundled("industries")[slice(*years.split("-"))]
    excess, factors = table.iloc[:, :12].sub(table["RF"], axis=0), table[["Mkt-RF", "SMB", "HML"]]
    three, squares = np.linalg.lstsq(np.column_stack([np.ones(len(table)), factors]), excess, rcond=None)[:2]
    one = [stats.linregress(table["Mkt-RF"], excess[name]) for name in excess]
    finding, at = conduct("fama_french", industry="Utilities", years=years), excess.columns.get_loc("Utilities")
    shown = {name: fact.value for name, fact in finding.facts.items()}
    assert xy(finding, "CAPM")[1] == approx([12 * fit.intercept for fit in one], abs=1e-6)
    assert xy(finding, "Three factors")[1] == approx(12 * three[0], abs=1e-6)
    assert [shown[f"{name}_loading"] for name in ("market", "size", "value")] == approx(three[1:, at], abs=1e-5)
    assert [shown[f"{name}_premium"] for name in ("market", "size", "value")] == approx(12 * factors.mean().to_numpy())
    assert shown["required"] + shown["alpha"] == approx(12 * excess["Utilities"].mean(), abs=1e-6)
    assert xy(finding, "CAPM", 1)[1][0] == approx(12 * one[at].slope * table["Mkt-RF"].mean(), abs=1e-6)
    assert shown["explained"] == approx(1 - squares[at] / (len(table) - 1) / excess["Utilities"].var(), abs=1e-5)
    assert shown["explained"] > shown["capm_explained"] == approx(one[at].rvalue ** 2, abs=1e-5)
    assert shown["miss"] == approx(12 * np.abs(three[0]).mean(), abs=1e-6)


def test_three_factors_lower_a_value_industrys_alpha_and_raise_a_growth_industrys():
    value, growth = (facts("fama_french", industry=name) for name in ("Utilities", "Business equipment"))
    assert value["value_loading"] > 0.2 and 0 < value["alpha"] < value["capm_alpha"]
    assert growth["value_loading"] < -0.2 and growth["alpha"] > growth["capm_alpha"]
    assert value["miss"] > value["capm_miss"]
    exposures = full_page(conduct("fama_french")).exposures
    there = next(each for each in exposures if each.name == "Business equipment")
    assert [12 * there.alpha, there.alpha_t] == approx([growth["alpha"], growth["alpha_t"]])
