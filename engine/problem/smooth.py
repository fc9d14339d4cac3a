"""Convex risk measures that Newton's method minimises: smooth ones, and those with many small kinks."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..estimates import Estimates
from .entropic import ROUGH, tilted
from .linear import TailMeasure
from .risk import Offer, RiskMeasure

_MOST_PAIRED_PERIODS = 250
_SHARPEST = 30.0
"""Where the worst losses nearly tie, an entropic measure bends without limit. Its Hessian is capped at this."""


class SmoothMeasure(RiskMeasure):
    """It finds its value and its gradient together, and twice the returns have twice the risk."""

    offers = Offer.GRADIENT | Offer.CONIC

    @abstractmethod
    def tangent(self, returns: Floats) -> tuple[float, Floats]: ...

    def gradient(self, returns: Floats) -> Floats:
        return self.tangent(returns)[1]

    def contributions(self, weights: Floats, estimates: Estimates) -> Floats:
        return np.asarray(weights * (self.gradient(estimates.returns_of(weights)) @ estimates.require_scenarios()))


@dataclass(frozen=True)
class EVaR(TailMeasure, SmoothMeasure):
    """Entropic value at risk, as a fraction for one period: the least, over z > 0, of z·ln(Σ exp(−r/z) / ((1 − α)T)).

    It lies between the CVaR and the worst loss, and every return counts in it, the worst by far the most.

    confidence: α, between 0 and 1. At 0.95 the tail is the worst 5% of the T periods.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.EVaR(0.99))
    """

    title = "EVaR"
    description = (
        "Entropic value at risk: a cautious tail loss between CVaR and the worst loss, in which each loss counts "
        "exponentially more the larger it is."
    )

    def of_returns(self, returns: Floats) -> Floats:
        return tilted(_falls(returns) if self.needs_path else -returns, self.confidence, ROUGH).risk

    def tangent(self, returns: Floats) -> tuple[float, Floats]:
        losses = _falls(returns) if self.needs_path else -returns
        risk, shares, _ = tilted(losses, self.confidence)
        return float(risk), _through_falls(shares, losses) if self.needs_path else -shares

    def curvature(self, returns: Floats, directions: Floats) -> Floats:
        """The directions' covariance under the tilted shares, less the part that a change in z takes up, over z."""
        losses = _falls(returns) if self.needs_path else -returns
        _, shares, tilt = tilted(losses, self.confidence, ROUGH)
        moves = _moves_of_falls(losses, directions) if self.needs_path else -directions
        root = np.sqrt(shares)
        moves, own = (moves - (moves @ shares)[:, None]) * root, (losses - losses @ shares) * root
        along = moves @ own
        bend = moves @ moves.T - np.outer(along, along) / max(float(own @ own), 1e-300)
        return np.asarray(bend * min(float(tilt), _SHARPEST / max(float(losses.std()), 1e-6)))

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        import cvxpy as cp

        periods = len(estimates.require_scenarios())
        losses, rules = _conic_losses(weights, cash_return, estimates, scale, self.needs_path)
        level, z, terms = cp.Variable(), cp.Variable(nonneg=True), cp.Variable(periods)
        rules += [cp.ExpCone(losses - level, z * np.ones(periods), terms)]
        return level, [*rules, cp.sum(terms) <= (1 - self.confidence) * periods * z]


@dataclass(frozen=True)
class EDaR(EVaR):
    """Entropic drawdown at risk: the EVaR of the falls of summed returns from their peak, as a fraction.

    The returns are summed and not compounded, which keeps the problem convex.

    confidence: α, between 0 and 1. At 0.95 the tail is the worst 5% of the T periods.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.EDaR(0.9))
    """

    title = "EDaR"
    description = (
        "Entropic drawdown at risk: a cautious measure of the deepest falls of summed returns from their peak, "
        "between CDaR and the maximum drawdown."
    )
    needs_path = never_negative = True


