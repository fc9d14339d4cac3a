"""Newton's method with cuts, for any convex measure that has a gradient.

The tangent at each portfolio tried is a cut: a linear function of the legs that is nowhere above the risk. A step
minimises the highest cut plus μ·d′Hd/2, by DAQP. Where the risk is smooth only the newest cut counts, and this is
Newton's method. At a kink several count. The step's multipliers blend them into one, whose least value within the
limits is a lower bound on the risk, and so the proof.
"""

import math
from dataclasses import dataclass, replace

import daqp
import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...problem import Problem
from ...problem.polytope import Polytope
from ...problem.portfolio import PROVEN
from .program import FEW_LEGS, REACH

CLOSE = 0.3 * PROVEN
"""The gap between the risk and its bound, as a share of the risk, at which a solve ends."""
_EQUALITY, _INFEASIBLE = 5, -1
_NO_BOUND = 1e30
_MOST_PIVOTS = 8
_AT_BOUND = 1e-12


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

    @property
    def slope(self) -> Floats:
        """risk(x) ≥ slope @ x for every x."""
        return self.shares @ self.cuts


class Newton:
    """The risk as a function of the legs. `means` are the legs' scaled means, in which targets are given."""

    def __init__(self, problem: Problem, means: Floats) -> None:
        polytope, estimates = problem.polytope, problem.estimates
        self.risk, self.scale, self.sign = problem.risk, problem.risk_scale, polytope.sign
        self.rows = np.vstack([polytope.rows, means])
        self.returns = np.ascontiguousarray(polytope.for_legs(estimates.require_scenarios(), estimates).T)
        self.deviations = self.returns - self.returns.mean(axis=1, keepdims=True)
        self._squares = np.einsum("it,it->i", self.deviations, self.deviations)
        self._typical = float(np.median(self._squares[self._squares > 1e-24])) if self._squares.max() > 1e-24 else 1.0
        self._jitter = 1e-11 * np.cos(np.arange(self.returns.shape[1]) ** 2)
        self.failures = 0
        """The solves that ended with neither an answer nor a proof that there is none."""

    def cut(self, legs: Floats) -> tuple[float, Floats]:
        """The risk, and its tangent. Since sign @ x = 1, the tangent's constant is part of its slope."""
        returns = legs @ self.returns
        if abs(returns[0] - returns[-1]) < 1e-13 and np.ptp(returns) < 1e-13:
            returns += self._jitter  # A deviation has no gradient at cash. A tangent from nearby is a cut all the same.
        risk, slopes = self.risk.tangent(returns)
        return risk / self.scale, (self.returns @ slopes + (risk - slopes @ returns) * self.sign) / self.scale

    def steepness(self, legs: Floats, slope: Floats) -> float:
        """The risk over the sum of squared deviations. Times the deviations' products, it is like the Hessian."""
        centred = legs @ self.deviations
        square = max(float(centred @ centred), 1e-6 * self._typical)
        return max(abs(float(slope @ legs)), 0.1 * math.sqrt(square / self._typical)) / square

    def hessian(self, legs: Floats, slope: Floats, at: Ints) -> Floats:
        """In the legs `at` these positions: the measure's own, or else that of a deviation of the same steepness."""
        steepness = self.steepness(legs, slope)
        ridge = np.eye(len(at)) * steepness * self._typical
        own = self.risk.curvature(legs @ self.returns, self.returns[at])
        if own is None:
            deviations = self.deviations[at]
            return np.asarray(deviations @ deviations.T * steepness + 1e-6 * ridge)
        return np.asarray(own / self.scale + 1e-5 * ridge)

    def start(self, legs: Floats) -> Solution:
        """From any legs, allowed or not."""
        risk, cut = self.cut(legs)
        return Solution(legs, risk, cut[None], np.ones(1), np.zeros(len(self.rows)))

    def bound(self, within: Polytope, target: float, found: Solution) -> float:
        """A lower bound on the risk within the polytope, by weak duality."""
        reward = max(float(found.multipliers[-1]), 0) if target > -np.inf else 0.0
        least = float(within.least(found.slope - reward * self.rows[-1], found.multipliers[:-1], found.legs))
        return least + reward * target if reward else least

    def minimise(self, within: Polytope, target: float, near: Solution, cutoff: float = np.inf) -> Solution | None:
        """None where no portfolio is allowed. It ends early once the risk is proven to be above the cutoff."""
        steps = _Steps(self, within, target)
        if not (step := steps.first(near)):
            return None
        legs, (least, cut) = step.legs, self.cut(step.legs)
        cuts, stiffness, gap, sound = np.vstack([step.cuts, cut]), 1.0, np.inf, True
        steps.centre_on(legs, cut, step)
        best = replace(step, risk=least)
        for _ in range(200 + 30 * min(len(legs), 100)):
            if not (trial := steps.next(legs, cuts, stiffness)):
                # Cuts that nearly coincide can defeat the solver. Their blend says as much of this neighbourhood.
                if len(cuts) <= 2 and stiffness > 1e3:
                    break
                cuts, stiffness = np.vstack([step.slope, self.cut(legs)[1]]), max(4 * stiffness, 1)
                continue
            step, promised = trial, least - trial.risk
            best = Solution(legs, least, step.cuts, step.shares, step.multipliers)
            close = CLOSE * (abs(least) if abs(least) >= 0.01 else 1.0)
            if promised < close or least - 5 * promised > cutoff:
                before, gap = gap, least - self.bound(within, target, best)
                sound &= gap > -10 * close
                if gap < close or least - gap > cutoff:
                    break
                if steps.admit(legs, step):
                    continue
                if promised < close and gap > before / 3:
                    # The proof needs cuts from all sides, and short steps only find the same ones again.
                    stiffness *= min(max(math.sqrt(steps.length / close), 0.1), 1.0)
            risk, cut = self.cut(step.legs)
            sound &= risk > step.risk - 10 * close
            gained = (least - risk) / max(promised, 1e-300)
            cuts = steps.kept(cuts, cut)
            if risk < least + 1e-6 * close and (gained > 0.01 or promised < close):
                legs, least = step.legs, risk
                if gained > 0.85 and promised > close:
                    stiffness /= 2
                if promised > 1e-3 * abs(least):
                    steps.centre_on(legs, cut, step)
                else:
                    steps.admit(legs, step)
            elif gained < -2 and promised > close:
                stiffness = min(1.3 * stiffness, 1e3)
            stiffness = max(stiffness, 1e-7)
        return replace(best, sound=sound)


