"""Weights whose risk contributions are in proportion to budgets b, without limits and within them.

At the least risk(w) − λΣ bᵢ log wᵢ, each asset that no limit binds has wᵢ·∂risk/∂wᵢ = λbᵢ. So what is sought is the λ
at which those weights have the right sum. To scale the weights instead would do only without limits, and only where
twice the weights have twice the risk.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Protocol

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import SolverError
from ..problem import Limits
from ..problem.constraints import TOLERANCE
from ..problem.holdings import holding_only
from ..problem.polytope import Polytope


@dataclass(frozen=True, eq=False)
class Region:
    """The limits on the free assets' weights x, other than on their sum: lower ≤ x ≤ upper and rows @ x ≤ room."""

    start: Floats
    """Allowed weights of every asset. Those that are not free keep them."""
    free: Bools
    inside: Floats
    """An allowed x that is above zero."""
    lower: Floats
    upper: Floats
    rows: Floats
    room: Floats
    limits: Limits | None = None
    """For the caps on turnover and tracking error, which are no rows. An answer beyond one counts as none."""

    @classmethod
    def unlimited(cls, start: Floats) -> "Region":
        x = start[start > 0]
        return cls(start, start > 0, x, 0 * x, np.inf * x, np.empty((0, len(x))), np.empty(0))

    @classmethod
    def within(cls, limits: Limits, start: Floats, bearing: Bools) -> "Region":
        """`start` settles which assets are held, and the weights of those that are short or not `bearing` risk."""
        limits = limits if limits.convex else holding_only(limits, start)
        free = bearing & (limits.upper - limits.lower > TOLERANCE) & (start > -TOLERANCE)
        lower, upper = np.where(free, np.maximum(limits.lower, 0), start), np.where(free, limits.upper, start)
        polytope, allowed = Polytope.of(replace(limits, lower=lower, upper=upper)), [start]
        for asset in np.flatnonzero(free & (start < TOLERANCE)):  # The limits may leave it no room at all.
            most, legs = polytope.farthest(polytope.sign * (polytope.asset == asset))
            free[asset] = most > TOLERANCE
            allowed += [] if legs is None else [polytope.weights(legs)]
        sides = np.vstack([limits.rows, -limits.rows])
        room = np.append(limits.row_upper, -limits.row_lower) - sides @ np.where(free, 0, start)
        kept = np.isfinite(room) & sides[:, free].any(axis=1)
        inside = np.maximum(np.mean(allowed, axis=0)[free], 1e-12)
        return cls(
            start, free, inside, limits.lower[free], limits.upper[free], sides[kept][:, free], room[kept], limits
        )

    @property
    def fixed(self) -> Floats:
        return np.where(self.free, 0, self.start)

    @property
    def total(self) -> float:
        """What the free weights must add up to."""
        return float(self.start[self.free].sum())


class Barrier(Protocol):
    """Minimises risk/λ − Σ bᵢ log xᵢ over a region. A level is ln λ."""

    accuracy: float
    """Of the sum of its weights."""
    first_level: float
    reach: float
    """How far from the first level it can be trusted."""

    def solve(self, level: float) -> Floats | None:
        """None if the weights grow without end."""


def budgeted(barrier: Barrier, region: Region) -> Floats | None:
    """Every asset's weight, at the λ that gives the region's total. None where no λ does."""
    from scipy.optimize import brentq  # slow to import

    solved = cache(barrier.solve)

    def excess(level: float) -> float:
        x = solved(level)
        gap = barrier.reach if x is None else float(np.log(x.sum() / region.total))
        return 0.0 if abs(gap) < barrier.accuracy else gap

    level = barrier.first_level
    stride = -float(np.clip(excess(level), -1, 1))
    while excess(level) * excess(level + stride) > 0:
        level, stride = level + stride, float(np.sign(stride) * max(2 * abs(stride), 0.1))
        if abs(level + stride - barrier.first_level) > barrier.reach:
            return None
    x = solved(brentq(excess, level, level + stride, xtol=barrier.accuracy) if stride else level)
    if x is None or abs(x.sum() / region.total - 1) > 1e-3:
        return None
    weights = region.fixed
    weights[region.free] = x
    if (limits := region.limits) and limits.turnover(weights) > limits.max_turnover + TOLERANCE / 10:
        return None
    return None if limits and limits.tracking_room(region.start, weights) < 1 else weights


