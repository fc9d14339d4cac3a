"""Which limits bind a portfolio, and what each costs.

A limit's shadow price is found by solving again with that limit loosened by one round step, which suits every measure
and kind of limit. A solver's multipliers hold only up to the next corner, which can be far nearer than the step, and
are not unique where limits overlap. Either way they would promise a gain that loosening the limit does not bring.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats
from ..core.progress import Progress, silent
from ..optimizers import Optimizer, optimizer_for
from ..problem import Constraints, Limits, Portfolio, Problem
from ..problem.holdings import holding_only
from ..problem.stated import StatedLimit, stated_limits

_NEAR = 1e-6
"""A portfolio within this share of a limit's size is at the limit."""
_MOST_MOVED = 600
"""To move the floor of more assets than this at once makes a dense problem, which takes minutes."""


@dataclass(frozen=True)
class ShadowPrice:
    """The figures are for one period, and for a loosening by `unit`. They are NaN where there is none to give."""

    limit: StatedLimit
    level: float
    """What the portfolio has of it. For a limit on each asset, the weight that comes nearest."""
    binds: bool
    unit: float
    risk_saved: float
    """At the same expected return."""
    mean_gained: float
    """At the same risk."""


def shadow_prices(problem: Problem, portfolio: Portfolio, progress: Progress = silent) -> list[ShadowPrice]:
    """One for each number in the problem's constraints.

    They are those of the exact optimum at the portfolio's mean. Under limits on holdings it keeps the same assets.
    """
    assert isinstance(problem.constraints, Constraints)
    stated = list(stated_limits(problem.constraints, problem.assets, problem.estimates))
    pricer = _Pricer(problem, portfolio) if problem.risk.provable else None
    prices = []
    for done, limit in enumerate(stated):
        progress(done / len(stated), "Pricing the limits")
        if not math.isnan(level := limit.nearest(portfolio.vector)):
            binds = bool(_at(limit, portfolio.vector))
            unknown = math.nan if binds else 0.0
            gains = pricer.gains(limit) if pricer else (unknown, unknown)
            prices.append(ShadowPrice(limit, level, binds, _unit(limit), *gains))
    return prices


def _at(limit: StatedLimit, weights: Floats) -> int:
    """How many of the numbers that it limits are at it."""
    return int(np.count_nonzero(np.abs(limit.levels(weights) - np.float64(limit.value)) <= _NEAR * limit.size))


def _unit(limit: StatedLimit) -> float:
    """One holding, one percentage point, or a round number near a hundredth of a typical score."""
    return 1.0 if limit.kind == "count" else 10.0 ** (math.ceil(math.log10(limit.size / 2)) - 2)


def _least_risk(optimizer: Optimizer, target: float) -> Portfolio:
    return optimizer.minimise_risk(np.array([min(target, optimizer.problem.top[0])]))[0]


class _Pricer:
    def __init__(self, problem: Problem, portfolio: Portfolio) -> None:
        self._problem, self._portfolio = problem, portfolio
        self._base = _least_risk(self._exact(problem.limits), portfolio.counted_mean)
        self._rounding = 1e-8 * problem.mean_scale

    def _exact(self, limits: Limits) -> Optimizer:
        kept = limits if self._problem.limits.convex else holding_only(limits, self._portfolio.vector)
        return optimizer_for(replace(self._problem, constraints=kept))

    def gains(self, limit: StatedLimit) -> tuple[float, float]:
        """The risk saved and the mean gained."""
        problem, base, count = self._problem, self._base, _at(limit, self._base.vector)
        if not count:
            return 0.0, 0.0
        if limit.kind == "count":
            more = replace(problem, constraints=limit.moved(problem.limits, limit.value + 1))
            return max(base.risk - _least_risk(optimizer_for(more), base.counted_mean).risk, 0.0), math.nan
        if count > _MOST_MOVED:
            return math.nan, math.nan
        looser = self._exact(limit.moved(problem.limits, limit.value + limit.loosens * _unit(limit)))
        eased = _least_risk(looser, base.counted_mean)
        if base.status != "optimal" or eased.status != "optimal":
            return math.nan, math.nan
        saved, gained = base.risk - eased.risk, self._mean_gained(looser, eased)
        return saved if saved > 1e-10 * problem.risk_scale else 0.0, 0.0 if gained <= self._rounding else gained

    def _mean_gained(self, looser: Optimizer, point: Portfolio) -> float:
        """Along the looser frontier, from `point` to the first one's risk: by Newton's method, or else by halves."""
        base, problem = self._base, self._problem
        flat, close = 1e-5 * problem.risk_scale / problem.mean_spread, 1e-7 * max(abs(base.risk), problem.risk_scale)
        low, high = point.counted_mean, np.inf
        for _ in range(50):
            spare, mean = base.risk - point.risk, point.counted_mean
            at_top = spare > 0 and mean >= looser.problem.top[0] - self._rounding
            if abs(spare) <= close or at_top or high - low <= self._rounding:
                return mean - base.counted_mean
            low, high = (mean, high) if spare > 0 else (low, mean)
            target = mean + min(spare / max(point.slope or 0, flat), problem.mean_spread)
            point = _least_risk(looser, target if low < target < high else (low + high) / 2)
        return math.nan
