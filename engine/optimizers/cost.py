"""Forecasts how long an optimizer takes, so that a page knows whether to wait for its Run button."""

from ..problem import Constraints, RiskMeasure
from ..problem.linear import LinearMeasure
from ..problem.quadratic import Volatility
from .registry import OptimizerSettings


def seconds_per_point(
    risk: RiskMeasure, constraints: Constraints, settings: OptimizerSettings, periods: int, assets: int
) -> float:
    """Fitted to runs on daily stock returns; good to a factor of about three."""
    # The work grows with the count of weights that are off their bounds.
    if constraints.min_weight is not None and constraints.min_weight >= 0:
        free = min(assets, 4 * assets**0.5)
    else:
        free = assets if constraints.max_gross is None else min(assets, 12 * assets**0.5)
    if isinstance(risk, Volatility):
        return 1e-4 + 3e-9 * assets**2 + 3e-11 * free**3
    weight = 1.0
    if isinstance(risk, LinearMeasure):
        cap = risk.cap(max(periods, 1))
        weight = 0.3 if cap >= 1 else 3.0 if risk.needs_path or risk.centred else min(20 / (cap * periods), 4.0)
    return 3e-4 + weight * periods * (2e-8 * free + 1.5e-11 * free**3)