@dataclass(frozen=True)
class UlcerIndex(SmoothMeasure):
    """The ulcer index, as a fraction: √(ΣD²/T), over the T falls D of summed returns from their peak.

    The returns are summed and not compounded, which keeps the problem convex.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.UlcerIndex())
    """

    title = "Ulcer index"
    description = "The root mean square of the falls of summed returns from their peak: deep and long falls count most."
    needs_path = never_negative = True

    def of_returns(self, returns: Floats) -> Floats:
        falls = _falls(returns)
        return np.asarray(np.sqrt(np.einsum("...t,...t->...", falls, falls) / returns.shape[-1]))

    def tangent(self, returns: Floats) -> tuple[float, Floats]:
        falls = _falls(returns)
        risk = math.sqrt(falls @ falls / len(falls))
        return risk, _through_falls(falls / (len(falls) * risk or 1), falls)

    def curvature(self, returns: Floats, directions: Floats) -> Floats | None:
        """That of half its square, over the risk, at fixed peaks; doubled, for the kinks where the peaks move."""
        falls = _falls(returns)
        moves, size = _moves_of_falls(falls, directions), math.sqrt(falls @ falls * len(falls))
        return moves @ moves.T * (2 / size) if size > 1e-6 else None

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        import cvxpy as cp

        falls, rules = _conic_losses(weights, cash_return, estimates, scale, from_peak=True)
        return cp.norm(falls) / math.sqrt(falls.size), rules


@dataclass(frozen=True)
class Gini(SmoothMeasure):
    """Gini's mean difference for one period, as a fraction: the mean of |rₛ − rₜ| over all pairs of different periods.

    Over the T sorted returns it is Σ 2(2i − 1 − T)·r₍ᵢ₎ / (T(T − 1)). For normal returns it is 1.13 deviations.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.Gini())
    """

    title = "Gini mean difference"
    description = "The average distance between the returns of two periods; less swayed by outliers than volatility."
    scales_with_time = never_negative = True

    def of_returns(self, returns: Floats) -> Floats:
        # Rounding can take the sum below zero for returns that never vary.
        return np.asarray(np.maximum(np.sort(returns, axis=-1) @ _rank_weights(returns.shape[-1]), 0))

    def tangent(self, returns: Floats) -> tuple[float, Floats]:
        slopes = np.empty(len(returns))
        slopes[np.argsort(returns)] = _rank_weights(len(returns))
        return float(slopes @ returns), slopes

    def suits_conic_solver(self, estimates: Estimates) -> bool:
        """Its conic form has a term for each pair of periods."""
        return len(estimates.require_scenarios()) <= _MOST_PAIRED_PERIODS

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        import cvxpy as cp

        scenarios = estimates.require_scenarios()
        returns, (first, second) = cp.Variable(len(scenarios)), np.triu_indices(len(scenarios), 1)
        return cp.norm1(returns[first] - returns[second]) / len(first), [returns == (scale * scenarios) @ weights]


def _rank_weights(periods: int) -> Floats:
    return np.arange(1.0 - periods, periods, 2) * (2 / (periods * max(periods - 1, 1)))


def _falls(returns: Floats) -> Floats:
    """Of the running sum from its peak so far, which starts at zero."""
    levels = returns.cumsum(axis=-1)
    return np.asarray(np.maximum.accumulate(np.maximum(levels, 0), axis=-1) - levels)


def _through_falls(slopes: Floats, falls: Floats) -> Floats:
    """Slopes in the falls, none negative, as slopes in the returns. A return lessens each fall up to the next peak."""
    from_here = slopes[::-1].cumsum()
    from_next_peak = np.maximum.accumulate(np.where((falls == 0)[::-1], from_here, 0.0))
    return np.asarray(from_next_peak[::-1] - from_here[::-1])


def _moves_of_falls(falls: Floats, directions: Floats) -> Floats:
    """How the falls change along each row of returns, while the peaks stay where they are."""
    levels = np.zeros((len(directions), len(falls) + 1))
    directions.cumsum(axis=1, out=levels[:, 1:])
    peaks = np.maximum.accumulate(np.arange(1, len(falls) + 1) * (falls == 0))
    return levels.take(peaks, axis=1) - levels[:, 1:]


def _conic_losses(
    weights: Any, cash_return: Any, estimates: Estimates, scale: float, from_peak: bool
) -> tuple[Any, list[Any]]:
    import cvxpy as cp

    losses = -(scale * estimates.require_scenarios()) @ weights - scale * cash_return
    if not from_peak:
        return losses, []
    falls = cp.Variable(losses.size + 1, nonneg=True)
    return falls[1:], [falls[1:] >= falls[:-1] + losses]
