"""The linear measures by the dense simplex method, on a part of the problem.

Many legs rest at a bound, and few losses are near the tail's edge. So the model holds only those near the starting
portfolio, and grows until no other leg would lower the risk and no other period would raise it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.progress import Progress, silent
from ...problem import Problem
from ...problem.linear import LinearMeasure
from ...problem.polytope import Polytope
from .active_set import VarianceProgram
from .dual_simplex import DualProgram
from .hinges import HingeModel, LimitRows, Periods
from .program import FEW_LEGS, Answers, Found, Program
from .simplex import TIGHT
from .starts import Starts

_FIRST_PRICE, _LAST_PRICE = 30.0, 1e9
"""A start may break the rows and the target. Each unit by which it does has a price, which rises until it does not."""
_MOST_ROUNDS = 200
_ROUNDS_THAT_DROP = 5
"""In so many rounds the idle legs leave the model. Later it only grows, so the rounds come to an end."""
_FAR = 0.01
"""A start whose scaled mean is this far from the target has few kinks in common with the answer."""


def linear_program(problem: Problem, risk: LinearMeasure) -> Program:
    """HiGHS is the quicker where few losses count and few assets are held. Short sales hold many."""
    shorts = np.count_nonzero(problem.limits.lower < 0)
    few = risk.tail and (shorts <= FEW_LEGS or risk.cap(len(problem.estimates.require_scenarios())) >= 1)
    return DualProgram(problem, risk) if few else LinearProgram(problem, risk)


@dataclass(frozen=True, eq=False)
class Solution:
    legs: Floats
    slope: Floats
    """risk(x) ≥ slope @ x for every x."""
    multipliers: Floats
    """Of the polytope's rows, and last of the target."""
    allowed: bool
    """False where no legs meet the rows and the target."""


