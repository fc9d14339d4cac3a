"""Forecasts a study's peak memory, to within a factor of about two, so that too large a one is refused at once."""

from ..core.memory import PRICE_BYTES, require_memory
from ..estimates.factor_covariance import MANY_ASSETS
from ..market.frequency import DAYS_A_YEAR
from ..market.market import Market
from ..optimizers.heuristic import HEURISTICS
from ..planning.paths import BATCH
from .formulation import size
from .source import Source
from .study import Study

# In bytes, for each number of its kind. They count the working copies, and are fitted to the peaks of runs.
_PAIR = 40
_SCENARIO = 40
_WEIGHT = 80
_CANDIDATE = 120
_POSITION = 24
_OUTCOME = 28

_ALWAYS_FACTORS = ("single_index", "factor_model", "factors", "denoised")


def require_room(study: Study, source: Source, workers: int = 1) -> None:
    """Raises, with what to reduce, if the study cannot fit in the memory of this machine."""
    require_memory(expected_bytes(study, source, workers))


def expected_bytes(study: Study, source: Source, workers: int = 1) -> dict[str, float]:
    """For each part of the work, by the advice that would make it smaller."""
    periods, assets = size(source, study)
    prices = source.data.table.size if isinstance(source.data, Market) else 0
    points = study.point_count
    needs = {"choose fewer assets or dates": float(PRICE_BYTES * prices)}
    if not _stays_in_factors(study, periods, assets):
        needs[f"choose fewer than {assets:,} assets, since this work needs a matrix of all their pairs"] = (
            _PAIR * assets**2
        )
    if study.kind == "options" or study.scenarios.simulate:
        needs["simulate fewer scenarios"] = _SCENARIO * periods * assets
    if study.kind != "tracking" and (risk := study.risk.build()).needs_scenarios:
        needs[f"use a coarser frequency, or volatility in place of {risk.label}"] = _SCENARIO * periods * assets
    if study.kind == "optimizers" or study.optimizer.name in HEURISTICS:
        needs["use a smaller population"] = _CANDIDATE * study.optimizer.population * assets
    if study.kind == "optimizers":
        for each in study.race.contenders(study.optimizer):
            if each.settings.name in HEURISTICS:
                needs |= HEURISTICS[each.settings.name].memory_needs(assets, points)
    elif study.optimizer.name in HEURISTICS and study.kind != "tracking":
        needs |= HEURISTICS[study.optimizer.name].memory_needs(assets)
    if study.kind == "backtest":
        needs["test fewer strategies"] = _POSITION * len(study.backtest.strategies) * periods * assets
    elif study.kind == "optimizers":
        runs = study.race.seeds * len(study.race.optimizers)
        needs["race fewer optimizers, seeds or points"] = _POSITION * runs * points * assets
    elif study.kind != "tracking":
        needs["ask for fewer points"] = _WEIGHT * points * (assets + periods)
        needs["draw fewer resamples"] = _POSITION * (study.frontier.resamples or 0) * points * assets
    if study.kind == "plan":
        paths, steps = plan_size(study, source)
        in_a_batch = min(paths, BATCH) * 3 * (points + steps + assets)
        needs["draw fewer paths, or ask for fewer points"] = _OUTCOME * (
            paths * (points + study.plan.years) + in_a_batch
        )
    elif workers > 1 and (study.kind != "frontier" or study.frontier.resamples):
        needs["use fewer workers"] = workers * sum(needs.values()) / 2
    return needs


def plan_size(study: Study, source: Source) -> tuple[int, int]:
    """About how many paths a plan has, and how many steps each has."""
    periods, years = source.assumed_periods, 1.0
    if isinstance(source.data, Market):
        dates = source.data.table.index
        periods, years = size(source)[0], max((dates[-1] - dates[0]).days, 1) / DAYS_A_YEAR
    a_year = min(max(round(periods / years), 1), 12)
    runs = max(round((years - study.plan.years) * a_year), 0) + 1
    return runs if study.plan.method == "history" else study.plan.paths, study.plan.years * a_year


def _stays_in_factors(study: Study, periods: int, assets: int) -> bool:
    """Whether it is an exact frontier on a covariance of factors plus a diagonal."""
    covariance, limits = study.estimates.covariance, study.constraints
    factored = covariance in _ALWAYS_FACTORS or (covariance != "gerber" and 0 < periods <= assets)
    convex = study.risk.build().provable and not (limits.max_assets or limits.min_holding)
    plain = study.kind == "frontier" and not study.scenarios.simulate and study.optimizer.name in ("auto", "exact")
    cones = limits.max_annual_tracking_error is not None or study.estimates.mean_uncertainty
    return assets > MANY_ASSETS and factored and convex and plain and not cones
