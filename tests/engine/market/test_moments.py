import numpy as np
import pandas as pd
import pytest

import engine

NAMES = ["A", "B", "C"]
MEANS = pd.Series([0.08, 0.1, 0.13], NAMES)
COVARIANCE = pd.DataFrame([[0.02, 0.004, 0.002], [0.004, 0.04, 0.01], [0.002, 0.01, 0.09]], NAMES, NAMES)


@pytest.mark.parametrize(
    ("means", "covariance"),
    [
        (MEANS, COVARIANCE.loc[["C", "A", "B"], ["B", "C", "A"]]),
        (MEANS.to_dict(), COVARIANCE.iloc[::-1, ::-1].to_dict()),
        (MEANS, COVARIANCE.iloc[::-1, ::-1].reset_index(drop=True)),
        (MEANS.set_axis([0, 1, 2]), pd.DataFrame(COVARIANCE.to_numpy()).iloc[::-1, ::-1]),
        (MEANS.tolist(), COVARIANCE.to_numpy()),
        (MEANS, COVARIANCE.to_numpy().tolist()),
    ],
)
def test_moments_give_the_textbook_tangency_portfolio_whatever_the_order_of_their_labels(means, covariance):
    direction = np.linalg.solve(COVARIANCE, MEANS - 0.05)
    moments = engine.from_moments(means, covariance)
    frontier = engine.efficient_frontier(moments, risk_free=0.05, points=5)
    assert frontier.max_sharpe.weights.sort_index().to_numpy() == pytest.approx(direction / direction.sum(), abs=1e-7)
    assert frontier.max_sharpe.sharpe_ratio == pytest.approx(np.sqrt(direction @ (MEANS - 0.05)))
    assert frontier.warnings == ()


def test_monthly_moments_are_annualised_and_never_taken_for_another_period():
    monthly = engine.from_moments(MEANS / 12, COVARIANCE / 12, frequency="monthly")
    assert engine.efficient_frontier(monthly, points=2).points[-1].expected_return == pytest.approx(0.13)
    assert engine.estimate(monthly).covariance_frame(yearly=True).to_numpy() == pytest.approx(COVARIANCE.to_numpy())
    with pytest.raises(engine.InputError, match="monthly"):
        engine.run({"kind": "frontier", "data": {"frequency": "weekly"}}, market=monthly)


@pytest.mark.parametrize("scale", [1 / 252, 100])
def test_daily_figures_or_per_cent_are_doubted(scale):
    assert "Check" in engine.efficient_frontier(engine.from_moments(MEANS * scale, COVARIANCE * scale)).warnings[0]


@pytest.mark.parametrize(
    ("covariance", "fault"),
    [
        (COVARIANCE.rename(index={"C": "D"}), "C and D"),
        (np.eye(2), "2 by 2"),
        (np.triu(COVARIANCE), "not symmetric"),
        (np.eye(3) * 1.9 - 0.9, "positive semidefinite"),
        ([[0, 0.01, 0], [0.01, 1, 0], [0, 0, 1]], "positive semidefinite"),
        (-COVARIANCE, "below zero"),
        (COVARIANCE * np.nan, "missing"),
    ],
)
def test_an_impossible_covariance_is_refused(covariance, fault):
    with pytest.raises(engine.InputError, match=fault):
        engine.from_moments(MEANS, covariance)
