"""The Cornish-Fisher expansion, which bends normal quantiles by a skewness s and an excess kurtosis k.

Arguments broadcast against one another.
"""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Bools, Floats

MOST_SKEWNESS = 6 * (2**0.5 - 1)
"""Beyond this, in either direction, no kurtosis makes the expansion a quantile."""


def quantile(normal: ArrayLike, skewness: ArrayLike, kurtosis: ArrayLike) -> Floats:
    """q(z) = z + (z² − 1)s/6 + (z³ − 3z)k/24 − (2z³ − 5z)s²/36."""
    z, s, k = np.asarray(normal), np.asarray(skewness), np.asarray(kurtosis)
    return np.asarray(z + (z * z - 1) * s / 6 + z * (z * z - 3) * k / 24 - z * (2 * z * z - 5) * s * s / 36)


def tail_mean(share: float, skewness: ArrayLike, kurtosis: ArrayLike) -> Floats:
    """The mean of q over the lowest `share` of the outcomes, in closed form."""
    z, s, k = NormalDist().inv_cdf(share), np.asarray(skewness), np.asarray(kurtosis)
    bend = 1 + z * s / 6 + (z * z - 1) * k / 24 - (2 * z * z - 1) * s * s / 36
    return np.asarray(-NormalDist().pdf(z) / share * bend)


def kurtosis_range(skewness: ArrayLike) -> tuple[Floats, Floats]:
    """The least and greatest k at which q rises with z, for |s| ≤ MOST_SKEWNESS: q′ is a quadratic with no root."""
    u = np.square(skewness) / 36
    middle, half = 4 + 44 * u, 4 * np.sqrt(np.maximum(1 - 6 * u + u * u, 0))
    return middle - half, middle + half


def clip(skewness: ArrayLike, kurtosis: ArrayLike) -> tuple[Floats, Floats]:
    """Moves s, and then k, into the region where q is a quantile."""
    s = np.asarray(np.clip(skewness, -MOST_SKEWNESS, MOST_SKEWNESS))
    return s, np.asarray(np.clip(kurtosis, *kurtosis_range(s)))


def is_valid(skewness: ArrayLike, kurtosis: ArrayLike) -> Bools:
    """Whether q rises with z."""
    s, k = clip(skewness, kurtosis)
    return np.asarray((s == skewness) & (k == kurtosis))


def moments(returns: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Mean, deviation (divisor T − 1), skewness and excess kurtosis along the last axis. A constant has s = k = 0."""
    periods = returns.shape[-1]
    mean = returns.mean(axis=-1)
    centred = returns - mean[..., None]
    squares = centred * centred
    second = squares.mean(axis=-1)
    moving = second > 1e-26
    safe = np.where(moving, second, 1.0)
    skewness = np.einsum("...t,...t->...", squares, centred) / periods / safe**1.5
    kurtosis = np.einsum("...t,...t->...", squares, squares) / periods / safe**2 - 3
    return mean, np.sqrt(second * periods / max(periods - 1, 1)), skewness * moving, kurtosis * moving
