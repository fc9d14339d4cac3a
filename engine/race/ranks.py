"""Whether the leader of a race is ahead by more than the luck of the seeds."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..arrays import Floats
from ..holm import holm
from ..problem.portfolio import PROVEN

LEVEL = 0.05


@dataclass(frozen=True)
class Verdict:
    leader: str
    """The one with the least median gap."""
    p_values: dict[str, float]
    """For each other entry: the chance of so clear a difference from the leader, if there were none."""

    @property
    def level_with(self) -> list[str]:
        """Those that the test cannot tell from the leader."""
        return [title for title, p in self.p_values.items() if p >= LEVEL]

    @property
    def real(self) -> bool:
        return bool(self.p_values) and not self.level_with


def rank_test(gaps: Mapping[str, Floats]) -> Verdict:
    """Two-sided Mann-Whitney tests, with Holm's correction over all pairs, since the data chose the leader.

    The reference is proven only to PROVEN, so smaller gaps tie.
    """
    from scipy.stats import mannwhitneyu  # half a second to import

    leader = min(gaps, key=lambda title: float(np.median(gaps[title])))
    floored = {title: np.maximum(values, PROVEN) for title, values in gaps.items()}
    pairs = list(combinations(gaps, 2))
    raw = [
        float(mannwhitneyu(floored[a], floored[b]).pvalue) if np.ptp(np.append(floored[a], floored[b])) else 1.0
        for a, b in pairs
    ]
    adjusted = zip(pairs, holm(np.array(raw)).tolist(), strict=True)
    return Verdict(leader, {b if a == leader else a: p for (a, b), p in adjusted if leader in (a, b)})
