"""A dense simplex method for the least cost @ y + Σ capⱼ·max(rowⱼ @ y − limitⱼ, 0).

Each term is a hinge, and one with an infinite cap is a constraint. A vertex is a point where as many rows as there are
variables sit at their kinks. A step frees the row whose edge falls most steeply, and follows that edge past every kink
until the cost stops falling, as Barrodale and Roberts do for least absolute deviations. Returns are dense, so a dense
inverse of the basis makes a step many times cheaper than in a sparse solver, and the method can start from any point.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy, dger
from scipy.linalg.lapack import dgetrf, dgetri

from ...core.arrays import Floats, Ints

TIGHT = 1e-10
"""A row this near to its kink is at it."""
OPTIMAL = 2e-11
"""A multiplier may be this far outside its range."""
_LEAST_PIVOT = 1e-9


class HingeProgram(NamedTuple):
    cost: Floats
    rows: Floats
    limits: Floats
    caps: Floats


class Simplex:
    """`start` must meet the constraints. It is moved onto the kinks that lie within `reach` of it."""

    def __init__(self, program: HingeProgram, start: Floats, reach: float = TIGHT) -> None:
        self.program = program
        self._cost, self._rows, self._limits, caps = program
        count, size = self._rows.shape
        self._excess = self._rows @ start - self._limits
        # Where too few rows are at their kinks, pins hold the point in place. They count as one more row, of no cost.
        self._pin: int = count
        self._caps = np.append(caps, 0)
        tight, normals, misses = self._tight(reach)
        normals = np.concatenate([normals, np.eye(size)])
        priority = np.append(1 / (1 + 100 * np.abs(misses) / reach), np.full(size, 1e-8))
        order = _independent(normals * priority[:, None])
        self._basis, self._normals = np.append(tight, np.full(size, self._pin))[order], normals[order]
        self._edges: Floats = dgetri(*dgetrf(self._normals)[:2])[0].T
        """Row i is the direction that raises the excess of the i-th basic row by 1, and keeps the others at zero."""
        self.point = start - np.append(misses, np.zeros(size))[order] @ self._edges
        self._excess = self._rows @ self.point - self._limits
        self.feasible = bool(self._excess[caps == np.inf].max(initial=0) <= 10 * TIGHT)
        self._sides = np.ones(self._kinks())
        """−1 for a row past its kink, 1 for one short of it, and 0 in the basis."""
        self._sides[:count][(self._excess > TIGHT) & (caps < np.inf)] = -1
        self._sides[self._basis] = 0
        self._urgent = 0.0
        """A little less than the urgency at which the last step ended, for an edge of unit length."""
        self._metric = self._curvature() + 1e-6 * np.eye(size)
        self._lengths = np.einsum("ij,ij->i", self._edges @ self._metric, self._edges)

    def change(self, row: int, limit: float, cap: float) -> None:
        """Gives a hinge another limit and cap. The next solve goes on from the same point."""
        if limit != self._limits[row]:
            self._basis[self._basis == row] = self._pin
            self._excess[row] += self._limits[row] - limit
            self._sides[row] = -1 if self._excess[row] > 0 else 1
        self._limits[row] = limit
        self._caps[row] = self.program.caps[row] = cap

    def solve(self, most_steps: int) -> Floats | None:
        """Moves `point` to the optimum and gives each row's multiplier; None if it is not reached, or there is none."""
        self._gradient = self._cost + self._paid() @ self._rows
        for step in range(most_steps):
            self._steps = step
            if not (edge := self._steepest()):
                return self._refined()
            if not self._follow(*edge):
                break
        return None

    def _kinks(self) -> int:
        return self._pin + 1

    def _tight(self, reach: float) -> tuple[Ints, Floats, Floats]:
        """The rows at their kinks, their normals, and their excesses."""
        tight = (np.abs(self._excess) <= reach).nonzero()[0]
        return tight, self._rows[tight], self._excess[tight]

    def _curvature(self) -> Floats:
        """An edge's length is how far it moves all the rows."""
        return self._rows.T @ self._rows

    def _paid(self) -> Floats:
        return np.where(self._sides < 0, self._caps, 0)[: self._pin]

    def _steepest(self) -> tuple[int, float, float] | None:
        """The place in the basis to free, the way to move it, and how fast the cost then falls."""
        slopes = self._edges.dot(self._gradient)
        return self._best(slopes, -slopes - self._caps[self._basis])

    def _best(self, downward: Floats, upward: Floats) -> tuple[int, float, float] | None:
        falls = np.maximum(downward, upward)
        place = int(((falls - OPTIMAL) / np.sqrt(np.maximum(self._lengths, 1e-12))).argmax())
        fall = falls.item(place)
        return (place, -1.0 if fall == downward.item(place) else 1.0, fall) if fall > OPTIMAL else None

    def _follow(self, place: int, way: float, fall: float) -> bool:
        rows, sides, caps = self._rows, self._sides, self._caps
        direction = way * self._edges[place]
        rates = rows.dot(direction)
        if not (stop := self._stop(self._excess, rates, fall, place)):
            return False
        entering, passed, step = stop
        self._move(step, direction, rates)
        if len(passed):
            before = sides[passed]
            self._gradient += (before * caps[passed]).dot(rows.take(passed, axis=0))
            sides[passed] = -before
        if sides[entering] < 0:
            self._gradient -= caps[entering] * rows[entering]
        leaving = self._basis.item(place)
        if way > 0 and leaving != self._pin:
            self._gradient += caps[leaving] * rows[leaving]
        sides[leaving], sides[entering] = -way, 0
        self._exchange(place, entering, rows[entering])
        return True

    def _move(self, step: float, direction: Floats, rates: Floats) -> None:
        daxpy(direction, self.point, a=step)
        daxpy(rates, self._excess, a=step)

    def _stop(self, excess: Floats, rates: Floats, fall: float, place: int) -> tuple[int, Ints, float] | None:
        """The row at whose kink the cost stops falling, the rows passed on the way, and the step's length."""
        closing = self._sides[: len(rates)] * rates
        # The nearest kink has the greatest urgency. Among kinks that tie, the margin prefers the largest pivot.
        length = math.sqrt(abs(self._lengths.item(place)) + 1e-12)
        urgency = (closing - _LEAST_PIVOT * length) / (np.abs(excess) + 1e-13)
        # Most steps pass few kinks, so those within some multiple of the last step are sorted first.
        for nearest in (self._urgent * length, 0.0):
            ahead = (urgency > nearest).nonzero()[0]
            ahead = ahead[urgency[ahead].argsort()[::-1]]
            stop = np.add.accumulate(self._caps[ahead] * closing[ahead]).searchsorted(fall - OPTIMAL / 2)
            if stop < len(ahead):
                entering = ahead.item(stop)
                self._urgent = min(4 * self._urgent + 1e-3, 0.1 * urgency.item(entering) / length)
                return entering, ahead[:stop], max(-excess.item(entering) / rates.item(entering), 0.0)
        return None

    def _exchange(self, place: int, entering: int, normal: Floats) -> None:
        """Updates the edges, and their squared lengths by Goldfarb and Reid's recurrence."""
        edges = self._edges
        along = edges.dot(normal)
        pivot = along.item(place)
        edge = edges[place] / pivot
        overlaps = edges.dot(self._metric.dot(edge))
        length = abs(overlaps.item(place) / pivot)
        self._lengths += along * (along * length - overlaps - overlaps)
        dger(-1.0, edge, along, 1, 1, edges.T, True, True, True)  # In place: edges −= outer(along, edge).
        edges[place], self._lengths[place] = edge, length
        self._basis[place], self._normals[place] = entering, normal

    def _refined(self) -> Floats:
        """The multipliers. They and the point are rid of the rounding that the updates have gathered."""
        real = self._basis != self._pin
        at = self._basis[real]
        self.point -= (self._normals[real] @ self.point - self._limits[at]) @ self._edges[real]
        multipliers = self._paid()
        multipliers[at] = self._balancing(self._cost + multipliers @ self._rows)[real].clip(0, self._caps[at])
        return multipliers

    def _balancing(self, gradient: Floats) -> Floats:
        """The basic rows' multipliers, which cancel the gradient."""
        first = -self._edges @ gradient
        return first - self._edges @ (gradient + first @ self._normals)


def _independent(rows: Floats) -> Ints:
    """As many independent rows as there are columns, by Gaussian elimination, which prefers the large ones."""
    order = list(range(len(rows)))
    for i, j in enumerate(dgetrf(rows)[1].tolist()):
        order[i], order[j] = order[j], order[i]
    return np.array(order[: rows.shape[1]])
