"""The settings of an allocation rule."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..core.settings import Count, Number, Settings
from ..plugins.registry import registered

METHOD_KEYS = {
    "fixed": ("weights",),
    "hrp": ("linkage",),
    "max_utility": ("risk_aversion",),
    "target_return": ("target", "annual_target"),
    "treynor_black": ("annual_alphas",),
}
"""The keys that only one method reads."""


class RuleSettings(Settings):
    method: Annotated[str, registered("strategy")] = Field(description="The way in which the weights are chosen.")
    weights: dict[str, Annotated[Number, Field(ge=-1000, le=1000)]] = Field(
        {}, description="The weight of each asset, or of the benchmark; the others get nothing."
    )
    annual_alphas: dict[str, Annotated[Number, Field(ge=-10, le=10)]] = Field(
        {}, description="Your own yearly alphas, in place of past ones; an asset left out has none."
    )
    risk_aversion: Number = Field(
        1.0, gt=0, le=1e6, description="The charge on half the variance, or on the risk itself under other measures."
    )
    target: Number | None = Field(None, description="The lowest expected return allowed, for one period.")
    annual_target: Number | None = Field(None, description="The lowest expected return allowed, for a year.")
    linkage: Literal["single", "complete", "average", "ward"] = Field(
        "single", description="How the distance between two clusters of assets is measured."
    )
    resamples: Count = Field(
        0, ge=0, le=10_000, description="Averages the weights over this many redrawn histories, to damp luck."
    )

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        for method, keys in METHOD_KEYS.items():
            for key in keys if method != self.method else ():
                if getattr(self, key) != RuleSettings.model_fields[key].default:
                    raise ValueError(f'{key} counts only with method = "{method}".')
        if self.method == "fixed" and not self.weights:
            raise ValueError("fixed weights need weights, such as weights = { AAPL = 0.6, KO = 0.4 }.")
        if self.method == "target_return" and (self.target is None) == (self.annual_target is None):
            raise ValueError("a target return needs either target, for one period, or annual_target.")
        return self
