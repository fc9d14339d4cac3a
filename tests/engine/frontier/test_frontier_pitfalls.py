"""The situations in which users of portfolio tools get a wrong answer, or none."""

from dataclasses import replace

import highspy
import numpy as np
import pandas as pd
import pytest

from engine import Constraints, CVaR, InputError, MaxDrawdown, Problem, estimate, trace_frontier
from engine.core.errors import SolverError
from engine.estimates import Estimates, EstimateSettings
from engine.frontier.rounding import rounded
from engine.market.market import Market
from engine.optimizers import optimizer_for
from engine.optimizers.exact.active_set import VarianceProgram
from engine.optimizers.exact.convex import ConvexOptimizer
from engine.optimizers.exact.line_search import line_search
from engine.problem import MaxRatio, RiskSettings
from tests.plain_models import CONVEX_MEASURES, estimates_of, random_returns

FREE = Constraints(min_weight=None, max_weight=None)


def returns(periods=200, assets=5, seed=0):
    return random_returns(np.random.default_rng(seed), periods, assets)


def market_of(values):
    prices = np.vstack([np.ones(values.shape[1]), 1 + values]).cumprod(axis=0)
    names = tuple(f"A{i}" for i in range(values.shape[1]))
    return Market(pd.DataFrame(prices, pd.bdate_range("2020-01-01", periods=len(prices)), list(names)), names)


def pair(correlation, means=(0.05, 0.1), sd=(0.1, 0.3), **more):
    covariance = np.outer(sd, sd) * np.array([[1, correlation], [correlation, 1]])
    return Estimates(("A", "B"), np.array(means), covariance, **more)


def conflict(assets, **constraints):
    with pytest.raises(InputError) as raised:
        trace_frontier(Problem(estimates_of(returns(assets=assets)), constraints=Constraints(**constraints)))
    return str(raised.value)


def test_with_every_mean_below_the_risk_free_rate_there_is_a_frontier_but_no_tangency():
    frontier = trace_frontier(Problem(pair(0.2, risk_free=0.11)))
    assert len(frontier.points) == 50
    assert frontier.max_ratio is None
    assert "beats the risk-free rate" in frontier.warnings[0]


def test_caps_that_are_too_low_are_named_with_the_cap_that_mends_them():
    message = conflict(9, max_weight=0.1)
    assert "9 assets at 10% each reach only 90%" in message
    assert "raise the max weight to 11.2%" in message


def test_a_conflict_names_only_the_limits_that_cause_it():
    groups = [
        {"name": "North", "assets": ["A0", "A1"], "min": 0.7},
        {"name": "South", "assets": ["A2", "A3"], "min": 0.5},
        {"name": "Innocent", "assets": ["A4"], "max": 0.5},
    ]
    message = conflict(5, groups=groups, max_weight=0.9)
    assert "At least 70% in North" in message and "at least 50% in South" in message and "need 120%" in message
    assert "lower the min weight of North to 50%" in message or "lower the min weight of South to 30%" in message
    assert "Innocent" not in message and "90%" not in message


@pytest.mark.parametrize(
    ("constraints", "mend"),
    [
        ({"min_weight": 0.3}, "lower the min weight to 20%"),
        ({"bounds": {"A1": (0.4, 0.2)}}, "raise the max weight of A1 to 40%"),
        ({"min_weight": -1.0, "max_gross": 0.8}, "raise the max gross exposure to 100%"),
        ({"budget": (1.0, 0.5)}, "the max invested to 100%"),
    ],
)
def test_each_kind_of_conflict_has_its_mend(constraints, mend):
    assert mend in conflict(5, **constraints)


def test_a_target_out_of_reach_gives_the_range():
    with pytest.raises(InputError, match=r"expected returns from 0\.055 to 0\.1 "):
        trace_frontier(Problem(pair(0.0)), targets=[0.06, 0.2])


def test_points_follow_the_targets_and_one_below_the_range_gets_the_least_risk():
    frontier = trace_frontier(Problem(pair(0.0)), targets=[0.09, 0.01, 0.07])
    assert frontier.means == pytest.approx([0.09, 0.055, 0.07])


def test_a_floor_binds_every_asset_and_a_least_holding_only_those_held():
    estimates = estimates_of(returns(assets=8))
    floored = trace_frontier(Problem(estimates, constraints=Constraints(min_weight=0.02)), 5).weights
    held = trace_frontier(Problem(estimates, constraints=Constraints(min_holding=0.02)), 5).weights
    assert floored.min() == pytest.approx(0.02)
    assert held.min() == 0 and held[held > 0].min() >= 0.02 - 1e-8


