"""The steps of Newton's method with cuts: small quadratic programs in a working set of legs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...problem.cones import Cone, ConeSolver, QuadraticProgram
from ...problem.polytope import Polytope
from .program import FEW_LEGS

Hessian = Callable[[Floats, Floats, Ints], Floats]
"""From the legs, the risk's slope and a working set."""

_EQUALITY, _INFEASIBLE = 5, -1
_NO_BOUND = 1e30
_SETTINGS = {"primal_tol": 1e-11, "cycle_tol": 1000, "eps_prox": 0}
"""The last steps gain less than DAQP's rounding, which it would take for cycling. Proximal steps blur multipliers."""
_MOST_PIVOTS = 8
_AT_BOUND = 1e-11


@dataclass(frozen=True, eq=False)
class Solution:
    """Risk is a multiple of the problem's scale."""

    legs: Floats
    risk: float
    cuts: Floats
    """Those that hold the legs in place, one in each row."""
    shares: Floats
    multipliers: Floats
    """Of the polytope's rows, and last of the target."""
    sound: bool = True
    """False if a cut passed above the risk, as none can where the measure is convex and its gradient is right."""
    pull: Floats | float = 0.0
    """What the cones add to the slope."""

    @property
    def slope(self) -> Floats:
        """risk(x) ≥ slope @ x for every x."""
        return self.shares @ self.cuts

    @property
    def pulled(self) -> Floats:
        """The slope with the cones' pull, which is what the multipliers balance."""
        return self.slope + self.pull


