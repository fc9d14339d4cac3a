"""A linear measure as the hinges that the simplex method takes, on the periods that matter near some portfolios."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem.linear import LinearMeasure
from ...problem.polytope import Polytope
from .drawdown_simplex import DrawdownSimplex
from .interior_point import near_optimum
from .simplex import TIGHT, HingeProgram, Simplex

_LARGE = 70
"""From this many variables on, the interior-point method covers a long way sooner than the simplex method does."""


class LimitRows(NamedTuple):
    """rows @ legs ≤ limits, or else each unit of the excess costs its price."""

    rows: Floats
    limits: Floats
    prices: Floats


@dataclass(frozen=True, eq=False)
class Hinges:
    """Rockafellar and Uryasev's form: a threshold, plus the capped weight times each loss's excess over it."""

    periods: Ints
    sign: float
    """−1 where the rows are the losses; 1 where they are the levels, from which `DrawdownSimplex` finds the losses."""
    cap: float
    threshold: Floats
    """Its best value for the portfolio; empty where the measure has no tail."""


class Periods:
    """The periods whose losses are in the model. To leave some out can only lower the risk.

    Levels come with one more entry than there are periods: the last is the level zero.
    """

    def __init__(self, risk: LinearMeasure, periods: int) -> None:
        self._risk, self._cap = risk, risk.cap(periods)
        self._all = risk.needs_path or not risk.tail
        self._kept = np.full(periods, self._all)

    def hinges(self, levels: Floats, spare: int) -> Hinges:
        """Takes in the periods of this portfolio's tail, and some to spare, beside those that it has already."""
        threshold = self._threshold(self._losses(levels)[0]) if self._risk.tail else np.zeros(0)
        if self._risk.needs_path:
            return Hinges(np.roll(np.arange(len(levels)), 1), 1.0, self._cap, threshold)
        if not self._all:
            count = min(int(1.5 / self._cap) + 20 + spare, len(self._kept))
            self._kept[np.argpartition(levels[:-1], count - 1)[:count]] = True
        return Hinges(self._kept.nonzero()[0], -1.0, self._cap, threshold)

    def understate(self, levels: Floats, least: float) -> bool:
        """Whether a portfolio's risk on all the periods is above the least that the model found."""
        if self._all:
            return False
        threshold = self._threshold(-levels[:-1])[0]
        risk = threshold + self._cap * np.maximum(-levels[:-1] - threshold, 0).sum()
        return bool(risk > least + 1e-10 * (1 + abs(least)))

    def shares(self, levels: Floats) -> Floats:
        """Each level's share in a subgradient of the risk."""
        losses, peaks = self._losses(levels)
        counted = (losses >= self._threshold(losses) if self._risk.tail else losses > 0).nonzero()[0]
        shares = np.bincount(peaks[counted] % len(levels), minlength=len(levels))
        shares[counted] -= 1
        return np.asarray(self._cap * shares, dtype=np.float64)

    def _losses(self, levels: Floats) -> tuple[Floats, Ints]:
        peaks = self._risk.peaks(levels[:-1])
        return levels[peaks] - levels[:-1], peaks

    def _threshold(self, losses: Floats) -> Floats:
        edge = max(len(losses) - int(np.ceil(1 / self._cap)), 0)
        return np.partition(losses, edge)[edge : edge + 1]


class HingeModel:
    """Its variables are the legs `at` these places, and any threshold. Its rows are the hinges, limits and bounds."""

    def __init__(
        self, levels: Floats, hinges: Hinges, limits: LimitRows, within: Polytope, at: Ints, legs: Floats, far: bool
    ) -> None:
        """`far` says that the legs are far from the answer. Each solve reads the limits and their prices afresh."""
        self.at, self._hinges, self._limits, self._within = at, hinges, limits, within
        self._others, self._periods = legs.copy(), levels.shape[1]
        self._others[at] = 0
        self._taken = limits.rows @ self._others
        start, count = np.append(legs[at], hinges.threshold), len(hinges.periods)
        path = hinges.sign > 0
        # No drawdown is below zero, so neither is their threshold.
        lower = np.append(within.lower[at], np.full(len(hinges.threshold), 0 if path else -np.inf))
        upper = np.append(within.binding_upper[at], np.full(len(hinges.threshold), np.inf))
        floors, caps, each = lower > -np.inf, upper < np.inf, np.eye(len(start))
        bounds, first_bound = np.concatenate([-each[floors], each[caps]]), count + len(limits.rows)
        rows = np.zeros((first_bound + len(bounds), len(start)))
        np.multiply(levels[at].take(hinges.periods, axis=1).T, hinges.sign, out=rows[:count, : len(at)])
        rows[:count, len(at) :] = 0 if path else -1
        rows[count:first_bound, : len(at)], rows[first_bound:] = limits.rows[:, at], bounds
        held = self._others.nonzero()[0]
        offsets = -hinges.sign * (self._others[held] @ levels[held])[hinges.periods]
        program = HingeProgram(
            np.append(np.zeros(len(at)), np.ones(len(hinges.threshold))),
            rows,
            np.concatenate([offsets, limits.limits - self._taken, -lower[floors], upper[caps]]),
            np.concatenate([np.full(count, hinges.cap), limits.prices, np.full(len(bounds), np.inf)]),
        )
        self.large = len(start) >= _LARGE
        self._simplex: Simplex
        if path:
            self._simplex = DrawdownSimplex(program, start, count)
        else:
            self._simplex = _from_inside(program, start) if far and self.large else Simplex(program, start)

    def solve(self) -> tuple[Floats, Floats, Floats] | None:
        """All the legs, each level's share in the risk, and the limits' multipliers. None if it fails."""
        simplex, hinges, count = self._simplex, self._hinges, len(self._hinges.periods)
        size, limits = len(simplex.point), (self._limits.limits - self._taken).tolist()
        for row, (limit, price) in enumerate(zip(limits, self._limits.prices.tolist(), strict=True), count):
            simplex.change(row, limit, price)
        multipliers = None
        if self.large and hinges.sign < 0 and (multipliers := simplex.solve(2 * size // 3)) is None:
            self._simplex = simplex = _from_inside(simplex.program, simplex.point)
        if multipliers is None and (multipliers := simplex.solve(300 + 100 * size)) is None:
            return None
        legs = self._others.copy()
        legs[self.at] = simplex.point[: len(self.at)]
        shares = np.bincount(hinges.periods, hinges.sign * multipliers[:count], self._periods).astype(float)
        return legs.clip(self._within.lower, self._within.upper), shares, multipliers[count : count + len(limits)]


def _from_inside(program: HingeProgram, start: Floats) -> Simplex:
    """The simplex method at the vertex next to the interior-point method's answer, or else at the start."""
    if (point := near_optimum(program, start)) is not None:
        for reach in (1e-5, 1e-7, TIGHT):
            if (simplex := Simplex(program, point, reach)).feasible:
                return simplex
    return Simplex(program, start)
