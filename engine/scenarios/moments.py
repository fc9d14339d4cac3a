"""The moments of one step of the invariants: what history shows, and what the chosen estimators make of it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import cornish_fisher
from ..arrays import Floats
from ..estimates import EstimateSettings
from ..estimates.covariances import COVARIANCES
from ..estimates.fit import estimate_sample
from ..estimates.means import MEANS
from ..estimates.sample import Sample
from .invariants import Invariants

_AVERAGES = ("historical", "exponential")
_DESCRIPTIVE = (*_AVERAGES, "bayes_stein")
"""Estimators that describe whatever sample they are given. The others state expected simple returns."""


@dataclass(frozen=True, eq=False)
class Moments:
    mean: Floats
    covariance: Floats
    skewness: Floats
    kurtosis: Floats
    """In excess of the normal's."""

    @classmethod
    def of(cls, rows: Floats) -> "Moments":
        """The sample moments of each column."""
        mean, _, skewness, kurtosis = cornish_fisher.moments(rows.T)
        return cls(mean, np.atleast_2d(np.cov(rows, rowvar=False)), skewness, kurtosis)

    @cached_property
    def sd(self) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))

    @cached_property
    def inverse_sd(self) -> Floats:
        """Zero for a series that never moves."""
        return np.where(self.sd > 1e-12, 1 / np.maximum(self.sd, 1e-12), 0.0)

    @cached_property
    def correlation(self) -> Floats:
        """A series that never moves counts as uncorrelated."""
        correlation = np.clip(self.covariance * np.outer(self.inverse_sd, self.inverse_sd), -1, 1)
        np.fill_diagonal(correlation, 1)
        return np.asarray(correlation)


def target_moments(
    invariants: Invariants, settings: EstimateSettings, risk_free: float, market_caps: Mapping[str, float] | None
) -> tuple[Moments, list[str]]:
    """What one simulated step should have, and the estimators' warnings. `risk_free` is for one period."""
    history, rows, prices = invariants.history, invariants.rows, len(invariants.prices)
    benchmark = None if history.benchmark is None else np.asarray(history.benchmark, dtype=np.float64)
    logs = None if benchmark is None else np.log1p(benchmark)
    sample = Sample(invariants.names, rows, logs, history.periods_per_year, risk_free, settings, market_caps)
    target = replace(Moments.of(rows), covariance=_covariance(sample, prices))

    mean = (MEANS[settings.mean].value(sample, target.covariance) if settings.mean in _AVERAGES else sample.mean).copy()
    of_prices = replace(sample, assets=invariants.prices, returns=rows[:, :prices])
    if settings.mean in _DESCRIPTIVE:
        mean[:prices] = MEANS[settings.mean].value(of_prices, target.covariance[:prices, :prices])
    else:
        simple = estimate_sample(replace(of_prices, returns=np.expm1(of_prices.returns), benchmark=benchmark))
        # A log return's mean lies below the expected return, by about half the variance.
        moves = of_prices.deviations * (Moments.of(rows).inverse_sd * target.sd)[:prices]
        mean[:prices] = np.log1p(np.maximum(simple.mean, -0.999)) - np.log(np.exp(moves).mean(axis=0))
    return replace(target, mean=mean), list(dict.fromkeys(sample.warnings))


def _covariance(sample: Sample, prices: int) -> Floats:
    """Implied volatilities move far more than prices. They are scaled to match, or shrinking would inflate prices."""
    variances = sample.returns.var(axis=0)
    scale = np.sqrt(np.maximum(variances, 1e-24) / max(variances[:prices].mean(), 1e-24))
    scale[:prices] = 1
    scaled = replace(sample, returns=sample.returns / scale)
    return np.asarray(COVARIANCES[sample.settings.covariance].value(scaled) * np.outer(scale, scale))
