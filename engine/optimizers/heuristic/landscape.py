"""The only way by which a heuristic sees the problem, and so the place where its evaluations are counted."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...problem import Problem
from ...problem.constraints import TOLERANCE
from ..heuristic_settings import HeuristicSettings
from .goal import Goal
from .projection import project, row_sums
from .repair import Repair, within

_MOST_RETURNS = 100_000
"""How many scenario returns are worked on at a time, so that they stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Visit:
    """Evaluated portfolios, as rows by members; the weights have assets on a third axis."""

    weights: Floats
    means: Floats
    risks: Floats
    penalties: Floats
    """Zero for a feasible portfolio."""
    costs: Floats
    """The goal's cost plus the penalty."""


class Landscape:
    def __init__(self, problem: Problem, settings: HeuristicSettings, goal: Goal) -> None:
        self.problem, self.settings, self.goal = problem, settings, goal
        self.rng = np.random.default_rng(settings.seed)
        self.repair = Repair(problem, goal.targets.max())
        box = within(problem.limits, 1.0)
        self.lower, self.upper = box.lower, box.upper
        """Where searches start. Past a lifted bound they are free to leave."""
        self.evaluations = self.feasible = 0
        self.active: Ints = np.arange(len(goal))
        """The rows that are still searching. `goal` holds only those."""
        self.best = np.full((len(goal), len(problem.assets)), np.nan)
        """Each row's best feasible portfolio so far."""
        self._best_costs = np.full(len(goal), np.inf)

    def keep(self, rows: Bools) -> None:
        self.active, self.goal = self.active[rows], self.goal.rows(rows)

    def random(self, count: int) -> Floats:
        """For each row, `count` points spread evenly between the bounds."""
        return self.lower + (self.upper - self.lower) * self.rng.random((len(self.goal), count, len(self.lower)))

    def kick(self, weights: Floats) -> Floats:
        """Moves one weight in 3n up or down, by 0.001 to 0.1, in place."""
        if self.settings.kick:
            count = self.rng.binomial(weights.size, 1 / (3 * weights.shape[-1]))
            place, size, sign = self.rng.random((3, count))
            weights.flat[(place * weights.size).astype(np.intp)] += np.copysign(10 ** (2 * size - 3), sign - 0.5)
        return weights

    def visit(self, weights: Floats) -> Visit:
        """Handles the constraints as the settings say, and evaluates."""
        limits = self.repair.limits
        if self.settings.constraint_handling == "penalty":
            # No random step lands on a sum of exactly 1, so a penalty on the budget would drown out the risk.
            inside = project(weights.reshape(-1, weights.shape[2]), limits.lower, limits.upper, limits.budget)
            return self.evaluate(inside.reshape(weights.shape))
        if self.settings.constraint_handling == "normalise":
            weights = np.abs(weights)
            sums = row_sums(weights)
            weights *= (np.clip(sums, *limits.budget) / np.maximum(sums, 1e-300))[..., None]
        targets = np.repeat(self.goal.targets, weights.shape[1])
        return self.evaluate(self.repair(weights.reshape(len(targets), -1), targets).reshape(weights.shape))

    def evaluate(self, weights: Floats) -> Visit:
        """One evaluation is one portfolio's risk."""
        problem, shape = self.problem, weights.shape[:2]
        flat = weights.reshape(-1, weights.shape[2])
        means, risks = problem.counted_mean_of(flat).reshape(shape), risks_of(problem, flat).reshape(shape)
        shortfall = np.maximum(self.goal.targets[:, None] - means, 0) / problem.mean_scale
        # Reductions over the assets are much faster when each asset's weights lie together.
        violations = problem.limits.violation(np.asfortranarray(flat)).reshape(shape) + shortfall
        feasible = violations <= TOLERANCE / 10
        costs = self.goal.cost(problem, means, risks)
        self.evaluations += len(flat)
        self.feasible += int(np.count_nonzero(feasible))
        self._remember(weights, np.where(feasible, costs, np.inf))
        penalties = np.where(feasible, 0, violations / self.settings.penalty_epsilon)
        return Visit(weights, means, risks, penalties, costs + penalties)

    def _remember(self, weights: Floats, costs: Floats) -> None:
        leaders, lowest = costs.argmin(axis=1), costs.min(axis=1)
        if (better := lowest < self._best_costs[self.active]).any():
            self._best_costs[self.active[better]] = lowest[better]
            self.best[self.active[better]] = weights[better, leaders[better]]


def risks_of(problem: Problem, weights: Floats) -> Floats:
    """The risks of portfolios by assets, in bounded memory."""
    periods = len(problem.estimates.require_scenarios()) if problem.risk.needs_scenarios else 1
    step = max(_MOST_RETURNS // periods, 16)
    if len(weights) <= step:
        return problem.risk_of(weights)
    return np.concatenate([problem.risk_of(weights[at : at + step]) for at in range(0, len(weights), step)])
