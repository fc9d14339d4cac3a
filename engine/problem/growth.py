"""Compound growth for one period, exp(mean of ln(1 + r)) − 1, and the loss whose least value maximises it."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..estimates import Estimates
from .quadratic import Volatility
from .risk import Offer, RiskMeasure

RUIN = 1e-12
"""What is left of 1 after a total loss, by rounding."""


def compound(returns: Floats) -> Floats:
    """The growth of each series along the last axis. One total loss makes it −1."""
    logs = np.log1p(np.maximum(returns, RUIN - 1)).mean(axis=-1)
    return np.where(returns.min(axis=-1) <= RUIN - 1, -1.0, np.expm1(logs))


def approximate_growth(mean: Floats, sd: Floats) -> Floats:
    """mean − variance/2, which is the growth of lognormal returns to the second order."""
    return np.asarray(np.maximum(mean - sd * sd / 2, -1.0))


def growth_of(weights: Floats, estimates: Estimates) -> Floats:
    """Of one portfolio or of each row, with its cash. Assumptions have no scenarios, and get the approximation."""
    if estimates.scenarios is None:
        return approximate_growth(estimates.mean_of(weights), Volatility().value(weights, estimates))
    rows = np.atleast_2d(weights)
    held = np.flatnonzero(rows.any(axis=0))
    at = held if len(held) < rows.shape[1] / 8 else slice(None)
    scenarios = estimates.scenarios[:, at].T
    batches = np.array_split(rows[:, at], len(rows) // 200 + 1)
    each = [compound(batch @ scenarios + estimates.cash_return(batch)[:, None]) for batch in batches]
    return np.concatenate(each).reshape(weights.shape[:-1])


def growth_of_assets(estimates: Estimates) -> Floats:
    if estimates.scenarios is None:
        return approximate_growth(estimates.mean, estimates.sd)
    batches = np.array_split(estimates.scenarios.T, len(estimates.assets) // 200 + 1)
    return np.concatenate([compound(batch) for batch in batches])


@dataclass(frozen=True)
class LogLoss(RiskMeasure):
    """−mean of ln(1 + r), as a measure, so that the solvers of convex measures can minimise it.

    Below 1 + r = `floor` the logarithm goes on as its Taylor parabola, so a step into ruin has a value and a slope.
    The parabola lies above the logarithm. So an optimum that never falls below the floor is the true one.
    """

    title = "Log loss"
    description = "The mean logarithmic return, with its sign changed."
    offers = Offer.GRADIENT

    floor: float = 0.2

    def of_returns(self, returns: Floats) -> Floats:
        above = np.maximum(returns, self.floor - 1)
        below = (returns - above) / self.floor
        return np.asarray(-(np.log1p(above) + below - below * below / 2).mean(axis=-1))

    def gradient(self, returns: Floats) -> Floats:
        above = np.maximum(returns, self.floor - 1)
        return np.asarray(((returns - above) / self.floor - 1) / (1 + above) / len(returns))

    def curvature(self, returns: Floats, directions: Floats) -> Floats:
        scaled = directions / np.maximum(1 + returns, self.floor)
        return np.asarray(scaled @ scaled.T / len(returns))

    def scale(self, estimates: Estimates) -> float:
        """Growth is of the size of a mean, or of a variance."""
        sizes = np.abs(estimates.mean).max(), abs(estimates.risk_free), np.median(estimates.sd) ** 2, 1e-9
        return float(max(sizes))
