"""Stambaugh (1997): means and a covariance from histories that differ in length."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import counted, listing
from ..market.earlier import stretches
from .sample import Sample
from .twins import without_rounding

_MEANS = ("historical", "bayes_stein", "black_litterman", "typed")
_COVARIANCES = ("auto", "sample", "ledoit_wolf", "factors", "oas", "constant_correlation", "denoised")
"""The estimators that start from the sample's moments. The others read each date, or the benchmark on it."""
_RIDGE = 1e-8
"""Added to unit variances, so that nothing is regressed on the rounding between twins."""


def samples_to_fit(sample: Sample) -> tuple[Sample, Sample]:
    """What the estimator of means is handed, and what that of the covariance is. Both share the sample's warnings."""
    if sample.earlier is None or np.isnan(sample.earlier[:, sample.varies]).all():
        return sample, sample
    settings = sample.settings
    for_mean, for_covariance = settings.mean in _MEANS, settings.covariance in _COVARIANCES
    for what, name, served in (
        ("expected returns", settings.mean, for_mean),
        ("covariances", settings.covariance, for_covariance),
    ):
        if not served:
            sample.warnings.append(
                f'The whole history does not count for the {what}: the "{name}" estimator works date by date, so it '
                "uses only the dates that all assets share."
            )
    whole = _with_whole_moments(sample, sample.earlier) if for_mean or for_covariance else sample
    return whole if for_mean else sample, whole if for_covariance else sample


def whole_moments(earlier: Floats, common: Floats) -> tuple[Floats, Floats]:
    """The maximum-likelihood mean and covariance of normal returns. `earlier` is NaN before each asset's listing.

    Each later group y is regressed on all the assets x listed before it, over its own life: y = a + Bx + e. Then
    μy = a + Bμx, Σyx = BΣxx and Σyy = Var(e) + BΣxxB′, where μx and Σxx come from the longer history.
    """
    order = np.argsort(np.isnan(earlier).sum(axis=0), kind="stable")
    centre, scale = common.mean(axis=0), common.std(axis=0)
    table = ((np.vstack([earlier, common]) - centre) / scale)[:, order]
    parts = stretches(table)
    listed = [int(np.count_nonzero(~np.isnan(table[rows.start]))) for rows in parts]
    sums, products, regressions = np.zeros(len(order)), np.zeros((len(order), len(order))), []
    for rows, old, now in reversed(list(zip(parts, [0, *listed], listed, strict=False))):
        block, life = table[rows, :now], len(table) - rows.start
        sums, products = sums[:now] + block.sum(axis=0), products[:now, :now] + block.T @ block
        own_mean = sums / life
        own = products / life - np.outer(own_mean, own_mean)
        slopes = _slopes(own[:old, :old], own[:old, old:])
        residual = own[old:, old:] - slopes @ own[:old, old:]
        regressions.append((own_mean[old:] - slopes @ own_mean[:old], slopes, (residual + residual.T) / 2))
    mean, covariance = np.zeros(0), np.zeros((0, 0))
    for intercept, slopes, residual in reversed(regressions):
        across = slopes @ covariance
        mean = np.append(mean, intercept + slopes @ mean)
        covariance = np.block([[covariance, across.T], [across, residual + across @ slopes.T]])
    back = np.argsort(order)
    return centre + scale * mean[back], covariance[np.ix_(back, back)] * np.outer(scale, scale)


def _slopes(among: Floats, across: Floats) -> Floats:
    """Least squares, from covariances. The second solve takes the ridge's bias out again."""
    steadied = among + _RIDGE * np.eye(len(among))
    first = np.linalg.solve(steadied, across)
    return np.asarray(first + np.linalg.solve(steadied, across - among @ first)).T


def _with_whole_moments(sample: Sample, earlier: Floats) -> Sample:
    """The common returns, moved as little as gives them the whole history's mean and covariance. Cash stays."""
    risky = np.flatnonzero(sample.varies)
    common, earlier = sample.returns[:, risky], earlier[:, risky]
    earlier = earlier[~np.isnan(earlier).all(axis=1)]
    _require_enough(sample, len(risky))
    mean, covariance = whole_moments(earlier, common)
    longest = len(earlier) + len(common)
    sd = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(sd, sd))
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    # Procrustes: of all uncorrelated shocks with a mean of zero, those that `root` takes nearest to the returns.
    basis, triangle = np.linalg.qr(np.column_stack([np.ones(len(common)), common / sd]))
    left, _, right = np.linalg.svd(triangle[1:, 1:] @ root)
    shocks = basis[:, 1:] @ (left @ right) * np.sqrt(len(common) - 1)
    # As with the divisor T − 1, so that the first listings have their own sample covariance.
    sd *= np.sqrt(longest / (longest - 1))
    returns = sample.returns.copy()
    returns[:, risky] = mean + shocks @ root * sd
    inferred = np.isnan(earlier[0]) & (sd > 3 * sample.sd[risky])
    if inferred.any():
        sample.warnings.append(
            f"The regressions more than triple the volatility of {listing(sample.assets[i] for i in risky[inferred])}, "
            "since the older assets moved far more before the listing. Compare with the common dates alone."
        )
    return without_rounding(replace(sample, returns=returns, earlier=None))


def _require_enough(sample: Sample, assets: int) -> None:
    periods = len(sample.returns)
    if periods <= assets + 1:
        raise StudyError(
            f"To use the whole history, late listings are regressed on the other assets. That takes over "
            f"{assets + 1:,} common returns, and there are {counted(periods, 'return')}. Drop the latest listing, use "
            'a finer frequency, or use the common dates alone (estimates.history = "common").'
        )
    if periods < 3 * assets:
        sample.warnings.append(
            "There are under three common returns for each asset, so the regressions of the late listings fit much "
            "noise."
        )
