"""What a batch of searches is looking for: one row for each search."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Bools, Floats
from ...problem import Objective, Problem


@dataclass(frozen=True, eq=False)
class Goal:
    """The least λ × risk − (1 − λ) × mean, or the best on an objective, with a mean of at least the target."""

    targets: Floats
    lambdas: Floats
    objective: Objective | None = None
    ceiling: float = -np.inf
    """For a search along the whole frontier: the mean at which it may end."""

    @classmethod
    def minimise_risk(cls, targets: Floats) -> "Goal":
        return cls(targets, np.ones(len(targets)))

    @classmethod
    def weighted_sums(cls, count: int) -> "Goal":
        """Evenly spaced λ, up from zero, which asks for the greatest mean."""
        return cls(np.full(count, -np.inf), np.arange(count) / count)

    @classmethod
    def best(cls, objective: Objective) -> "Goal":
        return cls(np.array([-np.inf]), np.ones(1), objective)

    def __len__(self) -> int:
        return len(self.targets)

    def rows(self, at: Bools | slice) -> "Goal":
        return replace(self, targets=self.targets[at], lambdas=self.lambdas[at])

    def cost(self, problem: Problem, means: Floats, risks: Floats) -> Floats:
        """Lower is better. Means and risks are rows by portfolios."""
        if self.objective is None:
            return self.lambdas[:, None] * risks - (1 - self.lambdas[:, None]) * means
        # All in cash, a ratio is rounding error over rounding error, and a search would find that.
        floor = 1e-6 * problem.risk_scale
        return -self.objective.score(means, np.where(np.abs(risks) < floor, floor, risks))
