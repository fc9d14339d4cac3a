"""Risk measures whose squares are quadratic in the weights, or piecewise so."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.phrases import percent
from ..estimates import Estimates
from ..estimates.factor_covariance import FactorCovariance
from .risk import Offer, RiskMeasure


@dataclass(frozen=True)
class Volatility(RiskMeasure):
    """The standard deviation of a portfolio's return for one period, √(w′Σw), as a fraction.

    It is the only measure that needs no history. Yearly figures scale it by the square root of time.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.Volatility())
    """

    title = "Volatility"
    description = "The standard deviation of returns: gains and losses count alike."
    offers = Offer.VARIANCE | Offer.CONIC
    scales_with_time = never_negative = True
    needs_scenarios = False

    def of_returns(self, returns: Floats) -> Floats:
        return np.asarray(returns.std(axis=-1, ddof=1))

    def value(self, weights: Floats, estimates: Estimates) -> Floats:
        if isinstance(covariance := estimates.compact_covariance, FactorCovariance):
            return np.sqrt(covariance.variance(weights))
        variance = np.einsum("...i,...i->...", weights @ covariance, weights)
        return np.asarray(np.sqrt(np.maximum(variance, 0)))

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        import cvxpy as cp

        if isinstance(covariance := estimates.compact_covariance, FactorCovariance):
            shared, own = scale * covariance.loadings.T @ weights, cp.multiply(scale * np.sqrt(covariance.own), weights)
            return cp.norm(cp.hstack([shared, own]) if covariance.own.any() else shared), []
        values, vectors = np.linalg.eigh(covariance * scale**2)
        return cp.norm((vectors * np.sqrt(np.maximum(values, 0))).T @ weights), []

    def contributions(self, weights: Floats, estimates: Estimates) -> Floats:
        risk = self.value(weights, estimates)
        return weights * (estimates.compact_covariance @ weights) / risk if risk > 0 else np.zeros_like(weights)


@dataclass(frozen=True)
class Semideviation(RiskMeasure):
    """Downside deviation for one period, as a fraction: √(Σ min(r − h, 0)² / (T − 1)), over T returns r.

    hurdle: h, a return for one period. Unset, h is the mean of r.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.Semideviation(hurdle=0.0))
    """

    hurdle: float | None = None

    title = "Semideviation"
    description = "Like volatility, but only returns below the average, or below a hurdle, count."
    offers = Offer.SEMIVARIANCE | Offer.CONIC
    scales_with_time = never_negative = True

    @property
    def label(self) -> str:
        return self.title if self.hurdle is None else f"{self.title} below {percent(self.hurdle, 3)}"

    def of_returns(self, returns: Floats) -> Floats:
        line = returns.mean(axis=-1, keepdims=True) if self.hurdle is None else self.hurdle
        short = np.minimum(returns - line, 0)
        return np.asarray(np.sqrt(np.einsum("...t,...t->...", short, short) / (returns.shape[-1] - 1)))

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        import cvxpy as cp

        scenarios = estimates.require_scenarios()
        if self.hurdle is None:
            above = (scale * (scenarios - scenarios.mean(axis=0))) @ weights
        else:
            above = (scale * scenarios) @ weights + scale * (cash_return - self.hurdle)
        short = cp.Variable(len(scenarios))
        return cp.norm(short) / np.sqrt(len(scenarios) - 1), [short >= -above]
