"""Means, covariances and scenarios: what an optimizer believes about the assets."""

from .estimates import Estimates
from .fit import EstimateSettings, estimate, estimate_history
from .rates import per_period, risk_free_returns

__all__ = ["EstimateSettings", "Estimates", "estimate", "estimate_history", "per_period", "risk_free_returns"]
