"""Tail measures with many local optima, which no convex solver can minimise."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ..core.arrays import Floats
from ..core.phrases import listing
from ..estimates import Estimates
from ..stats import cornish_fisher
from .linear import TailMeasure
from .risk import Offer


@dataclass(frozen=True)
class VaR(TailMeasure):
    """Historical value at risk: the ⌈αT⌉-th smallest of T losses, as a fraction for one period.

    It is not convex, so a search minimises it, and each portfolio's `status` says whether it is proven.

    confidence: α, between 0 and 1. At 0.95 the tail is the worst 5% of the T periods.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.VaR(0.99))
    """

    title = "VaR"
    description = "Value at risk: the loss that only the worst periods, such as the worst 5%, went beyond."
    offers = Offer.QUANTILE
    convex = False

    def exceptions(self, periods: int) -> int:
        """How many losses may lie beyond the VaR."""
        # In floating point 0.55 × 100 is a hair above 55.
        return periods - max(math.ceil(self.confidence * periods - 1e-9), 1)

    def of_returns(self, returns: Floats) -> Floats:
        edge = self.exceptions(returns.shape[-1])
        return np.asarray(-np.partition(returns, edge, axis=-1)[..., edge])


class CornishFisherMeasure(TailMeasure):
    """−(mean + sd × a standard tail return), with the moments clipped to where the expansion is a quantile."""

    offers = Offer.MOMENTS
    convex = False

    @abstractmethod
    def standard_tail(self, skewness: Floats, kurtosis: Floats) -> Floats:
        """The tail return, in deviations from the mean."""

    def of_returns(self, returns: Floats) -> Floats:
        mean, sd, skewness, kurtosis = cornish_fisher.moments(returns)
        return np.asarray(-(mean + sd * self.standard_tail(*cornish_fisher.clip(skewness, kurtosis))))

    def sample_warnings(self, estimates: Estimates) -> list[str]:
        count = len(estimates.assets)
        names = ["the equal-weight portfolio", *estimates.assets]
        return self.clipping(np.vstack([np.full(count, 1 / count), np.eye(count)]), names, estimates)

    def clipping(self, weights: Floats, names: list[str], estimates: Estimates) -> list[str]:
        """A warning that names those of the portfolios whose moments are clipped, if any are."""
        valid = cornish_fisher.is_valid(*cornish_fisher.moments(estimates.returns_of(weights))[2:])
        if valid.all():
            return []
        clipped = dict.fromkeys(name for name, ok in zip(names, valid, strict=True) if not ok)
        return [
            f"The Cornish-Fisher expansion is no quantile at the skewness and kurtosis of {listing(clipped, 4)}. "
            f"{self.label} clips such moments to the range where it is one, so it may misjudge their tails. "
            "CVaR needs no such approximation."
        ]


@dataclass(frozen=True)
class ModifiedVaR(CornishFisherMeasure):
    """Cornish-Fisher value at risk for one period, as a fraction: −(mean + sd·z).

    z is the normal quantile at 1 − α, corrected for the portfolio's skewness and kurtosis.
    It is not convex, so a search minimises it, and each portfolio's `status` says whether it is proven.

    confidence: α, between 0 and 1. At 0.95 the tail is the worst 5% of the T periods.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.ModifiedVaR(0.99))
    """

    title = "Modified VaR"
    description = "The value at risk of a normal distribution, corrected for skewness and fat tails (Cornish-Fisher)."

    def standard_tail(self, skewness: Floats, kurtosis: Floats) -> Floats:
        return cornish_fisher.quantile(NormalDist().inv_cdf(1 - self.confidence), skewness, kurtosis)


@dataclass(frozen=True)
class ModifiedCVaR(CornishFisherMeasure):
    """Cornish-Fisher expected shortfall for one period, as a fraction: −(mean + sd·m).

    m is the average of the Cornish-Fisher quantiles below 1 − α.
    It is not convex, so a search minimises it, and each portfolio's `status` says whether it is proven.

    confidence: α, between 0 and 1. At 0.95 the tail is the worst 5% of the T periods.

    >>> problem = engine.Problem(engine.load_dataset("factor-funds"), engine.ModifiedCVaR(0.99))
    """

    title = "Modified CVaR"
    description = "The average loss beyond the modified VaR, from the same Cornish-Fisher distribution."

    def standard_tail(self, skewness: Floats, kurtosis: Floats) -> Floats:
        return cornish_fisher.tail_mean(1 - self.confidence, skewness, kurtosis)
