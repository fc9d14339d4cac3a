"""Turns a study and its data into a problem, and holds back the later dates where the study splits them."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

from ..core.arrays import Floats
from ..core.progress import Progress, portion, silent
from ..estimates import Estimates, EstimateSettings, estimate_history
from ..estimates.rates import mean_risk_free
from ..frontier.out_of_sample import OutOfSample
from ..market.assumptions import Assumptions
from ..market.history import History
from ..market.market import Market
from ..plugins.registry import fingerprint
from ..problem import Problem, RiskMeasure
from ..problem.units import Units
from .source import Source
from .study import Study

if TYPE_CHECKING:
    import pandas as pd

    from ..scenarios.scenario_set import ScenarioSet


@dataclass(frozen=True, eq=False)
class Formulation:
    problem: Problem
    history: History | None
    """The returns that the estimates come from; None for assumptions."""
    out_of_sample: OutOfSample | None
    span: str | None = None
    """Set where figures cannot be annualised."""
    simulated_benchmark: Floats | None = None
    """Only on simulated scenarios: the benchmark's return in each. `history` is per period, and must not stand in."""

    def units(self, measure: RiskMeasure | None = None) -> Units:
        return Units(self.problem.estimates.periods_per_year, measure or self.problem.risk, self.span)


@dataclass(frozen=True, eq=False)
class ResampledOutOfSample(OutOfSample):
    """Its problem is on horizons pieced together from the later periods, so that it compares with the promise."""

    per_period: OutOfSample
    simulated_benchmark: Floats | None

    def growth(self, weights: Floats) -> "pd.Series[float]":
        return self.per_period.growth(weights)


class _Fit(NamedTuple):
    """What the risk measure and the constraints have no say in."""

    asked: object
    history: History
    estimates: Estimates
    later: tuple[History, Estimates] | None


_LAST_FITS: WeakKeyDictionary[Source, dict[bool, _Fit]] = WeakKeyDictionary()
"""While a source lives, its last fit with a split and its last without: most changes leave both as they are."""
_MOST_REMEMBERED = 100
"""Assets. No cache counts these fits, so only small ones are kept."""


def formulate(study: Study, source: Source, progress: Progress = silent) -> Formulation:
    formulation = _per_period(study, source)
    return _simulated(study, source, formulation, progress) if study.scenarios.simulate else formulation


def _per_period(study: Study, source: Source) -> Formulation:
    risk, split = study.risk.build(), study.frontier.split
    if isinstance(source.data, Assumptions) and split is None:
        problem = Problem(_assumed(study, source), risk, source.constraints(study))
        return Formulation(problem, None, None, None if study.data.frequency else "a period")
    settings = study.estimates.model_dump_json()
    asked, fits = (settings, fingerprint(settings), split), _LAST_FITS.setdefault(source, {})
    if (last := fits.get(split is None)) is None or last.asked != asked:
        last = _fit(study, source, asked)
        if len(source.assets) <= _MOST_REMEMBERED:
            fits[split is None] = last
    problem = Problem(last.estimates, risk, source.constraints(study))
    held_out = last.later and OutOfSample(last.later[0], replace(problem, estimates=last.later[1]))
    return Formulation(problem, last.history, held_out)


def _fit(study: Study, source: Source, asked: object) -> _Fit:
    market, split = source.market("An out-of-sample split"), study.frontier.split
    history, later = market.history(), None
    if split is not None:
        history, later = history.split(split_day(history, split))
    rate = study.estimates.risk_free
    estimates = estimate_history(history, study.estimates, mean_risk_free(rate, market, history), source.market_caps)
    if later is None:
        return _Fit(asked, history, estimates, None)
    plain = EstimateSettings(covariance="sample", risk_free=rate)
    seen = estimate_history(later, plain, mean_risk_free(rate, market, later))
    seen = replace(seen, borrowing_spread=estimates.borrowing_spread, warnings=())
    return _Fit(asked, history, estimates, (later, seen))


