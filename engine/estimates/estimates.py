"""What history, typed assumptions and simulation all yield, and every optimizer takes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..core.errors import StudyError
from ..core.phrases import counted
from ..core.printing import Printable, Printout, first_rows, in_percent
from .factor_covariance import Covariance, among, as_matrix
from .factor_model import FactorModel


@dataclass(frozen=True, eq=False, init=False)
class Estimates(Printable):
    """Expected returns, a covariance and scenarios, as arrays in the order of `assets`, in fractions per period.

    `to_frame` and `covariance_frame` give them with labels, and for a year on request. Other methods take weights as
    one vector, or as a batch with assets on the last axis.
    """

    assets: tuple[str, ...]
    mean: Floats
    compact_covariance: Covariance
    """The covariance as it is kept: for many assets, as factors plus a diagonal where it has that form."""
    scenarios: Floats | None
    """Equally likely returns, scenarios by assets, whose column means are `mean`."""
    periods_per_year: float
    risk_free: float
    """What cash earns."""
    borrowing_spread: float
    """What borrowed cash costs above `risk_free`."""
    sequential: bool
    """Whether the scenarios follow one another in time, as a drawdown needs."""
    warnings: tuple[str, ...]
    benchmark: Floats | None
    """The benchmark's return in each scenario. NaN where it has none for that period alone."""
    mean_doubt: float | None
    """κ/√T, for a robust frontier: the share of a portfolio's volatility that is taken off its expected return."""
    factor_model: FactorModel | None
    """Where the data have factors: the assets' loadings on them, for limits."""

    def __init__(
        self,
        assets: tuple[str, ...],
        mean: Floats,
        covariance: Covariance | None = None,
        scenarios: Floats | None = None,
        periods_per_year: float = 1,
        risk_free: float = 0.0,
        borrowing_spread: float = 0.0,
        sequential: bool = True,
        warnings: tuple[str, ...] = (),
        benchmark: Floats | None = None,
        *,
        mean_doubt: float | None = None,
        compact_covariance: Covariance | None = None,
        factor_model: FactorModel | None = None,
    ) -> None:
        # `replace` reads every field, so `covariance` is none: that would build the matrix. Given, it comes first.
        compact_covariance = compact_covariance if covariance is None else covariance
        if compact_covariance is None:
            raise TypeError("Estimates need a covariance.")
        given = locals()
        vars(self).update({name: given[name] for name in self.__dataclass_fields__})

    @property
    def covariance(self) -> Floats:
        """The covariance matrix, assets by assets. One that is kept as factors is built when first asked for."""
        return as_matrix(self.compact_covariance)

    @cached_property
    def sd(self) -> Floats:
        """Each asset's volatility."""
        return np.sqrt(np.maximum(self.compact_covariance.diagonal(), 0))

    def to_frame(self, yearly: bool = False) -> pd.DataFrame:
        """Each asset's `mean` and `volatility`: per period, or `yearly`, times the periods in a year and its root."""
        periods = self.periods_per_year if yearly else 1
        return pd.DataFrame({"mean": self.mean * periods, "volatility": self.sd * periods**0.5}, list(self.assets))

    def covariance_frame(self, yearly: bool = False) -> pd.DataFrame:
        """The covariance, assets by assets: per period, or `yearly`, times the periods in a year."""
        periods = self.periods_per_year if yearly else 1
        return pd.DataFrame(self.covariance * periods, list(self.assets), list(self.assets))

    def _printout(self) -> Printout:
        basis = "" if self.scenarios is None else f" from {counted(len(self.scenarios), 'return')}"
        span = "for a year" if self.sequential else "over the horizon"
        table = self.to_frame(self.sequential).set_axis(["Expected return", "Volatility"], axis=1).map(in_percent)
        heading = f"Estimates of {counted(len(self.assets), 'asset')}{basis}, shown {span}"
        return Printout(heading, first_rows(table), self.warnings)

    def cash_return(self, weights: Floats) -> Floats:
        """What the part outside the assets earns, or costs where it is borrowed."""
        cash = 1 - weights.sum(axis=-1)
        return np.asarray(cash * self.risk_free + np.minimum(cash, 0) * self.borrowing_spread)

    def mean_of(self, weights: Floats) -> Floats:
        """The portfolios' expected returns, with their cash."""
        return weights @ self.mean + self.cash_return(weights)

    def returns_of(self, weights: Floats) -> Floats:
        """The portfolios' returns, with scenarios on the last axis."""
        returns = weights @ self.require_scenarios().T
        if self.risk_free or self.borrowing_spread:
            returns += self.cash_return(weights)[..., None]
        return returns

    def require_scenarios(self, purpose: str = "This") -> Floats:
        """The scenarios, or an error that says that `purpose` needs them."""
        if self.scenarios is None:
            raise StudyError(
                f"{purpose} needs a history of returns, and assumptions give only expected returns and covariances. "
                "Choose volatility as the risk measure, or load prices."
            )
        return self.scenarios

    def subset(self, at: Ints) -> "Estimates":
        """The estimates of the assets at these positions."""
        return replace(
            self,
            assets=tuple(self.assets[i] for i in at),
            mean=self.mean[at],
            compact_covariance=among(self.compact_covariance, at),
            scenarios=None if self.scenarios is None else self.scenarios[:, at],
        )
