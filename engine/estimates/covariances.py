"""Estimators of the covariance of returns."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Floats
from ..core.phrases import counted, listing, percent
from ..core.settings import Choice
from .components import components_above, leading_components
from .factor_covariance import MANY_ASSETS, Covariance, as_matrix, from_factors
from .factor_model import fitted
from .sample import Sample
from .shrinkage import constant_correlation_share, ledoit_wolf_share, oas_share

_READ_THE_COVARIANCE = ("bayes_stein", "black_litterman")


def sample_covariance(sample: Sample) -> Covariance:
    return _products(sample.deviations, 1 / (len(sample.returns) - 1))


def _products(deviations: Floats, scale: float, own: Floats | None = None) -> Covariance:
    """scale·X′X + diag(own). With more assets than periods, each period serves as a factor."""
    periods, assets = deviations.shape
    if assets > max(periods - 1, MANY_ASSETS):
        return from_factors(deviations.T * np.sqrt(scale), 0.0 if own is None else own)
    matrix = deviations.T @ deviations
    matrix *= scale
    if own is not None:
        matrix.flat[:: assets + 1] += own
    return matrix


def automatic(sample: Sample) -> Covariance:
    periods, assets = len(sample.returns), int(np.count_nonzero(sample.varies))
    if periods > assets:
        return sample_covariance(sample)
    sample.warnings.append(
        f"There are only {counted(periods, 'return')} for {counted(assets, 'asset')}, so some portfolio would look "
        "riskless by luck. The correlations are shrunk (Ledoit-Wolf); a longer history is better."
    )
    # Shrinking the variances too would give a bill fund the volatility of a stock.
    share = ledoit_wolf_share(_standardised(sample), assets)
    return _products(sample.deviations, (1 - share) / (periods - 1), share * sample.sd**2)


def _standardised(sample: Sample) -> Floats:
    """The deviations in units of each asset's volatility, and zero for cash."""
    return sample.deviations / np.where(sample.varies, sample.sd, np.inf)


def exponential(sample: Sample) -> Covariance:
    """The weighted covariance about the weighted mean, unbiased as for reliability weights."""
    weights = sample.decaying_weights()
    deviations = (sample.returns - weights @ sample.returns) * np.sqrt(weights)[:, None]
    effective = 1 / (weights @ weights)
    if effective < len(sample.assets):
        sample.warnings.append(
            f"A decay of {sample.settings.decay:g} leaves about {effective:.0f} effective returns for "
            f"{len(sample.assets):,} assets, so the minimum variance is understated. Raise the decay."
        )
    return _products(deviations, float(1 / (1 - 1 / effective)))


def ledoit_wolf(sample: Sample) -> Covariance:
    """Ledoit and Wolf (2004)."""
    return _toward_equal_risks(sample, ledoit_wolf_share, "Ledoit-Wolf")


def oracle_approximating(sample: Sample) -> Covariance:
    """Chen, Wiesel, Eldar and Hero (2010)."""
    return _toward_equal_risks(sample, oas_share, "OAS")


def _toward_equal_risks(sample: Sample, share_of: Callable[[Floats, int], float], title: str) -> Covariance:
    """S, with divisor T, shrunk toward its mean variance times the identity. Cash is left out, and stays riskless."""
    periods, assets = len(sample.returns), max(int(np.count_nonzero(sample.varies)), 1)
    share, average = share_of(sample.deviations, assets), np.sum(sample.sd**2) * (periods - 1) / periods / assets
    covariance = _products(sample.deviations, (1 - share) / periods, share * average * sample.varies)
    sd, year = np.sqrt(covariance.diagonal()), np.sqrt(sample.periods_per_year)
    if len(swamped := np.flatnonzero(sample.varies & (sd > 2 * sample.sd))):
        changes = listing(
            f"{sample.assets[i]} from {percent(sample.sd[i] * year, 2)} to {percent(sd[i] * year, 2)}" for i in swamped
        )
        too = ", and distorts the expected return that rests on it" * (sample.settings.mean in _READ_THE_COVARIANCE)
        sample.warnings.append(
            f"{title} pulls all variances toward their average, which raises the yearly volatility of {changes}"
            f"{too}. The automatic covariance keeps each asset's own."
        )
    return covariance


