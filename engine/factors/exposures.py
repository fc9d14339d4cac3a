"""Each asset's regression on the factors, as a result reports it."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..stats.regression import Regression


@dataclass(frozen=True)
class Exposure:
    """Least squares of excess returns on the factors. The t-values are Newey and West's; NaN in an exact fit."""

    name: str
    alpha: float
    """For one period of the regression, which is the factors' own where they are coarser than the assets."""
    betas: tuple[float, ...]
    """The loadings, in the order of `data.factors`."""
    t_values: tuple[float, ...]
    alpha_t: float
    r_squared: float


def exposures_of(names: Sequence[str], fit: Regression) -> tuple[Exposure, ...]:
    rows = zip(names, fit.coefficients.tolist(), fit.t_values.tolist(), fit.r_squared.tolist(), strict=True)
    return tuple(Exposure(name, terms[0], tuple(terms[1:]), tuple(t[1:]), t[0], r2) for name, terms, t, r2 in rows)
