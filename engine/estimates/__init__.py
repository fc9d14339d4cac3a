"""Means, covariances and scenarios: what an optimizer believes about the assets."""

from .black_litterman import Blend
from .estimates import Estimates
from .fit import EstimateSettings, estimate, estimate_history, prior_and_posterior
from .rates import per_period, risk_free_returns
from .sample import Sample
from .views import View

__all__ = [
    "Blend",
    "EstimateSettings",
    "Estimates",
    "Sample",
    "View",
    "estimate",
    "estimate_history",
    "per_period",
    "prior_and_posterior",
    "risk_free_returns",
]
