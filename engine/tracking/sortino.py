"""The Sortino match: S(w) = (mean − hurdle)/√(w′Vw) should equal the index's.

V holds the mean products of the stocks' deviations below their means.
"""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import StudyError
from ..estimates import Estimates
from ..problem import Limits, Problem, RiskMeasure
from .loss import Loss
from .models import reach, with_row
from .sets import Fitter

_TIE_BREAK = 1e-3
"""What a loss as large as a typical stock's counts for, next to a squared gap in the ratios."""


@dataclass(frozen=True, eq=False)
class SortinoMatch:
    excess: Floats
    """Each stock's mean over the hurdle."""
    below: Floats
    """V."""
    target: float
    """The index's ratio."""

    @classmethod
    def of(cls, returns: Floats, benchmark: Floats, hurdle: float) -> "SortinoMatch":
        both = np.column_stack([returns, benchmark])
        falls = np.minimum(both - both.mean(axis=0), 0)
        excess, below = both.mean(axis=0) - hurdle, falls.T @ falls / len(both)
        return cls(excess[:-1], below[:-1, :-1], float(excess[-1] / np.sqrt(below[-1, -1])))

    def subset(self, at: Ints) -> "SortinoMatch":
        return SortinoMatch(self.excess[at], self.below[at[:, None], at], self.target)

    def ratio(self, weights: Floats) -> Floats:
        return np.asarray(weights @ self.excess / self._deviation(weights))

    def _deviation(self, weights: Floats) -> Floats:
        return np.asarray(np.sqrt(np.maximum(((weights @ self.below) * weights).sum(axis=-1), 1e-30)))

    def matched_near(self, weights: Floats, limits: Limits) -> Limits:
        """The limits and the match, made linear at these weights; or the nearest to it that they allow.

        The mean may not be below the hurdle, so a negative ratio is matched as zero.
        """
        row = self.excess - max(self.target, 0) * (self.below @ weights) / self._deviation(weights)
        least, most = reach(limits, row)
        margin = 1e-9 * float(np.ptp(row))
        nearest = min(max(0.0, least), most)
        return with_row(limits, row, nearest - margin * (nearest != 0), nearest + margin * (nearest != 0))

    def closest(self, loss: Loss, limits: Limits, weights: Floats) -> Floats:
        """From allowed weights, those with the least gap and then the least loss, by a sequence of such programs."""
        for _ in range(30):
            fit = Fitter(loss, self.matched_near(weights, limits)).fit(np.arange(len(weights)))
            if fit is None:
                break
            weights, before = fit.spread(len(weights)), weights
            if np.abs(weights - before).max() < 1e-10:
                break
        return weights

    def problem(self, loss: Loss, mean: Floats, limits: Limits, tie_break: bool = True) -> Problem:
        """The match as a problem for the heuristics."""
        estimates = Estimates(tuple(map(str, range(len(mean)))), mean, self.below)
        return Problem(estimates, SortinoGap(self, loss.times(tie_break * _TIE_BREAK / loss.typical())), limits)


@dataclass(frozen=True, eq=False)
class SortinoGap(RiskMeasure):
    """√((S(w) − S(index))² + a small multiple of the tracking loss)."""

    match: SortinoMatch
    tie_break: Loss

    title = "Sortino gap"
    description = "The distance from the index's Sortino ratio."
    convex = needs_scenarios = False
    never_negative = True

    def of_returns(self, returns: Floats) -> Floats:
        raise StudyError(f"{self.title} depends on the weights themselves, so a series of returns has none.")

    def value(self, weights: Floats, estimates: Estimates) -> Floats:
        match, loss = self.match, self.tie_break
        if len(estimates.assets) < len(match.excess):
            at = np.array(estimates.assets, dtype=np.intp)
            match, loss = match.subset(at), loss.subset(at)
        return np.asarray(np.sqrt((match.ratio(weights) - match.target) ** 2 + loss.value(weights)))
