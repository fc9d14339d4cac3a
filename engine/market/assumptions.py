"""A market known only by its means, deviations and correlations."""

import hashlib
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..core.errors import DataError
from ..core.phrases import counted, listing, suggestion
from ..core.presentable import Overview
from ..core.printing import Printable, Printout, first_rows, in_percent
from .frequency import Frequency

# Published tables round their correlations, which can push an eigenvalue a hair below zero.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Assumptions(Printable):
    """Means and deviations in fractions per period, and correlations. There is no history behind them."""

    assets: tuple[str, ...]
    mean: Floats
    sd: Floats
    correlation: Floats
    name: str = "The assumptions"
    notes: tuple[str, ...] = ()
    """What was read or assumed."""
    warnings: tuple[str, ...] = ()
    """What may make a result wrong."""
    frequency: Frequency | None = None
    """The period that the figures are for, where they came with one."""

    def __post_init__(self) -> None:
        if fault := self._fault_in_shape() or self._fault_in_values():
            raise DataError(f"{self.name}: {fault}")

    def _printout(self) -> Printout:
        table = pd.DataFrame({"Expected return": self.mean, "Volatility": self.sd}, index=list(self.assets))
        heading = f"Moments of {counted(len(self.assets), 'asset')}, {self.frequency or 'per period'}"
        return Printout(heading, first_rows(table.map(in_percent)), self.warnings, self.notes)

    def _fault_in_shape(self) -> str | None:
        n = len(self.assets)
        if n == 0:
            return "there is no asset. Add a row for each, with its mean, deviation and correlations."
        if twice := sorted(name for name, rows in Counter(self.assets).items() if rows > 1):
            return f"{listing(twice)} has more than one row. Give each asset its own name."
        if (self.mean.shape, self.sd.shape, self.correlation.shape) != ((n,), (n,), (n, n)):
            return f"{n} assets need {n} means, {n} deviations and {n} by {n} correlations."
        return None

    def _fault_in_values(self) -> str | None:
        rho = self.correlation
        for what, bad in [
            ("mean is missing", ~np.isfinite(self.mean)),
            ("deviation is missing or below zero", ~(np.isfinite(self.sd) & (self.sd >= 0))),
            (
                "correlation with itself is not 1. Give correlations, not covariances",
                ~(np.abs(np.diag(rho) - 1) <= _ROUNDING),
            ),
        ]:
            if bad.any():
                return f"for {listing(np.array(self.assets)[bad])}, the {what}."
        for what, bad in [
            ("is missing or outside −1 to 1", ~(np.abs(rho) <= 1 + _ROUNDING)),
            ("differs above and below the diagonal", np.abs(rho - rho.T) > _ROUNDING),
        ]:
            if bad.any():
                i, j = np.argwhere(bad)[0]
                return f"the correlation of {self.assets[i]} and {self.assets[j]} {what}."
        values, vectors = np.linalg.eigh(rho)
        if values[0] < -_ROUNDING * len(rho):
            culprits = [self.assets[i] for i in sorted(np.argsort(-np.abs(vectors[:, 0]))[:3])]
            return (
                "these correlations cannot all hold, since some mix would have a negative variance: the matrix is not "
                "positive semidefinite. "
                f"Look first at those between {listing(culprits)}."
            )
        return None

    @cached_property
    def covariance(self) -> Floats:
        """The covariance matrix, with any negative eigenvalue that rounding left set to zero."""
        rho = (self.correlation + self.correlation.T) / 2
        values, vectors = np.linalg.eigh(rho)
        if values[0] < -1e-12:
            rho = (vectors * np.maximum(values, 0)) @ vectors.T
        return rho * np.outer(self.sd, self.sd)

    @cached_property
    def digest(self) -> str:
        """A hash of the whole content."""
        numbers = np.concatenate([self.mean, self.sd, self._correlations_from()])
        described = (self.assets, self.name, self.notes, self.warnings, self.frequency)
        return hashlib.sha256(repr(described).encode() + numbers.tobytes()).hexdigest()

    def _correlations_from(self) -> Floats:
        """Numbers that decide the correlations."""
        return self.correlation.ravel()

    def overview(self) -> Overview:
        """The assumptions as a table, and their correlations as a chart."""
        return Overview(self, "data.assumptions")

    def select(self, assets: tuple[str, ...]) -> "Assumptions":
        """The same assumptions for some of the assets, in the order given."""
        position = {name: i for i, name in enumerate(self.assets)}
        for name in assets:
            if name not in position:
                raise DataError(f'{self.name}: there is no asset "{name}". {suggestion(name, self.assets)}')
        if twice := sorted(name for name, times in Counter(assets).items() if times > 1):
            raise DataError(f"{self.name}: {listing(twice)} is chosen more than once. Name each asset once.")
        return self._subset(assets, np.array([position[name] for name in assets], dtype=np.intp))

    def _subset(self, assets: tuple[str, ...], at: Ints) -> "Assumptions":
        correlation = self.correlation[np.ix_(at, at)]
        return replace(self, assets=assets, mean=self.mean[at], sd=self.sd[at], correlation=correlation)
