"""The settings of an allocation rule."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

from ..core.settings import Count, Number, Settings
from ..plugins.registry import registered
from ..stats.clustering import Linkage

METHOD_KEYS = {
    "fixed": ("weights",),
    "risk_parity": ("budgets",),
    "hrp": ("linkage",),
    "herc": ("linkage", "clusters"),
    "nco": ("linkage", "clusters"),
    "max_utility": ("risk_aversion",),
    "target_return": ("target", "annual_target"),
    "treynor_black": ("annual_alphas",),
}
"""The keys that only some methods read."""
CUT_INTO_CLUSTERS = ("herc", "nco")
"""Their linkage is Ward's unless it is set: a cut of a single-linkage tree gives one large cluster and some strays."""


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
    budgets: dict[str, Annotated[Number, Field(ge=0, le=1e6)]] | Literal["equal"] = Field(
        {},
        description="Each asset's share of the risk, under the strategy's risk measure; an asset left out is not "
        "held. Without budgets, the assets share the volatility equally.",
    )
    linkage: Linkage = Field(
        "single", description="How the distance between two clusters of assets is measured; Ward's for HERC and NCO."
    )
    clusters: Annotated[Count, Field(ge=1, le=10_000)] | None = Field(
        None, description="How many clusters the assets form; unset, the count that sets them apart most clearly."
    )
    resamples: Count = Field(
        0, ge=0, le=10_000, description="Averages the weights over this many redrawn histories, to damp luck."
    )

    @property
    def typed_budgets(self) -> dict[str, float]:
        return {} if self.budgets == "equal" else self.budgets

    @model_validator(mode="before")
    @classmethod
    def _with_the_methods_linkage(cls, given: Any) -> Any:
        cuts = (
            isinstance(given, dict) and isinstance(method := given.get("method"), str) and method in CUT_INTO_CLUSTERS
        )
        return {"linkage": "ward"} | given if cuts else given

    @model_serializer(mode="wrap")
    def _keeping_its_linkage(self, dump: SerializerFunctionWrapHandler) -> Any:
        """Links and files leave out what is at the field's default, and would read "single" back as "ward"."""
        return dump(self) | ({"linkage": self.linkage} if self.method in CUT_INTO_CLUSTERS else {})

    @field_validator("budgets", mode="wrap")
    @classmethod
    def _shares_or_equal(cls, given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            budgets = validate(given)
        except ValidationError as error:
            raise ValueError(
                'give "equal", or a share of zero or more for each asset, such as { AAPL = 0.6, KO = 0.4 }.'
            ) from error
        if isinstance(budgets, dict) and budgets and not any(budgets.values()):
            raise ValueError("every risk budget is zero. Give some asset a share of the risk.")
        return budgets

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        for key, field in RuleSettings.model_fields.items():
            readers = [method for method, keys in METHOD_KEYS.items() if key in keys]
            if readers and self.method not in readers and getattr(self, key) != field.default:
                raise ValueError(f"{key} counts only with method = " + " or ".join(f'"{one}"' for one in readers) + ".")
        if self.method == "fixed" and not self.weights:
            raise ValueError("fixed weights need weights, such as weights = { AAPL = 0.6, KO = 0.4 }.")
        if self.method == "target_return" and (self.target is None) == (self.annual_target is None):
            raise ValueError("a target return needs either target, for one period, or annual_target.")
        return self
