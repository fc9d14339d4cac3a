import numpy as np
import pytest

from engine.core.errors import ConstraintError
from engine.problem import Constraints, Problem, RiskSettings
from engine.problem.portfolio import check
from tests.plain_holdings import mixed_integer
from tests.plain_models import estimates_of, random_constraints, random_returns

ESTIMATES = estimates_of(random_returns(np.random.default_rng(0), 30, 8), risk_free=1e-4, borrowing_spread=1e-4)


@pytest.mark.parametrize("seed", range(25))
def test_the_greatest_mean_equals_a_plain_model(seed):
    rng = np.random.default_rng(seed)
    limits = {"max_assets": int(rng.integers(3, 9)), "min_holding": float(rng.choice([0, 0.05, 0.12]))}
    constraints = random_constraints(rng, ESTIMATES.assets).changed(**limits)
    problem = Problem(ESTIMATES, constraints=constraints.on(ESTIMATES.assets))
    expected = -mixed_integer(ESTIMATES, RiskSettings(), constraints, lambda mean, _: (-mean, []))
    if expected == -np.inf:
        with pytest.raises(ConstraintError, match="No portfolio"):
            _ = problem.top
    else:
        greatest, weights = problem.top
        assert [greatest, problem.mean_of(weights)] == pytest.approx([expected] * 2, abs=1e-10)
        assert problem.limits.violation(weights) <= 1e-8


def test_under_one_cap_the_best_assets_are_filled_and_the_last_gets_its_least_holding():
    weights = Problem(ESTIMATES, constraints=Constraints(max_weight=0.3, min_holding=0.15)).top[1]
    assert weights[np.argsort(-ESTIMATES.mean)] == pytest.approx([0.3, 0.3, 0.25, 0.15, 0, 0, 0, 0])


def test_cash_is_no_holding():
    weights = Problem(ESTIMATES, constraints=Constraints(max_assets=1, max_weight=0.6, budget=(0.0, 1.0))).top[1]
    assert sorted(weights)[-2:] == [0, 0.6]


@pytest.mark.parametrize(
    ("limits", "phrases"),
    [
        ({"max_assets": 3, "max_weight": 0.25}, ["reach only 75%", "the max holdings to 4", "the max weight to 33.4%"]),
        (
            {"max_assets": 3, "min_weight": 0.01},
            ["At most 3 holdings", "the min weight to 0%", "the max holdings to 8"],
        ),
        ({"min_holding": 0.3, "max_weight": 0.2}, ["A min position of 30%", "lower the min position to 20%"]),
        ({"min_holding": 0.4, "max_weight": 0.45}, ["raise the max weight to 50%", "lower the min position to 33.3%"]),
    ],
)
def test_impossible_limits_name_the_conflict_and_its_mend(limits, phrases):
    harmless = {"groups": [{"name": "Harmless", "assets": ["A0", "A1"], "max": 0.9}]}
    with pytest.raises(ConstraintError) as error:
        _ = Problem(ESTIMATES, constraints=Constraints.parse(limits | harmless)).top
    assert [phrase for phrase in phrases if phrase not in str(error.value)] == []
    assert "Harmless" not in str(error.value)


@pytest.mark.parametrize("limit", [{"max_assets": 2}, {"min_holding": 0.1}])
def test_a_rounding_error_is_not_reported_as_a_holding(limit):
    problem = Problem(ESTIMATES, constraints=Constraints(**limit))
    [portfolio] = check(problem, np.array([[0.5, 0.5 - 6e-11, 6e-11, 0, 0, 0, 0, 0]]))
    assert np.count_nonzero(portfolio.vector) == 2
