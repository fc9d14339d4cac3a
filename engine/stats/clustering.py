"""Assets in a tree by their correlations, and the clusters that a cut of the tree gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from ..core.arrays import Floats, Ints

Linkage = Literal["single", "complete", "average", "ward"]
_MOST_CLUSTERS = 10
"""Of an automatic count; among more than a hundred assets, the root of their number."""


@dataclass(frozen=True, eq=False)
class Tree:
    """Of n assets. Nodes below n are the assets, and node n + i is what row i of `merges` makes."""

    distance: Floats
    """√((1 − ρ)/2): 0 for twins, and 1 for opposites."""
    merges: Floats
    """As SciPy has them: two nodes, their distance and their count of assets, with the nearest pair first."""

    @classmethod
    def of(cls, correlation: Floats, method: Linkage = "ward") -> "Tree":
        from scipy.cluster.hierarchy import linkage  # slow to import
        from scipy.spatial.distance import squareform

        distance = np.sqrt(np.maximum(1 - correlation, 0) / 2)
        np.fill_diagonal(distance, 0)
        pairs = squareform(distance, checks=False)
        return cls(distance, linkage(pairs, method) if len(pairs) else np.empty((0, 4)))

    @cached_property
    def children(self) -> list[list[int]]:
        """The two nodes of each merge."""
        pairs: list[list[int]] = self.merges[:, :2].astype(int).tolist()
        return pairs

    @cached_property
    def order(self) -> Ints:
        """The assets from left to right, so that those under any node are neighbours."""
        from scipy.cluster.hierarchy import leaves_list

        return np.asarray(leaves_list(self.merges) if self.children else range(len(self.distance)), dtype=np.intp)

    def members(self, node: int) -> Ints:
        """The assets under a node."""
        first, size = self._spans[node]
        return self.order[first : first + size]

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        spans = [(place, 1) for place in np.argsort(self.order).tolist()]
        for left, right in self.children:
            spans.append((spans[left][0], spans[left][1] + spans[right][1]))
        return spans

    def cut(self, count: int | None = None) -> list[int]:
        """The top nodes of `count` clusters, from left to right; unset, of the count with the best silhouette.

        Twins are never parted, so there may be fewer.
        """
        assets = len(self.distance)
        distinct = 1 + int((self.merges[:, 2] > 1e-6).sum())
        if count is None:
            most = min(max(_MOST_CLUSTERS, round(assets**0.5)), distinct, assets - 1)
            count = max(range(2, most + 1), key=self._silhouette, default=2)
        tops = {2 * assets - 2}
        for row in range(assets - 2, assets - 1 - min(count, distinct), -1):
            tops = tops - {assets + row} | set(self.children[row])
        return sorted(tops, key=self._spans.__getitem__)

    def _silhouette(self, count: int) -> float:
        """Rousseeuw's mean of (b − a)/max(a, b), which is 0 for an asset that is alone.

        a is an asset's mean distance to the rest of its cluster, and b that to the nearest other cluster.
        """
        inside = np.zeros((len(self.distance), count), dtype=bool)
        for cluster, node in enumerate(self.cut(count)):
            inside[self.members(node), cluster] = True
        totals, sizes = self.distance @ inside, inside.sum(axis=0)
        companions = inside @ sizes - 1
        own = totals[inside] / np.maximum(companions, 1)
        nearest = np.where(inside, np.inf, totals / sizes).min(axis=1)
        return float(np.mean((companions > 0) * (nearest - own) / np.maximum(own, nearest)))
