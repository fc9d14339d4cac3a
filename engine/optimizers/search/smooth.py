"""Restricted solves for the measures that have a gradient: one quadratic program, or a sequence of them."""

from abc import abstractmethod
from typing import cast

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem import Problem
from ...problem.cones import EQUALITY, INFEASIBLE, ConeSolver, QuadraticProgram
from ...problem.polytope import Polytope
from ...problem.quadratic import Semideviation
from ...problem.risk import Offer
from ...problem.tracking_error import TrackingError
from .restricted import REACH, Effort, Found, Restricted

_MOST_STEPS = 60


class Variance(Restricted):
    effort = Effort(leaders=8, moves=30, restarts=3, nodes=500, prunes=True)

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        polytope = problem.polytope
        self._covariance = polytope.covariance(problem.estimates) / problem.risk_scale**2
        self._row_lower = np.append(polytope.row_lower, 0).clip(-1e30)
        self._row_upper = np.append(polytope.row_upper, np.inf).clip(max=1e30)
        self._cones = ConeSolver(problem.cones, {"primal_tol": 1e-11, "eta_prox": 1e-11})

    def _solve_on(self, at: Ints, within: Polytope, target: float, near: Floats, cutoff: float) -> Found | None:
        rows = self._covariance[at]
        if not (solved := self._minimise(rows[:, at], 0, at, within, target, near)):
            return None
        return self._from_square(at, solved[0], solved[0] @ rows, *solved[1:])

    def curvature(self, found: Found, at: Ints) -> tuple[Floats, Floats]:
        scale = max(abs(found.risk), 1e-4)
        return self._covariance[at] / scale, self._covariance.diagonal() / scale

    def _minimise(
        self, hessian: Floats, cost: Floats | float, at: Ints, within: Polytope, target: float, near: Floats
    ) -> tuple[Floats, Floats, Floats | float] | None:
        """The x with the least x′Hx/2 + cost @ x, its multipliers, and the pull of the cones."""
        rows = self.rows.take(at, axis=1)
        # At the greatest mean a single point is allowed, and rounding can hide it.
        self._row_lower[-1] = max(target - 1e-11, -1e30)
        lower = np.concatenate([np.maximum(within.lower[at], -REACH), self._row_lower])
        upper = np.concatenate([np.minimum(within.upper[at], REACH), self._row_upper])
        sense = np.zeros(len(lower), dtype=np.int32)
        sense[len(at)] = EQUALITY
        # (sign @ x − 1)² is zero on the polytope, and adding it removes the flat direction that cash leaves.
        hessian, cost = hessian + rows[0, :, None] * rows[0], cost - rows[0]
        solved = self._cones.solve(QuadraticProgram(hessian, cost, rows, upper, lower, sense, at), target, near)
        self.failures += solved.flag <= 0 and solved.flag != INFEASIBLE
        if solved.flag <= 0:
            return None
        multipliers = -solved.multipliers[len(at) :]
        multipliers[-1] += solved.reward
        return solved.y, multipliers, solved.pull

    def _from_square(
        self, at: Ints, legs: Floats, gradient: Floats, multipliers: Floats, pull: Floats | float
    ) -> Found:
        """From the gradient and multipliers of half the squared risk."""
        risk = max(float(gradient[at] @ legs), 0) ** 0.5
        per_risk = 1 / risk if risk > 5e-8 else 0.0
        return Found(self._spread(at, legs), risk, (gradient + pull) * per_risk, multipliers * per_risk)


class Tracking(Variance):
    """The tracking variance is another quadratic form in the legs."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        factor = TrackingError.factor(problem.estimates, problem.polytope) / problem.risk_scale
        self._covariance = factor.T @ factor


class Descent(Variance):
    """Sequential quadratic programming: minimise a quadratic model, step toward its optimum, and repeat."""

    _returns: Floats
    """Legs by periods, over the problem's scale."""

    @abstractmethod
    def _value(self, returns: Floats) -> float:
        """What is minimised, for a portfolio's returns."""

    def _step(self, legs: Floats, proposed: Floats, returns: Floats, value: float) -> tuple[Floats, float] | None:
        """The longest of the halved steps that lowers the value, and the new value."""
        for _ in range(12):
            if (lower := self._value(proposed @ returns)) < value:
                return proposed, lower
            proposed = (legs + proposed) / 2
        return None


