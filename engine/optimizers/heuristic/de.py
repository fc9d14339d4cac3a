"""Differential evolution, rand/1/bin (Storn and Price, 1997)."""

import numpy as np

from ...arrays import Floats, Ints
from .search import Search, pick


class DE(Search):
    def step(self, number: int) -> None:
        self.select(self.trials(self.settings.mutation, self.settings.crossover))

    def trials(self, mutation: float | Floats, crossover: float | Floats) -> Floats:
        """The mutant a + F(b − c), from three other members, crossed with each member."""
        a, b, c = (pick(self.members, at) for at in self.others(3))
        return self.cross(a + mutation * (b - c), crossover)

    def cross(self, mutants: Floats, rate: float | Floats) -> Floats:
        """Each weight comes from the mutant with chance CR, and one always does."""
        rows, size, assets = mutants.shape
        from_mutant = self.rng.random((rows, size, assets), dtype=np.float32) < np.float32(rate)
        from_mutant.reshape(-1, assets)[np.arange(rows * size), self.rng.integers(assets, size=rows * size)] = True
        # Arithmetic beats `where` on a mask that the processor cannot predict.
        return self.landscape.kick(self.members + from_mutant * (mutants - self.members))

    def others(self, count: int) -> list[Ints]:
        """For each member, the positions of `count` members that differ from it and from one another."""
        offsets: list[Ints] = []
        for drawn in range(count):
            offset = self.rng.integers(1, self.size - drawn, self.costs.shape)
            for taken in np.sort(offsets, axis=0) if drawn > 1 else offsets:
                offset += offset >= taken
            offsets.append(offset)
        return [(np.arange(self.size) + offset) % self.size for offset in offsets]
