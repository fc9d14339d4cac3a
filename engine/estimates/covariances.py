"""Estimators of the covariance of returns."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.phrases import counted, listing, percent
from ..core.settings import Choice
from .sample import Sample

_READ_THE_COVARIANCE = ("bayes_stein", "black_litterman")


def sample_covariance(sample: Sample) -> Floats:
    return sample.deviations.T @ sample.deviations / (len(sample.returns) - 1)


def automatic(sample: Sample) -> Floats:
    periods, assets = len(sample.returns), int(np.count_nonzero(sample.varies))
    if periods > assets:
        return sample_covariance(sample)
    sample.warnings.append(
        f"There are only {counted(periods, 'return')} for {counted(assets, 'asset')}, so some portfolio would look "
        "riskless by luck. The correlations are shrunk (Ledoit-Wolf); a longer history is better."
    )
    # Shrinking the variances too would give a bill fund the volatility of a stock.
    standardised = np.divide(sample.deviations, sample.sd, out=np.zeros(sample.returns.shape), where=sample.varies)
    correlation = _shrunk(standardised, sample.varies) * periods / (periods - 1)
    return correlation * np.outer(sample.sd, sample.sd)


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
    """Ledoit and Wolf (2004). Cash is left out, and stays riskless."""
    covariance = _shrunk(sample.deviations, sample.varies)
    sd, year = np.sqrt(np.diag(covariance)), np.sqrt(sample.periods_per_year)
    if len(swamped := np.flatnonzero(sample.varies & (sd > 2 * sample.sd))):
        changes = listing(
            f"{sample.assets[i]} from {percent(sample.sd[i] * year, 2)} to {percent(sd[i] * year, 2)}" for i in swamped
        )
        too = ", and distorts the expected return that rests on it" * (sample.settings.mean in _READ_THE_COVARIANCE)
        sample.warnings.append(
            f"Ledoit-Wolf pulls all variances toward their average, which raises the yearly volatility of {changes}"
            f"{too}. The automatic covariance keeps each asset's own."
        )
    return covariance


def _shrunk(deviations: Floats, varies: Bools) -> Floats:
    """S, with divisor T, shrunk toward its mean variance times the identity, among the assets that vary."""
    periods = len(deviations)
    s = deviations.T @ deviations / periods
    target = np.trace(s) / max(np.count_nonzero(varies), 1) * np.diag(varies)
    distance = np.sum((s - target) ** 2)
    noise = (np.mean(np.sum(deviations**2, axis=1) ** 2) - np.sum(s**2)) / periods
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
        "Automatic", "The sample's, with shrunk correlations where there are no more returns than assets.", automatic
    ),
    "sample": Choice("Sample", "Every period counts the same.", sample_covariance),
    "exponential": Choice("Exponentially weighted", "Recent periods count more.", exponential),
    "ledoit_wolf": Choice("Ledoit-Wolf", "Shrunk toward equal, uncorrelated risks, to damp noise.", ledoit_wolf),
    "single_index": Choice("Single index", "Assets move together only through the benchmark.", single_index),
    "factors": Choice("Statistical factors", "Assets share only a few principal components.", statistical_factors),
}
