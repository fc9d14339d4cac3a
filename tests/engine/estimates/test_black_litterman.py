import numpy as np
import pytest

from engine import EstimateSettings, estimate
from engine.core.errors import StudyError
from engine.estimates import Sample, prior_and_posterior
from tests.backtests import random_market

MARKET = random_market(500, 4)
YEARLY = 499 * 365.25 / (MARKET.table.index[-1] - MARKET.table.index[0]).days
CAPS = {"A": 4.0, "B": 3.0, "C": 2.0, "D": 1.0}


def blended(*views, risk_free=1e-4, caps=CAPS):
    return prior_and_posterior(Sample.of(MARKET.history(), EstimateSettings.parse({"views": views}), risk_free, caps))


def test_the_posterior_matches_the_precision_weighted_form():
    returns, w, tau = MARKET.history().returns.to_numpy(), np.array([0.4, 0.3, 0.2, 0.1]), 0.05
    covariance = np.cov(returns.T)
    prior = (returns.mean(axis=0) @ w - 1e-4) / (w @ covariance @ w) * covariance @ w
    picks, stated = np.array([[1, 0, 0, 0], [0, 1, -0.5, -0.5]]), np.array([0.1 / YEARLY - 1e-4, 0.03 / YEARLY])
    trust = np.diag([1, 4] / np.diag(picks @ (tau * covariance) @ picks.T))
    precision = np.linalg.inv(tau * covariance)
    posterior = np.linalg.solve(precision + picks.T @ trust @ picks, precision @ prior + picks.T @ trust @ stated)
    found = blended(
        {"assets": "A", "annual_return": 0.1},
        {"assets": "B", "versus": ["C", "D"], "annual_return": 0.03, "confidence": 0.8},
    )
    assert found.prior == pytest.approx(prior + 1e-4)
    assert found.posterior == pytest.approx(posterior + 1e-4)


def test_one_certain_view_holds_exactly_and_moves_the_other_assets_too():
    view = {"assets": "A", "annual_return": 0.9, "confidence": 1}
    found = blended(view)
    assert found.posterior[0] == pytest.approx(0.9 / YEARLY)
    assert found.viewed == {"A"}
    assert (found.posterior[1:] > found.prior[1:]).all()
    assert "though no view names" in found.explanation()
    settings = EstimateSettings.parse({"mean": "black_litterman", "views": [view]})
    assert estimate(MARKET, settings, market_caps=CAPS).scenarios[:, 0].mean() == pytest.approx(0.9 / YEARLY)


def test_a_market_that_lost_to_cash_has_the_usual_risk_aversion():
    assert blended(risk_free=0.5).aversion == 2.5


@pytest.mark.parametrize(
    ("views", "caps", "words"),
    [
        ([], None, "equal ones"),
        ([], {"A": 1.0}, "capitalisation of B, C and D"),
        ([{"assets": "Z", "annual_return": 0.1}], CAPS, "no asset here"),
        ([{"assets": "A", "versus": "A", "annual_return": 0.1}], CAPS, "same asset twice"),
        ([{"assets": "A", "annual_return": mean, "confidence": 1} for mean in (0.1, 0.2)], CAPS, "contradict"),
    ],
)
def test_a_mistake_in_the_views_is_named(views, caps, words):
    with pytest.raises(StudyError, match=words):
        blended(*views, caps=caps)
