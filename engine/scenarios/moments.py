"""The moments of one step of the invariants: what history shows, and what the chosen estimators make of it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..estimates import EstimateSettings
from ..estimates.covariances import COVARIANCES
from ..estimates.factor_covariance import as_matrix
from ..estimates.fit import estimate_sample
from ..estimates.sample import Sample
from ..market.history import TO_KEEP_EARLIER
from ..stats import cornish_fisher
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

    def matches(self, other: "Moments") -> bool:
        """Whether the means and deviations are the same."""
        return bool(np.allclose(self.mean, other.mean) and np.allclose(self.sd, other.sd))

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
    simple = Sample.of(invariants.history, settings.model_copy(update={"history": "common"}), risk_free, market_caps)
    simple.warnings[:] = [text.removesuffix(f" {TO_KEEP_EARLIER}") for text in simple.warnings]
    if settings.history == "all" and invariants.history.earlier is not None:
        simple.warnings.append("The whole history does not count here: scenarios are drawn from the common dates.")
    logs = replace(
        simple, returns=invariants.rows, benchmark=None if simple.benchmark is None else np.log1p(simple.benchmark)
    )
    seen = Moments.of(invariants.rows)
    target = replace(seen, covariance=_covariance(logs, len(invariants.prices)))
    led = _led(invariants, settings)
    given = logs if settings.mean in _DESCRIPTIVE else simple
    estimates = estimate_sample(
        replace(given, assets=tuple(given.assets[i] for i in led), returns=given.returns[:, led])
    )
    mean = seen.mean.copy()
    mean[led] = estimates.mean
    if given is simple:
        # A log return's mean lies below the expected return, by about half the variance.
        moves = (logs.deviations * seen.inverse_sd * target.sd)[:, led]
        mean[led] = np.log1p(np.maximum(estimates.mean, -0.999)) - np.log(np.exp(moves).mean(axis=0))
    # An index that is no asset follows the assets by regression, or options on it would be a bet on the mismatch.
    if others := sorted(set(range(len(invariants.prices))) - set(led)):
        pull = np.linalg.lstsq(target.covariance[np.ix_(led, led)], (mean - seen.mean)[led], rcond=1e-10)[0]
        mean[others] += target.covariance[np.ix_(others, led)] @ pull
    return replace(target, mean=mean), list(dict.fromkeys(estimates.warnings))


def _led(invariants: Invariants, settings: EstimateSettings) -> list[int]:
    """The series whose means the estimator sets. Some estimators take each alone, and others know only the assets."""
    if settings.mean in _AVERAGES:
        return list(range(len(invariants.names)))
    named = {*invariants.assets, *settings.annual_means}
    return [i for i, name in enumerate(invariants.prices) if name in named or settings.mean == "capm"]


def _covariance(sample: Sample, prices: int) -> Floats:
    """Implied volatilities move far more than prices. They are scaled to match, or shrinking would inflate prices."""
    variances = sample.returns.var(axis=0)
    scale = np.sqrt(np.maximum(variances, 1e-24) / max(variances[:prices].mean(), 1e-24))
    scale[:prices] = 1
    scaled = replace(sample, returns=sample.returns / scale)
    return np.asarray(as_matrix(COVARIANCES[sample.settings.covariance].value(scaled)) * np.outer(scale, scale))
