"""Cash and twin funds: series that never vary, or that repeat another, but for the rounding of their prices."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from .sample import Sample

_ROUNDING = 1e-6
"""The noise in a return that comes from prices of about seven digits."""


def alike(sd: Floats, within: float, same: Callable[[int, Ints], Bools]) -> list[Ints]:
    """Groups of two or more assets. `same` compares one with others, and is asked only where volatilities are near."""
    order = np.argsort(sd, kind="stable")
    ends = np.searchsorted(sd[order], sd[order] + within, "right")
    grouped, groups = np.zeros(len(sd), dtype=bool), []
    for place in np.flatnonzero(ends > np.arange(1, len(sd) + 1)):
        first, others = order[place], order[place + 1 : ends[place]]
        others = others[~grouped[others]]
        if not grouped[first] and len(others := others[same(first, others)]):
            groups.append(np.sort(np.append(first, others)))
            grouped[others] = True
    return groups


def without_rounding(sample: Sample) -> Sample:
    """The sample with cash exactly steady and twins exactly equal. An optimizer would lever their rounding up."""
    sd, periods = sample.sd, len(sample.returns)
    noise = min(_ROUNDING, 1e-3 * float(sd.max()))

    def by_chance(lead: Floats, spread: Floats) -> Bools:
        """Whether a difference in average returns is within three standard errors. A fee is not."""
        return np.asarray(np.abs(lead) <= 3 * spread / np.sqrt(periods) + 1e-15)

    def same(first: int, others: Ints) -> Bools:
        # Twins' deviations never differ by more than this, so a few periods rule out most assets.
        early = sample.deviations[:8, others] - sample.deviations[:8, [first]]
        near = np.asarray(np.abs(early).max(axis=0) <= noise * np.sqrt(periods))
        if near.any():
            apart = sample.returns[:, others[near]] - sample.returns[:, [first]]
            spread = apart.std(axis=0)
            near[near] = (spread <= min(noise, 1e-2 * sd[first])) & by_chance(apart.mean(axis=0), spread)
        return near

    steady = (sd <= noise) & (sd > 0)
    groups = alike(sd, noise, same)
    if not steady.any() and not groups:
        return sample
    returns = sample.returns.copy()
    rates = np.where(by_chance(sample.mean - sample.risk_free, sd), sample.risk_free, sample.mean)
    returns[:, steady] = rates[steady]
    for group in groups:
        returns[:, group] = returns[:, group].mean(axis=1, keepdims=True)
    return replace(sample, returns=returns)
