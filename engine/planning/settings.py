"""The study's [plan] table."""

from typing import Annotated

from pydantic import Field

from ..core.errors import StudyError
from ..core.flows import MOST_FLOWS, MOST_MONEY, Flow, Year
from ..core.phrases import counted
from ..core.settings import Choice, Count, Number, Settings, one_of

MOST_PATHS = 250_000
METHODS = {
    "history": Choice("History", "Every run of consecutive periods in the data that is as long as the plan.", None),
    "bootstrap": Choice(
        "Bootstrap", "Blocks of the past, drawn at random and joined, each with its own inflation and interest.", None
    ),
    "normal": Choice(
        "Lognormal",
        "Monte Carlo draws with the estimated expected returns and covariances. Each step is independent of the last.",
        None,
    ),
}


class PlanSettings(Settings):
    capital: Number = Field(1_000_000.0, ge=0, le=MOST_MONEY, description="What is invested today.")
    years: Year = Field(30, description="How long the plan runs from today, with any years of saving.")
    flows: tuple[Flow, ...] = Field((), max_length=MOST_FLOWS, description="Contributions and withdrawals, by year.")
    method: Annotated[str, one_of(METHODS)] = Field(
        "history", description="Where the paths of returns and inflation come from."
    )
    paths: Count = Field(10_000, ge=1, le=MOST_PATHS, description="How many paths are drawn at random.")
    goal: Number = Field(
        0.0, ge=0, le=MOST_MONEY, description="What must be left at the end, in today's money, for a path to succeed."
    )
    confidence: Number = Field(0.95, gt=0, le=1, description="The share of the paths that must pay a safe withdrawal.")
    annual_fee: Number = Field(0.0, ge=0, lt=1, description="The share of the wealth that fees take each year.")
    seed: Count = Field(0, ge=0, description="The same seed gives the same paths.")

    def require_flows_in_time(self) -> None:
        """No part of parsing, so that a plan that is being edited does not stop a study of another kind."""
        for number, flow in enumerate(self.flows, start=1):
            if (last := flow.last_year or flow.first_year) > self.years:
                raise StudyError(
                    f"plan.flows[{number}] is paid in year {last}, past the end of a plan of "
                    f"{counted(self.years, 'year')}. Change its years, or lengthen the plan (plan.years)."
                )
