"""Volatility for a covariance of factors plus a diagonal, without a matrix of all pairs of assets."""

from bisect import bisect_left
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ...estimates.factor_covariance import FactorCovariance, between
from ...problem import Problem
from .active_set import VarianceProgram
from .dual_newton import DualNewton

_FEW_FACTORS = 64
_FEW_FACTORS_FOR_LEGS = 600
"""Cash and second legs leave flat directions, which slow the active-set method and can spoil its proof."""
_MOST_ACTIVE = 900
"""With many factors, the active-set method is the quicker one until its legs are this many, or outnumber them."""


class FactorProgram(VarianceProgram):
    """Newton's method on the dual; or, with many factors and few holdings, the active-set method on those holdings."""

    def __init__(self, problem: Problem, covariance: FactorCovariance) -> None:
        super().__init__(problem)
        self._model, self._factors = covariance, covariance.loadings.shape[1]
        # Cash borrows the first asset's place, and its sign of zero takes the risk away.
        self._asset = self.polytope.asset % self.polytope.assets
        self._sign = self.polytope.sign * (self.polytope.asset < self.polytope.assets) / problem.risk_scale
        few = _FEW_FACTORS if len(self.polytope.asset) == self.polytope.assets else _FEW_FACTORS_FOR_LEGS
        self._most_active = 0.0 if self._factors <= few else min(self._factors, _MOST_ACTIVE)
        if np.median(covariance.own) < 1e-6 * problem.risk_scale**2:
            self._most_active = np.inf  # The dual divides by the diagonal, and a sample covariance has none.
        self._targets: list[float] = []
        self._prices: list[Floats] = []

    def _hessian(self) -> Floats:
        assets, sign = self._asset[self._at], self._sign[self._at]
        return between(self._model, assets, assets) * np.outer(sign, sign)

    def _gradient(self, legs: Floats) -> Floats:
        gradient = (self.polytope.weights(legs) @ self._model).take(self._asset, axis=1)
        return gradient * (self._sign / self.problem.risk_scale)

    def _solve_one(self, target: float) -> tuple[Floats, Floats] | None:
        if len(self._at) <= self._most_active:
            return super()._solve_one(target)
        if self._most_active >= 0:
            self.method = "Newton's method on the prices of the factors"
            self._most_active, self._chosen[:], self._at = -1, True, np.arange(len(self._chosen))
        found = self._least
        if found is not None and target > self._targets[0]:
            found = self._priced(target, self._guess(target))
        return found and (found[0], found[1][self._factors :])

    @cached_property
    def _least(self) -> tuple[Floats, Floats] | None:
        """Any target above this one's mean binds, and so is an equation."""
        return self._priced(-np.inf, np.zeros(len(self._sides) + 1))

    def _priced(self, target: float, guess: Floats) -> tuple[Floats, Floats] | None:
        """The legs and the prices. Those are kept, for guessing at other targets."""
        if (found := self._dual.solve(np.append(self._sides, target), guess)) is None:
            return None
        legs, prices = found[0][: len(self.means)], found[1]
        reached = target if target > -np.inf else float(legs @ self.means)
        place = bisect_left(self._targets, reached)
        if self._targets[place : place + 1] != [reached]:
            self._targets.insert(place, reached)
            self._prices.insert(place, prices)
        return legs, prices

    def _guess(self, target: float) -> Floats:
        """Prices are piecewise linear in the target, so on the line through two neighbours' prices."""
        if len(self._targets) == 1:
            return self._prices[0]
        above = min(bisect_left(self._targets, target), len(self._targets) - 1)
        (low, high), (first, second) = self._targets[above - 1 : above + 1], self._prices[above - 1 : above + 1]
        return first + (second - first) * min((target - low) / (high - low), 3.0)

    @cached_property
    def _sides(self) -> Floats:
        polytope = self.polytope
        return np.append(
            np.zeros(self._factors), np.where(polytope.row_lower == polytope.row_upper, polytope.row_lower, 0)
        )

    @cached_property
    def _dual(self) -> DualNewton:
        """Each row with a range gets a slack variable, which like cash has no variance.

        An asset's legs fill one at a time, so its own variance splits into a square for each, (start + leg)². Legs
        that fill out of turn only make that sum larger.
        """
        polytope, count, factors = self.polytope, len(self.means), self._factors
        ranged = np.flatnonzero(polytope.row_lower != polytope.row_upper)
        columns = np.zeros((count + len(ranged), len(self._sides) + 1))
        np.multiply(self._model.loadings[self._asset], self._sign[:, None], out=columns[:count, :factors])
        columns[:count, factors:-1], columns[:count, -1] = polytope.rows.T, self.means
        columns[count + np.arange(len(ranged)), factors + ranged] = -1
        none = np.zeros(len(ranged))
        return DualNewton(
            columns,
            factors,
            np.append(self._model.own[self._asset] * self._sign**2, none),
            np.append(-polytope.start, none),
            np.append(polytope.lower, polytope.row_lower[ranged]),
            np.append(polytope.binding_upper, polytope.row_upper[ranged]),
        )
