"""Restricted solves for the linear measures, by a dual linear program whose legs' bounds are costs.

As in the exact optimizer there is a row for each leg and a column for each loss near the tail. A new held set only
changes the costs of the bounds' multipliers, so each solve starts from the last basis. Where every loss counts, the
dense simplex method solves it.
"""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...problem import Problem
from ...problem.highs import OPTIMAL, empty_model, packed, run_model
from ...problem.linear import LinearMeasure
from ...problem.polytope import Polytope
from ..exact.linear_program import LinearProgram
from .restricted import REACH, Effort, Found, Restricted

_PRICE = 1e5
"""What a unit of a broken limit costs. With every multiplier boxed, each basis is dual feasible."""
_SPARE_LEGS = 12
"""Legs that are no longer held stay in the model, since they often come back, until there are this many."""
_NO_TARGET = -1e8


class Losses(Restricted):
    effort = Effort(leaders=4, moves=14, restarts=1, nodes=200)

    def __init__(self, problem: Problem, risk: LinearMeasure) -> None:
        super().__init__(problem)
        polytope = problem.polytope
        self._dense = LinearProgram(problem, risk)
        # Legs by periods. The last period is the level zero.
        self._levels = self._dense.levels
        self._risk, self._periods = risk, self._levels.shape[1] - 1
        self._cap = risk.cap(self._periods)
        # A multiplier for each finite side of a row: 1 for a floor and −1 for a cap. The last is the target's.
        floors, caps = np.flatnonzero(polytope.row_lower > -np.inf), np.flatnonzero(polytope.row_upper < np.inf)
        each = np.eye(len(self.rows))
        self._sides = np.vstack([each[floors], -each[caps], each[-1]])
        self._side_costs = np.concatenate([-polytope.row_lower[floors], polytope.row_upper[caps], [0]])
        self._model = empty_model()
        self._model.setOptionValue("simplex_scale_strategy", 0)
        self._clear()

    def _solve_on(self, at: Ints, within: Polytope, target: float, near: Floats, cutoff: float) -> Found | None:
        if not self._risk.tail:
            return self._solve_densely(at, within, target, near)
        self._restrict(at, within, target, near)
        return self._run(at, within, target, cutoff)

    def _solve_densely(self, at: Ints, within: Polytope, target: float, near: Floats) -> Found | None:
        lower, upper = (self._spread(at, bound[at].clip(-REACH, REACH)) for bound in (within.lower, within.upper))
        if not (found := self._dense.solve_within(replace(within, lower=lower, upper=upper), target, near)):
            self.failures += 1
        if not found or not found.allowed:
            return None
        return Found(found.legs, float(found.slope @ found.legs), found.slope, found.multipliers)

    def curvature(self, found: Found, at: Ints) -> tuple[Floats, Floats]:
        """That of the measure on smoothed returns: the density of losses at the tail's edge, times their covariance."""
        losses, peaks = self._losses_of(found.legs[at] @ self._levels[at])
        edge = int(1 / self._cap) if self._risk.tail else np.count_nonzero(losses > 0)
        half = max(edge // 2, 3 * len(at))
        near = np.argsort(-losses)[max(edge - half, 0) : edge + half + 1]
        falls = self._levels[:, peaks[near]] - self._levels[:, near]
        falls -= falls.mean(axis=1, keepdims=True)
        density = min(self._cap, 4 / len(near)) / max(float(np.ptp(losses[near])), 1e-4)
        return density * falls[at] @ falls.T, density * np.einsum("it,it->i", falls, falls)

    def _run(self, at: Ints, within: Polytope, target: float, cutoff: float) -> Found | None:
        """Solves, and adds the losses that the answer brings into the tail, until there are none."""
        while True:
            if run_model(self._model) != OPTIMAL:
                self.failures += 1
                self._clear()
                return None
            if (risk := -self._model.getObjectiveValue()) >= cutoff:
                return None
            solution = self._model.getSolution()
            duals = np.array(solution.row_dual)
            legs = duals[self._row_of[at]]
            if not self._add_losses(legs @ self._levels[at], -duals[0]):
                break
        values = np.array(solution.col_value)
        legs = self._spread(at, legs)
        if not self._meets(within, target, legs):
            self.failures += risk < 100
            return None
        shares = values[self._loss_columns]
        tail = shares > 0
        slope = (self._levels[:, self._peaks[tail]] - self._levels[:, self._ends[tail]]) @ shares[tail]
        return Found(legs, risk, slope, values[: len(self._sides)] @ self._sides)

    def _meets(self, within: Polytope, target: float, legs: Floats) -> bool:
        misses = -self._side_costs - self._sides @ (self.rows @ legs)
        misses[-1] += target
        return bool(max(misses.max(), (within.lower - legs).max(), (legs - within.upper).max()) <= 2e-9)

    def _restrict(self, at: Ints, within: Polytope, target: float, near: Floats) -> None:
        crowded = len(self._ends) > 4 * self._tail_size() + 100
        if crowded or len(self._legs) > len(at) + _SPARE_LEGS:
            self._clear()
        if len(new := at[self._row_of[at] < 0]):
            self._add_legs(new)
        if not len(self._ends):
            self._add_losses(near @ self._levels, -np.inf)
        chosen = self._spread(at, np.ones(len(at)))[self._legs]
        floors, caps = np.maximum(within.lower[self._legs], -REACH), np.minimum(within.upper[self._legs], REACH)
        costs = np.concatenate([[-max(target, _NO_TARGET)], (np.array([-floors, caps]) * chosen).T.ravel()])
        self._model.changeColsCost(len(costs), self._priced, costs)

    def _clear(self) -> None:
        """An empty model, with row 0 for the sum of the losses' shares."""
        self._model.clearModel()
        self._model.addRow(1.0, 1.0, 0, np.zeros(0, dtype=np.int32), np.zeros(0))
        self._priced = self._add_columns(self._side_costs, _PRICE, np.zeros((len(self._sides), 0)))[-1:]
        if self._risk.needs_path:
            self._add_columns(np.zeros(1), 1, np.ones((1, 1)))  # No drawdown is below zero.
        self._legs = self._ends = self._peaks = np.zeros(0, dtype=np.intp)
        self._loss_columns = np.zeros(0, dtype=np.int32)
        self._row_of, self._cap_row_of = np.full(len(self._levels), -1), np.full(self._periods, -1)
        self._known: set[int] = set()

    def _add_columns(self, costs: Floats, most: Floats | float, entries: Floats) -> Ints:
        first, count = self._model.getNumCol(), len(costs)
        self._model.addCols(count, costs, np.zeros(count), most + np.zeros(count), *packed(entries))
        return np.arange(first, first + count, dtype=np.int32)

    def _add_legs(self, legs: Ints) -> None:
        entries = np.zeros((len(legs), self._model.getNumCol()))
        entries[:, : len(self._sides)] = -(self._sides @ self.rows[:, legs]).T
        entries[:, self._loss_columns] = self._levels[legs][:, self._peaks] - self._levels[legs][:, self._ends]
        self._row_of[legs] = rows = self._model.getNumRow() + np.arange(len(legs))
        self._model.addRows(len(legs), np.zeros(len(legs)), np.zeros(len(legs)), *packed(entries))
        bounds = np.kron(rows[:, None] == np.arange(rows[-1] + 1), [[-1.0], [1.0]])
        self._priced = np.append(self._priced, self._add_columns(np.zeros(len(bounds)), _PRICE, bounds))
        self._legs = np.append(self._legs, legs)

    def _losses_of(self, levels: Floats) -> tuple[Floats, Ints]:
        peaks = self._risk.peaks(levels[:-1])
        return levels[peaks] - levels[:-1], peaks

    def _tail_size(self) -> int:
        return min(int(1.3 / self._cap) + 6 + len(self._legs), self._periods)

    def _add_losses(self, levels: Floats, threshold: float) -> bool:
        """If a portfolio has losses above the threshold that the model lacks, adds those near its tail."""
        losses, peaks = self._losses_of(levels)
        count = self._tail_size()
        ends = np.argpartition(-losses, count - 1)[:count]
        keys = (peaks[ends] + 1) * self._periods + ends
        new: Bools = np.array([key not in self._known for key in keys.tolist()])
        if not new.any() or losses[ends[new]].max() <= threshold + 1e-9:
            return False
        ends = ends[new]
        self._known.update(keys[new].tolist())
        # A period of CDaR may have losses from several peaks, so it needs a row for its cap.
        capped = self._risk.needs_path and self._cap < 1
        if capped and (count := len(fresh := ends[self._cap_row_of[ends] < 0])):
            self._cap_row_of[fresh] = self._model.getNumRow() + np.arange(count)
            self._model.addRows(count, np.zeros(count), np.full(count, self._cap), *packed(np.zeros((count, 0))))
        entries = np.zeros((len(ends), self._model.getNumRow()))
        entries[:, 0] = 1
        legs = self._legs[:, None]
        entries[:, self._row_of[self._legs]] = (self._levels[legs, peaks[ends]] - self._levels[legs, ends]).T
        if capped:
            entries[np.arange(len(ends)), self._cap_row_of[ends]] = 1
        columns = self._add_columns(np.zeros(len(ends)), self._cap, entries)
        self._loss_columns = np.append(self._loss_columns, columns)
        self._ends, self._peaks = np.append(self._ends, ends), np.append(self._peaks, peaks[ends])
        return True
