"""A strategy with every setting filled in from its study."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..allocation import RULES, Costs, RuleSettings
from ..core.errors import StudyError
from ..estimates import EstimateSettings, per_period
from ..optimizers import OptimizerSettings
from ..problem import Constraints, RiskMeasure, RiskSettings
from ..tracking.settings import TrackingSettings
from .settings import OWN_KEYS, TABLES, BacktestSettings, Strategy

OWN_MEANS = {"black_litterman": "black_litterman", "treynor_black": "historical"}
"""The methods that do not follow the chosen estimator of means."""
_READ_BY = {"views": "black_litterman", "annual_means": "typed"}


@dataclass(frozen=True, eq=False)
class Terms:
    """The tables of a study that a backtest reads."""

    backtest: BacktestSettings = field(default_factory=BacktestSettings)
    estimates: EstimateSettings = field(default_factory=EstimateSettings)
    risk: RiskSettings = field(default_factory=RiskSettings)
    constraints: Constraints = field(default_factory=Constraints)
    optimizer: OptimizerSettings = field(default_factory=OptimizerSettings)
    tracking: TrackingSettings = field(default_factory=TrackingSettings)

    def plans(self) -> list["Plan"]:
        pairs = zip(self.backtest.names, self.backtest.strategies, strict=True)
        return [self.plan(name, strategy) for name, strategy in pairs]

    def plan(self, name: str, strategy: Strategy) -> "Plan":
        tables = {}
        for table in TABLES:
            own, fields = dict(getattr(strategy, table)), TABLES[table].model_fields
            own |= {key: None for key in own if own[key] == "none" and fields[key].default is None}
            if table == "estimates":
                own = _own_estimates(strategy.method, self.estimates, own)
            try:
                tables[table] = getattr(self, table).changed(**own) if own else getattr(self, table)
            except StudyError as error:
                raise StudyError(f'The strategy "{name}", in its {table}: {error}') from error
        own = {key: getattr(strategy, key) for key in OWN_KEYS if getattr(strategy, key) is not None}
        rule = RuleSettings.parse({key: getattr(strategy, key) for key in RuleSettings.model_fields})
        return Plan(name, rule, replace(self, backtest=self.backtest.changed(**own), **tables))


def _own_estimates(method: str, shared: EstimateSettings, own: dict[str, object]) -> dict[str, object]:
    """Typed means and views that the study has for other strategies do not bind this one."""
    if not RULES[method].uses_history:  # Its estimates only say what it promised, and must never stop it.
        return own | {
            "mean": "historical",
            "covariance": "sample",
            "history": "common",
            "mean_uncertainty": None,
            "views": (),
            "annual_means": {},
        }
    mean = OWN_MEANS.get(method) or own.get("mean", shared.mean)
    unused: dict[str, object] = {key: () if key == "views" else {} for key, user in _READ_BY.items() if mean != user}
    return own | unused | {"mean": mean}


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    rule: RuleSettings
    terms: Terms

    @property
    def uses_history(self) -> bool:
        return RULES[self.rule.method].uses_history

    @property
    def held(self) -> tuple[str, ...] | None:
        """The only columns that it can hold; None if it may choose."""
        return tuple(name for name, weight in self.rule.weights.items() if weight) or None

    @property
    def counts_costs(self) -> bool:
        return self.terms.backtest.cost_aware and RULES[self.rule.method].counts_costs

    @property
    def solves_within_cap(self) -> bool:
        return self.terms.backtest.max_turnover is not None and RULES[self.rule.method].optimises

    @property
    def sequential(self) -> bool:
        """Whether a fit depends on what is held, and so on the fits before it."""
        sticky = self.rule.method == "track_index" and self.terms.tracking.rebalancing != "fresh"
        return sticky or self.counts_costs or self.solves_within_cap

    @cached_property
    def risk(self) -> RiskMeasure:
        return self.terms.risk.build()

    @cached_property
    def fit_key(self) -> str:
        """Equal for plans whose fits on the same date are the same."""
        return repr([self.rule, self.terms.backtest.lookback, *(getattr(self.terms, table) for table in TABLES)])

    def costs(self, periods_per_year: float) -> Costs:
        """In units of the starting sum."""
        given = self.terms.backtest
        return Costs(given.cost, given.fixed_cost / given.capital, per_period(given.annual_short_fee, periods_per_year))

    def varied(self, **keys: object) -> "Plan":
        """With other keys of the [backtest] table."""
        return replace(self, terms=replace(self.terms, backtest=self.terms.backtest.changed(**keys)))


def held_by(plans: Sequence[Plan]) -> set[str] | None:
    """The only columns that any of them can hold; None if one may choose."""
    return {name for plan in plans for name in plan.held or ()} if all(plan.held for plan in plans) else None
