"""Restricted solves for historical VaR. Once the losses beyond it are chosen, it is the worst of the others."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem import Problem
from ...problem.linear import CVaR
from ...problem.nonconvex import VaR
from ...problem.polytope import Polytope
from .losses import Losses
from .restricted import Effort, Found

_TRADES = 4
"""How many of the losses that set the VaR are tried, the weightiest first."""


class Quantile(Losses):
    effort = Effort(leaders=3, moves=6)

    def __init__(self, problem: Problem, risk: VaR) -> None:
        super().__init__(problem, CVaR(risk.confidence))
        self._beyond = risk.exceptions(self._periods)
        # A short history has few, deep local optima, and its programs are cheap.
        self._shakes = int(np.clip(4000 // self._periods, 8, 30))
        if self._periods <= 300:
            self.effort = Effort(leaders=4, moves=10, restarts=2, explored=3)
        self._margin = 0.8 / (self._beyond + 4)
        """About how far apart the local optima lie."""

    def _solve_on(self, at: Ints, within: Polytope, target: float, near: Floats, cutoff: float) -> Found | None:
        return self._narrow(at, within, target, near, self._beyond // 3, cutoff)

    def polish(self, within: Polytope, target: float, near: Floats) -> Found | None:
        return self._narrow(np.flatnonzero((within.lower != 0) | (within.upper != 0)), within, target, near, 1, np.inf)

    def explore(self, within: Polytope, target: float, found: Found, rng: np.random.Generator) -> Found:
        """A walk over local optima: shake the weights, narrow in again, and go on from there unless it is worse."""
        best = found = self._trade(self._promising(within, found), within, target, found)
        for _ in range(self._shakes if self._beyond else 0):
            at = self._promising(within, found)
            shake = self._spread(at, rng.dirichlet(np.full(len(at), 0.3)))
            start = found.legs + rng.uniform(0.1, 1) * (shake - found.legs * rng.exponential(1, len(shake)))
            width = int((self._beyond + 1) ** rng.uniform(0.4, 1.1))
            close = best.risk + self._margin
            other = self._narrow(at, within, target, start, width, close)
            if other and other.risk < close and abs(other.risk - found.risk) > 1e-9:
                found = self._trade(at, within, target, other)
                best = min(best, found, key=lambda each: each.risk)
        return best

    def _promising(self, within: Polytope, found: Found) -> Ints:
        """The legs that are held, and those nearest to being worth holding."""
        allowed = (within.lower != 0) | (within.upper != 0)
        held = allowed & ((np.abs(found.legs) > 1e-12) | (within.lower != 0))
        order = np.argsort(np.where(held, -np.inf, np.where(allowed, self.reduced_costs(found), np.inf)), kind="stable")
        return np.sort(order[: min(np.count_nonzero(held) + 12, np.count_nonzero(allowed))])

    def _narrow(
        self, at: Ints, within: Polytope, target: float, near: Floats, width: int, cutoff: float
    ) -> Found | None:
        """Minimises the mean of the losses in a window of ranks around the VaR, which shrinks to the VaR alone.

        A wide window smooths over the small local optima. Each step is a linear program that ignores the losses
        beyond the window.
        """
        best = None
        while True:
            width = min(max(width, 1), 2 * self._beyond + 1, self._periods - self._beyond)
            worst = np.argsort(near @ self._levels[:, :-1])[: self._beyond - width // 2]
            if not (found := self._ignoring(worst, width, at, within, target, near)):
                return best
            better = best is None or found.risk < best.risk - 1e-10
            best = found if better else best
            assert best
            if (width == 1 and not better) or (width <= 4 and best.risk > cutoff + self._margin):
                return best
            near, width = found.legs, width // 2

    def _trade(self, at: Ints, within: Polytope, target: float, found: Found) -> Found:
        """Lets a loss that sets the VaR go beyond it, and brings back the mildest of those beyond, while that helps."""
        while self._beyond:
            worst = np.argsort(found.legs @ self._levels[:, :-1])[: self._beyond]
            if not self._ignoring(worst, 1, at, within, target, found.legs):
                break
            binding = self._ends[np.argsort(-self._shares)[: min(np.count_nonzero(self._shares > 1e-9), _TRADES)]]
            for freed in binding:
                loose = self._ignoring(np.append(worst, freed), 1, at, within, target, found.legs)
                if not loose:
                    continue
                back = np.argmax(loose.legs @ self._levels[:, worst])
                traded = np.append(np.delete(worst, back), freed)
                other = self._ignoring(traded, 1, at, within, target, found.legs)
                if other and other.risk < found.risk - 1e-9:
                    found = other
                    break
            else:
                break
        return found

    def _ignoring(
        self, worst: Ints, width: int, at: Ints, within: Polytope, target: float, near: Floats
    ) -> Found | None:
        """The least mean of the `width` worst losses in the other periods, with its VaR for its risk."""
        self._ignored[:], self._cap = False, 1 / width
        self._ignored[worst] = True
        self._restrict(at, within, target, near)
        self._add_losses(near @ self._levels, -np.inf)
        count = len(self._ends)
        self._model.changeColsBounds(count, self._loss_columns, np.zeros(count), self._cap * ~self._ignored[self._ends])
        if not (found := self._run(at, within, target, np.inf)):
            return None
        return replace(found, risk=float(self.problem.risk.of_returns(found.legs[at] @ self._levels[at, :-1])))
