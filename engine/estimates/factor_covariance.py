"""A covariance kept as factors plus a diagonal, so that thousands of assets need no matrix of all their pairs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Ints

MANY_ASSETS = 200
"""Up to this many assets, the plain matrix is as quick."""

_SINGULAR = 1e-12


@dataclass(frozen=True, eq=False)
class FactorCovariance:
    """Σ = BB′ + diag(own). Like an array, it has `diagonal()`, and `@` multiplies it from either side."""

    loadings: Floats
    """B: assets by factors. The factors are uncorrelated, and each has a variance of 1."""
    own: Floats
    """Each asset's variance that the factors leave."""

    __array_ufunc__ = None  # So that numpy leaves `weights @ covariance` to this class.

    def diagonal(self) -> Floats:
        return self._variances

    @cached_property
    def _variances(self) -> Floats:
        return np.asarray(np.einsum("ik,ik->i", self.loadings, self.loadings) + self.own)

    def __rmatmul__(self, weights: Floats) -> Floats:
        return self._exposures(weights) @ self.loadings.T + weights * self.own

    def __matmul__(self, columns: Floats) -> Floats:
        return self.__rmatmul__(columns.T).T

    def variance(self, weights: Floats) -> Floats:
        """w′Σw, for weights with assets on the last axis."""
        return np.asarray(np.square(self._exposures(weights)).sum(axis=-1) + np.square(weights) @ self.own)

    def _exposures(self, weights: Floats) -> Floats:
        if self.loadings.shape[1] > MANY_ASSETS:
            held = np.flatnonzero(weights.reshape(-1, len(self.own)).any(axis=0))
            if 4 * len(held) < len(self.own):
                return weights[..., held] @ self.loadings[held]
        return weights @ self.loadings

    @cached_property
    def matrix(self) -> Floats:
        matrix = self.loadings @ self.loadings.T
        matrix.flat[:: len(matrix) + 1] += self.own
        return matrix

    def solve(self, sides: Floats) -> Floats:
        """Σ⁺ times these columns: by Woodbury's identity, and a Schur complement for assets of no own variance."""
        spanned = self.own <= _SINGULAR * self.diagonal()
        inverse_own = np.divide(1, self.own, out=np.zeros(len(self.own)), where=~spanned)[:, None]
        scaled = self.loadings * np.sqrt(inverse_own)
        core = np.eye(scaled.shape[1]) + scaled.T @ scaled
        pull, solved = self.loadings.T @ (inverse_own * sides), np.zeros(sides.shape)
        if spanned.any():
            loadings = self.loadings[spanned]
            root = np.linalg.solve(np.linalg.cholesky(core), loadings.T).T
            inverse = np.linalg.pinv(root.T @ root, hermitian=True, rcond=_SINGULAR)
            left = sides[spanned] - loadings @ np.linalg.solve(core, pull)
            solved[spanned] = root @ (inverse @ (inverse @ (root.T @ left)))
            pull += loadings.T @ solved[spanned]
        return np.asarray(solved + inverse_own * (sides - self.loadings @ np.linalg.solve(core, pull)))


Covariance = Floats | FactorCovariance


def from_factors(loadings: Floats, own: Floats | float = 0.0) -> Covariance:
    """BB′ + diag(own), kept as factors where there are many assets, and no more factors than assets."""
    assets, factors = loadings.shape
    if assets <= MANY_ASSETS or factors > assets:
        return FactorCovariance(loadings, np.full(assets, own)).matrix
    return FactorCovariance(np.ascontiguousarray(loadings), np.full(assets, own))


def as_matrix(covariance: Covariance) -> Floats:
    return covariance.matrix if isinstance(covariance, FactorCovariance) else covariance


def among(covariance: Covariance, at: Ints) -> Covariance:
    """The covariance of the assets at these positions."""
    if isinstance(covariance, FactorCovariance):
        return from_factors(covariance.loadings[at], covariance.own[at])
    return covariance[np.ix_(at, at)]


def between(covariance: Covariance, rows: Ints, columns: Ints) -> Floats:
    """A block of the matrix."""
    if not isinstance(covariance, FactorCovariance):
        return covariance[rows[:, None], columns]
    shared = covariance.loadings[rows] @ covariance.loadings[columns].T
    return np.asarray(shared + np.equal.outer(rows, columns) * covariance.own[columns])


def is_singular(covariance: Covariance, at: Ints) -> bool:
    """Whether some mix of the assets at these positions has no variance."""
    if isinstance(covariance, FactorCovariance):
        at = at[covariance.own[at] <= _SINGULAR * covariance.diagonal()[at]]
        if len(at) > covariance.loadings.shape[1]:
            return True
    return bool(len(at) and np.linalg.matrix_rank(between(covariance, at, at), hermitian=True) < len(at))
