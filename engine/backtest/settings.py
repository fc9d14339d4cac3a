"""The study's [backtest] table."""

from collections.abc import Collection, Sequence
from datetime import date
from itertools import chain, count
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ..allocation import RULES, RuleSettings
from ..core.flows import MOST_FLOWS, Flow
from ..core.phrases import suggestion
from ..core.settings import Count, Number, Settings, one_of
from ..estimates import EstimateSettings
from ..market.frequency import Frequency
from ..optimizers import OptimizerSettings
from ..problem import Constraints, RiskSettings
from ..tracking.settings import TrackingSettings
from .performance import MEASURES
from .ranking import USUAL_MEASURES
from .schedule import Lookback, Rebalance, Refit

TABLES: dict[str, type[Settings]] = {
    "estimates": EstimateSettings,
    "risk": RiskSettings,
    "constraints": Constraints,
    "optimizer": OptimizerSettings,
    "tracking": TrackingSettings,
}
"""The study's tables that a strategy may override, key by key."""
OWN_KEYS = ("lookback", "refit", "rebalance", "band", "tracking_limit", "max_turnover", "cost_aware")
"""The keys of the [backtest] table that a strategy may override."""
MOST_STRATEGIES = 100
_DEFAULT_NAMES = {"min_risk": "Least risk", "max_ratio": "Best ratio", "max_utility": "Best utility"}
"""Where they are not the rule's title. Programs and `baseline` refer to them, so they must never change."""

Band = Annotated[Number, Field(gt=0, le=10)]
Cap = Annotated[Number, Field(gt=0, le=1000)]
Flag = Annotated[bool, Field(strict=True)]