class Steps:
    """The quadratic programs of one solve. Legs outside the working set stay where they are, each on a bound."""

    def __init__(
        self, within: Polytope, rows: Floats, target: float, reach: float, hessian: Hessian, cones: Sequence[Cone]
    ) -> None:
        """`rows` are the polytope's, and last the means."""
        self._within, self._all_rows, self._hessian_at = within, rows, hessian
        self._lower, self._upper = np.maximum(within.lower, -reach), np.minimum(within.upper, reach)
        self._row_lower = np.append(within.row_lower, target).clip(-_NO_BOUND)
        self._row_upper = np.append(within.row_upper, np.inf).clip(max=_NO_BOUND)
        self._movable = self._upper > self._lower
        self._few = np.count_nonzero(self._movable) <= FEW_LEGS // 4
        self._flag, self._target, self._solver = 0, target, ConeSolver(cones, _SETTINGS)
        self._hessian: Floats
        self.length = 0.0
        """The last step's d′Hd."""

    @property
    def infeasible(self) -> bool:
        """Whether the last program failed because nothing is allowed."""
        return self._flag == _INFEASIBLE

    def first(self, near: Solution) -> Solution | None:
        """A step into the limits, from legs that may miss the target or others of them.

        Where the working set cannot reach the target, the legs of the greatest mean join it, and then all.
        """
        legs = np.clip(near.legs, self._lower, self._upper)
        chosen = self._inside(legs) | self._wanted(legs, near, margin=0.1 * abs(near.risk))
        if step := self._enter(chosen, legs, near):
            return step
        if np.count_nonzero(self._movable) > FEW_LEGS:
            top = self._within.farthest(self._all_rows[-1])[1]
            if top is not None and (step := self._enter(chosen | (top != legs), legs, near)):
                return step
        return self._enter(self._movable | ~self._movable.any(), legs, near)

    def _enter(self, chosen: Bools, legs: Floats, near: Solution) -> Solution | None:
        if not chosen.any():
            return None
        self._work_on(np.flatnonzero(chosen), legs, near.slope)
        if step := self.next(legs, near.cuts[np.argsort(near.shares)], 1.0):
            return step
        # At the greatest mean a single point is allowed, and rounding can hide it.
        self._row_lower[-1] -= 1e-11
        self._floors[len(self._at) + len(self._rows) - 1] -= 1e-11
        self.firm_up()
        return self.next(legs, near.slope[None], 1.0)

    def firm_up(self) -> None:
        """Curves the Hessian in every direction. Where it is nearly flat, rounding can hide what is allowed."""
        self._hessian = self._hessian + np.eye(len(self._at)) * self._hessian.diagonal().mean()

    def centre_on(self, legs: Floats, slope: Floats, step: Solution) -> None:
        """A new working set and Hessian, after a long step."""
        chosen = self._inside(legs) | self._wanted(legs, step, margin=0.05 * abs(step.risk))
        self._work_on(np.flatnonzero(chosen) if chosen.any() else self._at, legs, slope)

    def admit(self, legs: Floats, step: Solution) -> bool:
        """Adds the legs that would lower the risk by leaving their bounds, and says whether there were any."""
        chosen = self._wanted(legs, step, outside=True)
        if not chosen.any():
            return False
        chosen[self._at] = True
        self._work_on(np.flatnonzero(chosen), legs, step.slope)
        return True

    def kept(self, step: Solution, new: Floats) -> Floats:
        """The cuts that shaped the step, the latest others, and a new one."""
        cuts, spare = step.cuts, len(self._at) + 5
        if len(cuts) > 2 * spare + 5:
            cuts = cuts[(step.shares > 0) | (np.arange(len(cuts)) >= len(cuts) - spare)]
        return np.concatenate([cuts, new[None]])

    def _inside(self, legs: Floats) -> Bools:
        return self._movable if self._few else (legs > self._lower + _AT_BOUND) & (legs < self._upper - _AT_BOUND)

    def _wanted(self, legs: Floats, step: Solution, margin: float = 0.0, outside: bool = False) -> Bools:
        """The legs on a bound that gain the most by leaving it, or lose less than the margin."""
        reduced = step.pulled - step.multipliers @ self._all_rows
        gain = np.where(legs <= self._lower + _AT_BOUND, -reduced, reduced)
        wanted = (gain > 1e-11 - margin) & self._movable
        if outside:
            wanted[self._at] = False
        else:
            wanted &= ~self._inside(legs)
        if np.count_nonzero(wanted) > 8:
            most = 8 + np.count_nonzero(self._inside(legs)) // 2
            wanted[np.argsort(np.where(wanted, -gain, np.inf))[most:]] = False
        return np.asarray(wanted)

    def _work_on(self, at: Ints, legs: Floats, slope: Floats) -> None:
        self._at, self._hessian = at, self._hessian_at(legs, slope, at)
        # No step changes sign @ x, and a charge on that removes the flat direction that cash leaves.
        self._hessian += np.outer(self._all_rows[0, at], self._all_rows[0, at]) * self._hessian.diagonal().mean()
        self._rest = self.snapped(legs)
        self._rest[at] = 0
        self._resting = bool(self._rest.any())
        # Room for the limits and the cuts, of which each step fills the last part anew.
        taken, room = self._all_rows @ self._rest, 4 * len(legs) + 64
        self._floors = np.concatenate([self._lower[at], self._row_lower - taken, np.full(room, -_NO_BOUND)])
        self._caps = np.concatenate([self._upper[at], self._row_upper - taken, np.zeros(room)])
        self._rows = self._all_rows[:, at]
        self._sense = np.zeros(len(self._floors), dtype=np.int32)
        self._sense[len(at)] = _EQUALITY

    def snapped(self, legs: Floats, rounding: float = _AT_BOUND) -> Floats:
        """With those that are within rounding of a bound on it."""
        lower, upper = self._lower, self._upper
        return np.where(legs < lower + rounding, lower, np.where(legs > upper - rounding, upper, legs))

    def next(self, legs: Floats, cuts: Floats, stiffness: float) -> Solution | None:
        """The next legs to try, with the highest cut's value there as their risk.

        One cut, at first the newest, is taken to be the highest, and the others become limits. Its share is what their
        multipliers leave of 1. If that is below zero, another cut takes its place.
        """
        at, pivot = self._at, len(cuts) - 1
        limits = len(at) + len(self._rows)
        size = limits + len(cuts)
        floors, caps, sense = self._floors[:size], self._caps[:size], self._sense[:size]
        slopes, now, hessian = cuts.take(at, axis=1), legs.take(at), self._hessian
        pull = hessian @ now
        for _ in range(_MOST_PIVOTS):
            apart = slopes - slopes[pivot]
            # Rows of one length, but for those that are only rounding.
            scales = 1 / (np.sqrt(np.einsum("ji,ji->j", apart, apart)) + 1e-8)
            apart *= scales[:, None]
            if self._resting:
                caps[limits:] = (cuts[pivot] - cuts) @ self._rest * scales
            rows = np.concatenate([self._rows, apart])
            cost = slopes[pivot] / stiffness - pull
            program = QuadraticProgram(hessian, cost, rows, caps, floors, sense, at, self._rest)
            solved = self._solver.solve(program, self._target, legs)
            moved, self._flag = solved.y, solved.flag
            if self._flag <= 0:
                return None
            multipliers = solved.multipliers * stiffness
            multipliers[limits - 1] -= solved.reward * stiffness
            shares = np.maximum(multipliers[limits:], 0) * scales
            total = float(shares.sum())
            if total < 1 + 1e-9:
                break
            pivot = int(shares.argmax())
        else:
            return None
        shares[pivot] += max(1 - total, 0)
        trial, move = self._rest.copy(), moved - now
        trial[at], self.length = moved, float(move @ hessian @ move)
        shares /= max(total, 1)
        return Solution(
            trial,
            float(cuts[pivot] @ trial),
            cuts,
            shares,
            -multipliers[len(at) : limits],
            pull=solved.pull * stiffness,
        )
