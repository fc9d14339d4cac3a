"""Forecasts how long a window takes, so that a page knows whether to wait for its Run button."""

from ..optimizers import OptimizerSettings
from ..optimizers.heuristic import HEURISTICS
from ..problem import Constraints
from .settings import TrackingSettings

_VALIDATED = 60
"""About the most stocks that a search adds before its score on a validation part stops improving."""


def seconds_per_window(
    settings: TrackingSettings, constraints: Constraints, optimizer: OptimizerSettings, stocks: int
) -> float:
    """Fitted to runs on daily stock returns; good to a factor of about three."""
    held = min(constraints.max_assets or stocks, stocks)
    if settings.validation and not settings.grow_on and settings.search in ("hill_climbing", "beam", "widened"):
        held = min(held, _VALIDATED)
    step = 1.5e-4 + 1e-8 * held * stocks + 1e-9 * held**3
    step *= (3 if settings.model == "downside" else 1) * (3 if settings.rebalancing == "linear" else 1)
    searching = {
        "auto": 1e-9 * stocks**3 + (held < stocks) * step * (40 + 5 * held),
        "hill_climbing": step * held,
        "beam": 1.5 * step * held * settings.width,
        "widened": 2 * step * held * settings.width,
        "exact": min(optimizer.seconds, 0.002 * stocks * 1.5 ** min(held, stocks - held, 50)),
        "none": 1e-9 * stocks**3,
    }[settings.search]
    refitting = settings.restarts * optimizer.evaluations * 1e-5 * (optimizer.name in HEURISTICS)
    if settings.model == "sortino_match" and not settings.tie_break:
        refitting += settings.restarts * 10 * (step if settings.search != "none" else 1e-3 + searching)
    return float(1e-3 + 5e-11 * settings.train * stocks**2 + searching + refitting)
