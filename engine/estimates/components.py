"""Principal components, from the smaller side of a table of deviations X: periods by assets."""

import numpy as np

from ..core.arrays import Floats

_SMALL = 300
"""Up to this size, all of a matrix's eigenvalues take no longer than a few."""


def gram(deviations: Floats) -> Floats:
    """The smaller of X′X and XX′. They have the same eigenvalues, but for zeros, and so the same sum of squares."""
    periods, assets = deviations.shape
    return deviations.T @ deviations if assets <= periods else deviations @ deviations.T


def leading_components(deviations: Floats, count: int) -> Floats:
    """A truncated SVD: assets by components, each an eigenvector of X′X times the root of its eigenvalue."""
    products = gram(deviations)
    size = len(products)
    if size <= _SMALL or 20 * count > size or not products.any():
        values, vectors = np.linalg.eigh(products)
        return _components(deviations, values[-count:], vectors[:, -count:])
    from scipy.linalg.blas import dsymv
    from scipy.sparse.linalg import LinearOperator, eigsh

    # The transpose is the same matrix in the order that BLAS reads without a copy.
    operator = LinearOperator((size, size), lambda vector: dsymv(1.0, products.T, vector), dtype=np.float64)
    start = np.random.default_rng(0).standard_normal(size)
    return _components(deviations, *eigsh(operator, count, which="LA", v0=start, ncv=min(2 * count + 30, size)))


def components_above(deviations: Floats, least: float) -> Floats:
    """As `leading_components`, for all whose eigenvalue is above `least`."""
    from scipy.linalg import eigh

    return _components(deviations, *eigh(gram(deviations), subset_by_value=(least, np.inf), overwrite_a=True))


def _components(deviations: Floats, values: Floats, vectors: Floats) -> Floats:
    if len(vectors) == deviations.shape[1]:
        return np.asarray(vectors * np.sqrt(np.maximum(values, 0)) * deviations.any(axis=0, keepdims=True).T)
    return deviations.T @ vectors
