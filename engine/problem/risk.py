"""What every risk measure offers."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..estimates import Estimates


class RiskMeasure(ABC):
    """A frozen dataclass whose fields are keys of the study's [risk] table. Risk is in fractions per period."""

    title: ClassVar[str]
    description: ClassVar[str]
    convex: ClassVar[bool] = True
    scales_with_time: ClassVar[bool] = False
    """Whether it is shown for a year, by the square root of time."""
    never_negative: ClassVar[bool] = False
    needs_scenarios: ClassVar[bool] = True
    needs_path: ClassVar[bool] = False

    @property
    def label(self) -> str:
        """The title with its parameters, as in "CVaR 95%"."""
        return self.title

    @abstractmethod
    def of_returns(self, returns: Floats) -> Floats:
        """The risk of each series of returns along the last axis."""

    def value(self, weights: Floats, estimates: Estimates) -> Floats:
        """The risk of one portfolio, or of each in a batch."""
        return self.of_returns(estimates.returns_of(weights))

    def convex_form(self, weights: Any, cash_return: Any, estimates: Estimates, scale: float) -> tuple[Any, list[Any]]:
        """A cvxpy expression, and constraints on its helper variables, whose least value is the risk times `scale`."""
        raise StudyError(f"{self.label} is not convex, so no convex solver can minimise it.")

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
