"""The keys of the study's [estimates] table."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from ..core.settings import Count, Number, Settings, a_yearly_fraction
from .views import View

YearlyRate = Annotated[Number, Field(gt=-1, le=1)]


class EstimatorSettings(Settings):
    """What estimators read. `EstimateSettings` adds the check of their names, which needs the estimators first."""

    mean: str = "historical"
    covariance: str = "auto"
    history: Literal["common", "all"] = Field(
        "common",
        description="Where an asset lists late: whether only the dates that all assets share count, or each asset's "
        "whole history, by Stambaugh's regressions of later listings on earlier ones.",
    )
    risk_free: YearlyRate | str = Field(
        0.0, description="What cash earns in a year. Data that come with a bill rate use that unless this is set."
    )
    borrowing_rate: YearlyRate | None = Field(
        None, description="What borrowed cash costs in a year; unset, it is the risk-free rate."
    )
    mean_uncertainty: Annotated[Number, Field(ge=0, le=100)] | None = Field(
        None,
        description="For the robust frontier: how many standard errors to take off a portfolio's expected return. "
        "What is left is its robust return, which targets, the maximum ratio and the maximum utility then count. A "
        "standard error is the portfolio's volatility over the root of the count of returns. Try 1.",
    )
    decay: Number = Field(0.94, gt=0, lt=1, description="How much each period counts, next to the one after it.")
    factors: Count = Field(3, ge=1, description="How many principal components the assets share.")
    annual_means: dict[str, Number] = Field({}, description="Your own yearly expected return for each asset.")
    views: tuple[View, ...] = Field((), max_length=200, description="What you expect, for Black-Litterman.")

    def with_usual_rate(self, column: str | None) -> Self:
        """With the data's own column of rates, unless a rate was stated."""
        return self if column is None or "risk_free" in self.model_fields_set else self.changed(risk_free=column)

    _a_fraction = field_validator("risk_free", "borrowing_rate", mode="before")(a_yearly_fraction)

    @model_validator(mode="after")
    def _typed_means_are_used(self) -> Self:
        if self.annual_means and self.mean != "typed":
            raise ValueError('annual_means count only with mean = "typed".')
        return self
