"""Where a search begins: with single stocks, or with a small set where the limits allow no single stock."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.arrays import Floats, Ints
from ..problem import Limits
from ..problem.constraints import TOLERANCE
from ..problem.polytope import Polytope
from .screen import Screen
from .sets import Fit, Fitter

LastResort = Callable[[], Floats]
"""Gives some allowed weights, however slowly, or raises the reason why there are none."""


def singles(fitter: Fitter) -> tuple[Ints, Floats]:
    """The stocks that may be the whole portfolio, the best first, and their losses."""
    limits, loss = fitter.limits, fitter.loss
    allowed = (limits.lower <= 1) & (limits.upper >= 1) & (fitter.required.sum() == fitter.required)
    allowed &= (limits.row_lower[:, None] - TOLERANCE <= limits.rows).all(axis=0)
    allowed &= (limits.rows <= limits.row_upper[:, None] + TOLERANCE).all(axis=0)
    losses = np.diag(loss.quadratic).copy()
    if loss.behind is not None:
        losses += (np.minimum(loss.behind, 0) ** 2).sum(axis=0)
    if loss.held is not None:
        losses += loss.charge * (np.abs(loss.held).sum() - np.abs(loss.held) + np.abs(1 - loss.held))
    order = np.argsort(losses, kind="stable")
    return order[allowed[order]], losses[order[allowed[order]]]


def first_set(fitter: Fitter, last_resort: LastResort) -> Fit:
    """The best single stock; or else few stocks that meet the limits, of those that help most without them."""
    limits = fitter.limits
    if len(alone := singles(fitter)[0]) and (fit := fitter.fit(alone[:1])):
        return fit
    unshorted = replace(limits, lower=np.maximum(limits.lower, np.minimum(limits.upper, 0)), max_gross=np.inf)
    legs = Polytope.of(unshorted).farthest(_preference(fitter))[1]
    fit = None if legs is None else fitter.fit(np.flatnonzero(np.abs(legs) > TOLERANCE))
    if fit and len(fit.members) <= limits.max_assets:
        return fit
    weights = last_resort()
    members = np.flatnonzero(np.abs(weights) > TOLERANCE)
    return fitter.fit(members) or Fit(
        members, weights[members], float(fitter.loss.value(weights)), np.zeros(len(fitter.rows))
    )


def _preference(fitter: Fitter) -> Floats:
    """Higher for the stocks that a long-only hill climb without limits takes sooner, then for those better alone."""
    count, limits = fitter.count, fitter.limits
    none = np.zeros(0)
    free = Fitter(
        fitter.loss, Limits(np.zeros(count), np.ones(count), (1, 1), np.zeros((0, count)), none, none, np.inf, count, 0)
    )
    ranked = singles(free)[0]
    needed = min(int(1 / max(float(np.median(limits.upper)), 1e-3)) + len(limits.rows) + 1, limits.max_assets)
    taken, fit = ranked[:1].tolist(), free.fit(ranked[:1])
    while fit and len(taken) < needed and len(candidates := Screen(free, fit).candidates):
        taken.append(int(candidates[0]))
        fit = free.fit(np.append(fit.members, candidates[0]))
    preference = np.empty(count)
    preference[list(dict.fromkeys([*taken, *ranked.tolist()]))] = -np.arange(count)
    return preference
