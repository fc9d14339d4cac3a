"""Weights from the engine's general optimizers, exact or heuristic, and the check that all weights pass."""

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import SolverError
from ..optimizers import OptimizerSettings, optimizer_for
from ..problem import Limits, Portfolio, Problem, check
from .loss import Loss, MixedLoss
from .sets import Fitter
from .swaps import best_set, largest
from .task import Task

_NO_SHORTFALL = 1e-9


def checked(problem: Problem, weights: Floats) -> Portfolio:
    if (portfolio := check(problem, weights[None])[0]) is None:
        raise SolverError(
            "The search found no weights that pass the check, which happens when limits are nearly in conflict. "
            "Loosen them, or choose the exact search."
        )
    return portfolio


def refit(task: Task, loss: Loss, weights: Floats, heuristic: bool) -> Floats:
    """New weights on the chosen stocks: by the heuristic that the study names, or to match the Sortino ratio."""
    at: Ints = np.arange(len(weights)) if task.settings.search == "none" else np.flatnonzero(weights)
    loss, means, limits = loss.subset(at), task.means[at], task.limits.subset(at)
    refitted = np.zeros(len(weights))
    if task.match and not heuristic:
        refitted[at] = task.match.subset(at).closest(loss, limits, weights[at])
    elif task.match:
        refitted[at] = by_heuristic(task, task.match.subset(at).problem(loss, means, limits)).vector
    else:
        refitted[at] = by_heuristic(task, loss.problem(means, limits)).vector
    return refitted


def exact(task: Task, loss: Loss, limits: Limits) -> Portfolio:
    problem = loss.problem(task.means, limits)
    if loss.behind is not None and limits.convex and (fit := Fitter(loss, limits).fit(np.arange(len(task.means)))):
        # Many stocks may never fall behind at all. Such an optimum is not unique, which stalls the usual solvers.
        found = check(problem, fit.spread(len(task.means))[None])[0]
        if found and fit.loss < _NO_SHORTFALL:
            return found
    if isinstance(problem.risk, MixedLoss) and not limits.convex:
        return _unproven(task, problem, loss)
    name = "exact" if "exact" in (task.settings.search, task.optimizer.name) else "auto"
    return _least(task, problem, task.optimizer.changed(name=name))


def _unproven(task: Task, problem: Problem, loss: Loss) -> Portfolio:
    """The mixed-integer solvers take no loss with two kinds of term, so swaps stand in for them."""
    task.warnings.append(
        "No mixed-integer solver can weigh this cost of trading with this model, so adding and swapping stocks "
        "found the holdings, with no proof."
    )
    fitter, start = task.started(loss, problem.limits)
    kept = None if task.held is None else largest(fitter, task.held)
    starts = [start, kept] if kept else [start]
    return checked(problem, best_set(fitter, starts, task.optimizer.seed, task.progress).spread(fitter.count))


def by_heuristic(task: Task, problem: Problem) -> Portfolio:
    """By the study's heuristic, which runs several times. The best run counts."""
    seeds = np.random.SeedSequence(task.optimizer.seed).spawn(task.settings.restarts)
    runs = [_least(task, problem, task.optimizer.changed(seed=int(seed.generate_state(1)[0]))) for seed in seeds]
    return min(runs, key=lambda portfolio: portfolio.risk)


def _least(task: Task, problem: Problem, settings: OptimizerSettings) -> Portfolio:
    solver = optimizer_for(problem, settings)
    least = solver.min_risk(task.progress)
    task.warnings.extend(text for text in solver.warnings if text not in task.warnings)
    return least
