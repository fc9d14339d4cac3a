"""Warns of the assets that make a covariance singular, on their own or in pairs."""

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.phrases import listing
from .factor_covariance import Covariance, FactorCovariance

_CLOSE, _PERFECT = 0.9999, 1 - 1e-10
_ROWS = 256
"""Of correlations, at a time."""


def degeneracies(assets: tuple[str, ...], covariance: Covariance) -> list[str]:
    sd = np.sqrt(np.maximum(covariance.diagonal(), 0))
    still = sd <= 1e-12
    warnings = []
    if still.any():
        warnings.append(f"The returns of {listing(assets[i] for i in np.flatnonzero(still))} never vary, as for cash.")
    perfect, close = _close_pairs(covariance, np.where(still, 0, 1 / np.maximum(sd, 1e-12)))

    def named(pairs: list[Ints]) -> str:
        return listing(f"{assets[i]} with {assets[j]}" for i, j in np.concatenate(pairs))

    if any(map(len, perfect)):
        warnings.append(
            f"Some assets are perfectly correlated ({named(perfect)}), so other weights may do equally well. Twins, "
            "which have the same returns, share their weight as evenly as the limits allow."
        )
    if any(map(len, close)):
        warnings.append(
            f"Some assets are almost perfectly correlated ({named(close)}), so rounding in their prices may "
            "decide their weights, and short sales magnify it. Keep one of each pair."
        )
    return warnings


def _close_pairs(covariance: Covariance, scale: Floats) -> tuple[list[Ints], list[Ints]]:
    """The positions of the pairs that are perfectly correlated, and of those that almost are."""
    at = np.arange(len(scale))
    if isinstance(covariance, FactorCovariance):
        # The share of an asset's variance that is its own caps its correlations.
        at = np.flatnonzero(covariance.own * scale**2 <= 1 - _CLOSE**2)
        loadings, scale = covariance.loadings if len(at) == len(scale) else covariance.loadings[at], scale[at]
    perfect, close = [], []
    for first in range(0, len(at), _ROWS):
        rows = slice(first, first + _ROWS)
        block = (
            loadings[rows] @ loadings[first:].T
            if isinstance(covariance, FactorCovariance)
            else covariance[rows, first:]
        )
        sizes = np.abs(block * scale[first:] * scale[rows, None])
        np.fill_diagonal(sizes, 0)
        if sizes.max() > _CLOSE:
            sizes = np.triu(sizes)
            perfect.append(at[first + np.argwhere(sizes > _PERFECT)])
            close.append(at[first + np.argwhere((sizes > _CLOSE) & (sizes <= _PERFECT))])
    return perfect, close
