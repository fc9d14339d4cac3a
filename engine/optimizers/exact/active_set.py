"""Volatility and semideviation, by DAQP's active-set method: each target starts from the last one's active set."""

from abc import abstractmethod
from functools import cached_property
from typing import Any

import daqp
import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.progress import Progress
from ...problem import Problem
from ...problem.quadratic import Semideviation
from .program import FEW_LEGS, Answers, Program
from .starts import Starts

_EQUALITY = 5
_SETTINGS = {"primal_tol": 1e-11, "eta_prox": 1e-11}
_NO_BOUND = 1e30
_STEPS_THAT_DROP = 6


class _Workspace:
    """Minimises x′Hx/2 over some of the legs, the others being zero."""

    def __init__(self, program: Program, legs: Ints, hessian: Floats) -> None:
        polytope = program.polytope
        self._count = len(legs)
        self._rows = np.vstack([polytope.rows[:, legs], program.means[legs]])
        self._lower = np.concatenate([polytope.lower[legs], polytope.row_lower, [-np.inf]]).clip(-_NO_BOUND)
        self._upper = np.concatenate([polytope.binding_upper[legs], polytope.row_upper, [np.inf]]).clip(max=_NO_BOUND)
        sense = np.where(self._lower == self._upper, _EQUALITY, 0).astype(np.int32)
        # (sign @ x − 1)² is zero on the polytope, and adding it removes the flat direction that cash leaves.
        sign = polytope.sign[legs]
        self._model: Any = daqp.Model()
        self._model.settings = _SETTINGS
        self._hessian, self._linear = hessian + np.outer(sign, sign), -sign
        if np.bincount(polytope.asset[legs]).max() > 1:
            charge, (products, starts) = _least_curvature(self._hessian, polytope.asset[legs]), polytope.overlap(legs)
            self._hessian, self._linear = self._hessian + charge * products, self._linear + charge * starts
        self._ready = (
            self._model.setup(self._hessian, self._linear, self._rows, self._upper, self._lower, sense)[0] >= 0
        )

    def solve(self, target: float) -> tuple[Floats, Floats] | None:
        """The legs, and the multipliers of the rows and the target."""
        if not self._ready:
            return None
        self._lower[-1] = max(target, -_NO_BOUND)
        self._model.update(blower=self._lower, bupper=self._upper)
        legs, _, flag, details = self._model.solve()
        if flag <= 0:
            # At the greatest mean a single point is allowed, and rounding can hide it.
            sense = np.where(self._lower == self._upper, _EQUALITY, 0).astype(np.int32)
            self._lower[-1] -= 1e-10 * (1 + abs(self._lower[-1]))
            self._model.update(blower=self._lower, bupper=self._upper, sense=sense)
            legs, _, flag, details = self._model.solve()
        return (legs, -details["lam"][self._count :]) if flag > 0 else None


def _least_curvature(hessian: Floats, asset: Ints) -> float:
    """Over the assets: the greatest charge on the overlap of their legs that leaves the program convex."""
    first = np.unique(asset, return_index=True)[1]
    return max(float(np.linalg.eigvalsh(hessian[first[:, None], first])[0]), 0.0)


