"""A portfolio, and the one check that every portfolio passes before anyone sees it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import listing
from ..core.printing import Printout, first_rows, in_percent
from ..estimates import Estimates
from .constraints import TOLERANCE
from .growth import growth_of
from .problem import Problem
from .quadratic import Volatility
from .units import Units

PROVEN = 1e-7
"""The largest gap between a risk and its lower bound that counts as a proof of optimality."""


class Basis(NamedTuple):
    """What a portfolio's yearly figures need beside its mean and risk. The numbers are for one period."""

    units: Units
    estimates: Estimates
    sd: float


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """Weights that meet every constraint, and their figures.

    `weights` is a Series. `mean`, `risk` and `growth` are fractions for one period of the data. `expected_return`,
    `volatility` and `sharpe_ratio` are for a year; on simulated scenarios, for their horizon. `summary()` lists those.
    `status` is "optimal" where that is proven, and otherwise "feasible".
    """

    assets: tuple[str, ...]
    vector: Floats
    """The weights as a plain array."""
    mean: float
    risk: float
    status: Literal["optimal", "feasible"]
    gap: float | None
    """How much lower the risk could at most be, as a share of it. None where no bound is known."""
    slope: float | None = None
    """How fast the least risk rises with the target mean here, where the solver knows."""
    basis: Basis | None = None
    """A frontier sets it. A search's many trial portfolios do without."""
    robust_mean: float | None = None
    """Only with a mean uncertainty κ: mean − κ·√(w′Σw/T), for T returns."""

    @property
    def counted_mean(self) -> float:
        """The mean that targets and objectives count: the robust one, if there is one."""
        return self.mean if self.robust_mean is None else self.robust_mean

    @property
    def weights(self) -> "pd.Series[float]":
        """Each asset's share of the capital, as a fraction. What they leave of 1 is cash."""
        return pd.Series(self.vector, index=list(self.assets), name="weight", copy=True)

    @property
    def net(self) -> float:
        """The sum of the weights."""
        return float(self.vector.sum())

    @property
    def gross(self) -> float:
        """The sum of the weights, ignoring signs."""
        return float(np.abs(self.vector).sum())

    @cached_property
    def growth(self) -> float:
        """The compound return for one period: exp(mean of ln(1 + r)) − 1, over the scenarios and with the cash.

        It is −1 if some period loses everything. Assumptions have no scenarios, and give mean − variance/2.
        """
        return float(growth_of(self.vector, self._basis.estimates))

    @property
    def expected_return(self) -> float:
        """For a year: the arithmetic `mean` times the periods in a year."""
        return self._basis.units.mean(self.mean)

    @property
    def volatility(self) -> float:
        """For a year, whatever the risk measure: √(w′Σw) times the root of the periods in a year."""
        return self._basis.units.deviation(self._basis.sd)

    @property
    def sharpe_ratio(self) -> float:
        """(mean − risk-free return) / √(w′Σw), times the root of the periods in a year. NaN without volatility."""
        units, estimates, sd = self._basis
        return units.mean(self.mean - estimates.risk_free) / self.volatility if sd > 1e-9 else np.nan

    def summary(self) -> "pd.Series[float]":
        """The expected return, volatility, Sharpe ratio and any other risk measure, each labelled with its span."""
        units = self._basis.units
        figures = {units.mean_label: self.expected_return, f"Volatility ({units.mean_span})": self.volatility}
        if self.robust_mean is not None:
            figures[f"Robust return ({units.mean_span})"] = units.mean(self.robust_mean)
        figures[units.risk_label] = units.risk(self.risk)
        figures["Sharpe ratio"] = self.sharpe_ratio
        if not isinstance(units.measure, Volatility):
            ratio = units.ratio(self.mean, self._basis.estimates.risk_free, self.risk)
            figures[units.ratio_label] = np.nan if ratio is None else ratio
        return pd.Series(figures, name="summary")

    @property
    def _basis(self) -> Basis:
        if self.basis is None:
            raise StudyError("Only a frontier's portfolios have yearly figures. This one has mean and risk per period.")
        return self.basis

    def _shown(self) -> dict[str, str]:
        """The summary, formatted."""
        if self.basis is None:
            return {"Mean (a period)": f"{self.mean:.4g}", "Risk (a period)": f"{self.risk:.4g}"}
        ratios = ("Sharpe ratio", self.basis.units.ratio_label)
        return {str(name): f"{x:.3f}" if name in ratios else in_percent(x) for name, x in self.summary().items()}

    def _largest(self) -> "pd.Series[str]":
        """The positions, formatted, largest first."""
        held = self.weights[np.abs(self.vector) > TOLERANCE]
        return held.sort_values(key=np.abs, ascending=False).map(in_percent)

    def __repr__(self) -> str:
        # One short line, since a frontier's points print together.
        figures = f"mean {self.mean:.4g}, risk {self.risk:.4g}"
        if self.basis is not None:
            figures = (
                f"return {self.expected_return:.1%}, volatility {self.volatility:.1%}, Sharpe {self.sharpe_ratio:.2f}"
            )
        return f"Portfolio({figures})"

    def __str__(self) -> str:
        figures = "".join(f"\n{name}: {text}" for name, text in self._shown().items())
        positions = listing(f"{name} {weight}" for name, weight in self._largest().items())
        return f"Portfolio ({self.status}): {positions or 'cash'}{figures}"

    def _repr_html_(self) -> str:
        table = pd.concat([pd.Series(self._shown()), first_rows(self._largest().to_frame(0), 15)[0]])
        return Printout(f"Portfolio ({self.status})", table.to_frame("")).html()

    def to_json(self) -> dict[str, Any]:
        """The fields that the command line prints, per period."""
        weights = self.vector.tolist()
        means = {"mean": self.mean} | ({} if self.robust_mean is None else {"robust_mean": self.robust_mean})
        means |= {} if self.basis is None else {"growth": self.growth}
        return {**means, "risk": self.risk, "weights": weights, "status": self.status, "gap": self.gap}


