"""What one fit is asked for: the model's loss and limits on some returns, and a first set that meets them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.errors import ConstraintError
from ..core.phrases import counted
from ..core.progress import Progress
from ..estimates import per_period
from ..optimizers import OptimizerSettings
from ..problem import Limits
from .loss import Loss
from .models import AT_A_MEAN, at_mean, leaves_no_play
from .sets import Fit, Fitter
from .settings import TrackingSettings
from .sortino import SortinoMatch
from .start import first_set


@dataclass(frozen=True, eq=False)
class Restart:
    """Where one run from a random start ended."""

    weights: Floats
    objective: float


@dataclass(frozen=True, eq=False)
class Task:
    """Solvers append to `warnings` and `restarts`."""

    returns: Floats
    benchmark: Floats
    given: Limits
    settings: TrackingSettings
    optimizer: OptimizerSettings
    periods_per_year: float
    trading: Loss | None
    """In rebalancing, the cost of leaving the weights `held`."""
    held: Floats | None
    progress: Progress
    warnings: list[str] = field(default_factory=list)
    restarts: list[Restart] = field(default_factory=list)

    @cached_property
    def means(self) -> Floats:
        return np.asarray(self.returns.mean(axis=0))

    @cached_property
    def match(self) -> SortinoMatch | None:
        if self.settings.model != "sortino_match":
            return None
        return SortinoMatch.of(self.returns, self.benchmark, self._hurdle)

    @property
    def _hurdle(self) -> float:
        return per_period(self.settings.annual_hurdle, self.periods_per_year)

    @cached_property
    def limits(self) -> Limits:
        """The user's, and the model's own."""
        if self.match:
            return at_mean(self.given, self.means, self._hurdle, np.inf, self.periods_per_year, "The hurdle")
        if self.settings.model not in AT_A_MEAN:
            return self.given
        asked = self.settings.annual_mean
        mean = float(self.benchmark.mean()) if asked is None else asked / self.periods_per_year
        what = "The index's average return" if asked is None else "The target return"
        if leaves_no_play(self.given):
            raise ConstraintError(
                f"With at most {counted(self.given.max_assets, 'stock')}, each must be held at its max weight, so "
                "no weight is free to meet a target return. Allow more stocks, raise the max weight, or choose another "
                "weight model."
            )
        return at_mean(self.given, self.means, mean, mean, self.periods_per_year, what)

    def traded(self, loss: Loss) -> Loss:
        return loss.times(self.settings.error_weight).plus(self.trading) if self.trading else loss

    def begin(self, loss: Loss) -> tuple[Fitter, Fit]:
        """For the Sortino match, stocks are sought that can come near it, unless too few may be held for that."""
        if self.match and not leaves_no_play(self.given):
            try:
                evenly = np.full(len(self.means), 1 / len(self.means))
                return self.started(loss, self.match.matched_near(evenly, self.limits))
            except ConstraintError:
                return self.started(loss, self.limits)
        return self.started(loss, self.limits)

    def started(self, loss: Loss, limits: Limits) -> tuple[Fitter, Fit]:
        fitter = Fitter(loss, limits)
        return fitter, first_set(fitter, lambda: self._any_allowed(loss, limits))

    def _any_allowed(self, loss: Loss, limits: Limits) -> Floats:
        """Without means to tell portfolios apart, a solver stops at the first."""
        try:
            return Loss(loss.quadratic).problem(0 * self.means, limits).top[1]
        except ConstraintError as error:
            mean = " and has the return that the model requires" * (len(limits.rows) > len(self.given.rows))
            raise ConstraintError(
                f"No portfolio of at most {counted(limits.max_assets, 'stock')} meets the limits{mean}. "
                "Allow more stocks, or loosen the limits."
            ) from error
