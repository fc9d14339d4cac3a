"""The Study: the sidebar, a link, a study file and a cache key are all this one value."""

from textwrap import shorten
from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from ..backtest.plan import Terms
from ..backtest.settings import BacktestSettings
from ..core.errors import StudyError
from ..core.settings import Count, Settings, one_of
from ..estimates import EstimateSettings
from ..frontier import FrontierSettings
from ..market.long_run import BILL_RATE
from ..optimizers import OptimizerSettings
from ..planning.settings import PlanSettings
from ..problem import Constraints, RiskSettings
from ..race.problems import SuiteProblem, keys_of
from ..race.settings import RaceSettings
from ..scenarios.settings import ScenarioSettings
from ..tracking.settings import TrackingSettings
from .data import DataSettings
from .portfolio import PortfolioSettings
from .problems import data_of, has_own_origin, stated_data

VERSION = 1
KINDS = ("frontier", "optimizers", "backtest", "tracking", "options", "plan")
"""Each is a module of the `kinds` package."""


class Study(Settings):
    """All the settings of one analysis, as a study file or a link holds them. Each table may be given as a dict.

    `parse` reads a dict, `plain` gives one back, and `changed` gives a copy with some tables replaced.

    >>> engine.Study.parse({"kind": "frontier", "risk": {"measure": "cvar"}})
    Study(kind='frontier', risk={'measure': 'cvar'})
    """

    version: Count = Field(VERSION, ge=1, description="The format of the study.")
    kind: Annotated[str, one_of(KINDS)] = Field(description=f"What to run: {', '.join(KINDS)}.")
    data: DataSettings = DataSettings()
    estimates: EstimateSettings = Field(EstimateSettings(), validate_default=True)
    risk: RiskSettings = RiskSettings()
    constraints: Constraints = Constraints()
    optimizer: OptimizerSettings = OptimizerSettings()
    frontier: FrontierSettings = FrontierSettings()
    race: RaceSettings = RaceSettings()
    backtest: BacktestSettings = BacktestSettings()
    tracking: TrackingSettings = TrackingSettings()
    scenarios: ScenarioSettings = ScenarioSettings()
    plan: PlanSettings = PlanSettings()
    portfolio: PortfolioSettings = PortfolioSettings()

    @property
    def file_names(self) -> tuple[str, ...]:
        """Every file that the study names."""
        held = self.portfolio.weights
        own = (*self.data.file_names, *([held] if isinstance(held, str) else []))
        problems = self.race.problems if self.has_suite else ()
        more = dict.fromkeys(name for problem in problems for name in stated_data(problem).file_names)
        return (*own, *(name for name in more if name not in own))

    @property
    def has_suite(self) -> bool:
        """Whether it races on more problems than its own."""
        return self.kind == "optimizers" and bool(self.race.problems)

    @property
    def point_count(self) -> int:
        """How many points its frontier has."""
        return len(self.frontier.targets or ()) or self.frontier.points

    def on_problem(self, problem: SuiteProblem) -> "Study":
        """The race on one problem of the suite, whose keys lie over this study's."""
        data, frontier, estimates = data_of(problem, self.data), self.frontier, self.estimates
        if problem.data and frontier.targets:  # They are returns of other assets or dates.
            frontier = frontier.changed(targets=None, points=self.point_count)
        if data.assumptions is not None:
            frontier = frontier.changed(split=None)
        if has_own_origin(problem) and estimates.risk_free in (0, BILL_RATE):  # Unstated, a rate follows the data.
            estimates = estimates.changed(risk_free=data.usual.risk_free or 0.0)
        return self.changed(
            data=data,
            risk=self.risk.changed(**keys_of(problem.risk)),
            constraints=self.constraints.changed(**keys_of(problem.constraints)),
            estimates=estimates,
            frontier=frontier,
            race=self.race.changed(problems=(), maps=()),
        )

    @property
    def has_portfolio(self) -> bool:
        """Whether there is one, and this kind of study compares it, plans with it or measures turnover from it."""
        return self.portfolio.given and (self.kind in ("frontier", "backtest", "plan") or self.caps_turnover)

    @property
    def caps_turnover(self) -> bool:
        """Whether its constraints, or a strategy's own, cap the turnover from My portfolio."""
        own = (dict(strategy.constraints).get("max_turnover") for strategy in self.backtest.strategies)
        in_strategy = self.kind == "backtest" and any(cap not in (None, "none") for cap in own)
        return self.constraints.max_turnover is not None or in_strategy

    @property
    def other_columns(self) -> tuple[str, ...]:
        """The columns that hold rates or implied volatilities, and so are no assets."""
        named = [self.estimates.risk_free, *self.backtest.other_columns, *self.scenarios.other_columns]
        return tuple(dict.fromkeys(name for name in named if isinstance(name, str)))

    @property
    def uses_market_caps(self) -> bool:
        """Whether its result depends on the capitalisations."""
        if self.kind == "tracking":
            return self.tracking.index_weights == "market_caps"
        if self.kind == "backtest":
            terms = Terms(self.backtest, self.estimates, self.risk, self.constraints, self.optimizer, self.tracking)
            return any(plan.terms.estimates.mean == "black_litterman" for plan in terms.plans())
        return self.estimates.mean == "black_litterman"

    @property
    def unused_tables(self) -> list[str]:
        """The tables that have settings of their own, though this kind of study does not read them."""
        frontier = {"estimates", "risk", "frontier", *(["scenarios"] if self.scenarios.simulate else [])}
        used = {
            "frontier": frontier | {"portfolio"},
            "optimizers": frontier | {"race"},
            "options": frontier | {"scenarios"},
            "backtest": {"estimates", "risk", "backtest", "tracking", "portfolio"},
            "tracking": {"tracking"},
            "plan": frontier | {"plan", "portfolio"},
        }[self.kind] | {
            "version",
            "kind",
            "data",
            "constraints",
            "optimizer",
            *(["portfolio"] if self.has_portfolio else []),
        }
        unused = [name for name in self.plain() if name not in used]
        if "estimates" in unused and self.estimates.plain() == {"risk_free": self.data.usual.risk_free}:
            unused.remove("estimates")
        if "scenarios" in used and self.kind != "options" and self.scenarios.contracts:
            unused.append("scenarios.contracts")
        if "frontier" in used and self.kind != "frontier":
            unused += [f"frontier.{key}" for key in ("resamples", "periods") if getattr(self.frontier, key)]
        return unused

    def __repr__(self) -> str:
        stated = [f"{name}={shorten(repr(table), 300)}" for name, table in super().plain().items()]
        return f"Study({', '.join(stated)})"

    def __str__(self) -> str:
        return repr(self)

    def plain(self) -> dict[str, Any]:
        """The format's version and the settings that differ from their defaults, as `parse` reads them back."""
        plain = {"version": self.version, **super().plain()}
        if self.data.usual.risk_free:
            # Left out, a rate of zero would come back as the bill rate.
            plain["estimates"] = {**plain.get("estimates", {}), "risk_free": self.estimates.risk_free}
        return plain

    @field_validator("estimates")
    @classmethod
    def _with_the_bill_rate(cls, estimates: EstimateSettings, info: ValidationInfo) -> EstimateSettings:
        return estimates.with_usual_rate(info.data["data"].usual.risk_free) if "data" in info.data else estimates

    @field_validator("race")
    @classmethod
    def _with_valid_data(cls, race: RaceSettings) -> RaceSettings:
        for problem in race.problems:
            try:
                stated_data(problem)
            except StudyError as error:
                raise ValueError(f'in the data of the problem "{problem.title}": {error}') from error
        return race

    @field_validator("version")
    @classmethod
    def _readable(cls, version: int) -> int:
        if version > VERSION:
            raise ValueError(f"this study is in format {version}, from a newer Frontier Lab. Upgrade to open it.")
        return version