class Strategy(RuleSettings):
    """A rule, and what it does differently from the rest of the study. "none" unsets a key."""

    name: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    estimates: dict[str, Any] = Field({})
    risk: dict[str, Any] = Field({})
    constraints: dict[str, Any] = Field({})
    optimizer: dict[str, Any] = Field({})
    tracking: dict[str, Any] = Field({})
    lookback: Lookback | None = None
    refit: Refit | None = None
    rebalance: Rebalance | None = None
    band: Band | None = None
    tracking_limit: Band | Literal["none"] | None = None
    max_turnover: Cap | Literal["none"] | None = None
    cost_aware: Flag | None = None

    @field_validator(*TABLES)
    @classmethod
    def _known_overrides(cls, given: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        known = TABLES[str(info.field_name)].model_fields
        for key in given:
            if key not in known:
                raise ValueError(f'there is no key "{key}". {suggestion(key, known)}')
        return {key: "none" if value is None else value for key, value in given.items()}


class SensitivitySettings(Settings):
    strategy: str | None = Field(None, description="The strategy to vary; unset, the first that learns from history.")
    lookbacks: tuple[Lookback, ...] = Field(
        ("3m", "6m", "1y", "2y", "3y"), min_length=1, max_length=20, description="The lookbacks to try."
    )
    schedules: tuple[Refit, ...] = Field(
        ("never", "yearly", "quarterly", "monthly"),
        min_length=1,
        max_length=20,
        description="How often the strategy is refitted and traded back to its target.",
    )
    frequencies: tuple[Frequency, ...] = Field(
        (), max_length=5, description="The lengths of one period to try, a map for each; unset, the study's own."
    )


def usual_sensitivity(frequency: Frequency) -> SensitivitySettings:
    """The map to draw where a study asks for none. Coarse data need longer lookbacks."""
    grids: dict[Frequency, dict[str, Any]] = {
        "monthly": {"lookbacks": ("1y", "2y", "3y", "5y"), "schedules": ("never", "yearly", "quarterly")},
        "quarterly": {"lookbacks": ("3y", "5y", "10y"), "schedules": ("never", "yearly", "quarterly")},
        "yearly": {"lookbacks": ("5y", "10y", "20y"), "schedules": ("never", 10, 5, "yearly")},
    }
    return SensitivitySettings.parse(grids.get(frequency, {}))


STARTERS = (
    Strategy(name="1/N", method="equal_weight"),
    Strategy(method="risk_parity"),
    Strategy(method="most_diversified"),
    Strategy(method="min_risk"),
    Strategy(method="max_ratio"),
)


class BacktestSettings(Settings):
    """Which strategies are tested, and how they trade: a study's [backtest] table, for `engine.run`.

    >>> study = engine.Study.parse({"kind": "backtest", "backtest": {"strategies": ["max_ratio"], "cost": 0.001}})
    """

    start: date | None = Field(
        None, description="The day of the first trade; unset, the first with a whole lookback behind it."
    )
    lookback: Lookback = Field("3y", description="The estimation window: how much of the past each fit learns from.")
    refit: Refit = Field("quarterly", description="How often new target weights are chosen.")
    rebalance: Rebalance = Field("refit", description="When drifted weights are traded back to their target.")
    band: Band = Field(0.05, description="On a band, how far a weight may drift from its target before a trade.")
    tracking_limit: Band | None = Field(
        None, description="On a band, the yearly tracking error over the last 20 periods that also sets off a trade."
    )
    lag: Count = Field(0, ge=0, le=1000, description="The periods between the last price a fit sees and its trade.")
    min_history: Lookback | None = Field(
        None, description="The history that a new listing needs before it joins; unset, the whole lookback."
    )
    cost: Number = Field(0.0, ge=0, le=0.5, description="What trading costs, as a share of the value traded.")
    fixed_cost: Number = Field(0.0, ge=0, le=1e12, description="The money paid each time that one asset is traded.")
    capital: Number = Field(10_000, gt=0, le=1e15, description="The money at the start, which fixed costs come out of.")
    flows: tuple[Flow, ...] = Field(
        (), max_length=MOST_FLOWS, description="Contributions and withdrawals, by the years from the first trade."
    )
    annual_short_fee: Number = Field(0.0, ge=0, le=10, description="The yearly fee on the value of what is sold short.")
    max_turnover: Cap | None = Field(
        None, description="The most that the purchases and sales of one date may add up to, as a share of the wealth."
    )
    cost_aware: Flag = Field(
        False, description="Optimisers trade only where the gain until the next refit pays for it."
    )
    strategies: tuple[Strategy, ...] = Field(STARTERS, min_length=1, max_length=MOST_STRATEGIES)
    annual_hurdle: Annotated[Number, Field(gt=-1, le=10)] | None = Field(
        None, description="The yearly return that the Sortino ratio starts from; unset, the risk-free rate."
    )
    risk_aversion: Number = Field(1.0, ge=0, le=1000, description="The price of variance in the certainty equivalent.")
    league: tuple[Annotated[str, one_of(MEASURES)], ...] = Field(
        USUAL_MEASURES, min_length=1, max_length=100, description="The measures on which the strategies are ranked."
    )
    baseline: str | None = Field(
        None, description="The strategy, or the benchmark, that the others are tested against; unset, the first."
    )
    trials: Annotated[Count, Field(ge=1, le=10**9)] | None = Field(
        None, description="How many strategies you have tried in all, dropped ones included; unset, those here."
    )
    draws: Count = Field(1000, ge=100, le=100_000, description="How many histories the significance test redraws.")
    seed: Count = Field(0, ge=0, description="The same seed gives the same redrawn histories.")
    sensitivity: SensitivitySettings | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return strategy_names([(strategy.name, strategy.method) for strategy in self.strategies])

    @property
    def other_columns(self) -> tuple[str, ...]:
        """The columns that the strategies name as holding rates."""
        rates = (strategy.estimates.get("risk_free") for strategy in self.strategies)
        return tuple(rate for rate in rates if isinstance(rate, str))

    @field_validator("strategies", mode="before")
    @classmethod
    def _methods_alone(cls, given: object) -> object:
        if not isinstance(given, list | tuple):
            return given
        return [{"method": one} if isinstance(one, str) or callable(one) else one for one in given]

    @field_validator("start", mode="before")
    @classmethod
    def _a_date(cls, given: object) -> object:
        if isinstance(given, int | float) or str(given).isdigit():
            raise ValueError(f'{given} is no day. Write the first trade\'s as in "2014-12-31".')
        return given

    @field_validator("max_turnover", "tracking_limit", mode="before")
    @classmethod
    def _lifted(cls, given: object) -> object:
        return None if given == "none" else given

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        names = self.names
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f'two strategies are named "{twice}". Give each a name of its own.')
        if self.sensitivity and (varied := self.sensitivity.strategy) and varied not in names:
            raise ValueError(f'the sensitivity map is of "{varied}", which is no strategy. {suggestion(varied, names)}')
        return self


def strategy_names(given: Sequence[tuple[str | None, str]]) -> tuple[str, ...]:
    """From each strategy's name and method. One without a name has its method's, numbered if that is taken."""
    taken, names = {name for name, _ in given}, []
    for name, method in given:
        names.append(name or free_name(_DEFAULT_NAMES.get(method, RULES[method].title), taken))
        taken.add(names[-1])
    return tuple(names)


def free_name(wanted: str, taken: Collection[str | None]) -> str:
    """The name, or the same with the first number that sets it apart."""
    numbered = (f"{wanted[:95]} {number}" for number in count(2))
    return next(name for name in chain([wanted], numbered) if name not in taken)