class LinearProgram(Program):
    method = DualProgram.method

    def __init__(self, problem: Problem, risk: LinearMeasure) -> None:
        super().__init__(problem)
        polytope, self._risk = self.polytope, risk
        returns = polytope.for_legs(problem.estimates.require_scenarios(), problem.estimates)
        self.levels = np.zeros((returns.shape[1], len(returns) + 1))
        """Legs by periods. The last period is the level zero."""
        np.divide(risk.levels(returns.T, polytope.sign[:, None]), problem.risk_scale, out=self.levels[:, :-1])
        floors, caps = np.isfinite(polytope.row_lower), np.isfinite(polytope.row_upper)
        each = np.eye(len(polytope.rows) + 1)
        self._sides = np.vstack([each[:-1][floors], -each[:-1][caps], each[-1]])
        """Each finite side of a row, and last the target: 1 for a floor and −1 for a cap."""
        limits = np.concatenate([-polytope.row_lower[floors], polytope.row_upper[caps], [0]])
        self._limits = LimitRows(-self._sides @ np.vstack([polytope.rows, self.means]), limits, np.zeros(len(limits)))
        self._solved: Starts[Solution] = Starts()
        self._last: tuple[Solution, HingeModel] | None = None

    def solve(self, targets: Floats, progress: Progress) -> Answers:
        def solve_at(i: int) -> Found | None:
            found = self.solve_within(self.polytope, float(self.scaled(targets[i])), self._start(targets[i]))
            if not (found and found.allowed):
                return None
            self._solved.add(float(self.means @ found.legs), found)
            return found.legs, found.slope, found.multipliers

        return self.one_by_one(targets, progress, solve_at)

    @cached_property
    def _guide(self) -> VarianceProgram:
        return VarianceProgram(self.problem)

    def _start(self, target: float) -> Solution | Floats:
        """The nearest answer so far, or legs that are likely to be nearer."""
        polytope, (greatest, top) = self.polytope, self.problem.top
        scaled = float(self.scaled(np.array(target)))
        if self._last and abs(self.means @ self._last[0].legs - scaled) < _FAR:
            return self._last[0]  # Its model is at hand, which saves more than a few steps cost.
        distance, nearest = self._solved.nearest(scaled)
        if distance > _FAR and target >= greatest:
            return polytope.legs(top)
        # Where short sales leave most legs free, the least variance is much nearer than another target's answer.
        most_free = np.count_nonzero(polytope.lower < 0) > FEW_LEGS
        if (most_free and distance > 10 * _FAR) or (not nearest and len(self.means) > FEW_LEGS):
            weights = self._guide.solve(np.array([target]), silent).weights[0]
            if np.isfinite(weights).all():
                return polytope.legs(weights)
        return nearest or polytope.legs(top)

    def solve_within(self, within: Polytope, target: float, start: Solution | Floats) -> Solution | None:
        """The least risk at a scaled target, within bounds that may be tighter than the problem's. None if it fails."""
        rows, limits, prices = self._limits
        known = start if isinstance(start, Solution) else None
        prices[:] = _FIRST_PRICE
        if known:
            # A price just above the frontier's slope keeps the steps near the frontier.
            prices[-1] = 1.5 * known.multipliers[-1] + 0.1
        limits[-1], prices[-1] = (-target, prices[-1]) if target > -np.inf else (0, 0)
        legs = (start.legs if isinstance(start, Solution) else start).clip(within.lower, within.upper)
        levels, movable = self._levels_of(legs), within.lower < within.upper
        periods = Periods(self._risk, len(levels) - 1)
        chosen = np.zeros_like(movable)
        far = not known or abs(self.means @ legs - target) > _FAR
        model = self._last[1] if self._last and self._last[0] is known and not (far and self._last[1].large) else None
        self._last = None
        if known:
            reduced = self.reduced_costs(known.slope, known.multipliers)
        else:
            reduced = self._guessed_costs(self.levels @ periods.shares(levels), legs, _free(within, legs))
        for done in range(_MOST_ROUNDS):
            if model is None:
                if done < _ROUNDS_THAT_DROP:
                    chosen = movable & (np.count_nonzero(movable) <= FEW_LEGS)
                free = _choose(chosen, within, legs, reduced)
                hinges = periods.hinges(levels, (5 if far else 2) * free)
                model = HingeModel(self.levels, hinges, self._limits, within, chosen.nonzero()[0], legs, far)
            if not (answer := model.solve()):
                return None
            (legs, shares, paid), far = answer, False
            levels, slope = self._levels_of(legs), self.levels @ shares
            reduced = slope + paid @ rows
            gains = _gains(within, legs, reduced)
            gains[model.at] = 0
            broken = (rows @ legs - limits > TIGHT) & (prices > 0)
            if gains.max() > 1e-10 or periods.understate(levels, float(shares @ levels)):
                model = None
            elif not broken.any() or prices.max() > _LAST_PRICE:
                self._last = Solution(legs, slope, paid @ self._sides, not broken.any()), model
                return self._last[0]
            else:
                prices[broken] *= 4
        return None

    def _levels_of(self, legs: Floats) -> Floats:
        held = legs.nonzero()[0]
        return legs[held] @ self.levels[held] if 4 * len(held) < len(legs) else legs @ self.levels

    def _guessed_costs(self, slope: Floats, legs: Floats, free: Bools) -> Floats:
        """Reduced costs where no multipliers are known: the slope, less what the limits explain of it on free legs."""
        rows, limits, prices = self._limits
        binding = rows[(rows @ legs - limits > -1e-7) & (prices > 0)]
        return np.asarray(slope - np.linalg.lstsq(binding[:, free].T, slope[free])[0] @ binding)


def _choose(chosen: Bools, within: Polytope, legs: Floats, reduced: Floats) -> int:
    """Adds the legs that are off their bounds, and the most promising others. Gives the count of the former."""
    free, gains, first = _free(within, legs), _gains(within, legs, reduced), not chosen.any()
    chosen |= free
    count, others = int(np.count_nonzero(free)), ((within.lower < within.upper) & ~chosen).nonzero()[0]
    if first or gains[others].max(initial=0) > 1e-10:
        chosen[others[np.argsort(-gains[others])[: 12 + count * 2 // 5]]] = True
    chosen[0] |= not chosen.any()  # Even where no leg can move, a model needs one.
    return count


def _free(within: Polytope, legs: Floats) -> Bools:
    return (legs > within.lower + TIGHT) & (legs < within.upper - TIGHT)


def _gains(within: Polytope, legs: Floats, reduced: Floats) -> Floats:
    """How fast the risk falls as each leg leaves the bound that it is at."""
    return np.where(legs <= within.lower + TIGHT, -reduced, reduced) * (within.lower < within.upper)
