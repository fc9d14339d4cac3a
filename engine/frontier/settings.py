"""A study's [frontier] table."""

from datetime import date
from typing import Annotated

from pydantic import Field, field_validator

from ..core.settings import Count, Number, Settings

MOST_POINTS = 10_000


class FrontierSettings(Settings):
    points: Count = Field(50, ge=1, le=MOST_POINTS, description="How many portfolios are solved along the frontier.")
    targets: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_POINTS)] | None = Field(
        None, description="The expected returns to solve for, in place of evenly spaced ones."
    )
    risk_aversion: Annotated[Number, Field(gt=0)] | None = Field(
        None,
        description="How much expected return you would give up to shed risk; it picks the maximum utility portfolio.",
    )
    split: Number | date | None = Field(
        None, description="The last date, or the share of the returns, used to estimate; the rest is out of sample."
    )
    resamples: Annotated[Count, Field(ge=0, le=10_000)] | None = Field(
        None,
        description="Redraws the history this many times, traces the frontier of each bootstrap sample, and averages "
        "their weights rank by rank. The spread of those frontiers shows the estimation error.",
    )
    periods: Annotated[Count, Field(ge=0, le=100)] | None = Field(
        None, description="Cuts the dates into this many equal stretches, and traces the frontier of each."
    )

    @field_validator("split")
    @classmethod
    def _a_share_or_a_date(cls, split: float | date | None) -> float | date | None:
        if isinstance(split, float) and not 0 < split < 1:
            raise ValueError(f'{split:g} is neither a share between 0 and 1 nor a date such as "2019-12-31".')
        return split
