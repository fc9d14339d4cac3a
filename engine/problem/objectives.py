"""Ways to prefer one efficient portfolio to another."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats
from .problem import Problem
from .quadratic import Volatility


class Objective(ABC):
    @abstractmethod
    def score(self, mean: ArrayLike, risk: ArrayLike) -> Floats:
        """Higher is better."""

    @abstractmethod
    def ascent(self, mean: float, risk: float, slope: float) -> tuple[float, float]:
        """The gain and the loss from moving up a frontier whose risk rises at `slope`. At the best they are equal."""


@dataclass(frozen=True)
class MaxRatio(Objective):
    """Excess mean for each unit of risk: under volatility, the Sharpe ratio."""

    risk_free: float
    """What the excess is measured from. For the Omega ratio, that is its hurdle."""

    @classmethod
    def of(cls, problem: Problem) -> "MaxRatio":
        return cls(problem.risk.ratio_base(problem.estimates.risk_free))

    def score(self, mean: ArrayLike, risk: ArrayLike) -> Floats:
        return np.asarray(np.subtract(mean, self.risk_free) / np.maximum(risk, 1e-300), dtype=np.float64)

    def ascent(self, mean: float, risk: float, slope: float) -> tuple[float, float]:
        # Multiplied by the risk, their difference is linear in the mean between two corners of a variance frontier.
        return risk * risk, (mean - self.risk_free) * slope * risk


@dataclass(frozen=True)
class MaxUtility(Objective):
    """mean − aversion × risk²/2 if `quadratic`, else mean − aversion × risk."""

    aversion: float
    quadratic: bool = False

    @classmethod
    def of(cls, problem: Problem, aversion: float) -> "MaxUtility":
        """Quadratic under volatility, linear under the other measures."""
        return cls(aversion, isinstance(problem.risk, Volatility))

    def score(self, mean: ArrayLike, risk: ArrayLike) -> Floats:
        penalty = np.square(risk) / 2 if self.quadratic else np.asarray(risk)
        return np.asarray(np.asarray(mean) - self.aversion * penalty, dtype=np.float64)

    def ascent(self, mean: float, risk: float, slope: float) -> tuple[float, float]:
        return 1.0, self.aversion * slope * (risk if self.quadratic else 1)