class QuadraticProgram(Program):
    """Solves on a few legs, adds those that would lower the risk, and repeats until there are none."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._chosen = self.first_legs()
        self._at = np.flatnonzero(self._chosen)

    @abstractmethod
    def _solve_one(self, target: float) -> tuple[Floats, Floats] | None: ...

    @abstractmethod
    def _gradient(self, legs: Floats) -> Floats:
        """Of half the squared risk, for each row of legs."""

    def solve(self, targets: Floats, progress: Progress) -> Answers:
        legs = np.zeros((len(targets), len(self._chosen)))
        gradients = np.zeros_like(legs)
        multipliers = np.zeros((len(targets), len(self.polytope.rows) + 1))
        scaled = self.scaled(targets).tolist()
        pending = np.argsort(targets)
        while len(pending):
            for done, i in enumerate(pending.tolist()):
                if done % 16 == 15:
                    progress(done / len(pending), "Tracing the frontier")
                if found := self._solve_one(scaled[i]):
                    legs[i, self._at], multipliers[i] = found
                else:
                    legs[i] = np.nan
            gradients[pending] = self._gradient(legs[pending])
            pending = pending[self._add_legs(self.reduced_costs(gradients[pending], multipliers[pending]))]
        # The risk is at least gradient @ x / risk, by Cauchy-Schwarz, and at least zero.
        risks = np.sqrt(np.maximum((gradients * legs).sum(axis=1), 0))[:, None]
        per_risk = np.where(risks > 5e-8, 1 / np.maximum(risks, 5e-8), 0)
        return self.answers(legs, gradients * per_risk, multipliers * per_risk, targets)

    def _add_legs(self, reduced: Floats) -> Ints:
        """Adds each target's most promising legs, and says which targets had any."""
        reduced = np.where(self._chosen | ~(reduced < -1e-11), 0, reduced)
        improvable = np.flatnonzero(reduced.any(axis=1))
        if len(improvable):
            most = max(len(self._at) // min(len(improvable), 4), 4)
            best = np.argsort(reduced[improvable], axis=1)[:, :most]
            self._chosen[best[np.take_along_axis(reduced[improvable], best, axis=1) < 0]] = True
            self._at = np.flatnonzero(self._chosen)
        return improvable


class VarianceProgram(QuadraticProgram):
    method = "an active-set quadratic program"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._built_on: Ints | None = None

    @cached_property
    def _covariance(self) -> Floats:
        return self.polytope.covariance(self.problem.estimates)

    def tangency_mean(self, risk_free: float) -> float | None:
        """For a few assets, fully invested: y = x / (excess mean) turns the Sharpe ratio into one quadratic program.

        It is the least y′Σy with an excess mean of 1, where each limit on x is multiplied by Σy.
        """
        polytope, count = self.polytope, self.polytope.assets
        if len(polytope.asset) > count or count > FEW_LEGS:
            return None
        sums = np.vstack([np.eye(count), polytope.rows[1:]])
        floors = np.concatenate([polytope.lower, polytope.row_lower[1:], -polytope.upper, -polytope.row_upper[1:]])
        room = (np.vstack([sums, -sums]) - floors[:, None])[np.isfinite(floors)]
        mean = self.problem.estimates.mean
        rows = np.vstack([(mean - risk_free) / self.problem.mean_scale, room])
        least, most = np.append(1.0, np.zeros(len(room))), np.full(len(rows), _NO_BOUND)
        y, _, flag, _ = daqp.solve(self._hessian(), np.zeros(count), rows, most, least, **_SETTINGS)
        return float(y @ mean / y.sum()) if flag > 0 and y.sum() > 0 else None

    def _hessian(self) -> Floats:
        return self._covariance[self._at[:, None], self._at] / self.problem.risk_scale**2

    def _solve_one(self, target: float) -> tuple[Floats, Floats] | None:
        if self._built_on is not self._at:
            self._workspace, self._built_on = _Workspace(self, self._at, self._hessian()), self._at
        return self._workspace.solve(target)

    def _gradient(self, legs: Floats) -> Floats:
        return legs[:, self._at] @ self._covariance[self._at] / self.problem.risk_scale**2


class SemivarianceProgram(QuadraticProgram):
    """Newton's method: while the same periods fall short, the squared risk is a plain quadratic."""

    method = "Newton's method on quadratic programs"

    def __init__(self, problem: Problem, risk: Semideviation) -> None:
        super().__init__(problem)
        returns = self.polytope.for_legs(problem.estimates.require_scenarios(), problem.estimates)
        line = returns.mean(axis=0) if risk.hurdle is None else risk.hurdle * self.polytope.sign
        self._above = np.ascontiguousarray((returns - line).T) / (problem.risk_scale * np.sqrt(len(returns) - 1))
        """Legs by periods."""
        self._needed = self._chosen.copy()
        self._starts: Starts[tuple[Bools, Bools]] = Starts()
        """The legs to try and the periods that fall short, at each answer so far."""

    def _solve_one(self, target: float) -> tuple[Floats, Floats] | None:
        """Each step also takes in the legs that would lower the risk, and the first steps drop those that are idle."""
        chosen, short = self._starts.nearest(target)[1] or (self._needed, np.ones(self._above.shape[1], dtype=bool))
        current: Floats | None = None
        for step in range(100):
            self._at = np.flatnonzero(chosen)
            above = self._above[self._at]
            falling = above.compress(short, axis=1)
            if not (found := _Workspace(self, self._at, falling @ falling.T).solve(target)):
                return None
            proposed = found[0] @ above
            settled = np.abs(proposed[(proposed < 0) != short]).max(initial=0) < 1e-12
            following = chosen
            if not self._needed.all():
                reduced = self.reduced_costs(self._above @ (proposed * short), found[1])
                wanted = np.flatnonzero(~chosen & (reduced < -1e-11))
                following = self._needed.copy()
                following[self._at[np.abs(found[0]) > 1e-11]] = True
                following[wanted[np.argsort(reduced[wanted])[: 8 + len(self._at) // 2]]] = True
                settled &= not len(wanted)
            if settled:
                self._starts.add(float(self.means[self._at] @ found[0]), (following, short))
                return found
            chosen = following if step < _STEPS_THAT_DROP else following | chosen
            current = proposed if current is None else _damped(current, proposed)
            short = current < 0
        return None

    def _add_legs(self, reduced: Floats) -> Ints:
        """No target has any left to add."""
        return np.zeros(0, dtype=np.intp)

    def _gradient(self, legs: Floats) -> Floats:
        return np.asarray(np.minimum(legs @ self._above, 0) @ self._above.T)


def _damped(current: Floats, proposed: Floats) -> Floats:
    """The longest of the halved steps that lowers the squared shortfalls, which stops Newton's method from cycling."""
    before = np.sum(np.minimum(current, 0) ** 2)
    for _ in range(30):
        if np.sum(np.minimum(proposed, 0) ** 2) < before:
            break
        proposed = (current + proposed) / 2
    return proposed
