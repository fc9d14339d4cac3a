"""Several strategies on the same dates, at the same costs, measured in the same way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.phrases import listing
from ..core.progress import Progress, portion, silent
from ..estimates import per_period
from ..market.frequency import Frequency, steps_in_days
from ..market.market import Market
from ..parallel.workers import Workers
from .account import Account
from .flows import check_flows, flows_due, on_dates
from .outcome import Outcome
from .overfitting import Overfitting, overfitting_of
from .own_calendar import Transferred, own_calendar
from .performance import PerformanceBasis
from .plan import Plan, Terms, held_by
from .ranking import Standing, rank_strategies
from .settings import MOST_STRATEGIES, BacktestSettings, free_name
from .significance import Significance, choose_baseline, significance_of
from .simulator import Path
from .timeline import Timeline
from .walk_forward import first_trade, reason_for_start, walk


@dataclass(frozen=True, eq=False)
class Backtest:
    columns: tuple[str, ...]
    """What the weights are of: the assets, and then the benchmark."""
    dates: pd.DatetimeIndex
    frequency: Frequency
    periods_per_year: float
    strategies: tuple[Outcome, ...]
    benchmark: Outcome | None
    """Bought and held, without costs."""
    significance: Significance
    warnings: tuple[str, ...]
    reason_for_start: str
    """Why the first date is later than the first price, to follow "because"; empty if it is not."""

    @property
    def assets(self) -> tuple[str, ...]:
        return self.columns[:-1]

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        """The strategies, and then the benchmark."""
        return (*self.strategies, *([self.benchmark] if self.benchmark else []))

    @cached_property
    def yearly_returns(self) -> pd.DataFrame:
        """Calendar years by the outcomes' titles."""
        return pd.DataFrame({outcome.title: outcome.by_year()["returns"] for outcome in self.outcomes})

    @property
    def yearly_leader(self) -> tuple[str, int]:
        """The strategy that had the highest return in the most calendar years, and in how many."""
        wins = self.yearly_returns.iloc[:, : len(self.strategies)].dropna(how="all").idxmax(axis=1).value_counts()
        return str(wins.index[0]), int(wins.iloc[0])

    @cached_property
    def overfitting(self) -> Overfitting:
        return overfitting_of(self.strategies)

    def league(self, measures: Sequence[str], with_benchmark: bool = False) -> list[Standing]:
        ranked = self.outcomes if with_benchmark else self.strategies
        ruined = [outcome.title for outcome in ranked if outcome.ruined]
        return rank_strategies({outcome.title: outcome.measures for outcome in ranked}, measures, ruined)

    def significance_for(self, settings: BacktestSettings) -> Significance:
        """The tests of luck again, with another baseline or count of trials."""
        return significance_of(self.strategies, self.outcomes[choose_baseline(settings, self.benchmark)], settings)

    def to_json(self) -> dict[str, Any]:
        return {
            "dates": self.dates.strftime("%Y-%m-%d").tolist(),
            "benchmark": self.benchmark and self.benchmark.to_json(),
            "strategies": [outcome.to_json() for outcome in self.strategies],
            "luck": self.significance.to_json()
            | {
                "overfitting_probability": self.overfitting.probability,
                "overfitting_sentence": self.overfitting.sentence,
            },
        }


