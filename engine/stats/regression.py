"""Least squares of many series on the same regressors, with Newey and West's standard errors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats

Z_95 = 1.959963984540054
"""The standard errors on either side of an estimate that make its 95% interval."""

_STILL = 1e-12
"""A deviation of returns below this is rounding."""
_COLLINEAR = 1e-5
"""The least deviation that a mix of standardised regressors must have."""


def automatic_lags(periods: int) -> int:
    """⌊4(T/100)^(2/9)⌋, the usual rule for Bartlett's kernel."""
    return int(4 * (periods / 100) ** (2 / 9))


def collinear(regressors: Floats) -> Bools:
    """The columns that never vary; failing those, the ones of which some mix never does."""
    sd = regressors.std(axis=0)
    if (sd <= _STILL).any():
        return np.asarray(sd <= _STILL)
    standard = (regressors - regressors.mean(axis=0)) / sd
    values, mixes = np.linalg.eigh(standard.T @ standard / len(standard))
    return np.asarray((np.abs(mixes[:, values < _COLLINEAR**2]) > 1e-3).any(axis=1))


@dataclass(frozen=True, eq=False)
class Regression:
    """y = intercept + x·slopes + residual, for each column of `y`. Both have a row for each period.

    No column of `x` may be `collinear`. Figures for each term have the intercept's first, and are series by terms.
    """

    y: Floats
    x: Floats

    @cached_property
    def _influence(self) -> Floats:
        """(X′X)⁻¹X′, terms by periods, where X is `x` after a column of ones."""
        centre, scale = self.x.mean(axis=0), self.x.std(axis=0)
        slopes = np.linalg.pinv((self.x - centre) / scale) / scale[:, None]
        return np.vstack([1 / len(self.x) - centre @ slopes, slopes])

    @cached_property
    def _varies(self) -> Bools:
        return np.asarray(self.y.std(axis=0) > _STILL)

    @cached_property
    def coefficients(self) -> Floats:
        found = (self._influence @ self.y).T
        found[~self._varies, 1:] = 0
        return np.asarray(found)

    @property
    def intercepts(self) -> Floats:
        return self.coefficients[:, 0]

    @property
    def slopes(self) -> Floats:
        return self.coefficients[:, 1:]

    @cached_property
    def residuals(self) -> Floats:
        """Periods by series. Zero where the fit is exact but for rounding."""
        left = self.y - self.intercepts - self.x @ self.slopes.T
        left[:, left.std(axis=0) <= _STILL] = 0
        return np.asarray(left)

    @cached_property
    def r_squared(self) -> Floats:
        """NaN for a series that never varies."""
        return np.asarray(1 - self.residuals.var(axis=0) / np.where(self._varies, self.y.var(axis=0), np.nan))

    @property
    def lags(self) -> int:
        return min(automatic_lags(len(self.y)), len(self.y) - 1)

    @cached_property
    def standard_errors(self) -> Floats:
        """Newey and West (1987): lag l of L has Bartlett's weight 1 − l/(L + 1). There is no factor T/(T − k)."""
        influence, residuals = self._influence, self.residuals
        variances = influence**2 @ residuals**2
        for lag in range(1, self.lags + 1):
            products = (influence[:, lag:] * influence[:, :-lag]) @ (residuals[lag:] * residuals[:-lag])
            variances += 2 * (1 - lag / (self.lags + 1)) * products
        return np.asarray(np.sqrt(np.maximum(variances, 0)).T)

    @property
    def t_values(self) -> Floats:
        """NaN where the fit is exact."""
        return self.coefficients / np.where(self.standard_errors > 0, self.standard_errors, np.nan)
