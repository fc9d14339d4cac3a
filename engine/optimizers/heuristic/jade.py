"""JADE: differential evolution that learns its own F and CR (Zhang and Sanderson, 2009)."""

import numpy as np

from ...core.arrays import Bools, Floats
from .de import DE
from .search import pick


class AdaptiveDE(DE):
    """Draws F and CR for each member, around centres that follow the draws that succeeded."""

    def prepare(self) -> None:
        self.mutation_centre = np.full((len(self.members), 1), 0.5)
        self.crossover_centre = np.full((len(self.members), 1), 0.5)

    def draw_rates(self) -> tuple[Floats, Floats]:
        """F ~ Cauchy(μ_F, 0.1) and CR ~ Normal(μ_CR, 0.1), both kept in (0, 1]."""
        # Inverting the Cauchy distribution above zero is the same as drawing again until F is positive.
        angles = self.rng.uniform(np.arctan(-self.mutation_centre / 0.1), np.pi / 2, self.costs.shape)
        crossover = self.crossover_centre + 0.1 * self.rng.standard_normal(self.costs.shape)
        return np.clip(self.mutation_centre + 0.1 * np.tan(angles), 1e-9, 1), np.clip(crossover, 1e-9, 1)

    def adapt(self, mutation: Floats, crossover: Floats, succeeded: Bools) -> None:
        """μ_F moves toward the successes' ΣF²/ΣF, and μ_CR toward their mean CR."""
        rate = self.settings.adaptation_rate * succeeded.any(axis=1, keepdims=True)
        self.mutation_centre = (1 - rate) * self.mutation_centre + rate * _mean(mutation, succeeded * mutation)
        self.crossover_centre = (1 - rate) * self.crossover_centre + rate * _mean(crossover, succeeded.astype(float))


def _mean(values: Floats, weights: Floats) -> Floats:
    return np.asarray((values * weights).sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300))[:, None]


class JADE(AdaptiveDE):
    def prepare(self) -> None:
        super().prepare()
        self.archive = self.members
        """The parent that each member last replaced."""

    def step(self, number: int) -> None:
        """The mutant is x + F(x_pbest − x) + F(a − b), where b may come from the archive."""
        x, shape = self.members, self.costs.shape
        mutation, crossover = self.draw_rates()
        places = self.rng.integers(max(round(self.settings.elite_share * self.size), 1), size=shape)
        elite = pick(x, np.take_along_axis(np.argsort(self.costs, axis=1), places, axis=1))
        first, second = self.others(2)
        if self.settings.archive:
            b = pick(np.concatenate([x, self.archive], axis=1), second + self.size * self.rng.integers(2, size=shape))
        else:
            b = pick(x, second)
        mutants = x + mutation[..., None] * (elite - x + pick(x, first) - b)
        succeeded = self.select(self.cross(mutants, crossover[..., None]))
        self.archive = np.where(succeeded[..., None], x, self.archive)
        self.adapt(mutation, crossover, succeeded)
