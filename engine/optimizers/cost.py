"""Forecasts how long an optimizer takes, so that a page knows whether to wait for its Run button."""

from typing import cast

from ..problem import Constraints, RiskMeasure
from ..problem.linear import LinearMeasure
from ..problem.risk import Offer
from .heuristic import HEURISTICS
from .heuristic import cost as heuristic_cost
from .mixed_integer.optimizer import ShortQuantile
from .settings import OptimizerSettings


def seconds_per_point(
    risk: RiskMeasure, constraints: Constraints, settings: OptimizerSettings, periods: int, assets: int
) -> float:
    """Fitted to runs on daily stock returns; good to a factor of about three."""
    if constraints.max_annual_tracking_error is not None and settings.name not in HEURISTICS:
        # Each step within the cone is several programs, in most of the assets.
        linear = seconds_per_point(risk, constraints.without_estimated(), settings, periods, assets)
        few = constraints.max_assets or constraints.min_holding or not risk.provable
        return linear * (20 if few else 4) + 1e-3 + 3e-9 * min(assets, 600) ** 3
    if settings.name in HEURISTICS:
        return heuristic_cost.seconds_per_point(risk, settings, periods, assets, constraints)
    most = min(constraints.max_assets or assets, assets)
    limited = most < assets or bool(constraints.min_holding)
    convex = _convex(risk, constraints, periods, assets)
    if risk.provable and not limited:
        return convex
    search = _search(risk, constraints, periods, assets, most if limited else None)
    if risk.provable and _long_only(constraints) and not constraints.min_holding:
        # Only points whose convex answer holds too many assets need the search.
        search *= min(0.8 * assets**0.5 / most, 1) ** 2
    searched = convex + search
    if settings.name == "auto" and ShortQuantile.suits(risk, periods, assets):
        return searched + 1.5e-4 * periods * assets
    if settings.name != "exact":
        return searched
    # The search proves nearly every point of a small problem, and the rest take most of their time limit.
    unproven = min((assets / 100) ** 2, 0.6) if risk.provable else min((periods * assets / 4000) ** 2, 1)
    return searched + unproven * settings.seconds


def _long_only(constraints: Constraints) -> bool:
    return constraints.min_weight is not None and constraints.min_weight >= 0


def _search(risk: RiskMeasure, constraints: Constraints, periods: int, assets: int, most: int | None) -> float:
    """`most` is the count of assets that may be held, where holdings are limited at all."""
    long_only = _long_only(constraints)
    free = min(assets, 4 * assets**0.5) if long_only else assets
    size = 1 + (min(most or assets, free) / 20) ** 2
    if risk.offers & (Offer.QUADRATIC | Offer.TRACKING):
        return (0.02 if assets > 40 or not long_only else 0.01) * size * (1 + risk.needs_scenarios * periods / 1000)
    if Offer.LINEAR in risk.offers:
        risk = cast(LinearMeasure, risk)
        slow = not risk.tail or (risk.needs_path and risk.cap(max(periods, 1)) < 1)
        return (0.02 + periods * (1.2e-4 if slow else 1.5e-5)) * size * min(assets / 25, 1.5)
    if not risk.offers & (Offer.QUANTILE | Offer.MOMENTS):
        return (0.004 + 4e-6 * periods) * size * (20 if most else 1)
    each = 0.025 + 1e-5 * periods if Offer.QUANTILE in risk.offers else 0.015 + 1e-5 * periods
    return each * size * (3 if most else 1)


def _convex(risk: RiskMeasure, constraints: Constraints, periods: int, assets: int) -> float:
    # The work grows with the count of weights that are off their bounds.
    if constraints.max_turnover is not None:
        # Each holding that may be bought or sold is two weights, and the trades share one row.
        untraded = _convex(risk, constraints.changed(max_turnover=None), periods, assets)
        return untraded + 6e-10 * min(assets, 1000) ** 3
    if _long_only(constraints):
        free = min(assets, 4 * assets**0.5)
    else:
        free = assets if constraints.max_gross is None else min(assets, 12 * assets**0.5)
    if risk.provable and Offer.GRADIENT in risk.offers:
        return (0.003 + 1e-4 * free + 3e-7 * free**3) * (1 + periods / 2000) * (2 if risk.needs_path else 1)
    if risk.offers & (Offer.VARIANCE | Offer.TRACKING):
        if 0 < periods <= assets and not _long_only(constraints):
            # The covariance has a factor for each period, and each step solves for all their prices.
            return 1e-4 + 3e-8 * assets * periods + 6e-11 * periods**3
        return 1e-4 + 3e-9 * assets**2 + 3e-11 * free**3
    weight = 1.0
    if Offer.LINEAR in risk.offers:
        risk = cast(LinearMeasure, risk)
        cap = risk.cap(max(periods, 1))
        weight = 0.3 if cap >= 1 else 3.0 if risk.needs_path else min(20 / (cap * periods), 4.0)
        if not risk.tail or (cap < 1 and free > 32 and not _long_only(constraints)):
            # The dense simplex method, which only for drawdowns has no interior-point method to start it.
            return 1e-3 + periods * (8e-8 * free + (6e-9 if risk.needs_path else 2e-10) * free**2)
    return 3e-4 + weight * periods * (2e-8 * free + 1.5e-11 * free**3)