def constant_correlation(sample: Sample) -> Covariance:
    """Ledoit and Wolf (2004): S, with divisor T, shrunk toward the same variances with their average correlation."""
    periods = len(sample.returns)
    share, average = constant_correlation_share(sample.deviations[:, sample.varies])
    sd = sample.sd * sample.varies * np.sqrt((periods - 1) / periods)
    own = share * (1 - average) * sd**2
    if average < 0:
        # No factor can make every correlation negative.
        matrix = as_matrix(_products(sample.deviations, (1 - share) / periods, own))
        return np.asarray(matrix + share * average * np.outer(sd, sd))
    rows = np.vstack([sample.deviations * np.sqrt((1 - share) / periods), sd * np.sqrt(share * average)])
    return _products(rows, 1.0, own)


def denoised(sample: Sample) -> Covariance:
    """The correlations' eigenvalues up to (1 + √(n/T))² give way to their mean. Each asset keeps its variance."""
    periods, assets = len(sample.returns), int(np.count_nonzero(sample.varies))
    edge = (1 + np.sqrt(assets / periods)) ** 2
    signal = components_above(_standardised(sample) / np.sqrt(periods - 1), edge)
    values = np.sum(signal**2, axis=0)
    noise = max((assets - values.sum()) / max(assets - len(values), 1), 0.0)
    loadings = signal * np.sqrt(1 - noise / values)
    diagonal = np.sum(loadings**2, axis=1) + noise
    scale = np.divide(sample.sd, np.sqrt(diagonal), out=np.zeros(len(diagonal)), where=sample.varies)
    return from_factors(loadings * scale[:, None], noise * scale**2)


def gerber(sample: Sample) -> Covariance:
    """Gerber and others (2022), with deviations of divisor T. A return counts if it is half a deviation from zero.

    A pair's correlation is the periods in which both count and agree, less those in which both count and disagree,
    over those in which either counts. Both that numerator and 1 / that denominator are positive semidefinite
    matrices, and so by Schur's theorem their product is too.
    """
    periods = len(sample.returns)
    sd = sample.returns.std(axis=0) * sample.varies
    counts = (np.abs(sample.returns) >= sd / 2) & sample.varies
    # Single precision holds counts exactly, in half the time and memory.
    moves, quiet = (np.sign(sample.returns) * counts).astype(np.float32), (~counts).astype(np.float32)
    covariance = np.outer(sd, sd)
    covariance *= moves.T @ moves
    covariance /= np.maximum(periods - quiet.T @ quiet, 1)
    return covariance


def single_index(sample: Sample) -> Covariance:
    model = sample.market_model("The single-index covariance")
    return from_factors(model.beta[:, None] * np.sqrt(model.market_variance), model.residual_variance)


def factor_model(sample: Sample) -> Covariance:
    model = fitted(sample)
    if model.paired.inflators is not None and np.ptp(model.paired.inflators) > 1e-3:
        sample.warnings.append(
            "The factor model's covariance is that of excess returns, so it leaves out the risk of inflation itself. "
            "That understates the real risk of bills and bonds."
        )
    return model.covariance()


def statistical_factors(sample: Sample) -> Covariance:
    """The leading principal components, and each asset's variance that they leave."""
    loadings = leading_components(sample.deviations, sample.settings.factors) / np.sqrt(len(sample.returns) - 1)
    return from_factors(loadings, np.maximum(sample.sd**2 - np.sum(loadings**2, axis=1), 0))


COVARIANCES: dict[str, Choice[Callable[[Sample], Covariance]]] = {
    "auto": Choice(
        "Automatic", "The sample's, with shrunk correlations where there are no more returns than assets.", automatic
    ),
    "sample": Choice("Sample", "Every period counts the same.", sample_covariance),
    "exponential": Choice("Exponentially weighted", "Recent periods count more.", exponential),
    "ledoit_wolf": Choice("Ledoit-Wolf", "Shrunk toward equal, uncorrelated risks, to damp noise.", ledoit_wolf),
    "oas": Choice(
        "OAS",
        "Oracle approximating shrinkage: as Ledoit-Wolf, by the amount that suits normal returns.",
        oracle_approximating,
    ),
    "constant_correlation": Choice(
        "Constant correlation", "Every correlation is shrunk toward the average one.", constant_correlation
    ),
    "denoised": Choice("Denoised", "Keeps only the patterns of correlation that are too strong to be luck.", denoised),
    "gerber": Choice(
        "Gerber", "Counts how often assets move together, ignoring small moves and the size of large ones.", gerber
    ),
    "single_index": Choice("Single index", "Assets move together only through the benchmark.", single_index),
    "factor_model": Choice(
        "Factor model", "Assets move together only through the factors that you name.", factor_model
    ),
    "factors": Choice("Statistical factors", "Assets share only a few principal components.", statistical_factors),
}
