"""Pareto differential evolution: one population for the whole frontier, on risk and mean at once."""

from bisect import bisect_right

import numpy as np

from ...core.arrays import Floats, Ints
from .jade import AdaptiveDE
from .landscape import Visit


class ParetoDE(AdaptiveDE):
    """Its goal has one row. A mean above the goal's ceiling earns nothing, so the front ends there."""

    def prepare(self) -> None:
        super().prepare()
        self.scores = self._scores(self.start)

    def step(self, number: int) -> None:
        if self.settings.adaptive:
            mutation, crossover = self.draw_rates()
            visit = self.landscape.visit(self.trials(mutation[..., None], crossover[..., None]))
        else:
            visit = self.landscape.visit(self.trials(self.settings.mutation, self.settings.crossover))
        parents, trials = self.scores[0], self._scores(visit)[0]
        wins, loses = (trials <= parents).all(axis=1), (parents <= trials).all(axis=1)
        scores = np.concatenate([parents, trials])
        rivals = np.flatnonzero(np.concatenate([~wins, wins | ~loses]))
        kept = rivals[survivors(scores[rivals], self.size)]
        self.tried, self.scores = visit.weights, scores[None, kept]
        self.members = np.concatenate([self.members, visit.weights], axis=1)[:, kept]
        self.costs = np.concatenate([self.costs, visit.costs], axis=1)[:, kept]
        if self.settings.adaptive:
            survived = np.bincount(kept, minlength=2 * self.size)[self.size :] > 0
            self.adapt(mutation, crossover, (survived & ~loses)[None])

    def _scores(self, visit: Visit) -> Floats:
        """Risk, and the shortfall of the mean from the ceiling. Lower is better on both."""
        shortfall = np.maximum(self.landscape.goal.ceiling - visit.means, 0)
        return np.stack([visit.risks + visit.penalties, shortfall + visit.penalties], axis=-1)


def survivors(scores: Floats, count: int) -> Ints:
    """Whole fronts of non-dominated points while they fit, and then the least crowded points of the next."""
    order = np.lexsort((scores[:, 1], scores[:, 0]))
    fronts = sorted_fronts(scores[order, 1])
    last = np.partition(fronts, count - 1)[count - 1]
    whole, split = order[fronts < last], order[fronts == last]
    crowding = np.full(len(split), np.inf)
    line = scores[split]
    crowding[1:-1] = (np.abs(line[2:] - line[:-2]) / np.maximum(np.abs(line[-1] - line[0]), 1e-300)).sum(axis=1)
    return np.concatenate([whole, split[np.argsort(-crowding, kind="stable")[: count - len(whole)]]])


def sorted_fronts(second: Floats) -> Ints:
    """Non-dominated sorting of points in order of their first score: each joins the first front that it undercuts."""
    ends: list[float] = []
    fronts = []
    for score in second.tolist():
        front = bisect_right(ends, score)
        ends[front : front + 1] = [score]
        fronts.append(front)
    return np.array(fronts)
