"""Brings weights within the limits, keeping their proportions wherever no limit binds."""

from dataclasses import replace

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import ConstraintError
from ..estimates import Estimates
from ..optimizers import optimizer_for
from ..problem import Limits, Problem
from ..problem.constraints import TOLERANCE


def pro_rata(wanted: Floats, limits: Limits, names: tuple[str, ...]) -> Floats:
    """The allowed w with the least Σ(wᵢ − wantedᵢ)²/|wantedᵢ|, which scales all the weights that are free alike.

    An asset that is not wanted gets only what the limits force on it. Ties follow the names, not the assets' order.
    """
    if limits.budget[0] == limits.budget[1]:
        scaled = _scaled_within_bounds(wanted, limits)
        if limits.violation(scaled) <= TOLERANCE / 10:
            return scaled
    unwanted = wanted == 0
    limits = kept_least(unwanted, limits, names)
    stiffness = np.divide(1, np.abs(wanted), out=np.zeros(len(wanted)), where=~unwanted)
    return nearest(wanted, stiffness, limits, names)


def kept_least(which: Bools, limits: Limits, names: tuple[str, ...]) -> Limits:
    """The limits, with these assets fixed as near to nothing as they allow."""
    if not which.any():
        return limits
    least = nearest(np.zeros(len(which)), which.astype(np.float64), limits, names)
    for edge in (0.0, limits.lower, limits.upper):  # A solver's rounding could make the fixed weights conflict.
        least = np.where(np.abs(least - edge) < TOLERANCE / 10, edge, least)
    return replace(limits, lower=np.where(which, least, limits.lower), upper=np.where(which, least, limits.upper))


def investing(total: float, limits: Limits) -> Limits:
    """The limits, with the budget fixed at the allowed sum of weights that is nearest to `total`."""
    least, most = limits.budget
    count = len(limits.lower)

    def farthest(side: float, budget: tuple[float, float]) -> float:
        sums = Estimates(tuple(map(str, range(count))), np.full(count, side), np.eye(count))
        return side * Problem(sums, constraints=replace(limits, budget=budget)).top[0]

    try:
        reached = farthest(1.0, (least, total))
    except ConstraintError:  # The limits require more.
        reached = farthest(-1.0, (total, most))
    return replace(limits, budget=(reached, reached))


def _scaled_within_bounds(wanted: Floats, limits: Limits) -> Floats:
    """The answer under the bounds and the budget alone. It is exact however unlike the weights are in size."""
    size, total = np.abs(wanted), limits.budget[0]

    def weights(factor: float) -> Floats:
        return np.asarray(np.clip(wanted + factor * size, limits.lower, limits.upper))

    # The sum is linear between the factors at which an asset meets a bound, and beyond the outermost.
    bends = ((np.array([limits.lower, limits.upper]) - wanted)[:, size > 0] / size[size > 0]).ravel()
    factors = np.unique(np.append(bends[np.isfinite(bends)], 0.0))
    factors = np.concatenate([[2 * factors[0] - 1], factors, [2 * factors[-1] + 1]])
    above = int(np.clip(np.searchsorted([weights(each).sum() for each in factors], total), 1, len(factors) - 1))
    low, high = weights(factors[above - 1]), weights(factors[above])
    rise = high.sum() - low.sum()
    return low + (high - low) * (total - low.sum()) / rise if rise > 0 else low


def nearest(wanted: Floats, stiffness: Floats, limits: Limits, names: tuple[str, ...]) -> Floats:
    """The allowed w with the least Σ stiffnessᵢ(wᵢ − wantedᵢ)².

    With one more asset, fixed at a weight of 1, that sum plus a constant is a variance. So the ordinary optimizers
    find it, under every kind of limit.
    """
    count, order = len(wanted), np.argsort(names)
    wanted, stiffness, limits = wanted[order], stiffness[order], limits.subset(order)
    pull = stiffness * wanted
    covariance = np.block([[np.diag(stiffness), -pull[:, None]], [-pull, pull @ wanted + 0.01]])
    widened = replace(
        limits,
        lower=np.append(limits.lower, 1.0),
        upper=np.append(limits.upper, 1.0),
        budget=(limits.budget[0] + 1, limits.budget[1] + 1),
        rows=np.pad(limits.rows, ((0, 0), (0, 1))),
        max_gross=limits.max_gross + 1,
        max_assets=limits.max_assets + 1,
        held=np.append(limits.pivot, 1.0),
        leads=None if limits.leads is None else np.insert(limits.leads, count, 0, axis=0),
    )
    distance = Estimates(tuple(map(str, range(count + 1))), np.zeros(count + 1), covariance)
    return optimizer_for(Problem(distance, constraints=widened)).min_risk().vector[np.argsort(order)]
