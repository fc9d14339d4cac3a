"""The claims of the lesson on saving and spending."""

import numpy as np
import pytest
from pytest import approx

from engine.lessons.experiment import conduct
from tests.engine.lessons.shown import bundled, facts, full_page, real_returns, xy


def retire(returns, spending):
    """The years paid in full, and what is left of 1,000,000."""
    wealth = 1e6
    for year, earned in enumerate(returns):
        if wealth < spending:
            return year, 0
        wealth = (wealth - spending) * (1 + earned)
    return len(returns), wealth


@pytest.mark.parametrize(("age", "nominal", "inflation"), [(25, 0.07, 0.025), (60, 0, 0.06), (20, 0.04, 0.04)])
def test_savings_match_an_account_kept_in_nominal_money(age, nominal, inflation):
    account, prices = 0, 1
    for _ in range(age, 65):
        account, prices = (account + 6000 * prices) * (1 + nominal), prices * (1 + inflation)
    finding = conduct("saving", age=age, nominal=nominal, inflation=inflation)
    wealth, real = finding.facts["wealth"].value, finding.facts["real"].value
    assert [finding.facts["nominal_wealth"].value, wealth] == approx([account, account / prices])
    assert wealth == approx(6000 * ((1 + real) ** (65 - age) - 1) / real * (1 + real) if real else 6000 * (65 - age))
    assert full_page(finding).percentiles[50][-1] == approx(wealth)


def test_starting_ten_years_late_skips_a_quarter_of_the_payments_and_loses_43_per_cent():
    early, late = (facts("saving", age=age, nominal=0.07, inflation=0.025) for age in (25, 35))
    assert late["paid"] / early["paid"] == 0.75 and 1 - late["wealth"] / early["wealth"] == approx(0.43, abs=0.005)


@pytest.mark.parametrize(("real", "years"), [(0.03, 30), (0.005, 10), (0.07, 50)])
def test_the_annuity_uses_up_the_capital_exactly_and_the_perpetuity_leaves_it_whole(real, years):
    finding = conduct("annuity", real=real, years=years)
    spending, for_ever = finding.facts["spending"].value, finding.facts["for_ever"].value
    assert retire([real] * years, spending - 1e-6) == approx((years, 0), abs=0.01)
    assert retire([real] * years, for_ever)[1] == approx(1e6)
    balance = xy(finding, "What is left", 1)[1]
    assert balance[5] == approx(retire([real] * 5, spending)[1]) and (np.diff(balance, 2) < 0).all()
    there = full_page(finding)
    assert there.success == 1 and there.safe_withdrawal_rate == approx(spending / 1e6)
    assert facts("annuity", real=real, years=40)["spending"] > facts("annuity", real=real, years=20)["spending"] / 2


@pytest.mark.parametrize(("start", "rate"), [(1966, 0.04), (1982, 0.04), (1928, 0.08), (1996, 0)])
def test_the_order_of_returns_matters_only_with_withdrawals(start, rate):
    finding, returns = conduct("sequence_risk", start=start, rate=rate), real_returns(0.6).loc[start : start + 29]
    shown = {name: fact.value for name, fact in finding.facts.items()}
    assert (shown["paid"], shown["ending"]) == approx(retire(returns, 1e6 * rate))
    assert (shown["reversed_paid"], shown["reversed_ending"]) == approx(retire(returns[::-1], 1e6 * rate))
    assert (shown["reversed_ending"] == approx(1e6 * (1 + shown["geometric"]) ** 30)) == (rate == 0)
    assert (1 + shown["early"]) ** 10 == approx((1 + returns.iloc[:10]).prod())
    assert (1 + shown["late"]) ** 10 == approx((1 + returns.iloc[20:]).prod())
    there = full_page(finding)
    assert there.starts == [str(start)] and there.percentiles[50][-1] == approx(shown["ending"])


def test_1966_failed_on_an_average_that_would_have_been_ample_and_1982_had_its_good_years_first():
    bad, good = facts("sequence_risk", start=1966), facts("sequence_risk", start=1982)
    steady = [bad["geometric"]] * 30
    assert round(bad["geometric"], 3) == 0.041 and retire(steady, 56_000)[0] == 30 > retire(steady, 57_000)[0]
    assert bad["paid"] < 30 == bad["reversed_paid"]
    assert good["early"] > good["late"] and good["ending"] > good["reversed_ending"]


@pytest.mark.parametrize(("rate", "stocks", "years"), [(0.04, 0.6, 30), (0.02, 1, 15), (0.08, 0, 45)])
def test_each_starts_rate_is_the_formula_of_the_text(rate, stocks, years):
    real, finding = real_returns(stocks).to_numpy(), conduct("withdrawal_rates", rate=rate, stocks=stocks, years=years)
    runs = [real[first : first + years] for first in range(99 - years)]
    rates = [1 / (1 + (1 / np.cumprod(1 + run[:-1])).sum()) for run in runs]
    shown = {name: fact.value for name, fact in finding.facts.items()}
    assert (shown["lasted"], shown["starts"]) == (sum(retire(run, 1e6 * rate)[0] == years for run in runs), len(runs))
    assert 0 <= min(rates) - shown["lowest"] < 1e-4 and shown["median"] == approx(np.median(rates))
    assert all(retire(run, 50_000 * 1e6 / shown["needed"])[0] == years for run in runs)
    assert full_page(finding).success == approx(shown["lasted"] / shown["starts"])


def test_four_per_cent_failed_only_from_the_1960s_and_bonds_alone_did_worse():
    finding = conduct("withdrawal_rates")
    failed = xy(finding, "Ran out")[0].astype("datetime64[Y]").astype(int) + 1970
    assert (finding.facts["lasted"].value, finding.facts["starts"].value) == (65, 69)
    assert len(failed) == 4 and set(failed) <= set(range(1960, 1970))
    assert bundled("asset-classes")["Inflation"]["1970":"1979"].mean() > 0.07
    assert real_returns(0).std() < real_returns(0.6).std() and facts("withdrawal_rates", stocks=0)["lasted"] < 45
