"""Particle swarm optimisation (Kennedy and Eberhart, 1995). The members are the particles' own best positions."""

import numpy as np

from ...core.arrays import Floats
from .search import Search, pick


class PSO(Search):
    def prepare(self) -> None:
        self.velocities = np.zeros_like(self.members)

    def step(self, number: int) -> None:
        """v ← ωv + c₁u₁(own best − x) + c₂u₂(neighbours' best − x), and x ← x + v."""
        x = self.tried
        inertia, cognitive, social = self._coefficients(number)
        u1, u2 = self.rng.random((2, *x.shape), dtype=np.float32)
        v = (
            inertia * self.velocities
            + cognitive * u1 * (self.members - x)
            + social * u2 * (self._neighbours_best() - x)
        )
        if self.settings.velocity_cap is not None:
            cap = self.settings.velocity_cap * (self.landscape.upper - self.landscape.lower)
            v = np.clip(v, -cap, cap)
        self.select(self.landscape.kick(self._confined(x + v)))
        # Repair and bounds cut a step short. A velocity that ignored them would go on pressing against the limit.
        self.velocities = self.tried - x

    def _coefficients(self, number: int) -> tuple[float, float, float]:
        settings = self.settings
        if settings.velocity_rule == "constriction":
            phi = settings.constriction_phi
            chi = 2 / (phi - 2 + (phi * phi - 4 * phi) ** 0.5)
            return chi, chi * phi / 2, chi * phi / 2
        falling = 0.9 - 0.5 * (number - 1) / max(self.steps - 1, 1)
        return falling if settings.velocity_rule == "falling" else settings.inertia, settings.cognitive, settings.social

    def _neighbours_best(self) -> Floats:
        if self.settings.neighbourhood == "global":
            return self.leaders[:, None]
        ring = (np.arange(self.size)[:, None] + np.arange(-1, 2)) % self.size
        return pick(self.members, ring[np.arange(self.size), self.costs[:, ring].argmin(axis=2)])

    def _confined(self, x: Floats) -> Floats:
        limits, landscape = self.landscape.problem.limits, self.landscape
        if self.settings.at_bound == "clamp":
            return np.minimum(np.maximum(x, limits.lower), limits.upper)
        if self.settings.at_bound == "redraw":
            inside = landscape.random(self.size)
        else:
            inside = landscape.lower + (x - landscape.lower) % np.maximum(landscape.upper - landscape.lower, 1e-300)
        return np.where((x < limits.lower) | (x > limits.upper), inside, x)