class Semivariance(Descent):
    """While the same periods fall short, the squared risk is a plain quadratic."""

    effort = Effort(leaders=6, moves=14, restarts=2, nodes=300, prunes=True)

    def __init__(self, problem: Problem, risk: Semideviation) -> None:
        super().__init__(problem)
        returns = problem.polytope.for_legs(problem.estimates.require_scenarios(), problem.estimates)
        line = returns.mean(axis=0) if risk.hurdle is None else risk.hurdle * problem.polytope.sign
        self._returns = np.ascontiguousarray((returns - line).T) / (problem.risk_scale * np.sqrt(len(returns) - 1))

    def _value(self, returns: Floats) -> float:
        short = np.minimum(returns, 0)
        return float(short @ short)

    def _solve_on(self, at: Ints, within: Polytope, target: float, near: Floats, cutoff: float) -> Found | None:
        returns, legs, value = self._returns[at], near[at], np.inf
        short = near[near != 0] @ self._returns[near != 0] < 0
        for _ in range(_MOST_STEPS):
            falling = returns.compress(short, axis=1)
            if not (solved := self._minimise(falling @ falling.T, 0, at, within, target, near)):
                return None
            proposed = solved[0] @ returns
            settled = np.abs(proposed[(proposed < 0) != short]).max(initial=0) < 1e-12
            if settled or not (stepped := self._step(legs, solved[0], returns, value)):
                legs = solved[0] if settled else legs
                break
            legs, value = stepped
            short = legs @ returns < 0
        assert solved
        return self._from_square(at, legs, self._returns @ np.minimum(legs @ returns, 0), *solved[1:])

    def curvature(self, found: Found, at: Ints) -> tuple[Floats, Floats]:
        falling = self._returns.compress(found.legs[at] @ self._returns[at] < 0, axis=1)
        scale = max(found.risk, 1e-4)
        return falling[at] @ falling.T / scale, np.einsum("it,it->i", falling, falling) / scale


class Moments(Descent):
    """For a measure of the first four moments. The Hessian starts as the covariance, and BFGS updates bend it."""

    effort = Effort(leaders=3, moves=6)
    _RESTARTS = 3

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        returns = problem.polytope.for_legs(problem.estimates.require_scenarios(), problem.estimates)
        self._returns = np.ascontiguousarray(returns.T) / problem.risk_scale

    def _value(self, returns: Floats) -> float:
        return float(self.problem.risk.of_returns(returns))

    def _gradient(self, returns: Floats) -> Floats:
        """In the periods' returns. Each moment's gradient is a cubic in the return, so four differences give it."""
        centred = returns - returns.mean()
        size = max(float(centred.std()), 1e-6)
        powers = np.vander(centred / size, 4).T
        powers /= np.maximum(np.abs(powers).max(axis=1, keepdims=True), 1e-12)
        step = 1e-5 * size
        ahead, behind = self.problem.risk.of_returns(returns + step * np.array([powers, -powers]))
        return np.asarray(np.linalg.lstsq(powers @ powers.T, (ahead - behind) / (2 * step))[0] @ powers)

    def _solve_on(self, at: Ints, within: Polytope, target: float, near: Floats, cutoff: float) -> Found | None:
        returns, legs, value = self._returns[at], near[at], np.inf
        hessian = self._covariance[at[:, None], at]
        hessian = hessian * (2 / max(float(legs @ hessian @ legs), 1e-4) ** 0.5) + 1e-6 * np.eye(len(at))
        in_periods = self._gradient(legs @ returns)
        multipliers = np.zeros(len(self.rows))
        pull: Floats | float = 0.0
        for _ in range(_MOST_STEPS):
            slope = returns @ in_periods
            if not (
                solved := self._minimise(hessian, slope - hessian @ legs, at, within, target, self._spread(at, legs))
            ):
                break
            proposed, multipliers, pull = solved
            promised = float(slope @ (legs - proposed))
            if value < np.inf and (promised < 1e-9 or value - 3 * promised > cutoff):
                break
            if not (stepped := self._step(legs, proposed, returns, value)):
                break
            in_periods = self._gradient(stepped[0] @ returns)
            hessian = _bfgs(hessian, stepped[0] - legs, returns @ in_periods - slope)
            legs, value = stepped
        if value == np.inf:
            return None
        return Found(self._spread(at, legs), value, self._returns @ in_periods + pull, multipliers)

    def explore(self, within: Polytope, target: float, found: Found, rng: np.random.Generator) -> Found:
        allowed = np.flatnonzero(within.upper > within.lower)
        for _ in range(self._RESTARTS if len(allowed) else 0):
            few = rng.choice(allowed, min(3, len(allowed)), replace=False)
            start = 0.2 * found.legs + 0.8 * self._spread(few, rng.dirichlet(np.ones(len(few))))
            if (other := self.solve(within, target, start)) and other.risk < found.risk:
                found = other
        return found


def quadratic_solver(problem: Problem) -> Restricted:
    """For a measure whose square is quadratic in the legs, or piecewise so."""
    if Offer.SEMIVARIANCE in problem.risk.offers:
        return Semivariance(problem, cast(Semideviation, problem.risk))
    return Tracking(problem) if Offer.TRACKING in problem.risk.offers else Variance(problem)


def _bfgs(hessian: Floats, step: Floats, change: Floats) -> Floats:
    """With Powell's damping, which keeps the Hessian positive definite where the risk is not convex."""
    bent = hessian @ step
    expected, seen = float(step @ bent), float(step @ change)
    if expected < 1e-14:
        return hessian
    if seen < 0.2 * expected:
        change = bent + (change - bent) * (0.8 * expected / (expected - seen))
    return np.asarray(hessian - np.outer(bent, bent) / expected + np.outer(change, change) / (step @ change))
