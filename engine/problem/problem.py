"""Estimates, a risk measure and constraints, taken together."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from textwrap import shorten

import numpy as np

from ..core.arrays import Floats
from ..core.errors import ConstraintError, StudyError
from ..core.phrases import counted
from ..core.printing import Printable, Printout
from ..core.settings import Number, Settings
from ..estimates import Estimates, estimate
from .cones import Cone
from .conflicts import explain_conflict
from .constraints import Constraints, Limits
from .measures import RiskSettings
from .polytope import Polytope
from .quadratic import Volatility
from .reach import Reach, reach
from .risk import RiskMeasure


class _Held(Settings):
    portfolio: dict[str, Number]


@dataclass(frozen=True, eq=False)
class Problem(Printable):
    """What `trace_frontier` solves: the least risk at each expected return, within the constraints.

    estimates: from `estimate`. A market, moments or a frame of prices get the default estimators.
    risk: a measure such as CVaR(0.95), its name, or a dict of the keys of [risk]. Unset, volatility.
    constraints: Constraints, or a dict of its keys. Unset, long only and fully invested.
    portfolio: the weights held now, as a dict or a Series by asset, from which max_turnover is measured. A name that
        is no asset counts as a holding that must be sold.

    >>> problem = engine.Problem(engine.estimate(engine.load_dataset("factor-funds")), "cvar", {"max_weight": 0.4})
    """

    estimates: Estimates
    risk: RiskMeasure = field(default_factory=Volatility)
    constraints: Constraints | Limits = field(default_factory=Constraints)
    portfolio: Mapping[str, float] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.estimates, Estimates):
            object.__setattr__(self, "estimates", estimate(self.estimates))
        if not isinstance(self.risk, RiskMeasure):
            object.__setattr__(self, "risk", _measure(self.risk))
        if not isinstance(self.constraints, Constraints | Limits):
            object.__setattr__(
                self, "constraints", Constraints.parse({} if self.constraints is None else self.constraints)
            )
        if self.portfolio is not None and isinstance(self.constraints, Constraints):
            held = _Held.parse({"portfolio": self.portfolio}).portfolio
            object.__setattr__(self, "constraints", self.constraints.given(held))
        self.risk.require(self.estimates)

    def _printout(self) -> Printout:
        heading = f"Problem: {self.risk.label} of {counted(len(self.assets), 'asset')}"
        if isinstance(self.constraints, Constraints):
            stated = ", ".join(f"{key} = {value}" for key, value in self.constraints.plain().items())
            heading += f"; {shorten(stated, 200) or 'long only and fully invested'}"
        return Printout(heading, None, self.warnings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the estimates and of the constraints."""
        own = self.constraints.warnings(self.assets) if isinstance(self.constraints, Constraints) else ()
        return (*self.estimates.warnings, *own)

    @property
    def assets(self) -> tuple[str, ...]:
        """The order of all weights."""
        return self.estimates.assets

    @cached_property
    def limits(self) -> Limits:
        """The constraints as arrays."""
        given = self.constraints
        return given if isinstance(given, Limits) else given.on(self.assets, self.estimates)

    @cached_property
    def polytope(self) -> Polytope:
        """The limits, apart from the `cones` and those on the number and size of holdings."""
        return Polytope.of(self.limits, self.estimates.borrowing_spread > 0)

    @cached_property
    def cones(self) -> tuple[Cone, ...]:
        """What is not linear in the legs: a cap on tracking error, and a target on the robust mean."""
        cones = [Cone.of_tracking(self.limits, self.polytope)] if self.limits.tracks else []
        if doubt := self.estimates.mean_doubt:
            means, _, spread = self.scaled_means
            cones.append(Cone(self.polytope.covariance(self.estimates) * (doubt / spread) ** 2, means, aimed=True))
        return tuple(cones)

    @cached_property
    def scaled_means(self) -> tuple[Floats, float, float]:
        """The legs' means as solvers take them, less a centre and over a spread; and those two.

        The legs sum to 1, so means can be centred, which keeps their row well apart from the budget's.
        """
        means, sign = self.polytope.for_legs(self.estimates.mean, self.estimates), self.polytope.sign
        spread = self.mean_spread / 2
        centre = float((means * sign).max()) - spread
        return (means - centre * sign) / spread, centre, spread

    @cached_property
    def plain(self) -> "Problem":
        """The same with no doubt about the means."""
        if self.estimates.mean_doubt is None:
            return self
        return replace(self, estimates=replace(self.estimates, mean_doubt=None))

    @property
    def convex(self) -> bool:
        """Whether a convex solver can prove the optimum."""
        return self.risk.convex and self.limits.convex

    @property
    def provable(self) -> bool:
        """Whether it is convex, in a form that an exact solver takes."""
        return self.risk.provable and self.limits.convex

    def relaxed(self) -> "Problem":
        """Without the limits on the number and size of holdings."""
        return replace(self, constraints=self.limits.relaxed())

    def mean_of(self, weights: Floats) -> Floats:
        """The expected return for one period, of one array of weights or of each row."""
        return self.estimates.mean_of(weights)

    @property
    def mean_name(self) -> str:
        """What a sentence calls the counted mean."""
        return "robust return" if self.estimates.mean_doubt else "expected return"

    def counted_mean_of(self, weights: Floats) -> Floats:
        """The mean that targets and objectives count: with a mean uncertainty κ, the robust mean − κ·√(w′Σw/T)."""
        means, doubt = self.mean_of(weights), self.estimates.mean_doubt
        return means - doubt * Volatility().value(weights, self.estimates) if doubt else means

    def risk_of(self, weights: Floats) -> Floats:
        """The risk for one period, of one array of weights or of each row."""
        return self.risk.value(weights, self.estimates)

    @cached_property
    def risk_scale(self) -> float:
        """A typical asset's deviation. Solvers divide by it, since they take daily variances for zero."""
        if own := self.risk.scale(self.estimates):
            return own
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
        """The greatest counted mean and weights that have it; where there is no limit, inf and any allowed weights.

        Raises a ConstraintError that explains the conflict where no portfolio is allowed.
        """
        return self.summit.gain, self.polytope.weights(self.summit.legs)

    @cached_property
    def summit(self) -> Reach:
        """The top, and what is known of it."""
        estimates, polytope = self.estimates, self.polytope
        doubt = polytope.covariance(estimates) * estimates.mean_doubt**2 if estimates.mean_doubt else None
        found = reach(self.limits, polytope, polytope.for_legs(estimates.mean, estimates), doubt)
        if found is None or found.excess:
            if isinstance(self.constraints, Limits):
                raise ConstraintError("No portfolio meets these limits.")
            raise ConstraintError(explain_conflict(self.constraints, self.assets, self.estimates))
        return found


def _measure(given: object) -> RiskMeasure:
    if isinstance(given, type) and issubclass(given, RiskMeasure):
        raise StudyError(f"The risk measure is a class. Call it: {given.__name__}().")
    if isinstance(given, Constraints):
        raise StudyError("A problem's second argument is its risk measure. Give constraints=... by name.")
    return RiskSettings.parse({"measure": given} if isinstance(given, str) else {} if given is None else given).build()
