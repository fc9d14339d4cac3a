"""CVaR, worst loss, CDaR and the maximum drawdown of portfolios with few holdings, by the dual program in HiGHS.

The least over legs x of the greatest q @ losses(x) is the greatest, over q and multipliers y, of y @ limits, where
for each leg Σ qₜ·lossₜ equals the multipliers' sum. So there is a row for each leg, and x is the rows' duals. A target
is one cost, and each solve starts from the last basis. Few losses reach the tail and few legs are held, so both join
the model only once they matter.
"""

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.progress import Progress
from ...problem import Problem
from ...problem.highs import OPTIMAL, empty_model, packed, run_model
from ...problem.linear import LinearMeasure
from .program import Answers, Found, Program


class DualProgram(Program):
    method = "a warm-started linear program"

    def __init__(self, problem: Problem, risk: LinearMeasure) -> None:
        super().__init__(problem)
        polytope = self.polytope
        returns = polytope.for_legs(problem.estimates.require_scenarios(), problem.estimates)
        self._risk, self._periods = risk, len(returns)
        self._cap = risk.cap(self._periods)
        # The last row is the level zero.
        self._levels = np.vstack([risk.levels(returns.T).T / problem.risk_scale, np.zeros(returns.shape[1])])
        self._model = empty_model()
        self._model.setOptionValue("simplex_scale_strategy", 0)
        # Row 0 sums the q. A period of CDaR may have losses from several peaks, so it needs a row for its cap.
        self._capped = risk.needs_path and self._cap < 1
        self._cap_rows: dict[int, int] = {}
        self._model.addRow(1.0, 1.0, 0, np.zeros(0, dtype=np.int32), np.zeros(0))

        # Column 0 is the target's multiplier, and then come those of the polytope's rows, a side at a time.
        self._floors, self._caps = np.isfinite(polytope.row_lower), np.isfinite(polytope.row_upper)
        self._limit_rows = np.vstack([-self.means, -polytope.rows[self._floors], polytope.rows[self._caps]])
        costs = np.concatenate([[0], -polytope.row_lower[self._floors], polytope.row_upper[self._caps]])
        self._add_columns(costs, np.inf, np.zeros((len(costs), 0)))

        self._legs, self._leg_rows = np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.intp)
        self._loss_columns, self._losses = np.zeros(0, dtype=np.intp), np.zeros((0, returns.shape[1]))
        self._known_losses: set[tuple[int, int]] = set()
        self._add_legs(np.flatnonzero(self.first_legs()))
        levels = self._levels[:-1, self._legs] @ polytope.sign[self._legs]
        bounded = np.isfinite(polytope.lower).all() and np.isfinite(polytope.upper[polytope.sign < 0]).all()
        self._add_losses(levels, -np.inf, every=not bounded)
        if risk.needs_path:
            self._add_columns(np.zeros(1), np.inf, np.ones((1, 1)))  # No drawdown is below zero.

    def solve(self, targets: Floats, progress: Progress) -> Answers:
        def solve_at(i: int) -> Found | None:
            aimed = bool(np.isfinite(targets[i]))
            self._model.changeColBounds(0, 0, np.inf if aimed else 0)
            self._model.changeColCost(0, -float(self.scaled(targets[i])) if aimed else 0)
            return self._solve_one()

        return self.one_by_one(targets, progress, solve_at)

    def _solve_one(self) -> Found | None:
        while True:
            if run_model(self._model) != OPTIMAL:
                self._model.clearSolver()
                return None
            solution = self._model.getSolution()
            duals, values = np.array(solution.row_dual), np.array(solution.col_value)
            legs = np.zeros(len(self.means))
            legs[self._legs] = duals[self._leg_rows]
            slope = values[self._loss_columns] @ self._losses
            reduced = slope + values[: len(self._limit_rows)] @ self._limit_rows
            reduced[self._legs] = 0
            wanted = np.flatnonzero(reduced < -1e-9)
            more_losses = self._add_losses(self._levels[:-1] @ legs, -duals[0])
            if len(wanted):
                self._add_legs(wanted[np.argsort(reduced[wanted])[: max(8, len(self._legs) // 4)]])
            elif not more_losses:
                return legs, slope, self._multipliers(values)

    def _multipliers(self, values: Floats) -> Floats:
        floors = 1 + np.count_nonzero(self._floors)
        multipliers = np.append(np.zeros(len(self._floors)), values[0])
        multipliers[:-1][self._floors] += values[1:floors]
        multipliers[:-1][self._caps] -= values[floors : len(self._limit_rows)]
        return multipliers

    def _add_columns(self, costs: Floats, most: float, entries: Floats) -> Ints:
        first, count = self._model.getNumCol(), len(costs)
        self._model.addCols(count, costs, np.zeros(count), np.full(count, most), *packed(entries))
        return np.arange(first, first + count)

    def _add_legs(self, legs: Ints) -> None:
        """A row for each leg, and a column for each of its bounds; a floor of zero is just the row's slack."""
        lower, upper = self.polytope.lower[legs], self.polytope.binding_upper[legs]
        entries = np.zeros((len(legs), self._model.getNumCol()))
        entries[:, : len(self._limit_rows)] = self._limit_rows[:, legs].T
        entries[:, self._loss_columns] = self._losses[:, legs].T
        rows = self._model.getNumRow() + np.arange(len(legs))
        self._model.addRows(len(legs), np.zeros(len(legs)), np.where(lower == 0, np.inf, 0), *packed(entries))
        self._legs, self._leg_rows = np.append(self._legs, legs), np.append(self._leg_rows, rows)
        for side, bound, needed in [(-1, lower, np.isfinite(lower) & (lower != 0)), (1, upper, np.isfinite(upper))]:
            if needed.any():
                self._add_columns(side * bound[needed], np.inf, side * (rows[needed, None] == np.arange(rows[-1] + 1)))

    def _add_losses(self, levels: Floats, threshold: float, every: bool = False) -> bool:
        """If a portfolio has losses above the threshold that the model lacks, adds those near its tail."""
        peaks = self._risk.peaks(levels)
        losses = np.append(levels, 0)[peaks] - levels
        if every:
            periods = np.arange(self._periods)
        else:
            count = min(int(1.3 / self._cap) + 6, self._periods)
            periods = np.argpartition(-losses, count - 1)[:count]
        pairs = zip(periods.tolist(), peaks[periods].tolist(), strict=True)
        new = [pair for pair in pairs if pair not in self._known_losses]
        periods = np.array([period for period, _ in new], dtype=np.intp)
        if not new or losses[periods].max() <= threshold + 1e-9:
            return False
        self._known_losses.update(new)
        if self._capped and (fresh := [period for period, _ in new if period not in self._cap_rows]):
            self._cap_rows.update({period: self._model.getNumRow() + i for i, period in enumerate(fresh)})
            limits = np.full(len(fresh), -np.inf), np.full(len(fresh), self._cap)
            self._model.addRows(len(fresh), *limits, *packed(np.zeros((len(fresh), 0))))
        falls = self._levels[peaks[periods]] - self._levels[periods]
        entries = np.zeros((len(new), self._model.getNumRow()))
        entries[:, 0] = 1
        entries[:, self._leg_rows] = falls[:, self._legs]
        if self._capped:
            entries[np.arange(len(new)), [self._cap_rows[period] for period, _ in new]] = 1
        columns = self._add_columns(np.zeros(len(new)), self._cap, entries)
        self._loss_columns, self._losses = np.append(self._loss_columns, columns), np.vstack([self._losses, falls])
        return True