def test_more_assets_than_returns_give_a_shrunk_frontier_and_a_warning():
    frontier = trace_frontier(Problem(estimate(market_of(returns(20, 30))), constraints=Constraints(min_weight=-1.0)))
    assert "Ledoit-Wolf" in " ".join(frontier.warnings)
    assert frontier.min_risk.risk > 1e-3


@pytest.mark.parametrize("measure", CONVEX_MEASURES)
def test_a_duplicated_column_changes_no_risk_and_is_named(measure):
    values, risk = returns(), RiskSettings(measure=measure).build()
    plain = trace_frontier(Problem(estimate(market_of(values)), risk), 6)
    doubled = trace_frontier(Problem(estimate(market_of(values[:, [0, 1, 2, 3, 4, 1]])), risk), 6)
    assert doubled.risks == pytest.approx(plain.risks, rel=1e-6)
    assert "A1 with A5" in " ".join(doubled.warnings)
    assert {point.status for point in doubled.points} == {"optimal"}


@pytest.mark.parametrize("measure", ["volatility", "semideviation", "mad", "max_drawdown"])
def test_a_constant_price_is_riskless_and_named(measure):
    values = returns() * [1, 1, 0, 1, 1]
    frontier = trace_frontier(Problem(estimate(market_of(values)), RiskSettings(measure=measure).build()), 6)
    assert frontier.min_risk.risk == pytest.approx(0, abs=1e-9)
    assert frontier.min_risk.weights["A2"] == pytest.approx(1)
    assert "A2 never vary" in " ".join(frontier.warnings)


@pytest.mark.parametrize("measure", ["volatility", "mad", "max_drawdown"])
def test_of_two_riskless_assets_the_least_risk_portfolio_takes_the_better(measure):
    values = returns() * [1, 1, 0, 0, 0] + [0.002, 0, 1e-4, 0, 5e-5]
    frontier = trace_frontier(Problem(estimates_of(values), RiskSettings(measure=measure).build()), 4)
    assert frontier.min_risk.risk == pytest.approx(0, abs=1e-9)
    assert frontier.min_risk.mean >= 1e-4 - 1e-10
    assert frontier.max_ratio is None


@pytest.mark.parametrize("constraints", [Constraints(), FREE])
def test_equal_means_give_one_point(constraints):
    frontier = trace_frontier(Problem(pair(0.0, means=(0.07, 0.07)), constraints=constraints))
    assert frontier.weights == pytest.approx(np.array([[0.9, 0.1]]))


@pytest.mark.parametrize("measure", CONVEX_MEASURES)
def test_one_asset_is_its_own_frontier(measure):
    frontier = trace_frontier(Problem(estimate(market_of(returns(assets=1))), RiskSettings(measure=measure).build()))
    assert frontier.weights == pytest.approx(np.ones((1, 1)))


@pytest.mark.parametrize(("correlation", "least"), [(1, 0.1), (-1, 0.0)])
def test_perfect_correlation_gives_a_straight_line(correlation, least):
    frontier = trace_frontier(Problem(pair(correlation)), 5)
    assert frontier.risks == pytest.approx(np.linspace(least, 0.3, 5), abs=1e-7)


@pytest.mark.parametrize("spoil", [lambda weights: weights[:, ::-1], lambda weights: weights * np.nan, np.square])
def test_a_wrong_answer_from_the_fast_path_is_caught_and_the_fallback_answers(spoil, monkeypatch):
    problem = Problem(estimates_of(returns()))
    right, solve = trace_frontier(problem, 5), VarianceProgram.solve

    def faulty(*arguments):
        answers = solve(*arguments)
        return replace(answers, weights=spoil(answers.weights))

    monkeypatch.setattr(VarianceProgram, "solve", faulty)
    frontier = trace_frontier(problem, targets=right.means)
    assert frontier.risks == pytest.approx(right.risks, rel=1e-6)
    assert "proof failed" in frontier.method


def test_a_loss_on_the_first_day_counts_in_the_drawdown():
    assert MaxDrawdown().of_returns(np.array([-0.1, 0.02, -0.03, 0.5])) == pytest.approx(0.11)


def test_rounded_weights_keep_their_sum_and_their_limits():
    limits = Constraints(max_weight=1 / 3).on(tuple("ABCDE"))
    shown = rounded(np.array([1 / 3, 1 / 3, 1 / 3 - 6e-5, 3e-5, 3e-5]), limits)
    assert shown.sum() == pytest.approx(1, abs=1e-12)
    assert shown.max() <= 1 / 3 + 1e-8
    assert rounded(np.array([0.33332, 0.33333, 0.33333, 2e-5]), Constraints().on(tuple("ABCD")))[-1] == 0


