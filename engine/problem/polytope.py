"""The convex limits in the form that solvers take."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.arrays import Floats, Ints
from ..estimates import Estimates
from .constraints import Limits
from .highs import INFEASIBLE, OPTIMAL, linear_program, run_model, unsolved


@dataclass(frozen=True, eq=False)
class Polytope:
    """lower ≤ x ≤ upper and row_lower ≤ rows @ x ≤ row_upper, over legs x. The first row is sign @ x = 1.

    A leg is a position in an asset or in cash. Under a gross cap an asset has a long and a short leg, and where
    borrowing costs more than lending earns, so has cash. That makes all limits, means and returns linear in x.

    Under a cap on turnover a position is also cut at the weight held now. One leg is the part that is kept, of which
    each unit saves a unit of turnover, and a further leg is what is added to it. Legs that are not filled in that
    order overstate the turnover, so their weights are allowed too. The first legs are one long leg for each asset.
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
    start: Floats
    """The size of the position at which each leg begins. Above zero only for what is added to a weight held."""
    span: Floats
    """Two rows: the least and the most of a position that falls to each leg, whatever the bounds."""

    @classmethod
    def of(cls, limits: Limits, dearer_borrowing: bool = False) -> "Polytope":
        n = len(limits.lower)
        lower, upper = np.append(limits.lower, 1 - limits.budget[1]), np.append(limits.upper, 1 - limits.budget[0])
        capped, held = limits.max_turnover < np.inf, np.append(limits.pivot, 0)
        short = np.flatnonzero(
            np.append(np.full(n, capped or limits.max_gross < np.inf), dearer_borrowing) & (lower < 0)
        )
        added = np.flatnonzero(((held > 0) & (upper > held)) | ((held < 0) & (lower < held)))
        asset = np.concatenate([np.arange(n + 1), short, added])
        sign = np.concatenate([np.ones(n + 1), -np.ones(len(short)), np.sign(held[added])])
        start = np.append(np.zeros(n + 1 + len(short)), np.abs(held[added]))
        keeps = (start == 0) & (sign * held[asset] > 0)
        floor = np.where(np.isin(asset, short) | (start > 0), 0, -np.inf)
        span = np.array([floor, np.where(keeps & np.isin(asset, added), np.abs(held[asset]), np.inf)])
        ends = _leg_bounds(lower[asset], upper[asset], sign, start, span)
        rows = [sign[None], np.column_stack([limits.rows, np.zeros(len(limits.rows))])[:, asset] * sign]
        row_lower, row_upper = np.append(1.0, limits.row_lower), np.append(1.0, limits.row_upper)
        traded = np.where(keeps, -1.0, 1.0), limits.max_turnover - np.abs(held).sum()
        for slopes, cap in [(np.ones(len(asset)), limits.max_gross), traded]:
            if cap < np.inf:
                rows.append((asset < n)[None] * slopes)
                row_lower, row_upper = np.append(row_lower, -np.inf), np.append(row_upper, cap)
        used = (asset < n) | ends.any(axis=0)
        matrix = np.vstack(rows).compress(used, axis=1)
        least, most = ends[0, used], ends[1, used]
        return cls(asset[used], sign[used], least, most, matrix, row_lower, row_upper, n, start[used], span[:, used])

    def weights(self, legs: Floats) -> Floats:
        """The assets' weights, for legs on the last axis."""
        weights = legs[..., : self.assets].copy()
        for at in self.further_legs:
            weights[..., self.asset[at]] += legs[..., at] * self.sign[at]
        return weights

    @cached_property
    def further_legs(self) -> list[Ints]:
        """The assets' short legs, and then those that add to a weight held. No list has two of one asset."""
        if len(self.asset) == self.assets:
            return []
        short = (self.sign < 0) & (self.asset < self.assets) & (self.start == 0)
        return [np.flatnonzero(which) for which in (short, self.start > 0) if which.any()]

    def legs(self, weights: Floats) -> Floats:
        """The legs that hold these weights, with no asset both long and short, nor both sold and bought."""
        sizes = np.append(weights, 1 - weights.sum())[self.asset] * self.sign
        return np.asarray(np.minimum(np.maximum(sizes - self.start, self.span[0]), self.span[1]))

    def within(self, lower: Floats, upper: Floats) -> "Polytope":
        """With these bounds on the assets' weights in place of their own, which they must lie within."""
        if len(self.asset) > self.assets:
            at, cash = self.asset % self.assets, self.asset == self.assets
            ends = _leg_bounds(lower[at], upper[at], self.sign, self.start, self.span)
            lower, upper = np.where(cash, self.lower, ends[0]), np.where(cash, self.upper, ends[1])
        return replace(self, lower=lower, upper=upper)

    def overlap(self, legs: Ints) -> tuple[Floats, Floats]:
        """Q and q over these legs, where x′Qx/2 + q @ x is zero for what `legs` gives, and otherwise above zero.

        It sums long × short and (held − kept) × added. Q plus the Hessian of Σw² / 2 is the identity, so a small
        charge on it removes the flat directions between an asset's legs, and no optimum pays it.
        """
        asset, sign = self.asset[legs], self.sign[legs]
        return np.eye(len(legs)) - np.equal.outer(asset, asset) * np.outer(sign, sign), self.start[legs]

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


def _leg_bounds(lower: Floats, upper: Floats, sign: Floats, start: Floats, span: Floats) -> Floats:
    """Two rows, from the bounds on the weight of each leg's asset."""
    sizes = np.where(sign > 0, [lower, upper], [-upper, -lower])
    return np.asarray(np.minimum(np.maximum(sizes - start, span[0]), span[1]))
