"""Equal risk contributions, without limits and within them."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import SolverError
from ..problem import Limits
from ..problem.constraints import TOLERANCE
from ..problem.polytope import Polytope
from .trades import holding_only


def equal_risk(covariance: Floats) -> Floats:
    """Weights of any sum with equal wᵢ(Σw)ᵢ.

    With C the correlations and x = σw, damped Newton steps minimise x′Cx/2 − Σ log xᵢ.
    """
    sd = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(sd, sd)
    x = np.full(len(sd), np.sqrt(len(sd) / max(correlation.sum(), 1e-6)))
    for _ in range(500):
        gradient = correlation @ x - 1 / x
        if np.abs(gradient * x).max() < 1e-10:
            return np.asarray(x / sd)
        if x.max() > 1e5:
            break
        step = np.linalg.solve(correlation + np.diag(x**-2), gradient)
        x -= step / (1 + np.abs(step / x).max())
    raise SolverError(
        "Some long-only portfolio has no risk, so risk contributions cannot be equal. Shrink the covariance."
    )


def equal_risk_within(covariance: Floats, limits: Limits, start: Floats, risky: Bools) -> Floats | None:
    """Minimises w′Σw/2 − λΣ log wᵢ within the limits, at the λ that gives the weights the sum of `start`.

    Every asset that no limit binds then has wᵢ(Σw)ᵢ = λ. `start` is allowed: it settles which assets are held, and
    the weights of those that are riskless or short. None where no λ gives that sum.
    """
    from scipy.optimize import brentq  # slow to import

    limits = limits if limits.convex else holding_only(limits, start)
    free = risky & (limits.upper - limits.lower > TOLERANCE) & (start > -TOLERANCE)
    lower, upper = np.where(free, np.maximum(limits.lower, 0), start), np.where(free, limits.upper, start)
    polytope = Polytope.of(replace(limits, lower=lower, upper=upper))
    for asset in np.flatnonzero(free & (start < TOLERANCE)):  # The limits may leave it no room at all.
        free[asset] = polytope.farthest(polytope.sign * (polytope.asset == asset))[0] > TOLERANCE
    if free.sum() < 2:
        return start
    weights, total = np.where(free, 0, start), start[free].sum()
    inner, outer = covariance[np.ix_(free, free)], covariance[free] @ weights
    sides = np.vstack([limits.rows, -limits.rows])
    room = np.append(limits.row_upper, -limits.row_lower) - sides @ weights
    kept = np.isfinite(room) & sides[:, free].any(axis=1)
    region = limits.lower[free], limits.upper[free], sides[kept][:, free], room[kept]
    guess = np.maximum(start[free], 1e-6 * total)

    @cache
    def solved(level: float) -> Floats:
        return _centre(inner / np.exp(level), outer / np.exp(level), guess, *region)

    def excess(level: float) -> float:
        gap = float(solved(level).sum() / total - 1)
        return 0.0 if abs(gap) < 1e-11 else gap

    level = float(np.log(np.mean(guess**2 * np.diag(inner))))
    stride = -np.sign(excess(level))
    while excess(level) * excess(level + stride) > 0:
        if abs(stride) >= 16:
            return None
        level, stride = level + stride, 2 * stride
    weights[free] = solved(brentq(excess, level, level + stride, xtol=1e-11) if stride else level)
    return weights


def _centre(
    quadratic: Floats, linear: Floats, x: Floats, lower: Floats, upper: Floats, rows: Floats, room: Floats
) -> Floats:
    """Minimises x′Qx/2 + linear′x − Σ log xᵢ over lower ≤ x ≤ upper and rows @ x ≤ room, from a guess above zero.

    A primal-dual interior-point method. Each logarithm counts as a limit xᵢ ≥ 0 whose slack times multiplier is
    driven to 1, where that of a true limit is driven to 0.
    """
    count, floors, caps = len(x), np.flatnonzero(lower > 0), np.flatnonzero(np.isfinite(upper))
    at = np.concatenate([np.arange(count), floors, caps])
    sign = np.where(np.arange(len(at)) < count + len(floors), -1.0, 1.0)
    ends = np.concatenate([np.zeros(count), -lower[floors], upper[caps], room])
    goal = 1.0 * (np.arange(len(ends)) < count)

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
    raise SolverError("No weights were found that share the risk equally within these constraints. Loosen them.")
