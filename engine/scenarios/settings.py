"""The study's [scenarios] table."""

from collections import Counter
from typing import Annotated, Literal

from pydantic import Field, field_validator

from ..core.errors import StudyError
from ..core.settings import Bound, Count, Settings, one_of
from .contract import Contract
from .steps import METHODS

MOST_DRAWS = 500_000_000
"""The limit on scenarios × steps × series, which sets the time."""
MOST_RETURNS = 20_000_000
"""The limit on scenarios × series, which sets the memory."""


class ScenarioSettings(Settings):
    simulate: bool = Field(
        False, description="Optimise on simulated outcomes over a horizon, in place of the past returns themselves."
    )
    method: Annotated[str, one_of(METHODS)] = Field("cornish_fisher", description="How each period's moves are drawn.")
    count: Count = Field(2048, ge=2, description="How many outcomes are simulated; a power of two suits Sobol points.")
    horizon: Count = Field(52, ge=1, le=10_000, description="How many periods of the data the portfolio is held for.")
    sampler: Literal["sobol", "pseudo_random"] = Field(
        "sobol", description="Sobol points are spread more evenly than random ones, so fewer give the same accuracy."
    )
    seed: Count = Field(0, ge=0, description="The same seed gives the same scenarios.")
    volatility_changes: Literal["log", "level"] = Field(
        "log", description="Whether implied volatility steps in its logarithm, which keeps it positive, or its level."
    )
    discount: bool = Field(False, description="Discount every value at the horizon to today, at the risk-free rate.")
    max_options: Bound = Field(0.1, description="The most that all the contracts' weights may add up to.")
    contracts: tuple[Contract, ...] = Field((), max_length=200, description="The European options that may be held.")

    @property
    def other_columns(self) -> tuple[str, ...]:
        """The columns that this table names as holding implied volatilities."""
        return tuple(dict.fromkeys(each.volatility for each in self.contracts if isinstance(each.volatility, str)))

    def require_size(self, series: int) -> None:
        """Raises where simulating this many series would take too long, or too much memory."""
        draws, returns = self.count * self.horizon * series, self.count * (series + len(self.contracts))
        if draws > MOST_DRAWS:
            raise StudyError(
                f"{self.count:,} scenarios × {self.horizon:,} steps × {series:,} series are {draws:,} draws, and the "
                f"limit is {MOST_DRAWS:,}. Use fewer scenarios or assets, or a coarser frequency with fewer steps."
            )
        if returns > MOST_RETURNS:
            raise StudyError(
                f"{self.count:,} scenarios × {returns // self.count:,} assets are {returns:,} returns, and the limit "
                f"is {MOST_RETURNS:,}. Use fewer scenarios or assets."
            )

    @field_validator("contracts")
    @classmethod
    def _distinct(cls, contracts: tuple[Contract, ...]) -> tuple[Contract, ...]:
        for name, count in Counter(each.name for each in contracts).items():
            if count > 1:
                raise ValueError(f'{count} contracts are called "{name}". Give each its own name.')
        return contracts

    @field_validator("max_options")
    @classmethod
    def _not_negative(cls, cap: float | None) -> float | None:
        if cap is not None and cap < 0:
            raise ValueError(f"{cap:g} is below zero. To write options, give them a max_written.")
        return cap
