"""Friedman's test of optimizers' ranks over several problems, and Nemenyi's critical difference (Demšar, 2006)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Floats
from ..problem.portfolio import PROVEN
from .rank_test import LEVEL


def ranks_of(gaps: Floats) -> Floats:
    """1 for the least gap. Gaps within the solvers' precision of zero, or of one another, share their ranks."""
    order, ranks = np.argsort(gaps), np.empty(len(gaps))
    rising, start = np.maximum(gaps[order], PROVEN), 0
    while start < len(gaps):
        end = int(np.searchsorted(rising, rising[start] + PROVEN, side="right"))
        ranks[order[start:end]] = (start + 1 + end) / 2
        start = end
    return ranks


@dataclass(frozen=True, eq=False)
class Friedman:
    ranks: Floats
    """N problems by k optimizers."""

    @property
    def mean_ranks(self) -> Floats:
        return np.asarray(self.ranks.mean(axis=0))

    @property
    def possible(self) -> bool:
        return bool(min(self.ranks.shape) >= 2)

    @cached_property
    def p_value(self) -> float | None:
        """By χ² with k − 1 degrees of freedom, corrected for ties. For two it is the sign test, counted exactly."""
        from scipy.stats import binomtest, chi2  # half a second to import

        if not self.possible:
            return None
        k = self.ranks.shape[1]
        centred = self.ranks - (k + 1) / 2
        if not centred.any():
            return 1.0
        if k == 2:
            return float(binomtest(int((centred[:, 0] < 0).sum()), int(np.count_nonzero(centred[:, 0]))).pvalue)
        return float(chi2.sf((k - 1) * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum(), k - 1))

    @cached_property
    def critical_difference(self) -> float | None:
        """q·√(k(k + 1)/12N), where q is the 95th percentile of the range of k standard normal draws."""
        from scipy.stats import studentized_range

        if not self.possible:
            return None
        n, k = self.ranks.shape
        return float(studentized_range.ppf(1 - LEVEL, k, np.inf) * np.sqrt(k * (k + 1) / (12 * n)))

    @property
    def significant(self) -> bool:
        return self.p_value is not None and self.p_value < LEVEL

    def apart(self, one: int, other: int) -> bool:
        """Nemenyi's test of a pair counts only once Friedman's has found some difference."""
        difference = abs(self.mean_ranks[one] - self.mean_ranks[other])
        return self.significant and bool(difference > (self.critical_difference or np.inf))

    @property
    def cliques(self) -> list[list[int]]:
        """The largest groups of two or more that the tests cannot tell apart, each from its best to its worst."""
        order: list[int] = np.argsort(self.mean_ranks, kind="stable").tolist()
        groups: list[list[int]] = []
        for place, best in enumerate(order):
            group = [other for other in order[place:] if not self.apart(best, other)]
            if len(group) > 1 and not (groups and group[-1] == groups[-1][-1]):
                groups.append(group)
        return groups
