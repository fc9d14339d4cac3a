"""Differential evolution, rand/1/bin (Storn and Price, 1997)."""

import numpy as np

from ...core.arrays import Floats, Ints
from .search import Search, pick


class DE(Search):
    def step(self, number: int) -> None:
        self.select(self.trials(self.settings.mutation, self.settings.crossover))

    def trials(self, mutation: float | Floats, crossover: float | Floats) -> Floats:
        """The mutant a + F(b − c), from three other members, crossed with each member."""
        a, b, c = pick(self.members, self.others(3))
        return self.cross(a + mutation * (b - c), crossover)

    def cross(self, mutants: Floats, rate: float | Floats) -> Floats:
        """Each weight comes from the mutant with chance CR, and one always does."""
        rows, size, assets = mutants.shape
        from_mutant = self.rng.random((rows, size, assets), dtype=np.float32) < np.float32(rate)
        forced = (assets * self.rng.random(rows * size)).astype(np.intp)
        from_mutant.put(np.arange(0, mutants.size, assets) + forced, True)
        # Arithmetic beats `where` on a mask that the processor cannot predict.
        return self.landscape.kick(self.members + from_mutant * (mutants - self.members))

    def others(self, count: int) -> Ints:
        """For each member, the positions of `count` members that differ from it and from one another."""
        choices = self.size - 1 - np.arange(count)[:, None, None]
        offsets = (self.rng.random((count, *self.costs.shape)) * choices).astype(np.intp)
        # Each is drawn among those that the earlier ones left, so it steps over them, the latest first.
        for earlier in reversed(range(count - 1)):
            offsets[earlier + 1 :] += offsets[earlier + 1 :] >= offsets[earlier]
        return (np.arange(1, self.size + 1) + offsets) % self.size
