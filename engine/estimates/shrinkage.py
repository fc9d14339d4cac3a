"""How far to shrink S = X′X/T toward a target, for deviations X. No sum here needs S itself."""

import numpy as np

from ..core.arrays import Floats
from .components import gram


def ledoit_wolf_share(deviations: Floats, assets: int) -> float:
    """Toward a multiple of the identity. `assets` counts the columns that are not zero."""
    squares, trace, noise = _sums(deviations)
    return _share(noise / len(deviations), squares - trace**2 / assets)


def oas_share(deviations: Floats, assets: int) -> float:
    """The same for normal returns. As in scikit-learn, the paper's terms in 2/n are left out."""
    squares, trace, _ = _sums(deviations)
    return _share((squares + trace**2) / (len(deviations) + 1), squares - trace**2 / assets)


def constant_correlation_share(deviations: Floats) -> tuple[float, float]:
    """The paper's (π − ρ)/(γT), and the average correlation. Every column must vary."""
    periods, assets = deviations.shape
    if assets < 2:
        return 0.0, 0.0
    squared = deviations**2
    variances = squared.mean(axis=0)
    sd, own_squares = np.sqrt(variances), variances @ variances
    average = min((np.mean((deviations @ (1 / sd)) ** 2) - assets) / (assets * (assets - 1)), 1.0)
    squares, trace, noise = _sums(deviations)
    own_noise = np.einsum("ti,ti->", squared, squared) / periods - own_squares
    weighted = deviations @ sd
    overlap = np.mean(weighted**2)
    shared_noise = np.mean(((squared * deviations) @ (1 / sd)) * weighted) - overlap - own_noise
    distance = squares - own_squares - 2 * average * (overlap - own_squares) + average**2 * (trace**2 - own_squares)
    return _share((noise - own_noise - average * shared_noise) / periods, distance), float(average)


def _sums(deviations: Floats) -> tuple[float, float, float]:
    """Of the squares of S, of its diagonal, and of the variances of the products that its entries average."""
    periods, products = len(deviations), gram(deviations).ravel()
    squares, lengths = float(products @ products) / periods**2, np.einsum("ti,ti->t", deviations, deviations)
    return squares, float(lengths.mean()), float(np.mean(lengths**2)) - squares


def _share(noise: float, distance: float) -> float:
    return float(np.clip(noise / distance, 0, 1)) if distance > 0 else 0.0
