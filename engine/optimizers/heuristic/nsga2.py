"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002): one population for the whole frontier, on risk and mean at once.

It breeds as the genetic algorithm does. It departs from the paper in three ways:

- With two objectives, one sort finds the same fronts as the paper's comparison of all pairs.
- Repair makes many copies of one portfolio, so a copy counts as dominated by the first.
- A mean above the goal's ceiling earns nothing, so the front ends at the highest target.
"""

import numpy as np

from ...core.arrays import Floats, Ints
from .ga import GA
from .landscape import Visit
from .pareto import sorted_fronts


class NSGA2(GA):
    """Its goal has one row. The members are kept in the order of the crowded comparison, the best first."""

    def prepare(self) -> None:
        self._survive(self.members, self.costs, self._scores(self.start))

    def step(self, number: int) -> None:
        visit = self.landscape.visit(self.children(np.arange(self.size, dtype=float)[None]))
        self.tried = visit.weights
        self._survive(
            np.concatenate([self.members, visit.weights], axis=1),
            np.concatenate([self.costs, visit.costs], axis=1),
            np.concatenate([self.scores, self._scores(visit)], axis=1),
        )

    def _survive(self, weights: Floats, costs: Floats, scores: Floats) -> None:
        kept = crowded_order(scores[0, :, :2], scores[0, :, 2])[: self.size]
        self.members, self.costs = weights[:, kept], costs[:, kept]
        self.scores: Floats = scores[:, kept]

    def _scores(self, visit: Visit) -> Floats:
        """Risk, the shortfall of the mean from the ceiling, and the penalty. Lower is better on all."""
        return np.stack([visit.risks, np.maximum(self.landscape.goal.ceiling - visit.means, 0), visit.penalties], -1)


def crowded_order(objectives: Floats, violations: Floats) -> Ints:
    """Feasible points front by front, the least crowded of each first; then the rest, by how far they miss."""
    fronts, distances = np.zeros((2, len(objectives)))
    if (feasible := violations == 0).any():
        fronts[feasible], distances[feasible] = fronts_and_crowding(objectives[feasible])
    return np.lexsort((-distances, fronts, violations))


def fronts_and_crowding(objectives: Floats) -> tuple[Ints, Floats]:
    """Each point's front, from zero, and the sides of the box between its two neighbours on it, over the front's."""
    order = np.lexsort((objectives[:, 1], objectives[:, 0]))
    fronts = sorted_fronts(objectives[order, 1])
    by_front = np.argsort(fronts, kind="stable")
    order, fronts = order[by_front], fronts[by_front]
    line = objectives[order]
    first, last = np.searchsorted(fronts, fronts), np.searchsorted(fronts, fronts, side="right") - 1
    inner = np.flatnonzero((first < np.arange(len(line))) & (np.arange(len(line)) < last))
    distances = np.full(len(line), np.inf)
    distances[inner] = ((line[inner + 1] - line[inner - 1]) / (line[last[inner]] - line[first[inner]])).sum(axis=1)
    back = np.argsort(order)
    return fronts[back], distances[back]
