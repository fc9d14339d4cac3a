"""kind = "plan"."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import StudyError
from ...core.phrases import counted
from ...core.progress import Progress, portion
from ...estimates import Estimates, estimate_history
from ...estimates.rates import cash_returns
from ...frontier import Frontier, trace_frontier
from ...market.assumptions import Assumptions
from ...market.market import Market
from ...parallel.workers import Workers
from ...planning.paths import Bootstrap, Lognormal, Paths, Runs, periods_in_a_step
from ...planning.steps import Steps, in_steps
from ...planning.wealth import PERCENTILES, EachPath, Outcomes, follow, reached, schedule
from ...problem.units import Units
from ..formulation import formulate
from ..memory import plan_size
from ..result import Result
from ..source import Source
from ..study import Study
from . import frontier as frontier_kind

_NO_INFLATION = (
    "There is no inflation in this plan, so its money is nominal, and no withdrawal rises with prices. Unless the "
    "returns are real already, that overstates the chance of success. Give a yearly rate or a column of price levels "
    "(data.inflation)."
)
POINTS = slice(1, None)
"""The frontier's part of `PlanResult.outcomes`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PlanResult(Result):
    _listed_in = "plan"

    efficient: Frontier
    """The frontier whose points were tried."""
    units: Units
    weights: Floats
    """Of the plan's own portfolio."""
    outcomes: Outcomes
    """Those of the plan's own portfolio, and then of each point."""
    each_path: EachPath
    drawn: Paths
    history: Steps | None
    """None for assumptions."""
    has_inflation: bool
    """If not, its money is nominal."""

    @property
    def paths(self) -> int:
        return self.drawn.count

    @property
    def success(self) -> float:
        """The share of the paths that paid every withdrawal in full, and ended at the goal or above."""
        return float(self.outcomes.success[0])

    @property
    def safe_withdrawal_rate(self) -> float:
        """The greatest indexed yearly withdrawal, as a share of the capital and with no other flow, that
        `plan.confidence` of the paths pay to the end."""
        return float(self.outcomes.safe_rate[0])

    @property
    def safe_multiple(self) -> float:
        """The greatest multiple of the plan's own withdrawals with which `plan.confidence` of the paths succeed."""
        return float(reached(self.each_path.multiple, self.study.plan.confidence))

    @cached_property
    def percentiles(self) -> dict[int, Floats]:
        """Wealth in today's money: today, and at the end of each year."""
        return dict(zip(PERCENTILES, np.percentile(self.each_path.wealth, PERCENTILES, axis=0), strict=True))

    @property
    def ties_by_rate(self) -> bool:
        """Whether points of equal success are told apart by their safe withdrawal rate."""
        return self.is_plain and any(flow.annual_amount < 0 for flow in self.study.plan.flows)

    @property
    def is_plain(self) -> bool:
        """Whether the safe withdrawal rate describes this plan: the same indexed withdrawal every year, or no flow."""
        flows = schedule(self.study.plan)
        level = not flows.taken_out[1].any() and np.ptp(flows.taken_out[0]) == 0
        return bool(level and not flows.paid_in.any() and not self.study.plan.goal)

    @property
    def nets_flows(self) -> bool:
        """Whether in some year a contribution, such as a pension, pays a part of a withdrawal."""
        flows = schedule(self.study.plan)
        return bool((flows.paid_in.sum(axis=0) * flows.taken_out.sum(axis=0)).any())

    @property
    def outruns_history(self) -> bool:
        """Whether the plan is longer than all the history behind its paths."""
        return self.history is not None and self.history.years < self.study.plan.years

    @property
    def best(self) -> int:
        """The position of the frontier's point with the greatest success."""
        return self.outcomes.best(POINTS, self.ties_by_rate)

    @cached_property
    def starts(self) -> list[str]:
        """When each path began, if the paths are runs of history."""
        return self.drawn.history.names(self.drawn.firsts) if isinstance(self.drawn, Runs) else []

    def details(self) -> dict[str, Any]:
        outcomes, each = self.outcomes, self.each_path
        points = zip(self.efficient.points, outcomes.success[POINTS], outcomes.safe_rate[POINTS], strict=True)
        starts = zip(self.starts, each.succeeded, each.rate, each.wealth[:, -1], strict=False)
        return {
            "weights": self.weights,
            "paths": self.paths,
            "success": self.success,
            "safe_withdrawal_rate": self.safe_withdrawal_rate,
            "safe_multiple": self.safe_multiple,
            "percentiles": {str(level): wealth for level, wealth in self.percentiles.items()},
            "frontier": [
                point.to_json() | {"success": success, "safe_withdrawal_rate": rate} for point, success, rate in points
            ],
            "best": self.best,
            "starts": [
                dict(zip(("start", "success", "withdrawal_rate", "wealth"), row, strict=True)) for row in starts
            ],
        }