def run_backtest(
    market: Market,
    terms: Terms | None = None,
    market_caps: Mapping[str, float] | None = None,
    progress: Progress = silent,
    workers: Workers | None = None,
) -> Backtest:
    terms = terms or Terms()
    plans = terms.plans()
    timeline = Timeline.of(market, market_caps, held_by(plans))
    start = first_trade(timeline, plans)
    warnings = [*timeline.warnings, *check_flows(terms.backtest.flows, timeline, start)]
    index = _benchmark(timeline, terms, start)
    baseline = choose_baseline(terms.backtest, index)
    strategies = outcomes(timeline, terms, plans, start, portion(progress, 0, 0.9), workers or Workers())
    progress(0.9, "Testing significance")
    significance = significance_of(
        strategies, index if index and baseline == len(plans) else strategies[baseline], terms.backtest
    )
    if terms.backtest.start not in (None, timeline.dates[start].date()):
        warnings.append(f"There is no close on {terms.backtest.start}, so the first trade is on {timeline.day(start)}.")
    warnings += _benchmark_gaps(timeline, start)
    warnings += [*timeline.comings_and_goings(start), *_hindsight(plans, market_caps)]
    everyone = [*strategies, *([index] if index and index.account else [])]
    warnings += _ran_out(everyone) + _unread(terms, plans) + _troubles(everyone)
    dates, yearly = timeline.dates[start:], timeline.yearly_from(start)
    columns = (*timeline.assets, free_name(market.benchmark or "Benchmark", timeline.assets))
    reason = reason_for_start(timeline, plans, start)
    return Backtest(
        columns, dates, timeline.frequency, yearly, tuple(strategies), index, significance, tuple(warnings), reason
    )


def outcomes(
    timeline: Timeline, terms: Terms, plans: Sequence[Plan], start: int, progress: Progress, workers: Workers
) -> list[Outcome]:
    """A fixed portfolio is run on the calendar of what it holds, where that differs, so that nothing else alters it."""
    own = [own_calendar(timeline, plan, start) for plan in plans]
    together = [plan for plan, calendar in zip(plans, own, strict=True) if calendar is None]
    flows = flows_due(terms.backtest.flows, timeline, start)
    shared = iter(_on_one_calendar(timeline, terms, together, start, flows, progress, workers) if together else [])
    found: list[Outcome] = []
    for plan, calendar in zip(plans, own, strict=True):
        if calendar is None:
            found.append(next(shared))
            continue
        (alone,) = _on_one_calendar(calendar[0], terms, [plan], calendar[1], flows, portion(progress, 1, 1), Workers())
        same_period = calendar[0].frequency == timeline.frequency
        found.append(Transferred.of(alone, timeline, start, _yardstick(timeline, terms, start), same_period))
    return found


def _on_one_calendar(
    timeline: Timeline,
    terms: Terms,
    plans: Sequence[Plan],
    start: int,
    flows: "pd.Series[float] | None",
    progress: Progress,
    workers: Workers,
) -> list[Outcome]:
    basis, paths = _yardstick(timeline, terms, start), walk(timeline, plans, start, flows, progress, workers)
    return [
        Outcome(plan.name, timeline.dates[start:], start, path, basis, plan.risk, plan.name)
        for plan, path in zip(plans, paths, strict=True)
    ]


def _yardstick(timeline: Timeline, terms: Terms, start: int) -> PerformanceBasis:
    yearly, hurdle = timeline.yearly_from(start), terms.backtest.annual_hurdle
    return PerformanceBasis(
        timeline.interest(terms.estimates.risk_free, start)[start + 1 :],
        timeline.benchmark_from(start),
        yearly,
        terms.risk.confidence,
        None if hurdle is None else per_period(hurdle, yearly),
        terms.backtest.risk_aversion,
        steps_in_days(timeline.dates[start:]),
    )


def _benchmark(timeline: Timeline, terms: Terms, start: int) -> Outcome | None:
    basis = _yardstick(timeline, terms, start)
    if basis.benchmark is None:
        return None
    wealth = np.append(1.0, np.cumprod(1 + np.nan_to_num(basis.benchmark)))
    only = np.arange(timeline.returns.shape[1]) == len(timeline.assets)
    path = Path(wealth, np.broadcast_to(only * 1.0, (len(wealth), len(only))), 0 * wealth, 0 * wealth)
    if (flows := flows_due(terms.backtest.flows, timeline, start)) is not None:
        dates = timeline.dates[start:]
        path = replace(
            path, account=Account.without_costs(dates, terms.backtest.capital, on_dates(flows, dates), wealth)
        )
    column = str(timeline.market.benchmark)
    name, title = (free_name(text, terms.backtest.names) for text in (column, timeline.market.title_of(column)))
    return Outcome(name, timeline.dates[start:], start, path, basis, terms.risk.build(), title)