def test_a_long_short_portfolio_has_a_net_and_a_gross_exposure():
    top = trace_frontier(Problem(pair(0.5), constraints=Constraints(min_weight=-0.5, max_weight=None))).points[-1]
    assert (top.net, top.gross) == pytest.approx((1, 2))


def test_free_short_sales_match_the_closed_form():
    estimates = estimates_of(returns(seed=3), risk_free=1e-4)
    inverse, mean = np.linalg.inv(estimates.covariance), estimates.mean
    a, b, c = inverse.sum(axis=0) @ mean, mean @ inverse @ mean, inverse.sum()
    frontier = trace_frontier(Problem(estimates, constraints=FREE), risk_aversion=5.0)
    assert frontier.risks**2 == pytest.approx(c / (b * c - a * a) * (frontier.means - a / c) ** 2 + 1 / c)
    assert frontier.max_ratio.vector == pytest.approx(inverse @ (mean - 1e-4) / (a - c * 1e-4))
    assert frontier.max_utility.vector == pytest.approx(inverse @ (mean - (a - 5) / c) / 5)
    beyond = trace_frontier(Problem(replace(estimates, risk_free=1.01 * a / c), constraints=FREE))
    assert beyond.max_ratio is None


@pytest.mark.parametrize("budget", [(0.0, 1.0), (0.0, 3.0), (None, None)])
def test_with_cash_the_best_ratio_is_the_tangency_and_an_investor_holds_a_share_of_it(budget):
    estimates = pair(0.2, risk_free=0.02)
    direction = np.linalg.solve(estimates.covariance, estimates.mean - 0.02)
    constraints = Constraints(max_weight=None, budget=budget)
    frontier = trace_frontier(Problem(estimates, constraints=constraints), risk_aversion=8.0)
    assert frontier.max_ratio.vector == pytest.approx(direction / direction.sum())
    assert frontier.max_utility.vector == pytest.approx(direction / 8)
    assert (frontier.min_risk.mean, frontier.min_risk.risk) == pytest.approx((0.02, 0), abs=1e-9)


def test_dearer_borrowing_moves_a_leveraged_investor_to_the_tangency_of_that_rate():
    estimates = pair(0.2, risk_free=0.02, borrowing_spread=0.01)
    constraints = Constraints(max_weight=None, budget=(0.0, 5.0))
    best = trace_frontier(Problem(estimates, constraints=constraints), risk_aversion=1.0).max_utility
    assert best.vector == pytest.approx(np.linalg.solve(estimates.covariance, estimates.mean - 0.03))


def test_a_tail_that_can_be_pushed_down_without_end_is_refused():
    with pytest.raises(InputError, match="Bound the weights"):
        trace_frontier(Problem(estimates_of(returns(10, 30)), CVaR(), FREE))


@pytest.mark.parametrize("measure", ["volatility", "semideviation"])
def test_cash_beside_a_very_safe_fund_is_no_free_lunch(measure):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        values = np.column_stack([rng.normal(1e-4, 2e-5, 120), rng.normal(1e-3, 1e-2, (120, 2))])
        problem = Problem(estimates_of(values), RiskSettings(measure=measure).build(), Constraints(budget=(0, 1)))
        best = trace_frontier(problem, 5).max_ratio
        fund = np.array([1.0, 0, 0])
        assert best.net == pytest.approx(1)
        assert best.mean / best.risk >= problem.mean_of(fund) / problem.risk_of(fund) * (1 - 1e-7)


@pytest.mark.parametrize("error", [-1e-13, 1e-15, 1e-13, 1e-11])
@pytest.mark.parametrize("points", [2, 5, 50])
def test_rounding_in_the_slopes_does_not_slide_the_best_ratio_down_to_cash(error, points):
    problem = Problem(pair(0, (1e-4, 1e-3), (2e-5, 1e-2)), constraints=Constraints(budget=(0, 1)))
    solver = optimizer_for(problem)

    def solve(target):
        point = solver.minimise_risk(np.array([target]))[0]
        return replace(point, slope=point.slope + error / target)

    cash = replace(solver.min_risk(), mean=0.0, risk=0.0)
    best = line_search(problem, MaxRatio(0), [cash, *map(solve, np.linspace(0, 1e-3, points)[1:])], solve)
    # The squared Sharpe ratios of uncorrelated assets add.
    assert best.mean / best.risk == pytest.approx(np.hypot(5, 0.1), rel=1e-9)
    assert best.status == "optimal"
    assert best.net > 0.01


