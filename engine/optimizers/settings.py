"""The study's [optimizer] table."""

from typing import Annotated

from pydantic import Field

from ..core.settings import Number
from ..plugins.registry import registered
from .heuristic_settings import HeuristicSettings


class OptimizerSettings(HeuristicSettings):
    """Which optimizer solves a problem, and how it is tuned: a study's [optimizer] table.

    "auto" picks the best method for the problem. Only a heuristic, such as "de" or "pso", reads the tuning keys.

    >>> settings = engine.OptimizerSettings(name="de", evaluations=5_000, seed=1)
    """

    name: Annotated[str, registered("optimizer")] = Field(
        "auto", description="The method that searches for the best weights."
    )
    seconds: Number = Field(10, gt=0, le=86_400, description="The time limit for each mixed-integer point.")
