"""What a rule is handed, and how its weights become a checked portfolio."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..errors import SolverError, StudyError
from ..estimates import Estimates
from ..estimates.sample import Sample
from ..optimizers import OptimizerSettings, optimizer_for
from ..problem import Limits, Portfolio, Problem, check
from ..problem.constraints import TOLERANCE
from ..progress import Progress, silent
from ..tracking.settings import TrackingSettings
from .costs import Friction

if TYPE_CHECKING:
    from .registry import RuleSettings


@dataclass(frozen=True, eq=False)
class Brief:
    """A rule appends to `notes`, and raises a SolverError or a ConstraintError where it has no answer."""

    problem: Problem
    rule: "RuleSettings"
    sample: Sample | None = None
    """The returns that the problem's estimates come from."""
    benchmark: str | None = None
    """Its name. For a rule that holds it, it is among the problem's assets."""
    optimizer: OptimizerSettings = field(default_factory=OptimizerSettings)
    tracking: TrackingSettings = field(default_factory=TrackingSettings)
    friction: Friction | None = None
    progress: Progress = silent
    notes: list[str] = field(default_factory=list)

    @property
    def invested(self) -> float:
        """The sum of weights that is nearest to 100% within the budget."""
        return float(np.clip(1.0, *self.problem.limits.budget))

    def require_sample(self, purpose: str) -> Sample:
        if self.sample is None:
            raise StudyError(f"{purpose} needs a history of returns.")
        return self.sample

    def checked(self, weights: Floats) -> Portfolio:
        portfolio = check(self.problem, weights[None])[0]
        if portfolio is None:
            raise SolverError("The weights that were found do not pass the check of the constraints.")
        return portfolio

    def allowed(self, weights: Floats) -> Portfolio:
        """These weights if they obey the limits, and else the nearest that do."""
        if self.problem.limits.violation(weights) > TOLERANCE / 10:
            self.notes.append("The rule's own weights break the constraints, so the nearest allowed ones stand in.")
            weights = nearest(weights, self.problem.limits)
        return self.checked(weights)

    def in_proportion(self, scores: Floats) -> Portfolio:
        if not self.invested:
            self.notes.append("The rule shares out the budget, which is zero, so it has nothing to invest.")
        return self.allowed(self.invested * scores / scores.sum())


def nearest(wanted: Floats, limits: Limits) -> Floats:
    """The allowed weights at the least Euclidean distance.

    With one more asset, fixed at a weight of 1, |w − wanted|² plus a constant is a variance. So the ordinary
    optimizers find it, under every kind of limit.
    """
    count = len(wanted)
    covariance = np.block([[np.eye(count), -wanted[:, None]], [-wanted, wanted @ wanted + 0.01]])
    widened = replace(
        limits,
        lower=np.append(limits.lower, 1.0),
        upper=np.append(limits.upper, 1.0),
        budget=(limits.budget[0] + 1, limits.budget[1] + 1),
        rows=np.pad(limits.rows, ((0, 0), (0, 1))),
        max_gross=limits.max_gross + 1,
        max_assets=limits.max_assets + 1,
    )
    distance = Estimates(tuple(map(str, range(count + 1))), np.zeros(count + 1), covariance)
    return optimizer_for(Problem(distance, constraints=widened)).min_risk().vector[:count]
