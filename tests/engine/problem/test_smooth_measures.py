import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp

import engine
from engine import CVaR, EDaR, EVaR, Gini, TrackingError, UlcerIndex
from engine.problem import Problem
from engine.problem.leads import LEAST_PERIODS
from tests.plain_models import estimates_of, random_returns

# The running sum is -2, 1, -3, -4, 5, so the falls from its peak are 2, 0, 4, 5, 0.
RETURNS = np.array([-2.0, 3, -4, -1, 9])
SERIES = random_returns(np.random.default_rng(0), 300, 4).T


def entropic(losses, confidence):
    def bound(log_z):
        return np.exp(log_z) * (logsumexp(losses / np.exp(log_z)) - np.log((1 - confidence) * len(losses)))

    return minimize_scalar(bound, bounds=(-30, 5), options={"xatol": 1e-9}).fun


def test_the_values_are_those_of_the_definitions():
    assert UlcerIndex().of_returns(RETURNS) == pytest.approx(3)
    assert Gini().of_returns(RETURNS) == pytest.approx(np.abs(RETURNS - RETURNS[:, None]).sum() / 20)
    assert EDaR(0.5).of_returns(RETURNS) == pytest.approx(entropic(np.array([2.0, 0, 4, 5, 0]), 0.5), rel=1e-9)


@pytest.mark.parametrize("confidence", [0.01, 0.5, 0.95, 0.996, 0.999])
def test_evar_is_the_least_bound_and_lies_between_cvar_and_the_worst_loss(confidence):
    risks = EVaR(confidence).of_returns(SERIES)
    assert risks == pytest.approx([entropic(-returns, confidence) for returns in SERIES], rel=1e-8)
    assert (CVaR(confidence).of_returns(SERIES) <= risks).all() and (risks <= -SERIES.min(axis=1)).all()


def test_evar_is_the_worst_loss_where_that_fills_the_tail():
    batch = np.array([np.full(5, 0.01), [-1, -1, -1, 0, 2], RETURNS])
    assert EVaR(0.6).of_returns(batch) == pytest.approx([-0.01, 1, entropic(-RETURNS, 0.6)])


@pytest.mark.parametrize(
    "measure", [EVaR(0.9), EDaR(0.9), Gini(), UlcerIndex(), TrackingError().against(SERIES[3])], ids=lambda m: m.title
)
def test_the_gradient_matches_finite_differences(measure):
    ahead, behind = (measure.of_returns(SERIES[0] + step * np.eye(300)) for step in (1e-8, -1e-8))
    assert measure.gradient(SERIES[0]) == pytest.approx((ahead - behind) / 2e-8, abs=1e-7)


def test_tracking_error_and_its_quadratic_form_skip_the_periods_without_a_benchmark():
    benchmark = np.where(np.arange(300) % 4, SERIES[3], np.nan)
    estimates, weights = estimates_of(SERIES[:3].T, benchmark=benchmark, risk_free=1e-4), np.array([0.5, -0.2, 0.3])
    expected = np.nanstd(weights @ SERIES[:3] - benchmark, ddof=1)
    assert TrackingError().value(weights, estimates) == pytest.approx(expected)
    assert np.linalg.norm(TrackingError.factor(estimates) @ [*weights, 0.4]) == pytest.approx(expected)
    assert "225 of the 300" in TrackingError().warnings(estimates)[0]


def test_tracking_error_says_when_it_lacks_a_benchmark():
    with pytest.raises(engine.InputError, match="needs a benchmark"):
        Problem(estimates_of(SERIES.T, benchmark=None), "tracking_error")
    with pytest.raises(engine.InputError, match="needs a benchmark"):
        TrackingError().of_returns(RETURNS)
    with pytest.raises(engine.InputError, match=f"at least {LEAST_PERIODS} returns"):
        Problem(estimates_of(SERIES.T, benchmark=np.full(300, np.nan)), "tracking_error")


@pytest.mark.parametrize("measure", [engine.CVaR, engine.EVaR, engine.Semideviation, engine.LowerPartialMoment])
def test_a_measure_that_is_handed_prices_says_what_to_call(measure):
    with pytest.raises(engine.InputError, match="efficient_frontier"):
        measure(engine.load_dataset("factor-funds").prices)
