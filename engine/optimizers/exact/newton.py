"""Newton's method with cuts, for any convex measure that has a gradient.

The tangent at each portfolio tried is a cut: a linear function of the legs that is nowhere above the risk. A step
minimises the highest cut plus μ·d′Hd/2, by DAQP. Where the risk is smooth only the newest cut counts, and this is
Newton's method. At a kink several count. The step's multipliers blend them into one, whose least value within the
limits is a lower bound on the risk, and so the proof.
"""

import math

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem import Problem
from ...problem.polytope import Polytope
from ...problem.portfolio import PROVEN
from .newton_steps import Solution, Steps
from .program import REACH

CLOSE = 0.7 * PROVEN
"""The gap between the risk and its bound, as a share of the risk, at which a solve ends."""
_MOST_FAILURES = 20


class Newton:
    """The risk as a function of the legs. `means` are the legs' scaled means, in which targets are given."""

    def __init__(self, problem: Problem, means: Floats, reach: float = REACH) -> None:
        polytope, estimates = problem.polytope, problem.estimates
        self.risk, self.scale, self.sign = problem.risk, problem.risk_scale, polytope.sign
        self.rows = np.vstack([polytope.rows, means])
        self.returns = np.ascontiguousarray(polytope.for_legs(estimates.require_scenarios(), estimates).T)
        self.deviations = self.returns - self.returns.mean(axis=1, keepdims=True)
        self._squares = np.einsum("it,it->i", self.deviations, self.deviations)
        self._typical = float(np.median(self._squares[self._squares > 1e-24])) if self._squares.max() > 1e-24 else 1.0
        self._jitter = 1e-11 * np.cos(np.arange(self.returns.shape[1]) ** 2)
        self._cones = problem.cones
        self.reach, self.failures = reach, 0
        """The solves that ended with neither an answer nor a proof that there is none."""

    def cut(self, legs: Floats) -> tuple[float, Floats]:
        """The risk, and its tangent. Since sign @ x = 1, the tangent's constant is part of its slope."""
        returns = legs @ self.returns
        # A deviation has no gradient at cash. A tangent from nearby is a cut all the same.
        steady = abs(returns[0] - returns[-1]) < 1e-13 and np.ptp(returns) < 1e-13
        touching = returns + self._jitter if steady else returns
        risk, slopes = self.risk.tangent(touching)
        cut = (self.returns @ slopes + (risk - slopes @ touching) * self.sign) / self.scale
        return float(cut @ legs) if steady else risk / self.scale, cut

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
        least = float(within.least(found.pulled - reward * self.rows[-1], found.multipliers[:-1], found.legs))
        return least + reward * target if reward else least

    def minimise(
        self, within: Polytope, target: float, near: Solution, cutoff: float = np.inf, runaway: float = np.inf
    ) -> Solution | None:
        """None where no portfolio is allowed.

        It ends early once the risk is proven to be above the cutoff, or a leg is larger than `runaway`.
        """
        steps = Steps(within, self.rows, target, self.reach, self.hessian, self._cones)
        if not (step := steps.first(near)):
            self.failures += not steps.infeasible
            return None
        legs, (least, cut) = step.legs, self.cut(step.legs)
        cuts, stiffness, sound, failures = np.vstack([step.cuts, cut]), 1.0, True, 0
        if abs(least - near.risk) > 0.05 * abs(least):
            steps.centre_on(legs, cut, step)
        residual = priced = np.inf
        for _ in range(200 + 30 * min(len(legs), 100)):
            if not (trial := steps.next(legs, cuts, stiffness)):
                # Cuts that nearly coincide can defeat the solver. Their blend says as much of this neighbourhood.
                cuts, stiffness, failures = step.slope[None], 4 * stiffness, failures + 1
                if failures > _MOST_FAILURES:
                    break
                if failures % 2 == 0:
                    steps.firm_up()
                continue
            step, promised = trial, least - trial.risk
            close = CLOSE * (abs(least) if abs(least) >= 0.01 else 1.0)
            # The blended cut's slope along the limits, to which the gap is about proportional.
            before, residual = residual, stiffness * math.sqrt(steps.length * max(abs(least), 0.01))
            if (promised < close and residual < 3 * close) or least - promised - residual > cutoff:
                gap = least - self.bound(within, target, step)
                sound &= gap > -10 * close
                if gap < close or least - gap > cutoff:
                    break
                priced = np.inf
            if promised < priced / 30:
                priced = promised
                if steps.admit(legs, step):
                    continue
            if promised < close and residual > before / 50:
                # The proof needs cuts from all sides, and short steps only find the same ones again.
                stiffness *= min(max(math.sqrt(steps.length / (300 * close)), 0.1), 1.0)
            risk, cut = self.cut(step.legs)
            sound &= risk > step.risk - 10 * close
            gained = (least - risk) / max(promised, 1e-300)
            cuts = steps.kept(step, cut)
            if risk < least + 1e-6 * close and (gained > 0.15 or promised < close):
                legs, least = step.legs, risk
                if runaway < np.inf and np.abs(legs).max() > runaway:
                    break
                if gained > 0.75 and promised > close:
                    stiffness /= 2
                if promised > 0.01 * abs(least):
                    steps.centre_on(legs, cut, step)
            elif gained < -2 and promised > close:
                stiffness = min(1.3 * stiffness, 1e3)
            stiffness = max(stiffness, 1e-7)
        active = step.shares > 0
        legs = steps.snapped(legs, 2e-10)  # An eased target leaves crumbs of other assets.
        return Solution(legs, least, step.cuts[active], step.shares[active], step.multipliers, sound, step.pull)
