"""L-SHADE: DE with a history of successful F and CR, and a shrinking population (Tanabe and Fukunaga, 2014).

It departs from the paper in two ways:

- It starts with `population` members. The paper's 18n suit its budget of 10,000n evaluations; at the same ratio, 20,000
  evaluations would start with 36.
- Repair brings a trial back within its bounds, in place of the midpoint rule, and the kick applies as it does in DE.
"""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from .de import DE
from .search import pick

_LAST_SIZE = 4


class LSHADE(DE):
    def prepare(self) -> None:
        rows, _, assets = self.members.shape
        self.sizes = population_sizes(self.size, self.budget)
        self.steps = len(self.sizes) - 1
        self.mutation_history = np.full((rows, self.settings.history_size), 0.5)
        self.crossover_history = np.full((rows, self.settings.history_size), 0.5)
        """NaN is the paper's terminal value ⊥."""
        self.updates = np.zeros(rows, dtype=np.intp)
        self.archive = np.zeros((rows, round(self.settings.archive_rate * self.size), assets))
        self.archived = np.zeros(rows, dtype=np.intp)
        """How many of the archive's places are filled."""

    def step(self, number: int) -> None:
        """The mutant is x + F(x_pbest − x) + F(a − b), where b may come from the archive."""
        self._shrink(self.sizes[number])
        x, costs = self.members, self.costs
        mutation, crossover = self._draw_rates()
        places = self.rng.integers(max(round(self.settings.pbest_share * self.size), 2), size=costs.shape)
        elite = pick(x, np.take_along_axis(np.argsort(costs, axis=1), places, axis=1))
        first, second = self.others(2)
        b = pick(np.concatenate([x, self.archive], axis=1), self._or_archived(second))
        mutants = x + mutation[..., None] * (elite - x + pick(x, first) - b)
        succeeded = self.select(self.cross(mutants, crossover[..., None]))
        self._store(x, succeeded)
        self.learn(mutation, crossover, np.where(succeeded, costs - self.costs, 0))

    def _shrink(self, size: int) -> None:
        """The worst members leave, and the archive shrinks in step."""
        if size < self.size:
            best = np.argsort(self.costs, axis=1)[:, :size]
            self.size, self.members = size, pick(self.members, best)
            self.costs = np.take_along_axis(self.costs, best, axis=1)
            self.archive = self.archive[:, : round(self.settings.archive_rate * size)]
            self.archived = np.minimum(self.archived, self.archive.shape[1])

    def _draw_rates(self) -> tuple[Floats, Floats]:
        """F ~ Cauchy(M_F, 0.1) in (0, 1] and CR ~ Normal(M_CR, 0.1) in [0, 1], from a random place in the history."""
        at = np.arange(len(self.costs))[:, None], self.rng.integers(self.settings.history_size, size=self.costs.shape)
        centre = self.mutation_history[at]
        # Inverting the Cauchy distribution above zero is the same as drawing again until F is positive.
        mutation = centre + 0.1 * np.tan(self.rng.uniform(np.arctan(-centre / 0.1), np.pi / 2))
        crossover = self.crossover_history[at] + 0.1 * self.rng.standard_normal(centre.shape)
        return np.clip(mutation, 1e-9, 1), np.minimum(np.fmax(crossover, 0), 1)

    def _or_archived(self, others: Ints) -> Ints:
        """Each archived parent is as likely as each of the other members that may still be drawn."""
        drawn = (self.rng.random(others.shape) * (self.size - 2 + self.archived[:, None])).astype(np.intp)
        return np.where(drawn < self.archived[:, None], self.size + drawn, others)

    def _store(self, parents: Floats, replaced: Bools) -> None:
        """Replaced parents fill the archive, and then take random places in it."""
        if room := self.archive.shape[1]:
            places = (self.archived[:, None] + replaced.cumsum(axis=1) - 1)[replaced]
            places = np.where(places < room, places, self.rng.integers(room, size=len(places)))
            self.archive[np.nonzero(replaced)[0], places] = parents[replaced]
            self.archived = np.minimum(self.archived + replaced.sum(axis=1), room)

    def learn(self, mutation: Floats, crossover: Floats, gains: Floats) -> None:
        """The history's next place takes the Lehmer means of F and CR, weighted by what each trial gained."""
        rows = np.flatnonzero(gains.any(axis=1))
        at = rows, self.updates[rows] % self.settings.history_size
        self.mutation_history[at] = _lehmer_mean(mutation[rows], gains[rows])
        terminal = np.isnan(self.crossover_history[at])
        self.crossover_history[at] = np.where(terminal, np.nan, _lehmer_mean(crossover[rows], gains[rows]))
        self.updates[rows] += 1


def population_sizes(first: int, budget: int) -> list[int]:
    """For each generation that fits the budget. The size falls to four, in line with the evaluations spent."""
    sizes, spent, last = [first], first, min(first, _LAST_SIZE)
    while spent + (size := round(first + (last - first) * spent / budget)) <= budget:
        sizes.append(size)
        spent += size
    return sizes


def _lehmer_mean(values: Floats, weights: Floats) -> Floats:
    """Σwv²/Σwv; NaN where every value with a weight is zero."""
    weighted = weights / weights.max(axis=1, keepdims=True) * values
    total = weighted.sum(axis=1)
    return np.asarray((weighted * values).sum(axis=1) / np.where(total > 0, total, np.nan))
