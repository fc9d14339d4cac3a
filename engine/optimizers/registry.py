"""The registry of optimizers, and the choice among them."""

from importlib import import_module

from ..plugins.registry import Registry, reserve
from ..problem import Problem
from .base import Optimizer
from .exact.convex import ConvexOptimizer
from .heuristic import HEURISTICS
from .mixed_integer.optimizer import MixedInteger, ShortQuantile
from .search.optimizer import LocalSearch
from .settings import OptimizerSettings

_BUILT_IN: dict[str, type[Optimizer]] = {
    "exact": MixedInteger,
    "local_search": LocalSearch,
    **HEURISTICS.built_in,
}
OPTIMIZERS = Registry[type[Optimizer]]("optimizer", _BUILT_IN, HEURISTICS.adapt)
reserve("optimizer", ["auto", *_BUILT_IN])


def optimizer_for(problem: Problem, settings: OptimizerSettings | None = None) -> Optimizer:
    """The optimizer that the settings name; for "auto", the best one for this problem."""
    settings = settings or OptimizerSettings()
    if problem.provable and settings.name in ("auto", "exact"):
        return ConvexOptimizer(problem, settings)
    if settings.name != "auto":
        return OPTIMIZERS[settings.name](problem, settings)
    scenarios = problem.estimates.scenarios
    short = scenarios is not None and not problem.cones and ShortQuantile.suits(problem.risk, *scenarios.shape)
    return (ShortQuantile if short else LocalSearch)(problem, settings)


def import_solver(settings: OptimizerSettings) -> None:
    """Imports what these settings may need and start-up leaves out, so that a result's clock does not count it."""
    if settings.name == "exact":
        import_module("pyscipopt")
