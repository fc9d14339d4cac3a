"""Tracking error: the risk of a portfolio relative to the benchmark."""

import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import StudyError
from ..estimates import Estimates
from .leads import known_periods
from .polytope import Polytope
from .risk import Offer, RiskMeasure


@dataclass(frozen=True)
class TrackingError(RiskMeasure):
    """The standard deviation of the portfolio's return less the benchmark's, for one period, with the divisor T − 1.

    It needs a market with a benchmark, and leaves out the periods in which that has no return of its own. It comes from
    the returns themselves, whatever the covariance estimator.

    >>> problem = engine.Problem(engine.load_dataset(), engine.TrackingError())
    """

    _benchmark: Floats | None = field(default=None, init=False, repr=False, compare=False)

    title = "Tracking error"
    description = "The volatility of the portfolio's lead over the benchmark: how far it strays from the index."
    offers = Offer.TRACKING | Offer.CONIC
    scales_with_time = never_negative = needs_benchmark = True

    def against(self, benchmark: Floats | None) -> "TrackingError":
        bound = copy.copy(self)
        object.__setattr__(bound, "_benchmark", benchmark)
        return bound

    def of_returns(self, returns: Floats) -> Floats:
        leads = _leads(returns, self._benchmark)
        return np.asarray(np.sqrt(np.einsum("...t,...t->...", leads, leads)))

    def gradient(self, returns: Floats) -> Floats:
        leads, slopes = _leads(returns, self._benchmark), np.zeros(len(returns))
        slopes[_known(self._benchmark)[0]] = leads / (np.sqrt((leads @ leads) * (len(leads) - 1)) or 1)
        return slopes

    @staticmethod
    def factor(estimates: Estimates, polytope: Polytope | None = None) -> Floats:
        """F, for which the tracking variance is the quadratic form x′F′Fx. It has a row for each known period.

        x is the assets' weights and then the cash, 1 − Σw; or, given a polytope, its legs.
        """
        scenarios = estimates.require_scenarios("Tracking error")
        # Interest is the same in each period, so cash strays from the benchmark as a return of zero does.
        factor = _leads(np.vstack([scenarios.T, np.zeros(len(scenarios))]), estimates.benchmark)
        return factor.T if polytope is None else factor[polytope.asset].T * polytope.sign

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        import cvxpy as cp

        root = np.linalg.qr(scale * self.factor(estimates)).R
        return cp.norm(root[:, :-1] @ weights + root[:, -1] * (1 - cp.sum(weights))), []

    def contributions(self, weights: Floats, estimates: Estimates) -> Floats:
        """Each position counts as held against as much of the benchmark."""
        factor = self.factor(estimates)
        leads = factor @ np.append(weights, 1 - weights.sum())
        return np.asarray(weights * (leads @ factor[:, :-1]) / (np.linalg.norm(leads) or 1))

    def warnings(self, estimates: Estimates) -> list[str]:
        known = _known(estimates.benchmark)[0]
        if known.mean() >= 0.9:
            return []
        return [
            f"Tracking error rests on {np.count_nonzero(known):,} of the {len(known):,} returns, since the benchmark "
            "has none of its own for the other periods."
        ]

    def require(self, estimates: Estimates) -> None:
        super().require(estimates)
        _known(estimates.benchmark)


def _known(benchmark: Floats | None) -> tuple[Bools, Floats]:
    """The periods in which the benchmark has a return, and those returns."""
    if benchmark is None:
        raise StudyError("Tracking error needs a benchmark to be measured against. Choose one, or another measure.")
    return known_periods(benchmark)


def _leads(returns: Floats, benchmark: Floats | None) -> Floats:
    """Over the benchmark in the known periods, centred and scaled so that their squares add up to their variance."""
    known, index = _known(benchmark)
    leads = (returns if len(index) == len(known) else returns[..., known]) - index
    leads -= leads.mean(axis=-1, keepdims=True)
    leads /= np.sqrt(len(index) - 1)
    return np.asarray(leads)
