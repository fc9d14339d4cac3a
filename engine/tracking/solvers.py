"""Weights from the engine's general optimizers, exact or heuristic, and the check that all weights pass."""

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import SolverError
from ..optimizers import OptimizerSettings, optimizer_for
from ..problem import Limits, Portfolio, Problem, check
from .loss import Loss, MixedLoss
from .sets import Fitter
from .swaps import best_set, largest
from .task import Restart, Task

_NO_SHORTFALL = 1e-9
_ROUNDING = 1e-12
"""A smaller objective counts as zero, so that the same restart wins on every machine."""


def checked(problem: Problem, weights: Floats) -> Portfolio:
    if (portfolio := check(problem, weights[None])[0]) is None:
        raise SolverError(
            "The search found no weights that pass the check, which happens when limits are nearly in conflict. "
            "Loosen them, or choose the exact search."
        )
    return portfolio


def open_to_refit(task: Task, weights: Floats) -> Ints:
    """The stocks that the search chose."""
    return np.arange(len(weights)) if task.settings.search == "none" else np.flatnonzero(weights)


def problem_on(task: Task, loss: Loss, at: Ints) -> Problem:
    """The weight model on some of the stocks, as a heuristic meets it."""
    loss, means, limits = loss.subset(at), task.means[at], task.limits.subset(at)
    if task.match:
        return task.match.subset(at).problem(loss, means, limits, task.settings.tie_break)
    return loss.problem(means, limits)


def refit(task: Task, loss: Loss, weights: Floats, heuristic: bool) -> Floats:
    """New weights on the chosen stocks: by the heuristic that the study names, or to match the Sortino ratio."""
    at, refitted = open_to_refit(task, weights), np.zeros(len(weights))
    if heuristic or not task.match:
        refitted[at] = by_heuristic(task, problem_on(task, loss, at), at).vector
        return refitted
    match, limits = task.match.subset(at), task.limits.subset(at)
    if task.settings.tie_break:
        refitted[at] = match.closest(loss.subset(at), limits, weights[at])
        return refitted
    problem, rng = problem_on(task, loss, at), np.random.default_rng(task.optimizer.seed)
    runs: list[Portfolio] = []
    for start in rng.dirichlet(np.ones(len(at)), task.settings.restarts):
        task.progress(len(runs) / task.settings.restarts, "Matching the ratio")
        runs.append(checked(problem, match.closest(Loss.distance_from(start), limits, weights[at])))
    refitted[at] = _best_restart(task, runs, at).vector
    return refitted


def exact(task: Task, loss: Loss, limits: Limits, at: Ints | None = None) -> Portfolio:
    """`at` gives the stocks that the loss and limits are on, if not all."""
    means = task.means if at is None else task.means[at]
    problem = loss.problem(means, limits)
    if loss.behind is not None and limits.convex and (fit := Fitter(loss, limits).fit(np.arange(len(means)))):
        # Many stocks may never fall behind at all. Such an optimum is not unique, which stalls the usual solvers.
        found = check(problem, fit.spread(len(means))[None])[0]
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


def by_heuristic(task: Task, problem: Problem, at: Ints) -> Portfolio:
    """By the study's heuristic, which runs several times. The best run counts."""
    seeds = np.random.SeedSequence(task.optimizer.seed).spawn(task.settings.restarts)
    runs = [_least(task, problem, task.optimizer.changed(seed=int(seed.generate_state(1)[0]))) for seed in seeds]
    return _best_restart(task, runs, at)


def _best_restart(task: Task, runs: list[Portfolio], at: Ints) -> Portfolio:
    """Records every run, whose weights are on the stocks `at`."""
    objectives = [run.risk if run.risk > _ROUNDING else 0.0 for run in runs]
    for run, objective in zip(runs, objectives, strict=True):
        weights = np.zeros(len(task.means))
        weights[at] = run.vector
        task.restarts.append(Restart(weights, objective))
    return runs[int(np.argmin(objectives))]


def _least(task: Task, problem: Problem, settings: OptimizerSettings) -> Portfolio:
    solver = optimizer_for(problem, settings)
    least = solver.min_risk(task.progress)
    task.warnings.extend(text for text in solver.warnings if text not in task.warnings)
    return least
