"""The claims of the lesson on performance evaluation."""

from math import hypot

import numpy as np
import pytest
from pytest import approx

from engine.lessons.experiment import conduct
from tests.engine.lessons.shown import facts, full_page

MEASURES = ("sharpe", "m_squared", "treynor", "alpha", "information")


def by_the_formulas(alpha, beta, residual):
    excess = alpha + beta * 0.06
    sharpe = excess / hypot(beta * 0.2, residual)
    return [sharpe, (sharpe - 0.3) * 0.2, excess / beta, alpha, alpha / residual]


@pytest.mark.parametrize(("alpha", "beta", "residual"), [(0.03, 0.8, 0.2), (-0.02, 1.5, 0.3), (0.06, 0.5, 0.02)])
def test_the_five_measures_follow_the_formulas_of_the_table(alpha, beta, residual):
    shown = facts("fund_rankings", alpha=alpha, beta=beta, residual=residual)
    assert [shown[f"p_{name}"] for name in MEASURES] == approx(by_the_formulas(alpha, beta, residual))
    assert [shown[f"q_{name}"] for name in MEASURES] == approx(by_the_formulas(0.02, 1.2, 0.05))


def test_the_measures_disagree_until_the_residual_risk_is_low():
    first, calm = facts("fund_rankings"), facts("fund_rankings", residual=0.05)
    assert [name for name in MEASURES if first[f"p_{name}"] > first[f"q_{name}"]] == ["treynor", "alpha"]
    assert all(calm[f"p_{name}"] > calm[f"q_{name}"] for name in MEASURES)
    assert calm["p_treynor"] == approx(first["p_treynor"])


def test_the_backtest_page_has_the_same_measures_under_the_names_that_the_text_gives(tmp_path):
    there = full_page(conduct("fund_rankings", beta=1), tmp_path).backtest.strategies[0].measures
    sharpe, lead, treynor, alpha, ratio = by_the_formulas(0.03, 1, 0.15)
    names = ("sharpe", "annual_treynor", "annual_alpha", "appraisal_ratio", "information_ratio")
    assert [there[name] for name in names] == approx([sharpe, treynor, alpha, ratio, ratio])
    assert there["annual_m_squared"] == approx(lead + 0.06 + 12 * (1.02 ** (1 / 12) - 1))


@pytest.mark.parametrize(("alpha", "residual", "years"), [(0.03, 0.06, 16), (0.015, 0.06, 64), (0.02, 0.06, 36)])
def test_after_the_years_needed_skill_has_an_even_chance_to_show(alpha, residual, years):
    shown = facts("skill_or_luck", alpha=alpha, residual=residual, years=years)
    assert [shown["needed"], shown["t"], shown["chance"]] == approx([years, 2, 0.5])


@pytest.mark.parametrize("a_year", [12, 52])
def test_simulated_managers_pass_as_often_as_the_lesson_says_at_any_frequency(a_year):
    finding, periods = conduct("skill_or_luck", alpha=0.02, residual=0.06, years=10), 10 * a_year
    luck = np.random.default_rng(0).normal(0, 0.06 / a_year**0.5, (5000, periods))
    errors = luck.std(axis=1, ddof=1) / periods**0.5
    assert a_year * luck.mean(axis=1).std() == approx(finding.facts["error"].value, rel=0.03)
    assert np.mean((luck.mean(axis=1) + 0.02 / a_year) / errors > 2) == approx(finding.facts["chance"].value, abs=0.02)
    assert np.mean(luck.mean(axis=1) / errors > 2) == approx(0.023, abs=0.006)
    assert finding.plots[1]["With none"].y == approx(0.023, abs=0.0005)


def test_the_skilled_fund_has_its_alpha_on_the_backtest_page(tmp_path):
    there = full_page(conduct("skill_or_luck"), tmp_path).backtest.strategies[0].measures
    assert [there["annual_alpha"], there["annual_residual_sd"]] == approx([0.02, 0.06])


@pytest.mark.parametrize(("stocks", "market", "lead"), [(0.8, 0.1, 0.03), (0, -0.2, -0.06), (0.6, 0.3, 0)])
def test_the_three_effects_are_the_gaps_between_four_portfolios_and_add_up(stocks, market, lead, tmp_path):
    finding = conduct("attribution", stocks=stocks, market=market, lead=lead)
    shown = {name: fact.value for name, fact in finding.facts.items()}
    policy, weights_only, picks_only, manager = expected = [
        weight * in_stocks + (1 - weight) * in_bonds
        for in_stocks, in_bonds in ((market, 0.04), (market + lead, 0.03))
        for weight in (0.6, stocks)
    ]
    assert [shown["allocation"], shown["selection"]] == approx([weights_only - policy, picks_only - policy])
    assert shown["allocation"] + shown["selection"] + shown["interaction"] == approx(manager - policy)
    assert [shown["manager"], shown["benchmark"], shown["active"]] == approx([manager, policy, manager - policy])
    assert shown["selection"] + shown["interaction"] == approx(stocks * lead - (1 - stocks) * 0.01)
    there = full_page(finding, tmp_path).backtest.strategies
    assert [each.measures["total_return"] for each in there] == approx(expected)


def test_a_falling_market_turns_allocation_and_leaves_selection():
    rising, falling = facts("attribution"), facts("attribution", market=-0.1)
    assert rising["allocation"] > 0 > falling["allocation"] and rising["selection"] == approx(falling["selection"])


def test_leverage_doubles_alpha_and_leaves_the_other_measures():
    plain, levered = (facts("fund_rankings", alpha=0.02 * k, beta=0.6 * k, residual=0.1 * k) for k in (1, 2))
    assert [levered[f"p_{name}"] / plain[f"p_{name}"] for name in MEASURES] == approx([1, 1, 1, 2, 1])