def _benchmark_gaps(timeline: Timeline, start: int) -> list[str]:
    name, returns = timeline.market.benchmark, timeline.benchmark_from(start)
    if name is not None and returns is None:
        return [f"{name} has no prices for some of the backtest, so nothing is compared with it."]
    if returns is None or not (missing := int(np.isnan(returns).sum())):
        return []
    return [
        f"{name} has no price on {missing:,} of the backtest's {len(returns) + 1:,} dates. Its last price stands "
        "there, which blurs its own volatility and ratios; alpha, beta and tracking error leave those periods out."
    ]


def _unread(terms: Terms, plans: Sequence[Plan]) -> list[str]:
    """Inputs that were given, and that nothing uses."""
    texts, pairs = [], list(zip(terms.backtest.strategies, plans, strict=True))
    for key, what in {
        "views": "Views count only with Black-Litterman",
        "annual_means": 'Typed expected returns count only with mean = "typed"',
    }.items():
        idle = [
            plan.name for given, plan in pairs if given.estimates.get(key) and not getattr(plan.terms.estimates, key)
        ]
        if getattr(terms.estimates, key) and not any(getattr(plan.terms.estimates, key) for plan in plans):
            idle = [plan.name for plan in plans]
        texts += [f"{what}, so they are left out of {listing(idle)}."] * bool(idle)
    by_variance = [
        plan.name
        for given, plan in pairs
        if plan.rule.method in ("risk_parity", "hrp", "herc", "nco")
        and not plan.rule.budgets
        and given.risk.get("measure", "volatility") != "volatility"
    ]
    texts += [
        f"The weights of {listing(by_variance)} follow the covariance, and not the strategy's own risk measure. To "
        "share out that measure, use risk parity with budgets, which may be equal."
    ] * bool(by_variance)
    for key in ("index_weights", "fund"):
        idle = [plan.name for plan in plans if plan.rule.method == "track_index" and getattr(plan.terms.tracking, key)]
        texts += [
            f"In a backtest a tracker follows the benchmark and may buy every asset, so tracking.{key} is left out "
            f"of {listing(idle)}."
        ] * bool(idle)
    return texts


def _ran_out(everyone: Sequence[Outcome]) -> list[str]:
    days = sorted((day, one.name) for one in everyone if one.account and (day := one.account.ran_out_on))
    told = listing((f"{name} on {day:%Y-%m-%d}" for day, name in days), most=MOST_STRATEGIES + 2)
    return [f"The money ran out, so not every withdrawal was paid: for {told}."] if days else []


def _troubles(strategies: Sequence[Outcome]) -> list[str]:
    """Each is told once, with all who had it."""
    having: dict[str, list[str]] = {}
    for outcome in strategies:
        for text in outcome.warnings():
            having.setdefault(text, []).append(outcome.name)
    return [f"{listing(names, most=MOST_STRATEGIES)}: {text}" for text, names in having.items()]


def _hindsight(plans: Sequence[Plan], market_caps: Mapping[str, float] | None) -> list[str]:
    """What was typed or fetched today was not known on the dates of the trades."""
    sized, users = len(set((market_caps or {}).values())) > 1, dict[str, list[str]]()
    for plan in plans:
        estimates = plan.terms.estimates
        inputs = {
            "Capitalisations": sized and estimates.mean == "black_litterman",
            "Views": estimates.views,
            "Typed expected returns": estimates.annual_means,
            "Typed alphas": plan.rule.annual_alphas,
        }
        for what in (what for what, used in inputs.items() if used):
            users.setdefault(what, []).append(plan.name)
    return [
        f"{what} are the same in every fit of {listing(names)}. If they were not known at the first trade, they are "
        "hindsight, and flatter the result."
        for what, names in users.items()
    ]
