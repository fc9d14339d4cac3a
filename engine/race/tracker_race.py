"""A tracking window's weight model as a problem for the heuristics to race on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.progress import Progress, silent
from ..optimizers import OptimizerSettings
from ..optimizers.heuristic.cost import seconds_per_point
from ..problem.quadratic import Semideviation, Volatility
from ..tracking.models import AT_A_MEAN, model_loss
from ..tracking.solvers import checked, exact, open_to_refit, problem_on
from ..tracking.window import Plan, Window
from .instance import Instance
from .race import Race, race
from .settings import RaceSettings
from .tuning import TuningMap, cells, tune

USUAL_RACERS, USUAL_SEEDS, MAP_SEEDS = ("de", "jade", "pso"), 5, 3
SIZE_MAPS = {"pso": "pso_size", "de": "de_size"}
"""The heuristics that have a map of population against iterations, and its grid."""
_NEAR_ZERO = 1e-3


@dataclass(frozen=True, eq=False)
class TrackerInstance(Instance):
    """One target, which asks only for the least objective. That can be zero, and then no gap can be a share of it."""

    @cached_property
    def typical(self) -> float:
        """The median objective of a single stock."""
        return float(np.median(self.problem.risk_of(np.eye(len(self.problem.assets))))) or 1.0

    @property
    def reaches_zero(self) -> bool:
        return bool(self.risks[0] < _NEAR_ZERO * self.typical)

    def gaps(self, risks: Floats, reference: Floats | None = None) -> Floats:
        reference = self.risks if reference is None else reference
        return np.asarray((risks - reference) / (self.typical if self.reaches_zero else reference))


def instance_of(plan: Plan, window: Window) -> TrackerInstance:
    """The model's own loss on the window's stocks, without Auto's shrinkage or a cost of trading."""
    task, weights = plan.task(window), window.tracker.weights
    at = open_to_refit(task, weights)
    if len(at) < 2:
        raise StudyError("This window holds a single stock, so there are no weights to race for. Allow more stocks.")
    loss = model_loss(task.settings.model, task.returns, task.benchmark)
    problem, limits = problem_on(task, loss, at), task.limits.subset(at)
    if task.match:
        best = checked(problem, task.match.subset(at).closest(loss.subset(at), limits, weights[at]))
    else:
        best = exact(task, loss.subset(at), limits, at)
    return TrackerInstance(problem, np.array([-np.inf]), (best,), "The tracker's own solver.")


def race_trackers(
    plan: Plan, window: Window, optimizers: Sequence[str], seeds: int, progress: Progress = silent
) -> Race:
    """Each heuristic has the study's budget and tuning."""
    asked = RaceSettings.parse({"optimizers": list(optimizers), "seeds": seeds})
    return race(instance_of(plan, window), asked, plan.optimizer, progress)


def size_map(plan: Plan, window: Window, optimizer: str, progress: Progress = silent) -> TuningMap:
    """The gap that a heuristic ends with, for each population and count of iterations."""
    return tune(instance_of(plan, window), SIZE_MAPS[optimizer], plan.optimizer, MAP_SEEDS, progress)


def race_seconds(plan: Plan, window: Window, optimizers: Sequence[str], seeds: int) -> float:
    return seeds * _seconds(plan, window, [plan.optimizer.changed(name=name) for name in optimizers])


def map_seconds(plan: Plan, window: Window, optimizer: str) -> float:
    return MAP_SEEDS * _seconds(plan, window, cells(SIZE_MAPS[optimizer], plan.optimizer))


def _seconds(plan: Plan, window: Window, runs: Sequence[OptimizerSettings]) -> float:
    risk = Semideviation() if plan.settings.model == "downside" else Volatility()
    stocks = len(window.usable) if plan.settings.search == "none" else window.stocks
    limits = plan.constraints.changed(max_assets=None)
    slower = 3 if plan.settings.model in (*AT_A_MEAN, "sortino_match") else 1  # A required return slows the repair.
    return slower * sum(seconds_per_point(risk, run, plan.settings.train, stocks, limits) for run in runs)
