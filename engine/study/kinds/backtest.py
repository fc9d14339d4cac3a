"""kind = "backtest"."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from ...allocation import RULES
from ...backtest.backtest import Backtest, run_backtest
from ...backtest.plan import Plan, Terms, held_by
from ...backtest.schedule import window_start
from ...backtest.sensitivity import Sensitivity, map_sensitivity, variants
from ...backtest.settings import SensitivitySettings, Strategy, free_name
from ...backtest.simulator import refit_rows
from ...backtest.timeline import Timeline
from ...backtest.walk_forward import first_trade
from ...core.progress import Progress, portion
from ...optimizers.cost import seconds_per_point
from ...parallel.workers import Workers
from ...problem import Constraints
from ...problem.quadratic import Volatility
from ..portfolio import NAME, Holdings
from ..result import Result
from ..source import Source
from ..study import Study


@dataclass(frozen=True, eq=False, kw_only=True)
class BacktestResult(Result):
    _listed_in = "backtest"

    backtest: Backtest
    league: tuple[str, ...]
    """The measures that the league table ranks on."""
    sensitivity: Sensitivity | None

    def details(self) -> dict[str, Any]:
        return self.backtest.to_json() | {
            "league": [vars(standing) for standing in self.backtest.league(self.league)],
            "sensitivity": self.sensitivity and self.sensitivity.to_json(),
        }


def terms_of(study: Study, holdings: Holdings | None = None) -> Terms:
    backtest = study.backtest
    if holdings is not None:
        backtest = backtest.changed(strategies=(*backtest.strategies, _held(holdings, backtest.names)))
    return Terms(backtest, study.estimates, study.risk, study.constraints, study.optimizer, study.tracking)


def _terms(study: Study, source: Source, holdings: Holdings | None = None) -> Terms:
    """With constraints that can be solved, since they know My portfolio and the table of scores."""
    return replace(terms_of(study, holdings), constraints=source.constraints(study))


def plans_of(result: BacktestResult) -> dict[str, Plan]:
    return {plan.name: plan for plan in _terms(result.study, result.source, result.source.holdings).plans()}


def first_priced(result: BacktestResult) -> date:
    """The first day on which any asset has a price."""
    day: date = result.source.market("A backtest").prices.dropna(how="all").index[0].date()
    return day


def _held(holdings: Holdings, taken: Sequence[str]) -> Strategy:
    """The user's portfolio as fixed weights. It pays the costs and follows the schedule, but no limit binds it."""
    total = sum(holdings.weights.values())
    free = Constraints(min_weight=None, max_weight=None, budget=(total, total)).model_dump(mode="json")
    return Strategy(
        name=free_name(NAME, taken),
        method="fixed",
        weights=dict(holdings.weights),
        constraints=free,
        max_turnover="none",
    )


def run(study: Study, source: Source, progress: Progress, workers: Workers) -> BacktestResult:
    market, asked = source.market("A backtest"), study.backtest.sensitivity
    terms = _terms(study, source, source.holdings)
    cautions = [text for plan in terms.plans() for text in plan.terms.constraints.warnings(source.assets)]
    share = 1.0 if asked is None else 0.2
    backtest = run_backtest(market, terms, source.market_caps, portion(progress, 0, share), workers)
    first_day, rest = backtest.dates[0].date(), portion(progress, share, 1)
    mapped = None if asked is None else run_map(study, source, asked, first_day, rest, workers)
    if study.caps_turnover:
        cautions.append(
            "The max turnover keeps every target near My portfolio's weights of today, which were not known then. It "
            "does not cap the trading on each date: the turnover cap (backtest.max_turnover) does that."
        )
    values = [limit.values for plan in terms.plans() for limit in plan.terms.constraints.limits]
    if any(isinstance(given, dict) or given in source.scores for given in values):
        cautions.append("Scores that are typed or read from a table apply on every date, which may be look-ahead bias.")
    return BacktestResult(
        study=study,
        source=source,
        assets=backtest.assets,
        periods_per_year=backtest.periods_per_year,
        warnings=(*cautions, *backtest.warnings, *(mapped.warnings if mapped else ())),
        backtest=backtest,
        league=study.backtest.league,
        sensitivity=mapped,
    )


def run_map(
    study: Study,
    source: Source,
    asked: SensitivitySettings,
    first_day: date,
    progress: Progress,
    workers: Workers | None = None,
) -> Sensitivity:
    market, caps = source.market("A backtest"), source.market_caps
    return map_sensitivity(market, _terms(study, source), asked, first_day, caps, progress, workers or Workers())


def expected_seconds(study: Study, source: Source) -> float:
    asked, plans = study.backtest.sensitivity, terms_of(study, source.holdings).plans()
    return _seconds(study, source, plans) + (map_seconds(study, source, asked) if asked else 0)


def map_seconds(study: Study, source: Source, asked: SensitivitySettings) -> float:
    return _seconds(study, source, variants(terms_of(study), asked)) * max(len(asked.frequencies), 1)


def _seconds(study: Study, source: Source, plans: Sequence[Plan]) -> float:
    timeline = Timeline.of(source.market("A backtest"), held=held_by(plans))
    start = first_trade(timeline, terms_of(study).plans())
    assets, end = len(timeline.assets), len(timeline.dates) - 1
    seconds = 1e-8 * study.backtest.draws * (end - start)
    for plan in plans:
        terms, rule, middle = plan.terms, RULES[plan.rule.method], (start + end) // 2
        periods = middle - window_start(terms.backtest.lookback, timeline.dates, middle)[0]
        fit = 1.2e-3 + 2e-10 * periods * assets**2
        if rule.optimises or plan.rule.method == "track_index":
            risk = plan.risk if rule.uses_risk else Volatility()
            points = (4 if plan.rule.method == "min_risk" else 12) * (3 if plan.sequential else 1)
            # Those counts are of the exact solver's steps. A heuristic searches once for each answer.
            if terms.optimizer.name not in ("auto", "exact") or terms.constraints.max_assets or not risk.convex:
                points = min(points, 3)
            fit += points * seconds_per_point(risk, terms.constraints, terms.optimizer, periods, assets)
        if plan.rule.budgets and not isinstance(plan.risk, Volatility):
            fit += 0.02 + 5e-7 * periods * assets
        elif plan.rule.method == "nco":
            fit += 5e-3 + 1e-4 * assets
        fit *= max(plan.rule.resamples * rule.uses_history, 1)
        trading = 5e-5 if terms.backtest.rebalance in ("every_period", "band") else 1.2e-5
        seconds += fit * len(refit_rows(timeline, plan, start)) + trading * (end - start)
        if terms.backtest.flows:
            seconds += 1.7e-4 * (end - start) * min(12 / timeline.periods_per_year, 1)
    return seconds
