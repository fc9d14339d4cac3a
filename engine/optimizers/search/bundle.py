"""Restricted solves for a measure that offers only its value, or a gradient too: a proximal bundle method.

Each trial portfolio y adds a cut, risk(y) + g′(x − y), where g is the slope there. The next trial minimises the highest
cut plus μ(x − c)′H(x − c)/2, where c is the best portfolio so far and H is the covariance. So kinks, at which a tail
measure has its optimum, do not stall it. A cut that passes above risk(c) shows that the measure is not convex, and is
moved as far below (Kiwiel, 1990).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem import Problem
from ...problem.cones import EQUALITY, ConeSolver, QuadraticProgram
from ...problem.polytope import Polytope
from ...problem.risk import Offer
from ..heuristic.landscape import risks_of
from .restricted import REACH, Effort, Found
from .smooth import Variance

_MOST_STEPS = 400
_CLOSE = 1e-6
"""A search ends once its model promises less than this share of the portfolio's deviation."""
_JITTER, _STEP = 1e-5, 3e-9
"""Trials land on kinks, where differences give no true slope. So a cut is taken at a random point nearby."""
_PROBES = 60


@dataclass(frozen=True, eq=False)
class _Cut:
    legs: Floats
    risk: float
    slope: Floats


class Bundle(Variance):
    """Inside, risk is in the unit in which it varies about as much as the scaled deviation does."""

    effort = Effort(leaders=3, moves=8)

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._rng, self._steps = np.random.default_rng(0), ConeSolver(problem.cones, {"primal_tol": 1e-11})
        assets = len(problem.assets)
        probes = self._rng.dirichlet(np.full(assets, min(3 / assets, 1)), _PROBES)
        deviations = np.sqrt(np.maximum(((probes @ problem.estimates.covariance) * probes).sum(axis=1), 0))
        varies = float(risks_of(problem, probes).std()) or problem.risk_scale
        self._unit = varies / max(float(deviations.std()) / problem.risk_scale, 0.01)
        self.one_optimum = problem.risk.convex or self._seems_convex(probes)

    def _seems_convex(self, probes: Floats) -> bool:
        """Whether no midpoint of long or short random chords lies above them. It only sets the effort."""
        steps = np.concatenate([length * (np.roll(probes, 1, axis=0) - probes) for length in (1, 0.1, 0.01)])
        start, middle, end = (risks_of(self.problem, np.tile(probes, (3, 1)) + at * steps) for at in (0, 0.5, 1))
        return bool((middle <= (start + end) / 2 + 1e-10 * self._unit).all() and (start != end).mean() > 0.5)

    def _risks(self, legs: Floats) -> Floats:
        return risks_of(self.problem, self.problem.polytope.weights(legs)) / self._unit

    def _deviation(self, legs: Floats) -> float:
        held = np.flatnonzero(legs)
        variance = float(legs[held] @ self._covariance[held[:, None], held] @ legs[held])
        return math.sqrt(max(variance, 1e-4))

    @cached_property
    def _returns(self) -> Floats:
        """Periods by legs."""
        return self.problem.polytope.for_legs(self.problem.estimates.require_scenarios(), self.problem.estimates)

    def _cut(self, legs: Floats, at: Ints) -> _Cut:
        """With the slopes in the legs `at` these positions."""
        if Offer.GRADIENT in self.problem.risk.offers:
            slope = self.problem.risk.gradient(self._returns @ legs) @ self._returns[:, at] / self._unit
            return _Cut(legs, float(self._risks(legs[None])[0]), slope)
        step = _STEP * self._deviation(legs)
        nearby = np.tile(legs, (len(at) + 1, 1))
        nearby[np.arange(len(at)), at] += step
        risks = self._risks(nearby)
        return _Cut(legs, float(risks[-1]), (risks[:-1] - risks[-1]) / step)

    def _cut_near(self, legs: Floats, at: Ints) -> _Cut:
        jitter = _JITTER * self._deviation(legs) * self._rng.standard_normal(len(at)) / len(at) ** 0.5
        return self._cut(legs + self._spread(at, jitter), at)

    def _solve_on(self, at: Ints, within: Polytope, target: float, near: Floats, cutoff: float) -> Found | None:
        covariance = self._covariance[at[:, None], at] + 1e-4 * np.eye(len(at))
        if not (start := self._minimise(covariance, -covariance @ near[at], at, within, target, near)):
            return None
        best = self._spread(at, start[0])
        least, cuts = float(self._risks(best[None])[0]), [self._cut_near(best, at)]
        shares, multipliers, stiffness = np.ones(1), np.zeros(len(self.rows)), 1.0
        pull: Floats | float = 0.0
        for _ in range(_MOST_STEPS):
            deviation = self._deviation(best)
            slopes, away = np.array([cut.slope for cut in cuts]), np.array([best - cut.legs for cut in cuts])[:, at]
            errors = np.abs(least - np.array([cut.risk for cut in cuts]) - (slopes * away).sum(axis=1))
            solved = self._step(covariance * (stiffness / deviation), slopes, errors, best, at, within, target)
            if not solved:
                if len(cuts) == 1:
                    break
                # Cuts that nearly coincide can defeat the solver.
                cuts, shares = [self._cut_near(best, at)], np.ones(1)
                continue
            trial, promised, shares, multipliers, pull = solved
            # A stiff model promises little even far from the optimum.
            if promised * max(stiffness, 1) < _CLOSE * deviation:
                if stiffness <= 1:
                    break
                stiffness = max(stiffness / 10, 1.0)
                continue
            if stiffness <= 1 and (least - 10 * promised) * self._unit > cutoff * self.problem.risk_scale:
                break
            risk = float(self._risks(trial[None])[0])
            gained = (least - risk) / promised
            if gained > 0.05:
                best, least = trial, risk
            if gained > 0.6:
                stiffness = max(stiffness / 2, 1e-4)
            elif gained < -1:
                stiffness = min(stiffness * 1.2, 1e3)
            cut = self._cut_near(trial, at)
            if gained <= 0.05 and not self.one_optimum and self._useless(cut, best, least, trial, promised, at):
                stiffness *= 4
            if stiffness > 1e4:
                break
            kept = (shares > 0) | (np.arange(len(cuts)) >= len(cuts) - len(at) - 5)
            cuts = [*(each for each, keep in zip(cuts, kept, strict=True) if keep), cut]
            shares = np.append(shares[kept], 0)
        scale = self._unit / self.problem.risk_scale
        return Found(best, least * scale, (self._slope(cuts, shares, at) + pull) * scale, multipliers * scale)

    @staticmethod
    def _useless(cut: _Cut, best: Floats, least: float, trial: Floats, promised: float, at: Ints) -> bool:
        """Whether a new cut fails to rule its own trial out, so that only a shorter step can help."""
        error = abs(least - cut.risk - cut.slope @ (best - cut.legs)[at])
        return bool(cut.slope @ (trial - best)[at] - error < -promised / 2)

    def _step(
        self, hessian: Floats, slopes: Floats, errors: Floats, best: Floats, at: Ints, within: Polytope, target: float
    ) -> tuple[Floats, float, Floats, Floats, Floats | float] | None:
        """The next trial, the fall in risk promised there, the multipliers of cuts and rows, and the cones' pull.

        The variables are the step and the highest cut's level t. A little of t² makes the program strictly convex.
        """
        count, sums = len(at), self.rows @ best
        quadratic = np.zeros((count + 1, count + 1))
        quadratic[:count, :count], quadratic[count, count] = hessian, 0.1
        rows = np.zeros((len(sums) + len(slopes), count + 1))
        rows[: len(sums), :count], rows[len(sums) :, :count], rows[len(sums) :, count] = self.rows[:, at], slopes, -1
        self._row_lower[-1] = max(target - 1e-11, -1e30)
        floors, caps = np.maximum(within.lower[at], -REACH), np.minimum(within.upper[at], REACH)
        lower = np.concatenate([floors - best[at], self._row_lower - sums, np.full(len(slopes), -1e30)])
        upper = np.concatenate([caps - best[at], self._row_upper - sums, errors])
        sense = np.zeros(len(lower), dtype=np.int32)
        sense[count] = EQUALITY
        cost = np.append(np.zeros(count), 1.0)
        solved = self._steps.solve(QuadraticProgram(quadratic, cost, rows, upper, lower, sense, at, best), target, best)
        if solved.flag <= 0:
            return None
        solution, (multipliers, shares) = solved.y, np.split(solved.multipliers[count:], [len(sums)])
        multipliers[-1] -= solved.reward
        total = max(float(shares.sum()), 1e-12)
        trial = np.clip(best[at] + solution[:count], floors, caps)
        trial[np.abs(trial) < 1e-11] = 0
        return (
            self._spread(at, trial),
            -float(solution[count]),
            shares / total,
            -multipliers / total,
            solved.pull / total,
        )

    def _slope(self, cuts: list[_Cut], shares: Floats, at: Ints) -> Floats:
        """In every leg: the blend of the cuts that hold the optimum in place."""
        slope = self._spread(at, shares @ np.array([cut.slope for cut in cuts]))
        if len(others := np.setdiff1d(np.arange(len(slope)), at)):
            for place in np.flatnonzero(shares > 0):
                slope[others] += shares[place] * self._cut(cuts[place].legs, others).slope
        return slope

    def curvature(self, found: Found, at: Ints) -> tuple[Floats, Floats]:
        scale = self._unit / self.problem.risk_scale / self._deviation(found.legs)
        return self._covariance[at] * scale, self._covariance.diagonal() * scale