def budgeted_variance(covariance: Floats, budgets: Floats) -> Floats:
    """Weights of any sum with wᵢ(Σw)ᵢ in proportion to the budgets.

    With C the correlations and x = σw, damped Newton steps minimise x′Cx/2 − Σ bᵢ log xᵢ.
    """
    sd, budgets = np.sqrt(np.diag(covariance)), budgets / budgets.mean()
    correlation, root = covariance / np.outer(sd, sd), np.sqrt(budgets)
    x = root * np.sqrt(len(sd) / max(root @ correlation @ root, 1e-6))
    for _ in range(500):
        gradient = correlation @ x - budgets / x
        if np.abs(gradient * x).max() < 1e-10:
            return np.asarray(x / sd)
        if x.max() > 1e5:
            break
        step = np.linalg.solve(correlation + np.diag(budgets / x**2), gradient)
        x -= step / (1 + np.abs(step / x).max())
    raise SolverError(
        "Some long-only portfolio has no risk, so risk contributions cannot be equal, nor meet any budgets. Shrink "
        "the covariance."
    )


class VarianceBarrier:
    """A `Barrier` whose risk is half the variance."""

    accuracy = 1e-11
    reach = 32.0

    def __init__(self, covariance: Floats, budgets: Floats, region: Region) -> None:
        free = region.free
        self._inner, self._outer = covariance[np.ix_(free, free)], covariance[free] @ region.fixed
        self._budgets, self._region = budgets[free] / budgets[free].mean(), region
        self._guess = np.maximum(region.start[free], 1e-6 * region.total)
        self.first_level = float(np.log(np.mean(self._guess**2 * np.diag(self._inner))))

    def solve(self, level: float) -> Floats:
        price = np.exp(level)
        return _centre(self._inner / price, self._outer / price, self._budgets, self._guess, self._region)


def _centre(quadratic: Floats, linear: Floats, budgets: Floats, x: Floats, region: Region) -> Floats:
    """Minimises x′Qx/2 + linear′x − Σ bᵢ log xᵢ over the region, from a guess above zero.

    A primal-dual interior-point method. Each logarithm counts as a limit xᵢ ≥ 0 whose slack times multiplier is
    driven to bᵢ, where that of a true limit is driven to 0.
    """
    lower, upper, rows, room = region.lower, region.upper, region.rows, region.room
    count, floors, caps = len(x), np.flatnonzero(lower > 0), np.flatnonzero(np.isfinite(upper))
    at = np.concatenate([np.arange(count), floors, caps])
    sign = np.where(np.arange(len(at)) < count + len(floors), -1.0, 1.0)
    ends = np.concatenate([np.zeros(count), -lower[floors], upper[caps], room])
    goal = np.pad(budgets, (0, len(ends) - count))

    def of_limits(vector: Floats) -> Floats:
        return np.concatenate([sign * vector[at], rows @ vector])

    def of_assets(values: Floats) -> Floats:
        return np.asarray(np.bincount(at, sign * values[: len(at)]) + values[len(at) :] @ rows)

    slack = np.maximum(ends - of_limits(x), np.abs(of_limits(x)))
    price = max(float(np.abs(x * (quadratic @ x + linear)).max()), 1.0) / slack
    for _ in range(200):
        miss, slope = of_limits(x) + slack - ends, quadratic @ x + linear + of_assets(price)
        size = 1 + x * (np.abs(quadratic) @ x + np.abs(linear))
        off = np.abs(slack * price - goal)
        if max(off.max() / size.max(), np.abs(miss).max()) < 1e-11 and np.abs(slope * x / size).max() < 1e-6:
            return x
        aim = (goal + 0.1 * off.mean()) / slack - price
        stiffness, own = price / slack, slice(len(at))
        pull = aim + stiffness * miss
        curvature = quadratic + np.diag(np.bincount(at, stiffness[own]))
        # The rows keep their own unknowns, and a little give: a group with a fixed sum would make the system singular.
        give = 1 / stiffness[len(at) :] + 1e-12 * rows**2 @ (1 / np.diag(curvature))
        system = np.block([[curvature, rows.T], [rows, -np.diag(give)]])
        wanted = np.append(-slope - np.bincount(at, sign * pull[own]), -(pull / stiffness)[len(at) :])
        step, row_step = np.split(np.linalg.solve(system, wanted), [count])
        price_step = np.append(pull[own] + stiffness[own] * sign * step[at], row_step)
        slack_step = (aim - price_step) / stiffness
        length = 1 / max(1.0, -1.01 * min((slack_step / slack).min(), (price_step / price).min()))
        x, slack, price = x + length * step, slack + length * slack_step, price + length * price_step
    raise SolverError("No weights were found that share out the risk within these constraints. Loosen them.")
