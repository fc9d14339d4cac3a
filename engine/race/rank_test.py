"""Whether the leader of a race is ahead by more than the luck of the seeds."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from math import ceil, comb
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from ..core.arrays import Floats
from ..problem.portfolio import PROVEN
from ..stats.holm import holm

LEVEL = 0.05
POWER = 0.8
_MOST_COUNTED = 8
"""Up to this many seeds the p-value is counted exactly: with ties, the normal approximation is far too small there."""


@dataclass(frozen=True)
class RankTest:
    leader: str
    """The one with the least median gap."""
    p_values: dict[str, float]
    """For each other entry: the chance of so clear a difference from the leader, if there were none."""
    effect_sizes: dict[str, float]
    """Vargha and Delaney's A: the chance that a run of the leader beats one of this entry, a tie counting half."""
    seeds: int

    @property
    def level_with(self) -> list[str]:
        """Those that the test cannot tell from the leader."""
        return [title for title, p in self.p_values.items() if p >= LEVEL]

    @property
    def real(self) -> bool:
        return bool(self.p_values) and not self.level_with

    @property
    def least_seeds(self) -> int:
        """With fewer, not even a leader that wins every pair of runs passes the test."""
        return next(seeds for seeds in count(1) if 2 * len(self.p_values) / comb(2 * seeds, seeds) < LEVEL)

    @property
    def too_few_seeds(self) -> bool:
        return self.seeds < self.least_seeds

    @property
    def seeds_needed(self) -> dict[str, int | None]:
        """For each entry that is level with the leader, about how many would show the lead seen; None without a lead.

        Noether's formula, (z of the corrected level + z of the power)² / 6(A − ½)².
        """
        z = NormalDist().inv_cdf
        needed: dict[str, int | None] = {}
        for title in self.level_with:
            reach, lead = z(1 - LEVEL / 2 / len(self.p_values)) + z(POWER), self.effect_sizes[title] - 0.5
            needed[title] = max(ceil(reach**2 / (6 * lead**2)), self.seeds + 1) if lead > 0 else None
        return needed

    def to_json(self) -> dict[str, Any]:
        derived = ("real", "least_seeds", "too_few_seeds", "seeds_needed")
        return vars(self) | {name: getattr(self, name) for name in derived}


def rank_test(gaps: Mapping[str, Floats]) -> RankTest:
    """Two-sided Mann-Whitney tests of the leader against each other entry, with Holm's correction over those.

    The reference is proven only to PROVEN, so smaller gaps tie.
    """
    from scipy.stats import mannwhitneyu  # half a second to import

    leader = min(gaps, key=lambda title: float(np.median(gaps[title])))
    others = {title: np.maximum(values, PROVEN) for title, values in gaps.items()}
    best = others.pop(leader)
    method: Literal["exact", "asymptotic"] = "exact" if len(best) <= _MOST_COUNTED else "asymptotic"
    raw = [
        float(mannwhitneyu(best, other, method=method).pvalue) if np.ptp(np.append(best, other)) else 1.0
        for other in others.values()
    ]
    effects = {title: float(1 + np.sign(other - best[:, None]).mean()) / 2 for title, other in others.items()}
    return RankTest(leader, dict(zip(others, holm(np.array(raw)).tolist(), strict=True)), effects, len(best))
