"""Each lesson's central claim, on the numbers that it shows."""

from math import comb, erf, exp, log, sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from engine import load_dataset, load_market, run
from engine.lessons.experiment import conduct
from engine.lessons.markets import YEARS


def facts(experiment, **controls):
    return {name: fact.value for name, fact in conduct(experiment, **controls).facts.items()}


def xy(finding, name, plot=0):
    series = finding.plots[plot][name]
    return np.asarray(series.x), np.asarray(series.y)


def returns_of(finding):
    return load_market(finding.study).history().returns


@pytest.mark.parametrize("rho", [-1, -0.3, 0.2, 0.5, 1])
def test_less_correlation_bends_the_curve_and_leaves_the_mean(rho):
    shown = facts("two_assets", rho=rho, weight=0.4, stocks=0.2)
    assert shown["risk"] == approx(sqrt(0.08**2 + 0.06**2 + 2 * rho * 0.08 * 0.06))
    assert shown["mean"] == approx(0.06)
    assert (shown["risk"] < shown["average_risk"] - 1e-9) == (rho < 1)
    assert shown["least_weight"] == approx(max((0.01 - 0.02 * rho) / (0.05 - 0.04 * rho), 0), abs=1e-6)


def test_more_stocks_remove_specific_risk_and_leave_the_markets():
    finding = conduct("diversification", stocks=20)
    returns, (counts, risks) = returns_of(finding), xy(finding, "Added by firm-specific risk")
    floor = finding.facts["floor"].value
    assert risks[0] ** 2 == approx(52 * returns.var().mean())
    assert risks[-1] ** 2 == approx(52 * returns.mean(axis=1).var())
    assert (risks**2 - floor**2) * counts == approx(risks[0] ** 2 - floor**2)
    sizes, picked = xy(finding, "Random picks")
    assert np.sqrt(np.mean(picked[sizes == 10] ** 2)) == approx(risks[9], rel=0.05)
    assert facts("diversification", years="2008-2012")["floor"] > 1.5 * floor > 0.1


def test_no_random_portfolio_beats_the_frontier_and_guessing_fails_among_many():
    finding = conduct("cloud")
    (risks, means), (edge_risks, edge_means) = xy(finding, "Random portfolios"), xy(finding, "Efficient frontier")
    assert (risks >= np.interp(means, edge_means, edge_risks) - 2e-4).all()
    assert facts("cloud", stocks=20)["reached"] < 0.93 < 0.99 < finding.facts["reached"].value <= 1


@pytest.mark.parametrize("blend", [-0.5, 0.3, 1.5])
def test_a_blend_of_two_funds_lies_on_the_hyperbola_of_the_text(blend):
    finding = conduct("two_funds", blend=blend)
    returns, mean = returns_of(finding), finding.facts["mean"].value
    inverse, mu = np.linalg.inv(52 * returns.cov()), 52 * returns.mean().to_numpy()
    a, b, c = inverse.sum(), inverse.sum(axis=0) @ mu, mu @ inverse @ mu
    least = sqrt((a * mean**2 - 2 * b * mean + c) / (a * c - b * b))
    assert finding.facts["risk"].value == approx(least) == finding.facts["least_risk"].value


def test_each_tighter_limit_lowers_the_best_sharpe_ratio():
    shown = [facts("constraint_cost", floor=floor, cap=cap) for floor, cap in [(-0.3, 0.6), (0, 0.3), (0, 0.06)]]
    assert shown[0]["free_sharpe"] >= shown[0]["sharpe"] > shown[1]["sharpe"] > shown[2]["sharpe"]


@pytest.mark.parametrize(("aversion", "rate"), [(2, 0), (6, 0.02), (12, 0.02), (4, 0.04)])
def test_investors_differ_only_in_how_much_of_the_tangency_they_hold(aversion, rate):
    finding = conduct("tangency", aversion=aversion, rate=rate)
    held, tangent = xy(finding, "Your complete", 1)[1][:3], xy(finding, "Optimal risky", 1)[1][:3]
    (risk,), (mean,) = xy(finding, "Optimal risky portfolio")
    assert held == approx(tangent * (mean - rate) / (aversion * risk**2), abs=1e-5)
    assert held == approx(run(finding.study).frontier.max_utility.vector, abs=1e-5)
    risks, liked = xy(finding, "Your indifference curve")
    assert (liked - (rate + risks * (mean - rate) / risk)).min() == approx(0, abs=1e-4)


