"""The keys of the study's [optimizer] table that tune the heuristics."""

from pydantic import Field

from ...settings import Count, Settings


class HeuristicSettings(Settings):
    seed: Count = Field(0, ge=0, description="The same seed gives the same random search.")
    evaluations: Count = Field(20_000, ge=1, description="How many portfolios a heuristic may try for each point.")
