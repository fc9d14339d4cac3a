"""Tracking error, whose square is a quadratic form in the legs, by the active-set method that solves variance."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...problem import Problem
from ...problem.tracking_error import TrackingError
from .active_set import QuadraticProgram, _Workspace

_ALL_AT_ONCE = 150
"""A close tracker holds most assets, so up to this many legs none is left out at first."""


class TrackingProgram(QuadraticProgram):
    method = "an active-set quadratic program"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._factor = TrackingError.factor(problem.estimates, self.polytope).T / problem.risk_scale
        self._built_on: Ints | None = None

    def first_legs(self) -> Bools:
        return super().first_legs() | (len(self.polytope.asset) <= _ALL_AT_ONCE)

    def _solve_one(self, target: float) -> tuple[Floats, Floats] | None:
        if self._built_on is not self._at:
            factor = self._factor[self._at]
            self._products = factor @ self._factor.T
            self._workspace, self._built_on = _Workspace(self, self._at, self._products[:, self._at]), self._at
        return self._workspace.solve(target)

    def _gradient(self, legs: Floats) -> Floats:
        return np.asarray(legs[:, self._at] @ self._products)
