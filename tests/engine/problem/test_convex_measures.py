import numpy as np
import pytest

from engine import MAD, CDaR, CVaR, MaxDrawdown, Semideviation, Volatility, WorstLoss
from engine.problem import MEASURES, Constraints, Problem, check
from tests.plain_models import estimates_of, random_returns

# The running sum is -2, 1, -3, -4, 5, so the falls from its peak are 2, 0, 4, 5, 0.
RETURNS = np.array([-2.0, 3, -4, -1, 9])


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        (Volatility(), (106 / 4) ** 0.5),
        (Semideviation(), (38 / 4) ** 0.5),
        (Semideviation(hurdle=0.0), (21 / 4) ** 0.5),
        (MAD(), 4),
        (CVaR(0.6), 3),
        (CVaR(0.7), (4 + 0.5 * 2) / 1.5),
        (CVaR(0.99), 4),
        (WorstLoss(), 4),
        (CDaR(0.5), (5 + 4 + 0.5 * 2) / 2.5),
        (MaxDrawdown(), 5),
    ],
)
def test_a_measure_has_the_value_worked_out_by_hand(measure, expected):
    assert measure.of_returns(RETURNS) == pytest.approx(expected)
    assert measure.of_returns(np.array([RETURNS, 2 * RETURNS])) == pytest.approx([expected, 2 * expected])


@pytest.mark.parametrize("name", MEASURES)
def test_contributions_add_up_to_the_risk(name):
    rng = np.random.default_rng(1)
    estimates, weights, measure = estimates_of(random_returns(rng, 300, 6)), rng.dirichlet(np.ones(6)), MEASURES[name]()
    assert measure.contributions(weights, estimates).sum() == pytest.approx(measure.value(weights, estimates), rel=1e-5)


def test_the_check_refuses_a_broken_limit_or_a_missed_target_and_proves_nothing_without_a_bound():
    problem = Problem(
        estimates_of(random_returns(np.random.default_rng(0), 50, 2)), constraints=Constraints(max_weight=0.6)
    )
    even = np.array([[0.5, 0.5]])
    risk = np.std(problem.estimates.scenarios.mean(axis=1), ddof=1)
    assert check(problem, np.array([[0.6 + 1e-7, 0.4 - 1e-7], [0.5, 0.49], [np.nan, 0.5]])) == [None] * 3
    assert check(problem, even, targets=problem.estimates.mean.mean() + np.array([1e-7])) == [None]
    verdicts = [check(problem, even, bounds=bound)[0] for bound in (None, *risk * np.array([[0.9], [1.0], [1.1]]))]
    assert [point.status for point in verdicts] == ["feasible", "feasible", "optimal", "feasible"]
    assert [point.gap for point in verdicts] == [None, pytest.approx(0.1), 0, None]