def _assumed(study: Study, source: Source) -> Estimates:
    estimates = source.estimate(study.estimates)
    if study.data.frequency or not (estimates.risk_free or estimates.borrowing_spread):
        return estimates
    caution = (
        "The assumptions name no period, so a whole year's interest is set against their returns. If they are "
        "weekly or monthly, say so (data.frequency)."
    )
    return replace(estimates, warnings=(*estimates.warnings, caution))


def _simulated(study: Study, source: Source, per_period: Formulation, progress: Progress) -> Formulation:
    """The assets alone, in returns over the horizon."""
    from ..scenarios.scenario_set import simulate  # scipy.stats takes half a second to import

    market, later = source.market("A simulation"), per_period.out_of_sample
    settings, share = study.scenarios.changed(contracts=()), 1.0 if later is None else 0.5
    known = market if later is None else market.between(None, later.history.start.date())
    scenario_set = simulate(known, settings, study.estimates, source.market_caps, portion(progress, 0, share))
    model = per_period.problem.estimates.factor_model
    estimates = replace(scenario_set.estimates, benchmark=benchmark_of(scenario_set), factor_model=model)
    problem = replace(per_period.problem, estimates=estimates)
    formulation = Formulation(
        problem, per_period.history, None, scenario_set.simulation.span, benchmark_of(scenario_set)
    )
    if later is None:
        return formulation
    earned = (1 + later.problem.estimates.risk_free) ** later.history.periods_per_year - 1
    plain = EstimateSettings(covariance="sample").model_copy(update={"risk_free": earned})
    resampled = settings.changed(method="bootstrap")
    seen = simulate(_from(market, later.history), resampled, plain, progress=portion(progress, share, 1))
    spread = scenario_set.estimates.borrowing_spread
    estimates = replace(seen.estimates, borrowing_spread=spread, warnings=(), benchmark=benchmark_of(seen))
    estimates = replace(estimates, factor_model=later.problem.estimates.factor_model)
    out_of_sample = ResampledOutOfSample(
        later.history, replace(problem, estimates=estimates), later, benchmark_of(seen)
    )
    return replace(formulation, out_of_sample=out_of_sample)


def benchmark_of(scenario_set: "ScenarioSet") -> Floats | None:
    return None if scenario_set.benchmark is None else scenario_set.returns_of_series(scenario_set.benchmark)


def _from(market: Market, later: History) -> Market:
    """The prices behind these returns. A market compounded from returns adds the row before its start by itself."""
    return market.between((later.start + timedelta(days=market.unknown_moves is not None)).date(), None)


def split_day(history: History, split: float | date) -> date:
    """The last date of the part used to estimate."""
    if isinstance(split, date):
        return split
    return history.dates[max(round(split * len(history.dates)) - 1, 0)].date()


def simulating_seconds(study: Study, source: Source) -> float:
    """A forecast of the time to draw a study's scenarios, which is 0 if it has none. Raises where they are too many."""
    settings, options = study.scenarios, study.kind == "options"
    if not (options or settings.simulate):
        return 0.0
    series = len(source.assets) + options * len(settings.other_columns)
    settings.require_size(series)
    return (2 if options or study.frontier.split else 1) * 5e-8 * settings.count * settings.horizon * series


def size(source: Source, study: Study | None = None) -> tuple[int, int]:
    """About how many periods there are, or scenarios where the study simulates, and how many assets."""
    if study is not None and study.kind == "options":
        return study.scenarios.count, len(source.assets) + len(study.scenarios.contracts)
    if study is not None and study.scenarios.simulate:
        return study.scenarios.count, len(source.assets)
    if isinstance(source.data, Assumptions):
        return 0, len(source.assets)
    years = (source.data.table.index[-1] - source.data.table.index[0]).days / 365
    coarser = {"weekly": 52, "monthly": 12, "quarterly": 4, "yearly": 1}.get(source.data.frequency or "", 366)
    return min(len(source.data.table), int(years * coarser) + 1), len(source.assets)
