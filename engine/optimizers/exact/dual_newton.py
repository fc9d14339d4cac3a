"""A quadratic program of factors plus a diagonal, by a semismooth Newton method on its dual.

It minimises |B′x|²/2 + Σ d(x − c)²/2, within bounds on x and with rows @ x = sides. Given a price for each factor and
each row, every x is its own best value, clipped to its bounds. So the unknowns are only those prices, and a step
costs time in proportion to the count of variables. Any number of them can reach or leave their bounds in one step.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from ...core.arrays import Bools, Floats

_LEAST_CURVATURE = 1e-9
"""A variable with less, such as cash, gets the rest as a pull toward its last value, until it stops moving."""

_FEASIBLE = 1e-13
_SETTLED = 1e-15
_MOST_STEPS = 400
_FEW_PRICES = 64
_RIDGE = 1e-14
_ENDLESS_PRICE = 1e12
"""Prices grow without end where no portfolio is allowed."""
_LONG_STEP = 4.0
"""Times the size of the prices. Needlessly large ones would drown the proof in rounding."""


class DualNewton:
    """Works in u = √d·x, in which every variable has a curvature of 1. `columns` is variables by factors, then rows."""

    def __init__(
        self, columns: Floats, factors: int, curvature: Floats, centre: Floats, lower: Floats, upper: Floats
    ) -> None:
        self._root = root = np.sqrt(np.maximum(curvature, _LEAST_CURVATURE))
        self._columns = np.divide(columns, root[:, None], out=columns)
        self._lower, self._upper, self._centre = lower * root, upper * root, centre * curvature / root
        self._flat = np.flatnonzero(curvature < _LEAST_CURVATURE)
        self._pull = 1 - curvature[self._flat] / _LEAST_CURVATURE
        self._anchor = np.zeros(len(self._flat))
        self._is_factor = 1.0 * (np.arange(columns.shape[1]) < factors)
        self._free, self._products = np.zeros(len(root), dtype=bool), np.zeros((columns.shape[1],) * 2)
        self._cholesky: Floats = np.zeros((0, 0))

    def solve(self, sides: Floats, prices: Floats) -> tuple[Floats, Floats] | None:
        """The variables and the prices, from a guess at the prices; or None. A last side of −inf lifts its row."""
        count = len(sides) - int(sides[-1] == -np.inf)
        columns, is_factor, sides = self._columns[:, :count], self._is_factor[:count], sides[:count]
        prices = prices[:count]
        wanted = columns @ prices + self._centre
        wanted[self._flat] += self._pull * self._anchor
        held = self._clipped(wanted)
        for _ in range(_MOST_STEPS):
            miss = held @ columns + is_factor * prices - sides
            if (size := np.abs(miss).max()) <= _FEASIBLE or (size <= 1e-9 and size <= 4 * self._rounding(held)):
                moved = self._pull * (held[self._flat] - self._anchor)
                if not len(moved) or np.abs(moved).max() * _LEAST_CURVATURE**0.5 <= _SETTLED:
                    return held / self._root, np.append(prices, np.zeros(len(self._is_factor) - count))
                self._anchor = held[self._flat]
                wanted[self._flat] += moved
                held = self._clipped(wanted)
                continue
            step = self._newton_step(miss, (wanted >= self._lower) & (wanted < self._upper))
            if step is None or (largest := float(np.abs(prices).max())) > _ENDLESS_PRICE:
                return None
            reach = _LONG_STEP * (1 + largest) / float(np.abs(step).max())
            if reach < 1:
                step, reach = step * reach, 1.0
            change, descent, bend = columns @ step, float(miss @ step), float(step @ (is_factor * step))
            # Adding the change, and not pricing afresh, keeps the rounding of large prices out of the rows.
            further = wanted + change
            after = self._clipped(further)
            # A step that crosses no bound bends the dual by half of its descent. Far from that, its length is wrong.
            bent = ((after - held) @ (further - (after + held) / 2) + bend / 2) / -descent
            if not 0.1 < bent < 0.9:
                reach = reach if bent <= 0.1 else 1.0
                length = reach * self._best_length(wanted, reach * change, reach * descent, reach**2 * bend)
                step = step * length
                further = wanted + length * change
                after = self._clipped(further)
            prices, wanted, held = prices + step, further, after
        return None

    def _clipped(self, wanted: Floats) -> Floats:
        return np.minimum(np.maximum(wanted, self._lower), self._upper)

    def _rounding(self, held: Floats) -> float:
        """What adding up a row may lose, which grows with leverage."""
        return 1e-14 * float(np.abs(held / self._root).sum())

    def _newton_step(self, miss: Floats, free: Bools) -> Floats | None:
        count = len(miss)
        if self._refresh(free) or len(self._cholesky) != count:
            hessian = self._products[:count, :count].copy()
            # With fewer free variables than rows the step is very long, and the line search cuts it.
            hessian.flat[:: count + 1] += self._is_factor[:count] + _RIDGE * (1 + hessian.diagonal())
            self._cholesky, failed = dpotrf(hessian.T, overwrite_a=True, clean=False)
            if failed:
                self._cholesky = np.zeros((0, 0))
                return None
        return np.asarray(dpotrs(self._cholesky, -miss)[0])

    def _refresh(self, free: Bools) -> bool:
        """Brings the products of the free variables' columns up to date, and says whether they changed."""
        before, self._free = self._free, free
        if len(self._products) > _FEW_PRICES:
            changed = free != before
            if not changed.any():
                return False
            # Taking a flat variable's large column away would leave its rounding behind.
            if 4 * np.count_nonzero(changed) < np.count_nonzero(free) and not (before & ~free)[self._flat].any():
                moving = self._columns[changed]
                self._products += (moving.T * np.where(free[changed], 1.0, -1.0)) @ moving
                return True
        moving = self._columns.compress(free, axis=0)
        self._products = moving.T @ moving
        return True

    def _best_length(self, wanted: Floats, change: Floats, descent: float, bend: float) -> float:
        """The share of a step at which the dual's slope, which is piecewise linear, reaches zero."""
        moving = change != 0
        wanted, change = wanted[moving], change[moving]
        ends = (self._lower[moving] - wanted) / change, (self._upper[moving] - wanted) / change
        enters, leaves = np.maximum(np.minimum(*ends), 0), np.minimum(np.maximum(*ends), 1)
        passing = enters < leaves
        enters, leaves, squares = enters[passing], leaves[passing], change[passing] ** 2
        corners = np.unique(np.concatenate([[0.0, 1.0], enters, leaves]))

        def slope(length: float) -> float:
            return descent + bend * length + float(squares @ (np.minimum(np.maximum(enters, length), leaves) - enters))

        low, high = 0, len(corners) - 1
        while high - low > 1:
            middle = (low + high) // 2
            # At the greatest mean the slope only just reaches zero, and stays there. Going on would inflate the prices.
            low, high = (middle, high) if slope(corners[middle]) < 0.01 * descent else (low, middle)
        below, above = slope(corners[low]), max(slope(corners[high]), 0.0)
        return float(corners[low] + (corners[high] - corners[low]) * below / (below - above))
