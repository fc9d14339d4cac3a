"""The step that the search for VaR repeats: the least of the worst losses, once some periods are set aside.

With a slight pull toward the starting weights it is a quadratic program, which DAQP solves many times faster than a
linear solver would. Where the start is the answer, the pull changes nothing.
"""

from typing import Any, NamedTuple

import daqp
import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats, Ints
from ...problem.polytope import Polytope
from .restricted import REACH

_PULL = 1e-2
_SOFT, _EQUALITY = 8, 5
_NO_BOUND = 1e30


class Step(NamedTuple):
    legs: Floats
    returns: Floats
    threshold: float
    periods: Ints
    shares: Floats
    """How much each of those periods' losses weighs in the answer."""
    multipliers: Floats
    """Of the polytope's rows, and last of the target."""


class Window:
    """Its variables are a threshold and the legs `at` these places, whose returns and rows are given."""

    def __init__(self, returns: Floats, rows: Floats, at: Ints, within: Polytope, target: float) -> None:
        self.returns, self._legs, self._limits = returns, len(at), len(rows)
        periods = returns.shape[1]
        self._rows = np.zeros((len(rows) + periods, len(at) + 1))
        self._rows[: len(rows), :-1], self._rows[len(rows) :, :-1], self._rows[len(rows) :, -1] = rows, returns.T, 1
        # DAQP takes the variables' bounds first, and then those of the rows. At the top, rounding can hide the target.
        lower: list[ArrayLike] = [
            within.lower[at].clip(-REACH),
            [-np.inf],
            within.row_lower,
            [target - 1e-11],
            np.zeros(periods),
        ]
        upper: list[ArrayLike] = [
            within.upper[at].clip(max=REACH),
            [np.inf],
            within.row_upper,
            np.full(periods + 1, np.inf),
        ]
        self._lower, self._upper = np.concatenate(lower).clip(-_NO_BOUND), np.concatenate(upper).clip(max=_NO_BOUND)
        self._fixed = np.arange(len(at) + 1 + len(rows))
        self._hard = np.where(self._lower == self._upper, _EQUALITY, 0).astype(np.int32)
        self._soft = self._hard.copy()
        self._soft[len(self._fixed) :] = _SOFT
        self._hessian, self._duals = _PULL * np.eye(len(at) + 1), np.zeros(len(self._lower))

    def solve(self, aside: Ints, width: int, near: Floats) -> Step | None:
        """At a width of 1 the threshold bounds every loss. Otherwise some pass it, and pay their excess squared."""
        fixed, returns = len(self._fixed), near.dot(self.returns)
        # The losses' excesses over the threshold add up to this. They lie closer together in a longer tail.
        softness = 2 * max(float(returns.std()), 1e-4) * width**2 / (len(aside) + width // 2 + 4) if width > 1 else 0
        returns[aside] = np.inf
        count = min(2 * width + 3 * self._legs + 10, len(returns) - len(aside))
        periods = returns.argpartition(count - 1)[:count]
        cost = np.concatenate([-_PULL * near, [1 + _PULL * returns[periods].min()]])
        while True:
            size, places = fixed + len(periods), np.concatenate([self._fixed, fixed + periods])
            rows = self._rows.take(places[self._legs + 1 :] - (self._legs + 1), axis=0)
            sense = (self._soft if width > 1 else self._hard)[:size].copy()
            model: Any = daqp.Model()
            model.settings = {"primal_tol": 1e-11}
            limits = self._upper[:size], self._lower[:size]
            if model.setup(self._hessian, cost, rows, *limits, sense, dual_start=self._duals.take(places))[0] < 0:
                return None
            if width > 1:
                model.soft_weights(rho_l=np.full(size, softness))
            point, _, flag, details = model.solve()
            self._duals[:] = 0
            if flag <= 0:
                return None
            self._duals[places] = duals = details["lam"]
            returns = point[:-1].dot(self.returns)
            missed = returns < -point[-1] - 1e-9
            missed[aside] = missed[periods] = False
            if np.count_nonzero(missed) <= width // 2 or (width > 1 and len(periods) > count):
                return Step(point[:-1], returns, point[-1], periods, -duals[fixed:], -duals[self._legs + 1 : fixed])
            worst = missed.nonzero()[0]
            periods = np.concatenate([periods, worst[returns[worst].argsort()[:count]]])
