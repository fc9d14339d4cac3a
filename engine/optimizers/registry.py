"""The registry of optimizers, and the study's [optimizer] table."""

from typing import Annotated

from pydantic import Field

from ..problem import Problem
from ..settings import Number, one_of
from .base import Optimizer
from .exact.convex import ConvexOptimizer
from .heuristic import HEURISTICS
from .heuristic.settings import HeuristicSettings

OPTIMIZERS: dict[str, type[Optimizer]] = {
    "exact": ConvexOptimizer,
    **HEURISTICS,
}


class OptimizerSettings(HeuristicSettings):
    name: Annotated[str, one_of(["auto", *OPTIMIZERS])] = Field(
        "auto", description="The method that searches for the best weights."
    )
    seconds: Number = Field(10, gt=0, description="The time limit for each mixed-integer point.")


def optimizer_for(problem: Problem, settings: OptimizerSettings | None = None) -> Optimizer:
    """The optimizer that the settings name; for "auto", the best one for this problem."""
    settings = settings or OptimizerSettings()
    return OPTIMIZERS["exact" if settings.name == "auto" else settings.name](problem, settings)
