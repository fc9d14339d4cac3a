"""A real-coded genetic algorithm: binary tournaments, simulated binary crossover (Deb and Agrawal, 1995), polynomial
mutation (Deb and Goyal, 1996), and survival of the best among parents and children.

Chang and others (2000) also choose parents by binary tournament and let children replace the worst members. They breed
one child at a time, by uniform crossover and steps of 10% in a weight; here a whole generation is bred at once, with
the operators of NSGA-II. Those take their unbounded form, since repair keeps the bounds.
"""

import numpy as np

from ...core.arrays import Floats
from .search import Search, pick


class GA(Search):
    def step(self, number: int) -> None:
        visit = self.landscape.visit(self.children(self.costs))
        costs = np.concatenate([visit.costs, self.costs], axis=1)
        kept = np.argsort(costs, axis=1, kind="stable")[:, : self.size]
        self.tried = visit.weights
        self.members = pick(np.concatenate([visit.weights, self.members], axis=1), kept)
        self.costs = np.take_along_axis(costs, kept, axis=1)

    def children(self, standing: Floats) -> Floats:
        """As many as there are members. The lower standing wins a tournament."""
        mothers, fathers = self.tournament(standing), self.tournament(standing)
        return self.mutate(self.cross(mothers, fathers)[:, : self.size])

    def tournament(self, standing: Floats) -> Floats:
        """One parent for each pair of children: the members meet in random pairs, and the better of each wins."""
        rows = np.arange(len(standing))[:, None]
        order, half = self.rng.random(standing.shape).argsort(axis=1), (self.size + 1) // 2
        one, other = order[:, :half], order[:, -half:]
        return pick(self.members, np.where(standing[rows, one] <= standing[rows, other], one, other))

    def cross(self, mothers: Floats, fathers: Floats) -> Floats:
        """Two children lie at the parents' midpoint ± β × half their difference, with β near 1 if η_c is large.

        As in Deb's own code, half of a crossed pair's weights take part, and each goes to either child.
        """
        u, coin = self.rng.random((2, *mothers.shape), dtype=np.float32)
        beta = np.where(u <= 0.5, 2 * u, 1 / (2 - 2 * u)) ** (1 / (self.settings.crossover_index + 1))
        mated = self.rng.random((*mothers.shape[:2], 1)) < self.settings.crossover_probability
        beta = np.where(mated & (coin < 0.5), np.copysign(beta, coin - 0.25), 1)
        middle, half = (mothers + fathers) / 2, beta * (mothers - fathers) / 2
        return np.concatenate([middle + half, middle - half], axis=1)

    def mutate(self, weights: Floats) -> Floats:
        """One weight in n moves by δ × the range between its bounds, where δ has a density ∝ (1 − |δ|)^η_m."""
        at = np.nonzero(self.rng.random(weights.shape, dtype=np.float32) < 1 / weights.shape[2])
        u = self.rng.uniform(-1, 1, len(at[2]))
        delta = np.copysign(1 - np.abs(u) ** (1 / (self.settings.mutation_index + 1)), u)
        weights[at] += delta * (self.landscape.upper - self.landscape.lower)[at[2]]
        return weights