def test_a_fair_bet_is_worth_less_than_its_mean():
    assert facts("utility", aversion=1, stake=50)["sure"] == approx(sqrt(50 * 150))
    assert facts("utility", aversion=2, stake=50)["sure"] == approx(75)
    small = facts("utility", aversion=3, stake=5)
    assert small["premium"] == approx(small["rule_of_thumb"], rel=0.01)


def test_beta_and_alpha_are_the_regression_and_alpha_is_the_distance_from_the_line():
    from scipy.stats import linregress

    finding, line = conduct("market_model", stock="KO"), facts("market_line", stock="KO")
    fit = linregress(*xy(finding, "A month"))
    assert len(xy(finding, "A month")[0]) == 60
    assert [finding.facts[name].value for name in ("beta", "alpha", "explained")] == approx(
        [fit.slope, 12 * fit.intercept, fit.rvalue**2]
    )
    assert line["mean"] - line["fair_mean"] == approx(12 * fit.intercept) == line["alpha"]
    assert line["margin"] == approx(2 * 12 * fit.intercept_stderr)


def test_sortino_tells_apart_two_funds_that_sharpe_cannot():
    finding, symmetric = conduct("sortino"), facts("sortino", lean=0)
    gains, losses = xy(finding, "Rare big gains", 1)[1], xy(finding, "Rare big losses", 1)[1]
    assert gains[0] == approx(0.08 / 0.12) == losses[0]
    assert gains[1] > 1.5 * losses[1]
    assert symmetric["sortino_gains"] == approx(symmetric["sortino_losses"])


def test_the_normal_distribution_understates_the_far_tail():
    shown = facts("fat_tails", confidence=0.995)
    losses = np.sort(-load_dataset().column("SP500")["1992-12-31":].pct_change().dropna())
    assert shown["var"] == approx(np.quantile(losses, 0.995, method="inverted_cdf"))
    assert shown["cvar"] == approx(losses[-38:].mean(), rel=0.01)
    assert shown["cvar"] > 1.5 * shown["normal_cvar"] and shown["crashes"] > 50 * shown["normal_crashes"]


def test_var_punishes_spreading_the_money_and_cvar_rewards_it():
    shown = facts("two_loans")
    assert (shown["var_alone"], shown["var"]) == approx((-0.02, 0.19))
    assert shown["cvar_alone"] == approx((0.04 * 0.4 - 0.01 * 0.02) / 0.05)
    assert shown["cvar"] == approx((0.0016 * 0.4 + 0.0484 * 0.19) / 0.05)
    assert facts("two_loans", confidence=0.96)["var_alone"] == approx(-0.02)
    assert facts("two_loans", confidence=0.97)["var_alone"] == approx(0.4)


def test_the_estimated_frontier_promises_too_much_and_less_so_with_more_history():
    short, long = ([facts("three_frontiers", years=n, seed=seed)["shortfall"] for seed in range(1, 7)] for n in (2, 32))
    assert np.mean(short) > 2 * np.mean(long) > 0
    finding = conduct("three_frontiers")
    (risks, means), (best_risks, best_means) = (
        xy(finding, "Out of sample: what you get"),
        xy(finding, "True: the best possible"),
    )
    assert (risks >= np.interp(means, best_means, best_risks) - 5e-4).all()
    assert finding.facts["shortfall"].value > 0.03


def test_the_fan_closes_as_history_lengthens():
    short, long = (facts("fan", years=years) for years in (2, 32))
    assert short["highest_top"] - short["lowest_top"] > 2 * (long["highest_top"] - long["lowest_top"]) > 0
    assert short["error"] / long["error"] == approx(4, rel=0.1)


def test_shrunk_means_are_nearer_the_truth():
    shown = [facts("shrinkage", seed=seed) for seed in range(1, 11)]
    assert sum(each["shrunk_error"] < each["past_error"] for each in shown) >= 9


def test_equal_weights_beat_the_optimizer_until_history_is_long():
    short, long = facts("one_over_n"), facts("one_over_n", years=50)
    assert short["plain"] < short["equal"] < long["plain"] < long["best"]
    assert short["wins"] < 0.5 < long["wins"]


def test_a_view_moves_every_mean_and_tilts_only_its_own_weight():
    finding = conduct("black_litterman", stock="JPM", view=0.3, confidence=0.4)
    prior, posterior = xy(finding, "The market's")[1], xy(finding, "With your view")[1]
    covariance, weights = returns_of(finding).cov()["JPM"], xy(finding, "With your view", 1)[1]
    assert posterior == approx(prior + 0.4 * (covariance / covariance["JPM"]).to_numpy() * (0.3 - prior[2]))
    assert weights[2] > 1 / 6 and np.delete(weights, 2) == approx((1 - weights[2]) / 5, abs=1e-6)


