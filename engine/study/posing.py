"""Turns a study and its data into a problem, and holds back the later dates where the study splits them."""

from dataclasses import dataclass
from datetime import date

from ..estimates import estimate_history
from ..estimates.rates import mean_risk_free
from ..frontier.afterwards import Afterwards
from ..market.assumptions import Assumptions
from ..market.history import History
from ..problem import Problem, RiskMeasure
from ..units import Units
from .source import Source
from .study import Study


@dataclass(frozen=True, eq=False)
class Posed:
    problem: Problem
    history: History | None
    """The returns that the estimates come from; None for assumptions."""
    afterwards: Afterwards | None
    span: str | None = None
    """Set where figures cannot be annualised."""

    def units(self, measure: RiskMeasure | None = None) -> Units:
        return Units(self.problem.estimates.periods_per_year, measure or self.problem.risk, self.span)


def pose(study: Study, source: Source) -> Posed:
    risk, split = study.risk.build(), study.frontier.split
    if isinstance(source.data, Assumptions) and split is None:
        problem = Problem(source.estimate(study.estimates), risk, study.constraints)
        return Posed(problem, None, None, None if study.data.frequency else "a period")
    market = source.market("An out-of-sample split")
    history, later = market.history(), None
    if split is not None:
        history, later = history.split(split_day(history, split))
    rate = study.estimates.risk_free
    estimates = estimate_history(history, study.estimates, mean_risk_free(rate, market, history), source.market_caps)
    problem = Problem(estimates, risk, study.constraints)
    afterwards = None if later is None else Afterwards.of(problem, later, mean_risk_free(rate, market, later))
    return Posed(problem, history, afterwards)


def split_day(history: History, split: float | date) -> date:
    """The last date of the part used to estimate."""
    if isinstance(split, date):
        return split
    return history.dates[max(round(split * len(history.dates)) - 1, 0)].date()


def size(source: Source) -> tuple[int, int]:
    """About how many periods there are, and how many assets."""
    if isinstance(source.data, Assumptions):
        return 0, len(source.assets)
    years = (source.data.table.index[-1] - source.data.table.index[0]).days / 365
    coarser = {"weekly": 52, "monthly": 12, "quarterly": 4, "yearly": 1}.get(source.data.frequency or "", 366)
    return min(len(source.data.table), int(years * coarser) + 1), len(source.assets)
