"""What every risk measure offers."""

import inspect
from abc import ABC, abstractmethod
from enum import Flag, auto
from typing import Any, ClassVar

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..estimates import Estimates


class Offer(Flag):
    """What a measure gives a solver. Solvers are chosen by this, and never by a measure's class."""

    VALUE = 0
    """`value`, which every measure has."""
    GRADIENT = auto()
    """`gradient`."""
    CONIC = auto()
    """`convex_form`."""
    VARIANCE = auto()
    """Its square is w′Σw."""
    SEMIVARIANCE = auto()
    """Its square is that of the shortfalls below its `hurdle`."""
    LINEAR = auto()
    """The methods of a `LinearMeasure`."""
    QUANTILE = auto()
    """It is the loss that its `exceptions` go beyond."""
    MOMENTS = auto()
    """It is a smooth function of the first four moments."""
    TRACKING = auto()
    """Its square is the quadratic form of a `TrackingError`'s `factor`."""
    QUADRATIC = VARIANCE | SEMIVARIANCE


class RiskMeasure(ABC):
    """A frozen dataclass whose fields are keys of the study's [risk] table. Risk is in fractions per period."""

    title: ClassVar[str]
    description: ClassVar[str]
    offers: ClassVar[Offer] = Offer.VALUE
    convex: ClassVar[bool] = True
    scales_with_time: ClassVar[bool] = False
    """Whether it is shown for a year, by the square root of time."""
    never_negative: ClassVar[bool] = False
    needs_scenarios: ClassVar[bool] = True
    needs_path: ClassVar[bool] = False
    needs_benchmark: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if any(np.ndim(getattr(self, key, 0)) == 2 for key in ("confidence", "hurdle")):
            raise StudyError(
                f"{type(self).__name__} takes a measure's settings, and no data. For a frontier, call "
                "engine.efficient_frontier(prices, measure=...); for each asset's risk, engine.describe(prices)."
            )

    @classmethod
    def keys(cls) -> list[str]:
        """The keys of the [risk] table that it reads."""
        return list(inspect.signature(cls).parameters)

    @property
    def provable(self) -> bool:
        """Whether an exact solver can minimise it under convex limits, and prove the answer."""
        return self.convex and bool(self.offers & (Offer.CONIC | Offer.GRADIENT))

    @property
    def label(self) -> str:
        """The title with its parameters, as in "CVaR 95%"."""
        return self.title

    @property
    def omega_hurdle(self) -> float | None:
        """Where its ratio is Omega, the return for one period from which both gains and shortfalls count."""
        return None

    def ratio_base(self, risk_free: float) -> float:
        """The return for one period that its best ratio's excess is measured from."""
        return risk_free if self.omega_hurdle is None else self.omega_hurdle

    @abstractmethod
    def of_returns(self, returns: Floats) -> Floats:
        """The risk of each series of returns along the last axis."""

    def against(self, benchmark: Floats | None) -> "RiskMeasure":
        """The measure of series that run beside these returns of the benchmark. Only tracking error looks at them."""
        return self

    def value(self, weights: Floats, estimates: Estimates) -> Floats:
        """The risk of one portfolio, or of each in a batch."""
        return self.against(estimates.benchmark).of_returns(estimates.returns_of(weights))

    def gradient(self, returns: Floats) -> Floats:
        """The risk's slope in each return of one series; at a kink, any subgradient."""
        raise StudyError(f"{self.label} has no gradient.")

    def tangent(self, returns: Floats) -> tuple[float, Floats]:
        """The risk of one series, and its `gradient`."""
        return float(self.of_returns(returns)), self.gradient(returns)

    def curvature(self, returns: Floats, directions: Floats) -> Floats | None:
        """The Hessian at one series, along each row of directions, or a likeness of it. None if it is not known."""
        return None

    def scale(self, estimates: Estimates) -> float | None:
        """A typical size of the risk, where that may be far from an asset's deviation."""
        return None

    def suits_conic_solver(self, estimates: Estimates) -> bool:
        """Whether it has a `convex_form` that is small enough to solve."""
        return Offer.CONIC in self.offers

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        """A cvxpy expression, and constraints on its helper variables, whose least value is the risk times `scale`."""
        raise StudyError(f"{self.label} has no conic form, so no convex solver can minimise it.")

    def contributions(self, weights: Floats, estimates: Estimates) -> Floats:
        """Each weight times the risk's slope in it. With cash's own part, they add up to the risk."""
        step = 1e-6 * np.diag(weights) @ estimates.require_scenarios().T
        returns = estimates.returns_of(weights)
        return (self.of_returns(returns + step) - self.of_returns(returns - step)) / 2e-6

    def warnings(self, estimates: Estimates) -> list[str]:
        """Why this measure is unreliable on these estimates, if it is."""
        return []

    def require(self, estimates: Estimates) -> None:
        """Raises unless this measure can be computed from these estimates."""
        if self.needs_scenarios:
            estimates.require_scenarios(self.label)
        if self.needs_path and not estimates.sequential:
            raise StudyError(
                f"{self.label} follows a path through time, and simulated scenarios are separate outcomes. "
                "Choose another risk measure, such as CVaR."
            )