@pytest.mark.parametrize("alpha", [-0.04, 0, 0.08])
def test_the_squared_sharpe_ratio_rises_by_the_squared_appraisal_ratio(alpha):
    finding = conduct("treynor_black", alpha=alpha)
    shown = {name: fact.value for name, fact in finding.facts.items()}
    assert shown["sharpe"] ** 2 == approx(shown["index_sharpe"] ** 2 + (alpha / shown["specific"]) ** 2)
    assert xy(finding, "Every portfolio")[1].max() <= shown["sharpe"] + 1e-12
    assert run(finding.study).frontier.max_ratio.vector[0] == approx(shown["weight"], abs=1e-5)


@pytest.mark.parametrize("method", ["de", "pso"])
def test_a_search_closes_in_on_the_optimum(method):
    finding = conduct("search_steps", method=method, step=20)
    best, average = xy(finding, "Best so far", 1)[1], xy(finding, "Average", 1)[1]
    assert (np.diff(best) <= 1e-12).all() and best[0] > best[-1]
    assert best[-1] == approx(finding.facts["least"].value, rel=1e-3)
    assert (np.diff(average) <= 1e-12).all() == (method == "de")


def test_a_limit_on_holdings_pieces_the_frontier_together_from_several_sets():
    finding = conduct("few_holdings", held=2, universe=500)
    (risks, means), (free_risks, free_means) = xy(finding, "Best within the limit"), xy(finding, "No limit")
    assert (risks >= np.interp(means, free_means, free_risks) - 2e-4).all()
    for risk, mean in zip(*xy(finding, "Each set's own frontier"), strict=True):
        assert not ((risk < risks - 1e-7) & (mean >= means)).any()
    assert finding.facts["winners"].value > 2 and finding.facts["real_sets"].value == 500 * 499 / 2
    assert facts("few_holdings", held=2)["sets"] == comb(6, 2)


def test_a_tracker_overfits_a_short_history():
    short, long = facts("overfit_tracker", days=60), facts("overfit_tracker", days=500)
    assert short["fitted"] < long["fitted"] < long["later"] < short["later"]
    assert short["times"] > 3 > 1.5 > long["times"]
    window = run(conduct("overfit_tracker").study).rolled.windows[0]
    assert window.out_of_sample.annual_tracking_error == approx(short["later"])


def test_option_prices_follow_the_formula_of_the_text():
    rate, spread = log(1.02), 0.3 * sqrt(2)
    d1 = (log(100 / 90) + 2 * rate) / spread + spread / 2
    call = 100 * (1 + erf(d1 / sqrt(2))) / 2 - 90 * exp(-2 * rate) * (1 + erf((d1 - spread) / sqrt(2))) / 2
    terms = {"strike": 90, "volatility": 0.3, "years": 2}
    assert facts("option_price", kind="call", **terms)["price"] == approx(call)
    assert facts("option_price", kind="put", **terms)["price"] == approx(call - 100 + 90 * exp(-2 * rate))


def test_a_protective_put_cuts_the_tail_and_costs_mean():
    shown = facts("protective_put", strike=0.95)
    assert shown["worst"] == approx(1 - 0.95 / (1 + shown["premium"]))
    assert shown["cvar"] < shown["cvar_alone"] / 2 and shown["mean"] < shown["mean_alone"] and shown["helps"] < 0.25


@pytest.mark.parametrize("start", [2000, 2009, 2018])
def test_hindsight_always_wins(start):
    shown = facts("hindsight", start=start)
    assert shown["peeking"] > max(shown["honest"], shown["equal"]) + 0.3


def test_costs_eat_the_busy_strategys_lead():
    finding = conduct("trading_costs", cost=0.005)
    shown = {name: fact.value for name, fact in finding.facts.items()}
    assert shown["gross"] > shown["equal"] > shown["net"]
    assert log((1 + shown["gross"]) / (1 + shown["net"])) == approx(0.005 * shown["turnover"], rel=0.05)
    assert run(finding.study).backtest.strategies[1].measures["annual_return"] == approx(shown["net"])


def test_the_best_of_a_hundred_is_luck():
    shown = pd.DataFrame([facts("lucky_winner", seed=seed) for seed in range(1, 16)]).mean()
    assert shown["best"] == approx(2.5 / sqrt(3), rel=0.15) and shown["luck"] == approx(2.5 / sqrt(3), rel=0.02)
    assert abs(shown["afterwards"]) < 0.3
    finding = conduct("lucky_winner")
    assert run(finding.study).backtest.strategies[0].measures["sharpe"] == approx(finding.facts["best"].value)