class _Steps:
    """The quadratic programs of one solve. Legs outside the working set stay where they are, each on a bound."""

    def __init__(self, newton: Newton, within: Polytope, target: float) -> None:
        self._newton, self._within, self._target = newton, within, target
        self._lower, self._upper = np.maximum(within.lower, -REACH), np.minimum(within.upper, REACH)
        # At the greatest mean a single point is allowed, and rounding can hide it.
        self._row_lower = np.append(within.row_lower, target - 1e-11).clip(-_NO_BOUND)
        self._row_upper = np.append(within.row_upper, np.inf).clip(max=_NO_BOUND)
        self._movable = self._upper > self._lower
        self._few = np.count_nonzero(self._movable) <= FEW_LEGS // 4
        self._shares, self._flag = np.ones(1), 0
        self.length = 0.0
        """The last step's d′Hd."""

    def first(self, near: Solution) -> Solution | None:
        """A step into the limits, from legs that may miss the target or others of them."""
        legs = np.clip(near.legs, self._lower, self._upper)
        chosen = self._inside(legs) | self._wanted(legs, near)
        for attempt in range(3):
            if attempt == 1 and np.count_nonzero(self._movable) > FEW_LEGS:
                top = self._within.farthest(self._newton.rows[-1])[1]
                chosen |= self._movable if top is None else top != legs
            elif attempt:
                chosen = np.ones(len(legs), dtype=bool) if not self._movable.any() else self._movable
            if chosen.any():
                self._work_on(np.flatnonzero(chosen), near.legs, near.slope)
                blend = near.slope[None]
                for cuts in (near.cuts[np.argsort(near.shares)], blend) if len(near.cuts) > 1 else (blend,):
                    if step := self.next(legs, cuts, 1.0):
                        return step
        self._newton.failures += self._flag != _INFEASIBLE
        return None

    def centre_on(self, legs: Floats, slope: Floats, step: Solution) -> None:
        """A new working set and Hessian, after a long step."""
        chosen = self._inside(legs) | self._wanted(legs, step, margin=0.02 * abs(step.risk))
        self._work_on(np.flatnonzero(chosen) if chosen.any() else self._at, legs, slope)

    def admit(self, legs: Floats, step: Solution) -> bool:
        """Adds the legs that would lower the risk by leaving their bounds, and says whether there were any."""
        chosen = self._wanted(legs, step, outside=True)
        if not chosen.any():
            return False
        chosen[self._at] = True
        self._work_on(np.flatnonzero(chosen), legs, step.slope)
        return True

    def kept(self, cuts: Floats, new: Floats) -> Floats:
        """The cuts that shaped the last step, and the newest."""
        if (old := len(cuts) - 2 * len(self._at) - 10) > 0:
            cuts = cuts[(self._shares > 0) | (np.arange(len(cuts)) >= old)]
        return np.concatenate([cuts, new[None]])

    def _inside(self, legs: Floats) -> Bools:
        return self._movable if self._few else (legs > self._lower) & (legs < self._upper)

    def _wanted(self, legs: Floats, step: Solution, margin: float = 0.0, outside: bool = False) -> Bools:
        reduced = step.slope - step.multipliers @ self._newton.rows
        gain = np.where(legs <= self._lower, -reduced, reduced)
        wanted = (gain > 1e-11 - margin) & self._movable
        if outside:
            wanted[self._at] = False
        else:
            wanted &= ~self._inside(legs)
        if np.count_nonzero(wanted) > (most := 8 + np.count_nonzero(self._inside(legs)) // 2):
            wanted[np.argsort(np.where(wanted, -gain, np.inf))[most:]] = False
        return np.asarray(wanted)

    def _work_on(self, at: Ints, legs: Floats, slope: Floats) -> None:
        self._at, self._rows = at, self._newton.rows[:, at]
        self._hessian = self._newton.hessian(legs, slope, at)
        self._floors = np.concatenate([self._lower[at], self._row_lower])
        self._caps = np.concatenate([self._upper[at], self._row_upper])

    def next(self, legs: Floats, cuts: Floats, stiffness: float) -> Solution | None:
        """The next legs to try, with the highest cut's value there as their risk.

        One cut, at first the newest, is taken to be the highest, and the others become limits. Its share is what their
        multipliers leave of 1. If that is below zero, another cut takes its place.
        """
        at, count, limits = self._at, len(self._at), len(self._floors)
        slopes, values, pivot = cuts.take(at, axis=1), cuts @ legs, len(cuts) - 1
        now = np.concatenate([legs[at], self._newton.rows @ legs])
        lower = np.concatenate([self._floors - now, np.full(len(cuts), -_NO_BOUND)])
        sense = np.zeros(len(lower), dtype=np.int32)
        sense[count] = _EQUALITY
        hessian = self._hessian * stiffness
        for _ in range(_MOST_PIVOTS):
            apart = slopes - slopes[pivot]
            sizes = np.abs(apart).max(axis=1) + 1e-13
            upper = np.concatenate([self._caps - now, (values[pivot] - values) / sizes])
            upper[limits:][sizes < 1e-11] = _NO_BOUND
            rows = np.concatenate([self._rows, apart / sizes[:, None]])
            move, _, self._flag, details = daqp.solve(hessian, slopes[pivot], rows, upper, lower, sense, primal_tol=1e-11)
            if self._flag <= 0:
                return None
            shares = np.maximum(details["lam"][limits:], 0) / sizes
            rest = 1 - shares.sum()
            if rest > -1e-9:
                break
            pivot = int(shares.argmax())
        else:
            return None
        shares[pivot] += max(rest, 0)
        shares /= shares.sum()
        self._shares, self.length = shares, float(move @ self._hessian @ move)
        moved, floors, caps = now[:count] + move, self._floors[:count], self._caps[:count]
        trial = legs.copy()
        trial[at] = np.where(moved < floors + _AT_BOUND, floors, np.where(moved > caps - _AT_BOUND, caps, moved))
        active = shares > 0
        return Solution(trial, float((cuts @ trial).max()), cuts[active], shares[active], -details["lam"][count:limits])
