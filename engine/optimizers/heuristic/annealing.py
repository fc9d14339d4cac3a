"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), with geometric cooling, as in Chang and others (2000).

It departs from theirs in three ways:

- `population` chains share the budget, so that they move in one array operation. At each new temperature they all go
  on from the one with the least cost, which is known as synchronous parallel annealing.
- The temperature starts from the spread of the first costs, and the cooling rate is set so that it ends with the
  budget. So neither depends on the units of risk.
- A move sells some of one asset and buys another, where theirs scales one weight by 0.9 or 1.1. Its size is spread over
  three orders of magnitude, so that the same move serves both hot and cold.
"""

import numpy as np

from ...core.arrays import Bools, Floats
from .search import Search


class Annealing(Search):
    """The members are where the chains stand, which may be worse than where they have been."""

    def prepare(self) -> None:
        # A ratio over a negative risk is near 1e300, and would make the temperature infinite.
        costs = np.ma.masked_outside(self.costs - self.start.penalties, -1e100, 1e100)
        self.spread = costs.std(axis=1, keepdims=True).filled(0.0)

    def step(self, number: int) -> None:
        stage, move = divmod(number - 1, self.settings.chain_length)
        if stage and not move:
            self.members = np.repeat(self.leaders[:, None], self.size, axis=1)
            self.costs = np.repeat(self.costs.min(axis=1, keepdims=True), self.size, axis=1)
        visit = self.landscape.visit(self.neighbours())
        accepted = self.accepts(visit.costs - self.costs, self.temperature(stage))
        self.tried = visit.weights
        self.members = np.where(accepted[..., None], visit.weights, self.members)
        self.costs = np.where(accepted, visit.costs, self.costs)

    def temperature(self, stage: int) -> Floats:
        """It falls by the same factor at every stage."""
        cooled = self.settings.cooling ** (stage / max((self.steps - 1) // self.settings.chain_length, 1))
        return np.asarray(self.settings.temperature * self.spread * cooled)

    def accepts(self, rises: Floats, temperature: Floats) -> Bools:
        """Metropolis's rule: a fall in cost always, and a rise with chance exp(−rise/T)."""
        return np.asarray(rises <= temperature * self.rng.standard_exponential(rises.shape))

    def neighbours(self) -> Floats:
        """Each chain moves 0.1% to 100% of a weight's range between an asset that it holds and any other."""
        weights = self.members.reshape(-1, self.members.shape[2]).copy()
        (count, assets), landscape = weights.shape, self.landscape
        chains = np.arange(count)
        held = (weights > landscape.lower) & (weights != 0)
        seller = (self.rng.random(weights.shape, dtype=np.float32) + held).argmax(axis=1)
        buyer = (seller + 1 + self.rng.integers(max(assets - 1, 1), size=count)) % assets
        amount = (landscape.upper - landscape.lower)[seller] * 10 ** self.rng.uniform(-3, 0, count)
        room = weights[chains, seller] - landscape.problem.limits.lower[seller]
        # Where the budget is a range, some trades are with cash, and so lack one side.
        least, most = landscape.problem.limits.budget
        sells, buys = self.rng.integers(4, size=count) != np.arange(2)[:, None] if least < most else (True, True)
        weights[chains, seller] -= sells * np.minimum(amount, room)
        weights[chains, buyer] += buys * np.where(sells, np.minimum(amount, room), amount)
        return weights.reshape(self.members.shape)
