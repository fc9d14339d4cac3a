"""The ways to draw one period's changes of all the invariants together."""

from abc import ABC, abstractmethod
from statistics import NormalDist
from typing import ClassVar

import numpy as np

from ..core.arrays import Floats
from ..core.phrases import listing
from .moment_matching import cubics, normal_correlation, transformed_correlation
from .moments import Moments

NOTICEABLE = 0.02
"""A correlation that misses its target by more than this is reported."""


class StepModel(ABC):
    title: ClassVar[str]
    description: ClassVar[str]
    width: int
    """How many independent normals one step takes."""

    def __init__(self, names: tuple[str, ...], rows: Floats, target: Moments) -> None:
        """`rows` is the invariants' history, periods by series."""
        self.names, self.target = names, target
        self.warnings: list[str] = []

    @abstractmethod
    def steps(self, normals: Floats) -> Floats:
        """A row of changes for each row of independent standard normals."""

    def _compare(self, correlation: Floats, reason: str) -> None:
        moving = self.target.inverse_sd > 0
        miss = np.abs(correlation - self.target.correlation) * np.outer(moving, moving)
        i, j = np.unravel_index(miss.argmax(), miss.shape)
        if miss[i, j] > NOTICEABLE:
            self.warnings.append(
                f"{reason} The furthest off is {self.names[i]} with {self.names[j]}: {correlation[i, j]:.2f} in place "
                f"of {self.target.correlation[i, j]:.2f}."
            )


class Normal(StepModel):
    title = "Normal"
    description = "Bell-shaped steps with the expected returns and covariances as estimated; it understates crashes."

    def __init__(self, names: tuple[str, ...], rows: Floats, target: Moments) -> None:
        super().__init__(names, rows, target)
        self.width = len(names)
        self._factor = _factor(target.correlation) * target.sd

    def steps(self, normals: Floats) -> Floats:
        return normals @ self._factor + self.target.mean


class CornishFisher(StepModel):
    title = "Cornish-Fisher"
    description = "Normal steps bent to have each series' own skewness and fat tails."

    def __init__(self, names: tuple[str, ...], rows: Floats, target: Moments) -> None:
        super().__init__(names, rows, target)
        self.width = len(names)
        standard, reached = cubics(target.skewness, target.kurtosis)
        self._factor = _factor(normal_correlation(standard, target.correlation))
        self._cubics = standard * target.sd
        self._cubics[0] += target.mean
        missed = (np.abs(reached[0] - target.skewness) > 0.05) | (np.abs(reached[1] - target.kurtosis) > 0.25)
        if missed.any():
            self.warnings.append(
                f"Cornish-Fisher cannot give the skewness and kurtosis of "
                f"{listing(names[i] for i in np.flatnonzero(missed))}, so the nearest that it can stand in. "
                "The bootstrap keeps any shape."
            )
        self._compare(
            transformed_correlation(standard, self._factor.T @ self._factor),
            "Cornish-Fisher cannot give all the correlations together with these tails.",
        )

    def steps(self, normals: Floats) -> Floats:
        z = normals @ self._factor
        bent = z * self._cubics[3]
        for coefficients in self._cubics[2:0:-1]:
            bent += coefficients
            bent *= z
        bent += self._cubics[0]
        return np.asarray(bent)


class Bootstrap(StepModel):
    title = "Bootstrap"
    description = "Whole periods of history drawn at random, so that what crashed together crashes together."
    width = 1

    def __init__(self, names: tuple[str, ...], rows: Floats, target: Moments) -> None:
        super().__init__(names, rows, target)
        seen = Moments.of(rows)
        standard = (rows - seen.mean) * seen.inverse_sd
        if not np.allclose(seen.correlation, target.correlation, rtol=0, atol=1e-9):
            standard = standard @ _power(seen.correlation, -0.5) @ _power(target.correlation, 0.5)
            mixed = Moments.of(standard)
            standard *= mixed.inverse_sd
            self._compare(mixed.correlation, "The history is too short to be resampled with the chosen correlations.")
        # In order of the common move, so that evenly spread normals pick evenly spread periods.
        order = np.argsort(standard @ _factor(target.correlation)[0], kind="stable")
        self._rows = standard[order] * target.sd + target.mean
        self._edges = np.array([NormalDist().inv_cdf(i / len(rows)) for i in range(1, len(rows))])

    def steps(self, normals: Floats) -> Floats:
        return np.asarray(self._rows[np.searchsorted(self._edges, normals[:, 0])])


METHODS: dict[str, type[StepModel]] = {"normal": Normal, "cornish_fisher": CornishFisher, "bootstrap": Bootstrap}


def _factor(correlation: Floats) -> Floats:
    """F with F′F = the correlation, or one near it where that is not positive semidefinite.

    Its rows are the principal components, largest first: unlike Cholesky's factor, these exist for a singular matrix,
    and they give the most even Sobol coordinates to the moves that matter most.
    """
    values, vectors = np.linalg.eigh(correlation)
    signs = np.where(vectors.sum(axis=0) < 0, -1, 1)
    factor = (vectors * signs * np.sqrt(np.where(values > 1e-10, values, 0))).T[::-1]
    return np.asarray(factor / np.linalg.norm(factor, axis=0))


def _power(correlation: Floats, exponent: float) -> Floats:
    """A matrix power that leaves out the directions with no variance."""
    values, vectors = np.linalg.eigh(correlation)
    kept = values > 1e-10
    return np.asarray((vectors[:, kept] * values[kept] ** exponent) @ vectors[:, kept].T)
