"""Roll's and Jorion's curves against their closed forms, written with a = μ′Σ⁻¹μ, b = μ′Σ⁻¹1 and c = 1′Σ⁻¹1."""

import cvxpy as cp
import numpy as np
import pytest

from engine.core.errors import DataError
from engine.tracking.frontiers import ActiveSpace
from tests.plain_models import random_returns

RNG = np.random.default_rng(0)
RETURNS = random_returns(RNG, 300, 7)
BENCHMARK = (1 + RETURNS.mean(axis=0).argsort().argsort()) / 28  # Above the least-variance portfolio in mean.
MEAN, COVARIANCE = RETURNS.mean(axis=0), np.cov(RETURNS.T)
INVERSE = np.linalg.inv(COVARIANCE)
A, B, C = MEAN @ INVERSE @ MEAN, (INVERSE @ MEAN).sum(), INVERSE.sum()
D = A - B**2 / C
MEAN_B, VARIANCE_B = BENCHMARK @ MEAN, BENCHMARK @ COVARIANCE @ BENCHMARK
DELTA_1, DELTA_2 = MEAN_B - B / C, VARIANCE_B - 1 / C
SPACE = ActiveSpace.of(RETURNS, RETURNS @ BENCHMARK)
GAINS = np.linspace(-4e-4, 8e-4, 5)


def test_the_ordinary_frontier_is_mertons():
    assert SPACE.efficient(MEAN_B + GAINS).volatility ** 2 == pytest.approx((DELTA_1 + GAINS) ** 2 / D + 1 / C)


def test_rolls_frontier_has_its_closed_form():
    curve = SPACE.roll(MEAN_B + GAINS)
    assert curve.tracking_error == pytest.approx(abs(GAINS) / D**0.5)
    assert curve.volatility**2 == pytest.approx(VARIANCE_B + 2 * DELTA_1 * GAINS / D + GAINS**2 / D)
    assert curve.weights == pytest.approx(BENCHMARK + np.outer(GAINS / D, INVERSE @ (MEAN - B / C)))


def test_rolls_frontier_at_a_fixed_beta_has_its_closed_form():
    curve, shift = SPACE.roll(MEAN_B + GAINS, beta=0.9), -0.1 * VARIANCE_B
    variance = (DELTA_2 * GAINS**2 - 2 * DELTA_1 * GAINS * shift + D * shift**2) / (D * DELTA_2 - DELTA_1**2)
    assert curve.beta == pytest.approx(0.9)
    assert curve.tracking_error**2 == pytest.approx(variance)


def test_jorions_curve_is_his_ellipse():
    error = 0.002
    curve = SPACE.jorion(error)
    y, z = curve.volatility**2 - VARIANCE_B - error**2, curve.mean - MEAN_B
    left = D * y**2 + 4 * DELTA_2 * z**2 - 4 * DELTA_1 * y * z
    assert left / (4 * error**2 * (D * DELTA_2 - DELTA_1**2)) == pytest.approx(1)
    assert curve.tracking_error == pytest.approx(error)
    assert z.max() == pytest.approx(error * D**0.5)


def test_jorions_point_has_its_closed_form():
    variance = 0.002**2
    point = SPACE.jorion_point(0.002)
    gain = -variance * DELTA_1 / (2 * DELTA_2) + np.sqrt(
        variance * (D - DELTA_1**2 / DELTA_2) * (1 - variance / (4 * DELTA_2))
    )
    assert DELTA_1 > 0
    assert point.mean - MEAN_B == pytest.approx(gain)
    assert point.volatility**2 == pytest.approx(VARIANCE_B)


def test_an_index_with_other_stocks_in_it_agrees_with_a_solver():
    returns, index = RETURNS[:, :5], RETURNS @ BENCHMARK
    space = ActiveSpace.of(returns, index)
    error, w = 1.2 * space.least_error, cp.Variable(5)

    def deviation(series):
        return cp.norm(100 * (series - cp.mean(series))) / 299**0.5

    rules = [cp.sum(w) == 1, deviation(returns @ w - index) <= 100 * error, deviation(returns @ w) <= deviation(index)]
    best = cp.Problem(cp.Maximize(1e3 * MEAN[:5] @ w), rules).solve(cp.CLARABEL) / 1e3
    assert space.jorion_point(error).mean == pytest.approx(best, rel=1e-5)
    assert (returns @ space.jorion(error).weights.T - index[:, None]).std(axis=0, ddof=1) == pytest.approx(error)


def test_too_few_returns_are_refused():
    with pytest.raises(DataError, match="more returns than there are stocks"):
        ActiveSpace.of(RETURNS[:6], RETURNS[:6] @ BENCHMARK)
