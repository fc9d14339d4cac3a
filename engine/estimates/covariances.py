"""Estimators of the covariance of returns."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..settings import Choice
from ..wording import counted
from .sample import Sample


def sample_covariance(sample: Sample) -> Floats:
    return sample.deviations.T @ sample.deviations / (len(sample.returns) - 1)


def automatic(sample: Sample) -> Floats:
    periods, assets = sample.returns.shape
    if periods > assets:
        return sample_covariance(sample)
    sample.warnings.append(
        f"There are only {counted(periods, 'return')} for {counted(assets, 'asset')}, so some portfolio would look "
        "riskless by luck. The covariance is shrunk (Ledoit-Wolf); a longer history is better."
    )
    return ledoit_wolf(sample)


def exponential(sample: Sample) -> Floats:
    """The weighted covariance about the weighted mean, unbiased as for reliability weights."""
    weights = sample.decaying_weights()
    deviations = (sample.returns - weights @ sample.returns) * np.sqrt(weights)[:, None]
    effective = 1 / (weights @ weights)
    if effective < len(sample.assets):
        sample.warnings.append(
            f"A decay of {sample.settings.decay:g} leaves about {effective:.0f} effective returns for "
            f"{len(sample.assets):,} assets, so the minimum variance is understated. Raise the decay."
        )
    return np.asarray(deviations.T @ deviations / (1 - 1 / effective))


def ledoit_wolf(sample: Sample) -> Floats:
    """Ledoit and Wolf (2004): S, with divisor T, shrunk toward its mean variance times the identity."""
    periods, assets = sample.returns.shape
    s = sample.deviations.T @ sample.deviations / periods
    target = np.trace(s) / assets * np.eye(assets)
    distance = np.sum((s - target) ** 2)
    noise = (np.mean(np.sum(sample.deviations**2, axis=1) ** 2) - np.sum(s**2)) / periods
    share = np.clip(noise / distance, 0, 1) if distance > 0 else 0.0
    return np.asarray((1 - share) * s + share * target)


def single_index(sample: Sample) -> Floats:
    model = sample.market_model("The single-index covariance")
    return np.asarray(np.outer(model.beta, model.beta) * model.market_variance + np.diag(model.residual_variance))


def statistical_factors(sample: Sample) -> Floats:
    """The leading principal components, and each asset's variance that they leave."""
    s = sample_covariance(sample)
    values, vectors = np.linalg.eigh(s)
    kept = slice(-sample.settings.factors, None)
    common = (vectors[:, kept] * values[kept]) @ vectors[:, kept].T
    return np.asarray(common + np.diag(np.maximum(np.diag(s - common), 0)))


COVARIANCES: dict[str, Choice[Callable[[Sample], Floats]]] = {
    "auto": Choice(
        "Automatic", "The sample's, but Ledoit-Wolf where there are no more returns than assets.", automatic
    ),
    "sample": Choice("Sample", "Every period counts the same.", sample_covariance),
    "exponential": Choice("Exponentially weighted", "Recent periods count more.", exponential),
    "ledoit_wolf": Choice("Ledoit-Wolf", "Shrunk toward equal, uncorrelated risks, to damp noise.", ledoit_wolf),
    "single_index": Choice("Single index", "Assets move together only through the benchmark.", single_index),
    "factors": Choice("Statistical factors", "Assets share only a few principal components.", statistical_factors),
}
