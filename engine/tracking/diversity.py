"""Picks, from the extensions of one set, those that are most unlike each other."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints
from ..problem.constraints import TOLERANCE

Distances = Callable[[int], Floats]
"""From one extension to each of them."""


@dataclass(frozen=True, eq=False)
class Extensions:
    """One set with each of several newcomers, and the weights foreseen for them."""

    members: Ints
    newcomers: Ints
    shared: Floats
    """The members' weights, members by newcomers."""
    own: Floats
    """Each newcomer's weight."""

    def only(self, picks: list[int]) -> "Extensions":
        return Extensions(self.members, self.newcomers[picks], self.shared[:, picks], self.own[picks])

    def correlation(self, covariance: Floats) -> Distances:
        inside = covariance[self.members[:, None], self.members] @ self.shared
        between = covariance[self.members[:, None], self.newcomers]
        with_newcomer = np.einsum("ij,ij->j", self.shared, between)
        variance = np.einsum("ij,ij->j", self.shared, inside) + 2 * self.own * with_newcomer
        sd = np.sqrt(np.maximum(variance + self.own**2 * np.diag(covariance)[self.newcomers], 1e-30))

        def distances(i: int) -> Floats:
            with_stocks = self.shared[:, i] @ covariance[self.members] + self.own[i] * covariance[self.newcomers[i]]
            together = with_stocks[self.members] @ self.shared + with_stocks[self.newcomers] * self.own
            return np.asarray(1 - together / (sd * sd[i]))

        return distances

    def concentration(self) -> Distances:
        squares = (self.shared**2).sum(axis=0) + self.own**2
        return lambda i: np.abs(squares - squares[i])

    def jaccard(self, lower: Floats) -> Distances:
        """A member that a newcomer would push below a floor of zero counts as dropped."""
        stays = np.abs(np.maximum(self.shared, lower[self.members, None])) > TOLERANCE

        def distances(i: int) -> Floats:
            both, either = (stays & stays[:, [i]]).sum(axis=0), (stays | stays[:, [i]]).sum(axis=0) + 2
            return np.asarray(np.where(np.arange(len(self.own)) == i, 0.0, 1 - both / either))

        return distances


def most_unlike(distances: Distances, count: int, diversity: str) -> list[int]:
    """Starts from extension 0, the best in training; adds whichever makes the picks most diverse, earliest first.

    "sum" adds up the distances of all pairs, and "min_sum" each pick's distance to its nearest.
    """
    picks, rows = [0], [distances(0)]
    while len(picks) < min(count, len(rows[0])):
        table = np.array(rows)
        if diversity == "sum":
            merit = table.sum(axis=0)
        else:
            nearest = (table[:, picks] + np.diag(np.full(len(picks), np.inf))).min(axis=1)
            merit = np.minimum(table, nearest[:, None]).sum(axis=0) + table.min(axis=0)
        merit[picks] = -np.inf
        picks.append(int(merit.argmax()))
        rows.append(distances(picks[-1]))
    return picks
