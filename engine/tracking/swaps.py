"""Auto's search: add and swap stocks until nothing helps, shake the set, and do it again."""

from collections.abc import Iterable

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.progress import Progress, silent
from .screen import Screen
from .sets import Fit, Fitter, beats

_TRIED = 6
"""How many of the most promising moves are solved before a set counts as settled."""
_SHAKES = 12


def settle(fitter: Fitter, fit: Fit, passed: set[frozenset[int]]) -> Fit:
    """A set that no promising addition, swap or removal improves.

    It adds the sets on its way to `passed`, and stops at one that is there already, from which the way is known.
    """
    while fit.key not in passed:
        passed.add(fit.key)
        moves = filter(None, map(fitter.fit, _moves(fitter, fit)))
        fit = next((moved for moved in moves if beats(moved.loss, fit.loss)), fit)
    return fit


def _moves(fitter: Fitter, fit: Fit) -> Iterable[Ints]:
    screen, members, limits = Screen(fitter, fit), fit.members, fitter.limits
    if len(members) < limits.max_assets:
        yield from (np.append(members, newcomer) for newcomer in screen.candidates[:_TRIED])
    for place, newcomer in screen.swaps(_TRIED):
        yield np.concatenate([members[:place], members[place + 1 :], [newcomer]])
    for place in np.flatnonzero(np.abs(fit.weights) <= limits.min_holding + 1e-9)[:_TRIED]:
        yield np.delete(members, place)


def largest(fitter: Fitter, weights: Floats) -> Fit | None:
    """The set of the stocks that weigh most in a portfolio, as many as may be held."""
    size = np.abs(weights)
    order = np.argsort(-np.where(fitter.required, np.inf, size), kind="stable")[: fitter.limits.max_assets]
    return fitter.fit(order[(size[order] > fitter.limits.min_holding / 2) | fitter.required[order]])


def best_set(fitter: Fitter, starts: list[Fit], seed: int, progress: Progress = silent) -> Fit:
    """Settles each start. Then it replaces a few of the best set's stocks at random and settles again, many times."""
    passed: set[frozenset[int]] = set()
    best = min((settle(fitter, start, passed) for start in starts), key=lambda fit: fit.loss)
    rng = np.random.default_rng(seed)
    for shake in range(_SHAKES):
        progress(shake / _SHAKES, "Swapping stocks")
        free = np.flatnonzero(~fitter.required[best.members])
        outside = np.delete(np.arange(fitter.count), best.members)
        count = min(max(2, len(free) // 8), len(free), len(outside))
        if not count or not beats(0.0, best.loss):
            break
        staying = np.delete(best.members, rng.choice(free, count, replace=False))
        shaken = fitter.fit(np.append(staying, rng.choice(outside, count, replace=False)))
        if shaken and beats((settled := settle(fitter, shaken, passed)).loss, best.loss):
            best = settled
    return best
