"""The convex limits in the form that solvers take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..estimates import Estimates
from .constraints import Limits
from .highs import INFEASIBLE, OPTIMAL, linear_program, run_model, unsolved


@dataclass(frozen=True, eq=False)
class Polytope:
    """lower ≤ x ≤ upper and row_lower ≤ rows @ x ≤ row_upper, over legs x. The first row is sign @ x = 1.

    A leg is a position in an asset or in cash. Under a gross cap an asset has a long and a short leg, and where
    borrowing costs more than lending earns, so has cash. That makes all limits, means and returns linear in x.
    """

    asset: Ints
    """The position of each leg's asset; for cash, the count of assets."""
    sign: Floats
    """−1 for a short leg."""
    lower: Floats
    upper: Floats
    rows: Floats
    row_lower: Floats
    row_upper: Floats
    assets: int

    @classmethod
    def of(cls, limits: Limits, dearer_borrowing: bool = False) -> "Polytope":
        n = len(limits.lower)
        lower, upper = np.append(limits.lower, 1 - limits.budget[1]), np.append(limits.upper, 1 - limits.budget[0])
        two_legs = np.append(np.full(n, limits.max_gross < np.inf), dearer_borrowing) & (lower < 0)
        asset = np.concatenate([np.arange(n + 1), np.flatnonzero(two_legs)])
        sign = np.where(np.arange(len(asset)) <= n, 1.0, -1.0)
        leg_lower = np.concatenate([np.where(two_legs, 0, lower), np.maximum(-upper[two_legs], 0)])
        leg_upper = np.concatenate([np.where(two_legs, np.maximum(upper, 0), upper), -lower[two_legs]])
        kept = (asset < n) | (leg_lower != 0) | (leg_upper != 0)
        asset, sign = asset[kept], sign[kept]
        rows = [sign[None], np.column_stack([limits.rows, np.zeros(len(limits.rows))])[:, asset] * sign]
        row_lower, row_upper = np.append(1.0, limits.row_lower), np.append(1.0, limits.row_upper)
        if limits.max_gross < np.inf:
            rows.append((asset < n)[None] * 1.0)
            row_lower, row_upper = np.append(row_lower, -np.inf), np.append(row_upper, limits.max_gross)
        return cls(asset, sign, leg_lower[kept], leg_upper[kept], np.vstack(rows), row_lower, row_upper, n)

    def weights(self, legs: Floats) -> Floats:
        """The assets' weights, for legs on the last axis."""
        weights = legs[..., : self.assets].copy()
        short = (self.sign < 0) & (self.asset < self.assets)
        weights[..., self.asset[short]] -= legs[..., short]
        return weights

    def legs(self, weights: Floats) -> Floats:
        """The legs that hold these weights, with no asset both long and short."""
        legs = np.append(weights, 1 - weights.sum())[self.asset] * self.sign
        return np.where(self._paired, np.maximum(legs, 0), legs)

    def within(self, lower: Floats, upper: Floats) -> "Polytope":
        """With these bounds on the assets' weights in place of their own."""
        if len(self.asset) > self.assets:
            at, cash, long = self.asset % self.assets, self.asset == self.assets, self.sign > 0
            floor = np.where(self._paired, 0, -np.inf)
            lower, upper = np.where(long, lower[at], -upper[at]), np.where(long, upper[at], -lower[at])
            lower = np.where(cash, self.lower, np.maximum(lower, floor))
            upper = np.where(cash, self.upper, np.maximum(upper, floor))
        return Polytope(self.asset, self.sign, lower, upper, self.rows, self.row_lower, self.row_upper, self.assets)

    @cached_property
    def _paired(self) -> Bools:
        """Whether each leg is one of a long and a short."""
        return np.isin(self.asset, self.asset[self.sign < 0])

    def for_legs(self, values: Floats, estimates: Estimates) -> Floats:
        """Returns, or means, of the assets on the last axis, as those of the legs."""
        if len(self.asset) == self.assets:
            return values
        cash = estimates.risk_free + estimates.borrowing_spread * (self.sign < 0)
        return np.where(self.asset < self.assets, values[..., self.asset % self.assets], cash) * self.sign

    def covariance(self, estimates: Estimates) -> Floats:
        """The covariance of the legs."""
        if len(self.asset) == self.assets:
            return estimates.covariance
        return np.pad(estimates.covariance, (0, 1))[np.ix_(self.asset, self.asset)] * np.outer(self.sign, self.sign)

    @cached_property
    def _fills_greedily(self) -> bool:
        return len(self.rows) == 1 and bool((self.sign > 0).all() and np.isfinite(self.lower).all())

    @cached_property
    def binding_upper(self) -> Floats:
        """The upper bounds, lifted where the budget and the lower bounds already imply them."""
        if not (self.sign > 0).all() or not np.isfinite(self.lower).all():
            return self.upper
        return np.where(self.upper >= 1 - self.lower.sum() + self.lower, np.inf, self.upper)

    def farthest(self, direction: Floats) -> tuple[float, Floats | None]:
        """The greatest direction @ x and an x that has it; or inf and None; or −inf and None where no x is allowed."""
        if (self.lower > self.upper + 1e-12).any() or (self.row_lower > self.row_upper + 1e-12).any():
            return -np.inf, None
        if self._fills_greedily:
            order = np.argsort(-direction, kind="stable")
            spare, room = 1 - self.lower.sum(), (self.upper - self.lower)[order]
            if not -1e-11 <= spare <= room.sum() + 1e-11:
                return -np.inf, None
            legs = self.lower.copy()
            legs[order] += np.clip(spare - np.append(0, np.cumsum(room)[:-1]), 0, room)
            return float(direction @ legs), legs
        cost = -direction / (np.abs(direction).max() or 1)
        model = linear_program(cost, self.lower, self.upper, self.rows, self.row_lower, self.row_upper)
        status = run_model(model)
        if status == OPTIMAL:
            legs = np.array(model.getSolution().col_value)
            return float(direction @ legs), legs
        if status == INFEASIBLE or not direction.any():
            return -np.inf, None
        if "Unbounded" not in status:
            raise unsolved(status)
        return (-np.inf if self.farthest(0 * direction)[1] is None else np.inf), None

    def least(self, cost: Floats, multipliers: Floats, near: Floats) -> Floats:
        """A lower bound on cost @ x over the polytope, valid for any multipliers of the rows; batches allowed.

        For a leg without a bound, the proof covers ten times the size of the legs in `near`.
        """
        multipliers = np.where(np.isinf(np.where(multipliers > 0, self.row_lower, self.row_upper)), 0, multipliers)
        sides = np.where(multipliers > 0, self.row_lower, np.where(multipliers < 0, self.row_upper, 0))
        reduced = cost - multipliers @ self.rows
        reach = 10 * np.maximum(np.abs(near).max(axis=-1, keepdims=True), 1)
        corner = np.where(reduced > 0, self.lower, self.upper)
        corner = np.where(np.isinf(corner), np.sign(corner) * reach, corner)
        return np.asarray((multipliers * sides).sum(axis=-1) + (reduced * corner).sum(axis=-1))
