"""Estimates, a risk measure and constraints, taken together."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.errors import ConstraintError
from ..estimates import Estimates
from .conflicts import explain_conflict
from .constraints import Constraints, Limits
from .holdings import farthest_allowed
from .polytope import Polytope
from .quadratic import Volatility
from .risk import RiskMeasure


@dataclass(frozen=True, eq=False)
class Problem:
    estimates: Estimates
    risk: RiskMeasure = field(default_factory=Volatility)
    constraints: Constraints | Limits = field(default_factory=Constraints)

    def __post_init__(self) -> None:
        self.risk.require(self.estimates)

    @property
    def assets(self) -> tuple[str, ...]:
        return self.estimates.assets

    @cached_property
    def limits(self) -> Limits:
        return self.constraints if isinstance(self.constraints, Limits) else self.constraints.on(self.assets)

    @cached_property
    def polytope(self) -> Polytope:
        """The limits, apart from those on the number and size of holdings."""
        return Polytope.of(self.limits, self.estimates.borrowing_spread > 0)

    @property
    def convex(self) -> bool:
        return self.risk.convex and self.limits.convex

    def relaxed(self) -> "Problem":
        """Without the limits on the number and size of holdings."""
        return replace(self, constraints=self.limits.relaxed())

    def mean_of(self, weights: Floats) -> Floats:
        return self.estimates.mean_of(weights)

    def risk_of(self, weights: Floats) -> Floats:
        return self.risk.value(weights, self.estimates)

    @cached_property
    def risk_scale(self) -> float:
        """A typical asset's deviation. Solvers divide by it, since they take daily variances for zero."""
        moving = np.sort(self.estimates.sd[self.estimates.sd > 1e-12])
        return float(moving[len(moving) // 2]) if len(moving) else 1.0

    @cached_property
    def mean_scale(self) -> float:
        """The largest mean in size, against which a difference in means counts as rounding."""
        return float(max(np.abs(self.estimates.mean).max(), abs(self.estimates.risk_free), 1e-4 * self.risk_scale))

    @cached_property
    def mean_spread(self) -> float:
        """The distance from the least to the greatest mean on offer, cash included where it may be held."""
        means = self.polytope.for_legs(self.estimates.mean, self.estimates) * self.polytope.sign
        return max(float(np.ptp(means)), 1e-6 * self.mean_scale)

    @cached_property
    def top(self) -> tuple[float, Floats]:
        """The greatest allowed mean and weights that have it; where there is no limit, inf and any allowed weights.

        Raises a ConstraintError that explains the conflict where no portfolio is allowed.
        """
        means = self.polytope.for_legs(self.estimates.mean, self.estimates)
        greatest, legs = farthest_allowed(self.limits, self.polytope, means)
        if legs is None:
            if isinstance(self.constraints, Limits):
                raise ConstraintError("No portfolio meets these limits.")
            raise ConstraintError(explain_conflict(self.constraints, self.assets))
        return greatest, self.polytope.weights(legs)
