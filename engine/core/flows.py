"""Money that is paid into a portfolio, or taken out of it, year after year."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .settings import Count, Number, Settings

MOST_YEARS = 100
MOST_FLOWS = 200
MOST_MONEY = 1e15

Year = Annotated[Count, Field(ge=1, le=MOST_YEARS)]


class Flow(Settings):
    """A contribution or a withdrawal in each of a run of years. Flows that overlap add up."""

    annual_amount: Number = Field(
        ge=-MOST_MONEY, le=MOST_MONEY, description="Paid in each year; a negative amount is a withdrawal."
    )
    first_year: Year = Field(1, description="The first year in which it is paid. Year 1 begins at the start.")
    last_year: Year | None = Field(None, description="The last year in which it is paid; unset, to the end.")
    indexed: bool = Field(
        True, strict=True, description="Whether it rises with inflation from the start, and so keeps what it can buy."
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last_year is not None and self.last_year < self.first_year:
            raise ValueError(f"the last year, {self.last_year}, is before the first, {self.first_year}.")
        return self
