"""Forecasts how long a heuristic takes."""

from typing import TYPE_CHECKING

from ...problem import Constraints, RiskMeasure

if TYPE_CHECKING:
    from ..registry import OptimizerSettings


def seconds_per_point(
    risk: RiskMeasure, settings: "OptimizerSettings", periods: int, assets: int, constraints: Constraints | None = None
) -> float:
    """Fitted to runs on daily stock returns; good to a factor of about three."""
    moving = 2e-7 + 2.5e-8 * assets
    if constraints and (
        constraints.groups or constraints.max_gross or constraints.max_assets or constraints.min_holding
    ):
        moving *= 5 + len(constraints.groups) / 2
    elif constraints and (constraints.min_weight != 0 or constraints.max_weight != 1 or constraints.bounds):
        moving *= 2
    scoring = (
        periods * ((9e-9 if risk.needs_path else 3e-9) + 4e-11 * assets) if risk.needs_scenarios else 4e-11 * assets**2
    )
    if settings.name == "slsqp":
        steps = min(settings.evaluations / assets, 40 + assets if risk.never_negative else 300)
        return steps * (4e-4 + assets * scoring + 1e-9 * assets**3)
    return settings.evaluations * (moving + scoring + (3e-6 if settings.name == "pareto_de" else 0))