def test_means_equal_but_for_rounding_make_the_least_risk_the_best_ratio():
    for seed in range(20):
        values = returns(30, 6, seed)
        estimates = estimate(market_of(values - values.mean(axis=0) + 1e-3))
        frontier = trace_frontier(Problem(estimates, constraints=Constraints(min_weight=-0.2, max_gross=2)))
        assert frontier.max_ratio.status == "optimal"
        assert frontier.max_ratio.risk == pytest.approx(frontier.min_risk.risk, rel=1e-7)


def test_a_failure_at_the_greatest_mean_does_not_pass_that_end_off_as_the_least_risk(monkeypatch):
    solved = ConvexOptimizer._checked

    def failing_at_the_top(self, program, targets, progress):
        points = solved(self, program, targets, progress)
        return [None if target > 0.2 - 1e-9 else point for point, target in zip(points, targets, strict=True)]

    covariance = np.diag([0.0, 0.0, 0.09])
    problem = Problem(Estimates(("A", "B", "C"), np.array([0.01, 0.02, 0.2]), covariance))
    monkeypatch.setattr(ConvexOptimizer, "_checked", failing_at_the_top)
    assert trace_frontier(problem, 1).min_risk.risk < 1e-6


@pytest.mark.parametrize(
    ("measure", "covariance", "warned"),
    [("volatility", "auto", False), ("volatility", "sample", True), ("mad", "auto", True)],
)
def test_an_unshrunk_risk_on_too_few_returns_is_warned_of(measure, covariance, warned):
    estimates = estimate(market_of(returns(8, 12)), EstimateSettings(covariance=covariance))
    frontier = trace_frontier(Problem(estimates, RiskSettings(measure=measure).build()), 3)
    assert any("12 assets are fitted to 8 returns" in text for text in frontier.warnings) == warned


@pytest.mark.parametrize("size", [99_999.0, 1e30])
@pytest.mark.parametrize("measure", ["volatility", "cdar"])
def test_a_huge_bound_stands_for_none(measure, size):
    problem = Problem(estimates_of(returns()), RiskSettings(measure=measure).build(), FREE)
    huge = Constraints(min_weight=-size, max_weight=size, max_gross=size)
    assert trace_frontier(replace(problem, constraints=huge), 4).risks == pytest.approx(
        trace_frontier(problem, 4).risks
    )


def test_a_level_ratio_is_not_taken_for_one_that_rises_without_end():
    """With no limit at all the frontier is a ray from cash, and slopes a hair too low must not lead along it."""
    problem = Problem(pair(0.2, risk_free=0.02), constraints=FREE.changed(budget=(None, None)))
    solver = optimizer_for(problem)

    def solve(target):
        point = solver.minimise_risk(np.array([target]))[0]
        return replace(point, slope=point.slope * (1 - 1e-8))

    best = line_search(problem, MaxRatio(0.02), [solver.min_risk()], solve)
    excess = problem.estimates.mean - 0.02
    assert ((best.mean - 0.02) / best.risk) ** 2 == pytest.approx(
        excess @ np.linalg.solve(problem.estimates.covariance, excess)
    )


def test_an_end_without_a_slope_does_not_hide_the_best_ratio():
    solver = optimizer_for(Problem(pair(0.0)))

    def solve(target):
        return solver.minimise_risk(np.array([target]))[0]

    best = line_search(solver.problem, MaxRatio(0), [solver.min_risk(), replace(solve(0.1), slope=None)], solve)
    assert best.vector == pytest.approx([9 / 11, 2 / 11])


def test_a_failure_in_seeking_the_best_ratio_keeps_the_frontier_and_is_told(monkeypatch):
    def failing(*_):
        raise SolverError("Too far out.")

    monkeypatch.setattr(ConvexOptimizer, "best", failing)
    frontier = trace_frontier(Problem(pair(0.0)), 3)
    assert frontier.means == pytest.approx([0.055, 0.0775, 0.1])
    assert (frontier.max_ratio, frontier.warnings) == (None, ("No maximum Sharpe portfolio was found. Too far out.",))


def test_other_code_that_has_used_highs_with_more_threads_stops_nothing():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 2)
    other.addVar(0, 1)
    other.run()
    group = {"name": "Risky", "assets": ["B"], "max": 0.5}
    assert trace_frontier(Problem(pair(0.0), constraints=Constraints(groups=[group]))).means[-1] == pytest.approx(0.075)


@pytest.mark.parametrize("measure", ["cvar", "modified_var"])
def test_a_confidence_given_as_the_size_of_the_tail_is_warned_of(measure):
    estimates = estimates_of(returns())
    assert (
        "For the worst 5%, give 0.95" in RiskSettings(measure=measure, confidence=0.05).build().warnings(estimates)[0]
    )