@pytest.mark.parametrize("premium", [0.04, 0.1])
def test_the_prior_comes_from_the_stated_premium_and_no_past_average(premium):
    finding = conduct("black_litterman", premium=premium)
    returns = returns_of(finding)
    market, cash = returns.mean(axis=1), 52 * (1.02 ** (1 / 52) - 1)
    assert finding.facts["delta"].value == approx(premium / (52 * market.var()))
    assert xy(finding, "The market's")[1] == approx(
        cash + premium * returns.apply(market.cov).to_numpy() / market.var()
    )
    agreed = facts("black_litterman", premium=premium, view=finding.facts["prior"].value)
    assert agreed["weight"] == approx(1 / 6, abs=1e-4)


@pytest.mark.parametrize("years", YEARS.options)
def test_the_expected_line_always_rises_and_the_realised_one_falls_when_the_text_says(years):
    finding = conduct("market_line", years=years)
    assert np.polyfit(*xy(finding, "Security market line", 1), 1) == approx([0.06, 0.02], abs=3e-4)
    assert np.polyfit(*xy(finding, "Stocks", 1), 1) == approx([0.06, 0.02], abs=3e-4)
    slope = np.polyfit(*xy(finding, "Line through the realised market return"), 1)[0]
    assert slope == approx(finding.facts["realised_premium"].value)
    assert (slope < 0) == (years in ("1998-2002", "2008-2012"))


@pytest.mark.parametrize("stock", ["MSFT", "KO", "AMD"])
def test_treynor_blacks_exercise_can_be_worked_from_the_rounded_figures_shown(stock):
    finding = conduct("treynor_black", stock=stock, alpha=0.02)
    shown = {name: round(fact.value, fact.decimals + 2 * fact.percent) for name, fact in finding.facts.items()}
    initial = (0.02 / shown["residual_variance"]) / (shown["market_premium"] / shown["market_variance"])
    assert initial == approx(shown["initial_weight"], abs=0.002)
    assert initial / (1 + (1 - shown["beta"]) * initial) == approx(shown["weight"], abs=0.002)
    returns = returns_of(finding)
    residual = 52 * returns[stock].var() * (1 - returns.corr().iloc[0, 1] ** 2)
    assert finding.facts["residual_variance"].value == approx(residual)


@pytest.mark.parametrize(
    ("aversion", "borrowing", "held"),
    [(4, 0.06, 0.07 / 0.1024), (2.5, 0.06, 1), (1.75, 0.06, 1), (1, 0.06, 0.04 / 0.0256), (2, 0.03, 0.07 / 0.0512)],
)
def test_dearer_borrowing_kinks_the_line_and_a_range_of_investors_stays_at_the_kink(aversion, borrowing, held):
    finding = conduct("kinked_line", aversion=aversion, borrowing=borrowing)
    risks, means = xy(finding, "Capital allocation line")
    assert np.diff(means) / np.diff(risks) == approx([0.07 / 0.16, (0.1 - borrowing) / 0.16])
    assert finding.facts["risky"].value == approx(held)
    assert run(finding.study).frontier.max_utility.net == approx(held, abs=1e-5)
    across, liked = xy(finding, "Your indifference curve")
    assert (liked - np.interp(across, risks, means)).min() == approx(0, abs=1e-4)


@pytest.mark.parametrize("asset", ["Bonds", "Property", "Stocks"])
def test_an_asset_lies_below_the_cml_and_on_the_sml_and_its_systematic_risk_on_both(asset):
    finding = conduct("capital_market_line", asset=asset, weight=1.5)
    sd, premia = np.array([0.09, 0.16, 0.19]), np.array([0.02, 0.05, 0.08])
    covariance = np.outer(sd, sd) * [[1, 0.2, 0.2], [0.2, 1, 0.4], [0.2, 0.4, 1]]
    slope = sqrt(premia @ np.linalg.solve(covariance, premia))
    assert np.polyfit(*xy(finding, "Capital market line"), 1) == approx([slope, 0.02])
    (systematic, total), (mean, _) = xy(finding, "Added by firm-specific risk")
    assert mean == approx(0.02 + slope * systematic) and mean < 0.02 + slope * total - 0.005
    for name in ("Assets", "You"):
        betas, means = xy(finding, name, 1)
        assert means == approx(np.interp(betas, *xy(finding, "Security market line", 1)))
    assert finding.facts["mean"].value == approx(0.02 + slope * finding.facts["risk"].value)