def units_of(problem: Problem) -> Units:
    estimates = problem.estimates
    return Units(estimates.periods_per_year, problem.risk, None if estimates.sequential else "over the horizon")


def with_basis(problem: Problem, portfolios: Sequence[Portfolio]) -> list[Portfolio]:
    """The same portfolios, able to give their yearly figures."""
    estimates, units = problem.estimates, units_of(problem)
    sds = Volatility().value(np.array([one.vector for one in portfolios]), estimates).tolist()
    bases = [Basis(units, estimates, sd) for sd in sds]
    # `replace` would take a twentieth of a quick frontier's time.
    return [
        Portfolio(one.assets, one.vector, one.mean, one.risk, one.status, one.gap, one.slope, basis, one.robust_mean)
        for one, basis in zip(portfolios, bases, strict=True)
    ]


def check(
    problem: Problem,
    weights: Floats,
    targets: Floats | None = None,
    bounds: Floats | None = None,
    slopes: Floats | None = None,
) -> list[Portfolio | None]:
    """A Portfolio for each row of weights that meets every constraint and its target mean, and None for the others.

    Means and risks are computed afresh from the weights. `bounds` are proven lower bounds on the risk, or −inf.
    """
    count = len(weights)
    finite = np.isfinite(weights.sum(axis=1))
    # Equal weights stand in for a failed row, since a user's measure may have no value for an empty portfolio.
    weights = np.where(finite[:, None], np.where(np.abs(weights) > 1e-12, weights, 0.0), 1 / weights.shape[1])
    if not problem.limits.convex:  # A solver's rounding error would read as one holding too many, or too small.
        swept = np.where(np.abs(weights) > TOLERANCE, weights, 0.0)
        weights = np.where((problem.limits.violation(swept) <= TOLERANCE)[:, None], swept, weights)
    means, risks = problem.mean_of(weights), problem.risk_of(weights)
    allowed = finite & (problem.limits.violation(weights) <= TOLERANCE)
    robust: list[float | None] = [None] * count
    counted = means
    if problem.estimates.mean_doubt is not None:
        counted = problem.counted_mean_of(weights)
        robust = counted.tolist()
    if targets is not None:
        allowed &= counted >= targets - TOLERANCE * np.maximum(np.abs(means), problem.mean_scale)
    # A tail measure can pass through zero, so the gap is a share of no less than a typical asset's deviation.
    floor = np.where(np.abs(risks) < 0.01 * problem.risk_scale, problem.risk_scale, np.abs(risks))
    gaps = np.full(count, np.inf) if bounds is None else (risks - bounds) / floor
    # A bound above the risk is a false one.
    gaps = np.where(gaps >= -10 * PROVEN, gaps, np.inf)
    if problem.risk.never_negative:
        gaps[risks <= PROVEN * floor] = 0
    known_slopes: list[float | None] = [None] * count if slopes is None else slopes.tolist()
    return [
        Portfolio(problem.assets, row, mean, risk, *_status(gap), slope, None, robust_mean) if ok else None
        for row, mean, risk, gap, slope, robust_mean, ok in zip(
            weights, means.tolist(), risks.tolist(), gaps.tolist(), known_slopes, robust, allowed.tolist(), strict=True
        )
    ]


def _status(gap: float) -> tuple[Literal["optimal", "feasible"], float | None]:
    return ("optimal", 0.0) if gap <= PROVEN else ("feasible", gap if gap < np.inf else None)