def run(study: Study, source: Source, progress: Progress, workers: Workers) -> PlanResult:
    # The paths come first, since a history that is too short should not wait for a frontier.
    paths, history, spread = paths_of(study, source)
    formulation, asked = formulate(study, source, portion(progress, 0, 0.01)), study.frontier
    frontier = trace_frontier(
        formulation.problem,
        asked.points,
        targets=asked.targets,
        optimizer=study.optimizer,
        progress=portion(progress, 0.01, 0.3),
    )
    weights = source.holdings.on(source.assets) if source.holdings else _tangency(frontier)
    every = np.vstack([weights, frontier.weights])
    outcomes, each_path = follow(study.plan, paths, every, spread, portion(progress, 0.3, 1))
    data = source.data
    has_inflation = (data.price_level if isinstance(data, Market) else study.data.inflation) is not None
    return PlanResult(
        study=study,
        source=source,
        assets=source.assets,
        periods_per_year=formulation.problem.estimates.periods_per_year,
        warnings=(*[_NO_INFLATION] * (not has_inflation), *_warnings(study, history), *frontier.warnings),
        efficient=frontier,
        units=formulation.units(),
        weights=weights,
        outcomes=outcomes,
        each_path=each_path,
        drawn=paths,
        history=history,
        has_inflation=has_inflation,
    )


def paths_of(study: Study, source: Source) -> tuple[Paths, Steps | None, float]:
    """The paths, the history behind them, and what borrowing costs above cash in a step.

    All start from nominal returns, so that `data.real` changes none of them.
    """
    plan, data = study.plan, source.data
    plan.require_flows_in_time()
    if isinstance(data, Assumptions):
        if plan.method != "normal":
            raise StudyError(
                'Assumptions have no history to take paths from. Draw lognormal ones (plan.method = "normal").'
            )
        estimates, history = source.estimate(study.estimates), None
    else:
        estimates, history = _nominal(study, source, data.nominal)
    paths: Paths
    if history is None or plan.method == "normal":
        rate = study.data.inflation
        paths = Lognormal.of(estimates, history, rate if isinstance(rate, float) else 0.0, plan)
    else:
        paths = (Runs if plan.method == "history" else Bootstrap).of(history, plan)
    return paths, history, (1 + estimates.borrowing_spread) ** periods_in_a_step(estimates, paths.steps_a_year) - 1


def _nominal(study: Study, source: Source, market: Market) -> tuple[Estimates, Steps]:
    """The steps are of the estimates' scenarios: the past returns, shifted to the expected ones."""
    history = market.history()
    cash = cash_returns(study.estimates.risk_free, market, history)
    estimates = estimate_history(history, study.estimates, float(cash.mean()), source.market_caps)
    inflation = np.zeros(len(cash)) if market.price_level is None else market.inflation_in(history)
    return estimates, in_steps(history, np.column_stack([estimates.require_scenarios(), cash, inflation]))


def _tangency(frontier: Frontier) -> Floats:
    try:
        return frontier.max_sharpe.vector
    except StudyError as error:
        raise StudyError(f"{error} Give the plan a portfolio (portfolio.weights).") from error


def _warnings(study: Study, history: Steps | None) -> list[str]:
    if history is None:
        unnamed = "The assumptions name no period, so the plan takes them as yearly. If not, say so (data.frequency)."
        return [] if study.data.frequency else [unnamed]
    years, warnings = study.plan.years, list(history.warnings)
    span = f"{round(history.years, 1):g} years of data"
    if history.years < years:
        warnings.append(
            f"{span} cannot tell how a plan of {counted(years, 'year')} will end. Every path repeats the luck of that "
            "one stretch, so the chance of success means little, however many paths are drawn. Use a longer history."
        )
    elif history.years < 2 * years:
        warnings.append(
            f"{span} hold only one independent run of {counted(years, 'year')}, so the chance of success is little "
            "more than what happened once."
        )
    if study.plan.method == "history" and (study.estimates.mean != "historical" or study.estimates.history == "all"):
        warnings.append("Past returns are shifted to the expected returns, so no run is quite what happened.")
    if study.frontier.split is not None:
        warnings.append("The frontier is fitted to the dates before the split, but the paths come from all the dates.")
    return warnings


def expected_seconds(study: Study, source: Source) -> float:
    plan, assets = study.plan, len(source.assets)
    traced = frontier_kind.expected_seconds(frontier_kind.with_split(study, None), source)
    points = len(study.frontier.targets or ()) or study.frontier.points
    per_step = 2.5e-9 * (points + 20)
    if plan.method == "normal":
        per_step += assets * (1.5e-8 + 5e-11 * (assets + points))
        traced += 3e-10 * assets**3
    paths, steps = plan_size(study, source)
    return traced + paths * steps * per_step
