"""What the factors explain of one asset, portfolio or strategy."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..estimates.factor_window import SPARE_PERIODS, PairedFactors
from ..market.frequency import Frequency
from ..market.pairing import dates_of
from ..stats.regression import Z_95, Regression, collinear

_USUAL_WINDOW: dict[Frequency, int] = {"daily": 252, "weekly": 104, "monthly": 36, "quarterly": 20, "yearly": 20}
_MOST_WINDOWS = 400
"""More would slow the page, and show nothing more."""


def usual_window(paired: PairedFactors) -> int | None:
    """The periods in a rolling regression: at most half of them all. None where that leaves too few."""
    least = 2 * (len(paired.names) + SPARE_PERIODS)
    window = min(max(_USUAL_WINDOW[paired.periods.frequency], least), len(paired.returns) // 2)
    return window if window >= least else None


@dataclass(frozen=True, eq=False)
class FactorProfile:
    """Figures for a year are those for a period times the periods in a year, or times its root for a volatility."""

    name: str
    excess: Floats
    """The nominal return less the risk-free rate, in each of the paired periods."""
    paired: PairedFactors

    @cached_property
    def regression(self) -> Regression:
        return Regression(self.excess[:, None], self.paired.returns)

    @property
    def r_squared(self) -> float:
        return float(self.regression.r_squared[0])

    @cached_property
    def terms(self) -> pd.DataFrame:
        """The yearly alpha and then each loading: its `estimate`, a 95% interval from `low` to `high`, and `t`."""
        fit, scale = self.regression, np.append(self.paired.periods.per_year, np.ones(len(self.paired.names)))
        estimate, reach = fit.coefficients[0] * scale, Z_95 * fit.standard_errors[0] * scale
        return pd.DataFrame(
            {"estimate": estimate, "low": estimate - reach, "high": estimate + reach, "t": fit.t_values[0]}
        )

    @cached_property
    def returns(self) -> Floats:
        """Each loading times its factor's mean, and then alpha. They add up to the mean excess return, for a year."""
        fit = self.regression
        parts = np.append(fit.slopes[0] * self.paired.returns.mean(axis=0), fit.intercepts)
        return parts * self.paired.periods.per_year

    @cached_property
    def risks(self) -> Floats:
        """Each factor's part of the yearly volatility, and then the residual's: cov(part, whole) / sd(whole)."""
        fit, moves = self.regression, self.excess - self.excess.mean()
        parts = np.column_stack([self.paired.returns * fit.slopes[0], fit.residuals])
        if np.isnan(self.r_squared):
            return np.zeros(parts.shape[1])
        scale = np.sqrt(self.paired.periods.per_year / (len(moves) - 1))
        return np.asarray(moves @ parts / np.linalg.norm(moves) * scale)

    def rolling(self, window: int) -> pd.DataFrame:
        """The loadings over the `window` periods up to each date. NaN where the factors are collinear in them."""
        factors, count = self.paired.returns, len(self.excess)
        least = factors.shape[1] + SPARE_PERIODS
        if not isinstance(window, Integral) or not least <= window <= count:
            raise StudyError(f"The window must be a whole number of periods, from {least} to {count:,}.")
        stops = np.arange(count, window - 1, -((count - window) // _MOST_WINDOWS + 1))[::-1]
        loadings = np.full((len(stops), factors.shape[1]), np.nan)
        for row, stop in zip(loadings, stops, strict=True):
            rows = slice(stop - window, stop)
            if not collinear(factors[rows]).any():
                row[:] = Regression(self.excess[rows, None], factors[rows]).slopes[0]
        return pd.DataFrame(loadings, dates_of(self.paired.periods.ends[stops - 1]), list(self.paired.names))
