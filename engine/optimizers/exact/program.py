"""What the fast paths share: the problem over legs, scaled to numbers near 1, and the proof of an answer."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.progress import Progress
from ...problem import Problem

FEW_LEGS = 32
"""Up to this many legs, a solver takes all at once. Past it, most weights are zero, and legs join when needed."""
REACH = 1e3
"""The size to which a search holds a leg that may be larger. An answer that gets there is no optimum."""

Found = tuple[Floats, Floats, Floats]
"""At one target: the legs, the slope of the risk there, and the multipliers."""


@dataclass(frozen=True, eq=False)
class Answers:
    """One row for each target. The weights are NaN where the solver failed."""

    weights: Floats
    bounds: Floats
    slopes: Floats

    def bounded_only(self, sound: Bools) -> "Answers":
        """Without a bound wherever the slope that it came from is not `sound`."""
        return replace(self, bounds=np.where(sound, self.bounds, -np.inf))


class Program(ABC):
    method: str
    precision = 0.0
    """The share by which its risks may exceed the least, beyond rounding."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.polytope = problem.polytope
        self.means, self.centre, self.spread = problem.scaled_means

    @abstractmethod
    def solve(self, targets: Floats, progress: Progress) -> Answers: ...

    def tangency_mean(self, risk_free: float) -> float | None:
        """A guess at the mean of the best ratio, where the program has a quick way to one."""
        return None

    def one_by_one(self, targets: Floats, progress: Progress, solve_at: Callable[[int], Found | None]) -> Answers:
        """From the lowest target up, so that each can start from the last. `solve_at` gets a target's position."""
        legs = np.full((len(targets), len(self.means)), np.nan)
        slopes = np.zeros_like(legs)
        multipliers = np.zeros((len(targets), len(self.polytope.rows) + 1))
        for done, i in enumerate(np.argsort(targets).tolist()):
            progress(done / len(targets), "Tracing the frontier")
            if found := solve_at(i):
                legs[i], slopes[i], multipliers[i] = found
        return self.answers(legs, slopes, multipliers, targets)

    def scaled(self, targets: Floats) -> Floats:
        return (targets - self.centre) / self.spread

    def first_legs(self) -> Bools:
        """Legs that can reach every target, and those that cannot rest at zero."""
        polytope = self.polytope
        if len(polytope.asset) <= FEW_LEGS or self.problem.top[0] == np.inf:
            return np.ones(len(polytope.asset), dtype=bool)
        top = np.append(self.problem.top[1], 1)[polytope.asset] * polytope.sign
        chosen: Bools = (polytope.lower != 0) | (top > 0) | (polytope.asset == polytope.assets)
        chosen[np.argsort(self.problem.estimates.sd)[:8]] = True
        return chosen

    def reduced_costs(self, slope: Floats, multipliers: Floats) -> Floats:
        """Below zero for a leg that would lower the risk. The last multiplier is the target's."""
        return slope - multipliers[..., :-1] @ self.polytope.rows - multipliers[..., -1:] * self.means

    def answers(self, legs: Floats, slope: Floats, multipliers: Floats, targets: Floats) -> Answers:
        """Proves bounds by weak duality, given that scaled risk(x) ≥ slope @ x for every x."""
        reward = np.where(np.isfinite(targets), np.maximum(multipliers[:, -1], 0), 0)
        bounds = self.polytope.least(slope - reward[:, None] * self.means, multipliers[:, :-1], legs)
        bounds += reward * np.where(np.isfinite(targets), self.scaled(targets), 0)
        legs = np.clip(legs, self.polytope.lower, self.polytope.upper)
        scale = self.problem.risk_scale
        return Answers(self.polytope.weights(legs), bounds * scale, reward * scale / self.spread)
