"""Restricted solves for historical VaR. Once the losses beyond it are chosen, it is the worst of the others."""

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem import Problem
from ...problem.linear import CVaR
from ...problem.nonconvex import VaR
from ...problem.polytope import Polytope
from .losses import Losses
from .restricted import Effort, Found
from .window import Step, Window

_WIDEST = 24
"""The cost of a step grows with the cube of the window's width, and wider ones find no better optima."""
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
        return self._found(at, self._narrow(self._window(at, within, target), near[at], self._beyond // 3, cutoff))

    def polish(self, within: Polytope, target: float, near: Floats) -> Found | None:
        at = np.flatnonzero((within.lower != 0) | (within.upper != 0))
        window = self._window(at, within, target)
        step = self._narrow(window, near[at], 1, np.inf)
        return self._found(at, step and self._trade(window, step))

    def explore(self, within: Polytope, target: float, found: Found, rng: np.random.Generator) -> Found:
        """A walk over local optima: shake the weights, narrow in again, and go on from there unless it is worse."""
        best, at, window = found, np.zeros(0, dtype=np.intp), None
        for shaken in range(self._shakes + 1 if self._beyond else 0):
            promising = self._promising(within, found)
            if window is None or not np.array_equal(at, promising):
                at, window = promising, self._window(promising, within, target)
            start, width = found.legs[at], 1
            if shaken:
                shake = rng.dirichlet(np.full(len(at), 0.3))
                start = start + rng.uniform(0.1, 1) * (shake - start * rng.exponential(1, len(at)))
                width = int((self._beyond + 1) ** rng.uniform(0.55, 1.1))
            close = best.risk + self._margin
            step = self._narrow(window, start, width, close)
            if step and (risk := self._var(step)) < close and (not shaken or abs(risk - found.risk) > 1e-9):
                if risk < best.risk + 0.3 * self._margin:
                    step = self._trade(window, step)
                found = self._found(at, step) or found
                best = min(best, found, key=lambda each: each.risk)
        return min(best, self.polish(within, target, best.legs) or best, key=lambda each: each.risk)

    def _promising(self, within: Polytope, found: Found) -> Ints:
        """The legs that are held, and those nearest to being worth holding."""
        allowed = (within.lower != 0) | (within.upper != 0)
        held = allowed & ((np.abs(found.legs) > 1e-12) | (within.lower != 0))
        order = np.argsort(np.where(held, -np.inf, np.where(allowed, self.reduced_costs(found), np.inf)), kind="stable")
        return np.sort(order[: min(np.count_nonzero(held) + 12, np.count_nonzero(allowed))])

    def _window(self, at: Ints, within: Polytope, target: float) -> Window:
        return Window(self._levels[at, :-1], self.rows[:, at], at, within, target)

    def _var(self, step: Step) -> float:
        return -float(np.partition(step.returns, self._beyond)[self._beyond])

    def _found(self, at: Ints, step: Step | None) -> Found | None:
        if step is None:
            return None
        slope = -self._levels.take(step.periods, axis=1).dot(step.shares)
        return Found(self._spread(at, step.legs), self._var(step), slope, step.multipliers)

    def _narrow(self, window: Window, near: Floats, width: int, cutoff: float) -> Step | None:
        """Minimises the losses in a window of ranks around the VaR, which shrinks to the VaR alone.

        A wide window smooths over the small local optima. Each step ignores the losses beyond the window.
        """
        best, least, returns = None, np.inf, near.dot(window.returns)
        while True:
            width = min(max(width, 1), _WIDEST, 2 * self._beyond + 1, self._periods - self._beyond)
            if not (step := window.solve(_worst(returns, self._beyond - width // 2), width, near)):
                return best
            risk = self._var(step)
            if better := risk < least - 1e-10:
                best, least = step, risk
            # Where the losses beyond stay the same, only the pull keeps a step from the optimum, and only just.
            settled = not better or (cutoff < np.inf and risk > step.threshold - 1e-10)
            if (width == 1 and settled) or (width <= 4 and least > cutoff + 0.3 * self._margin):
                return best
            near, returns, width = step.legs, step.returns, width // 2

    def _trade(self, window: Window, step: Step) -> Step:
        """Lets a loss that sets the VaR go beyond it, and brings back the mildest of those beyond, while that helps."""
        while self._beyond:
            worst, least = _worst(step.returns, self._beyond), self._var(step)
            weightiest = np.argsort(-step.shares)[: min(np.count_nonzero(step.shares > 1e-9), _TRADES)]
            for freed in step.periods[weightiest].tolist():
                if freed in worst or not (loose := window.solve(np.concatenate([worst, [freed]]), 1, step.legs)):
                    continue
                traded = worst.copy()
                traded[loose.returns[worst].argmax()] = freed
                if (other := window.solve(traded, 1, step.legs)) and self._var(other) < least - 1e-9:
                    step = other
                    break
            else:
                break
        return step


def _worst(returns: Floats, count: int) -> Ints:
    return returns.argpartition(count)[:count]
