"""Forecasts how long a heuristic takes."""

from math import log

from ...plugins.registry import plugins
from ...problem import Constraints, RiskMeasure
from ...problem.smooth import EVaR
from ..settings import OptimizerSettings


def seconds_per_point(
    risk: RiskMeasure, settings: OptimizerSettings, periods: int, assets: int, constraints: Constraints | None = None
) -> float:
    """Fitted to runs on daily stock returns; good to a factor of about three."""
    moving = (5e-7 + 6e-8 * assets) * _repair_factor(constraints or Constraints())
    per_period = (4e-8 if risk.needs_path else 1e-8 if risk.convex else 2e-8) + 6e-11 * assets
    per_period += 6e-8 * isinstance(risk, EVaR)
    scoring = periods * per_period if risk.needs_scenarios else 6e-11 * assets**2
    if settings.name == "slsqp":
        steps = min(settings.evaluations / assets, 10 + assets * (2 if risk.needs_scenarios else 0.3))
        return steps * (8e-4 + assets * scoring + 1e-9 * assets**3)
    if ("optimizer", settings.name) in plugins():  # Most libraries ask for one candidate at a time.
        return settings.evaluations * (moving + scoring + 1.5e-4)
    generations = settings.evaluations / settings.population
    if settings.name == "cma_es":
        # The covariance is updated in every generation. Its factor, with a large one, is renewed less often.
        return settings.evaluations * (moving + scoring + 6e-11 * assets**2) + generations * (4e-5 + 8e-9 * assets**2)
    if settings.name == "lshade":  # Its population shrinks, so the same budget lasts more generations.
        generations *= 1 + log(settings.population / 4)
    return settings.evaluations * (moving + scoring) + 2e-5 * generations


def _repair_factor(given: Constraints) -> float:
    sums = len(given.groups) + len(given.limits) + 4 * (given.max_turnover is not None)
    if sums or given.max_gross or given.max_assets or given.min_holding:
        return 5 + sums / 2
    return 1.0 if given.min_weight == 0 and given.max_weight == 1 and not given.bounds else 1.7
