"""The registry of optimizers, and the study's [optimizer] table."""

from importlib import import_module
from typing import Annotated

from pydantic import Field

from ..core.settings import Number, one_of
from ..problem import Problem
from .base import Optimizer
from .exact.convex import ConvexOptimizer
from .heuristic import HEURISTICS
from .heuristic.settings import HeuristicSettings
from .mixed_integer.optimizer import MixedInteger, ShortQuantile
from .search.optimizer import LocalSearch

OPTIMIZERS: dict[str, type[Optimizer]] = {
    "exact": MixedInteger,
    "local_search": LocalSearch,
    **HEURISTICS,
}


class OptimizerSettings(HeuristicSettings):
    """Which optimizer solves a problem, and how it is tuned: a study's [optimizer] table.

    "auto" picks the best method for the problem. Only a heuristic, such as "de" or "pso", reads the tuning keys.

    >>> settings = engine.OptimizerSettings(name="de", evaluations=5_000, seed=1)
    """

    name: Annotated[str, one_of(["auto", *OPTIMIZERS])] = Field(
        "auto", description="The method that searches for the best weights."
    )
    seconds: Number = Field(10, gt=0, le=86_400, description="The time limit for each mixed-integer point.")


def optimizer_for(problem: Problem, settings: OptimizerSettings | None = None) -> Optimizer:
    """The optimizer that the settings name; for "auto", the best one for this problem."""
    settings = settings or OptimizerSettings()
    if problem.convex and settings.name in ("auto", "exact"):
        return ConvexOptimizer(problem, settings)
    if settings.name != "auto":
        return OPTIMIZERS[settings.name](problem, settings)
    scenarios = problem.estimates.scenarios
    short = scenarios is not None and ShortQuantile.suits(problem.risk, *scenarios.shape)
    return (ShortQuantile if short else LocalSearch)(problem, settings)


def import_solver(settings: OptimizerSettings) -> None:
    """Imports what these settings may need and start-up leaves out, so that a result's clock does not count it."""
    if settings.name == "exact":
        import_module("pyscipopt")
