"""How closely some returns followed an index's."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from ..core.arrays import Floats


@dataclass(frozen=True)
class Scores:
    """For one period, unless the name says annual. NaN where a single period cannot tell."""

    mse: float
    rmse: float
    mae: float
    annual_tracking_error: float
    """The standard deviation of the difference."""
    annual_downside_error: float
    """The root mean square of the shortfalls, over all periods."""
    annual_excess_return: float
    beta: float
    annual_certainty_equivalent: float
    """Mean − risk aversion × variance/2."""
    annual_certainty_difference: float
    """From the index's."""

    @classmethod
    def of(cls, returns: Floats, index: Floats, periods_per_year: float, risk_aversion: float) -> "Scores":
        gap, root = returns - index, periods_per_year**0.5
        moments = np.cov([returns, index, gap]) if len(gap) > 1 else np.full((3, 3), np.nan)
        certain = (np.array([returns.mean(), index.mean()]) - risk_aversion * np.diag(moments)[:2] / 2).tolist()
        return cls(
            float(np.mean(gap**2)),
            float(np.sqrt(np.mean(gap**2))),
            float(np.abs(gap).mean()),
            float(np.sqrt(moments[2, 2]) * root),
            float(np.sqrt(np.mean(np.minimum(gap, 0) ** 2)) * root),
            float(gap.mean() * periods_per_year),
            float(moments[0, 1] / moments[1, 1]) if moments[1, 1] > 0 else np.nan,
            certain[0] * periods_per_year,
            (certain[0] - certain[1]) * periods_per_year,
        )

    @classmethod
    def mean(cls, scores: Sequence["Scores"]) -> "Scores":
        """Over windows. Errors are pooled as squares, so that the RMSE is the root of the MSE."""
        table = np.array([astuple(one) for one in scores])
        means, pooled = cls(*table.mean(axis=0).tolist()), cls(*np.sqrt((table**2).mean(axis=0)).tolist())
        errors = ("rmse", "annual_tracking_error", "annual_downside_error")
        return replace(means, **{name: getattr(pooled, name) for name in errors})
