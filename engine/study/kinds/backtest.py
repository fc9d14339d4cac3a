"""kind = "backtest"."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ...allocation import RULES
from ...backtest.contest import Contest, run_contest
from ...backtest.plan import Plan, Terms
from ...backtest.schedule import window_start
from ...backtest.sensitivity import Sensitivity, map_sensitivity, variants
from ...backtest.simulator import refit_rows
from ...backtest.timeline import Timeline
from ...backtest.walk import first_trade
from ...optimizers.cost import seconds_per_point
from ...progress import Progress, portion
from ...workers import Workers
from ..result import Result
from ..source import Source
from ..study import Study


@dataclass(frozen=True, eq=False, kw_only=True)
class BacktestResult(Result):
    contest: Contest
    league: tuple[str, ...]
    """The measures that the league table ranks on."""
    sensitivity: Sensitivity | None

    def details(self) -> dict[str, Any]:
        return self.contest.to_json() | {
            "league": [vars(standing) for standing in self.contest.league(self.league)],
            "sensitivity": self.sensitivity and self.sensitivity.to_json(),
        }


def terms_of(study: Study) -> Terms:
    return Terms(study.backtest, study.estimates, study.risk, study.constraints, study.optimizer, study.tracking)


def run(study: Study, source: Source, progress: Progress, workers: Workers) -> BacktestResult:
    market, terms, asked = source.market("A backtest"), terms_of(study), study.backtest.sensitivity
    share = 1.0 if asked is None else 0.2
    contest = run_contest(market, terms, source.market_caps, portion(progress, 0, share), workers)
    mapped, first_day = None, contest.dates[0].date()
    if asked is not None:
        rest = portion(progress, share, 1)
        mapped = map_sensitivity(market, terms, asked, first_day, source.market_caps, rest, workers)
    return BacktestResult(
        assets=contest.assets,
        periods_per_year=contest.periods_per_year,
        warnings=(*contest.warnings, *(mapped.warnings if mapped else ())),
        contest=contest,
        league=study.backtest.league,
        sensitivity=mapped,
    )


def expected_seconds(study: Study, source: Source) -> float:
    timeline, terms, asked = Timeline.of(source.market("A backtest")), terms_of(study), study.backtest.sensitivity
    plans = terms.plans()
    start = first_trade(timeline, plans)
    seconds = 0.05 + 1e-8 * study.backtest.draws * (len(timeline.dates) - start) + _seconds(timeline, plans, start)
    return seconds + (
        _seconds(timeline, variants(terms, asked), start) * max(len(asked.frequencies), 1) if asked else 0
    )


def _seconds(timeline: Timeline, plans: Sequence[Plan], start: int) -> float:
    seconds, assets, end = 0.0, len(timeline.assets), len(timeline.dates) - 1
    for plan in plans:
        terms, rule, middle = plan.terms, RULES[plan.rule.method], (start + end) // 2
        periods = middle - window_start(terms.backtest.lookback, timeline.dates, middle)[0]
        fit = 4e-4 + 1e-10 * periods * assets**2
        if rule.optimises or plan.rule.method == "track_index":
            risk = terms.risk if rule.uses_risk else terms.risk.changed(measure="volatility")
            points = (2 if plan.rule.method == "min_risk" else 6) * (3 if plan.sequential else 1)
            fit += points * seconds_per_point(risk.build(), terms.constraints, terms.optimizer, periods, assets)
        fit *= max(plan.rule.resamples * rule.uses_history, 1)
        trading = 5e-5 if terms.backtest.rebalance in ("every_period", "band") else 8e-6
        seconds += fit * len(refit_rows(timeline, plan, start)) + trading * (end - start)
    return seconds
