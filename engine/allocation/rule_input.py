"""What a rule is handed, and how its weights become a checked portfolio."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Bools, Floats
from ..core.errors import SolverError, StudyError
from ..core.phrases import listing, percent
from ..core.progress import Progress, silent
from ..estimates.sample import Sample
from ..optimizers import OptimizerSettings
from ..problem import Limits, Portfolio, Problem, check
from ..problem.constraints import TOLERANCE
from ..tracking.settings import TrackingSettings
from .costs import Friction
from .pro_rata import investing, kept_least, pro_rata
from .settings import RuleSettings

_NEAR_CASH = 0.01
"""A yearly volatility."""


@dataclass(frozen=True, eq=False)
class RuleInput:
    """A rule appends to `notes`, and raises a SolverError or a ConstraintError where it has no answer."""

    problem: Problem
    rule: RuleSettings
    sample: Sample | None = None
    """The returns that the problem's estimates come from."""
    benchmark: str | None = None
    """Its name. For a rule that holds it, it is among the problem's assets."""
    optimizer: OptimizerSettings = field(default_factory=OptimizerSettings)
    tracking: TrackingSettings = field(default_factory=TrackingSettings)
    friction: Friction | None = None
    progress: Progress = silent
    notes: list[str] = field(default_factory=list)
    dates: "pd.Index[Any] | None" = None
    """Of the sample's returns."""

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

    def obeys(self, weights: Floats) -> bool:
        return bool(self.problem.limits.violation(weights) <= TOLERANCE / 10)

    def allowed(self, weights: Floats, limits: Limits | None = None) -> Portfolio:
        """These weights if they obey the problem's limits, and else scaled pro rata to those or to tighter `limits`."""
        if not self.obeys(weights):
            self.notes.append(
                "The rule's own weights break the constraints, so the nearest allowed weights are used. They keep "
                "their proportions as far as the limits let them."
            )
            weights = pro_rata(weights, limits or self.problem.limits, self.problem.assets)
        return self.checked(weights)

    def shares(self, scores: Floats) -> Floats:
        """The budget, shared out in proportion to the scores."""
        if not self.invested:
            self.notes.append("The rule shares out the budget, which is zero, so it has nothing to invest.")
        return np.asarray(self.invested * scores / scores.sum())

    def in_proportion(self, scores: Floats) -> Portfolio:
        weights = self.shares(scores)
        return self.allowed(weights, None if self.obeys(weights) else self.limits_for(weights))

    def limits_for(self, weights: Floats) -> Limits:
        """The limits, with as much of the budget invested as the assets that these weights hold can take."""
        limits = self.problem.limits
        if limits.budget[0] == limits.budget[1]:
            return limits
        return investing(self.invested, kept_least(weights == 0, limits, self.problem.assets))

    @property
    def cash(self) -> Bools:
        """The assets without volatility."""
        sd = self.problem.estimates.sd
        return np.asarray(sd <= max(1e-7 * sd.max(), 1e-12))

    @property
    def near_cash(self) -> Bools:
        """The assets with a little, such as bill funds."""
        sd, root = self.problem.estimates.sd, self.problem.estimates.periods_per_year**0.5
        return np.asarray(~self.cash & (sd * root < _NEAR_CASH) & (sd < sd.max() / 10))

    def risky(self) -> Bools:
        """The assets that a rule can weigh by their risk. The notes name the cash, and anything close to it."""
        risky, names = ~self.cash, np.array(self.problem.assets)
        if not risky.all():
            self.notes.append(
                f"The rule weighs assets by their risk, and there is none in {listing(names[~risky])}. Such cash gets "
                "only what the constraints require or leave over: give it a min weight to hold more."
            )
        if (uncapped := self.near_cash & (self.problem.limits.upper >= 1)).any():
            self.notes.append(
                f"With a volatility under {percent(_NEAR_CASH)} a year, {listing(names[uncapped])} can take most of "
                "the portfolio under this rule. A max weight prevents that."
            )
        return risky


def among(risky: Bools, scores: Floats) -> Floats:
    """The risky assets' scores, with nothing for cash. Where all is cash, each asset scores the same."""
    every = np.full(len(risky), float(not risky.any()))
    every[risky] = scores
    return every
