"""The best weights on one set of stocks: a small quadratic program, solved by DAQP."""

from dataclasses import dataclass
from functools import cached_property

import daqp
import numpy as np

from ..core.arrays import Floats, Ints
from ..problem import Limits
from .loss import Loss

RIDGE = 1e-9
"""Added to a loss of size 1, so that copies of a stock leave it with a single optimum."""
PERFECT = 1e-13
"""A loss of size 1 cannot be told from zero below this."""
DUST = 1e-7
"""A smaller weight is rounding, and its stock leaves the set."""
_EQUALITY = 5
_NO_BOUND = 1e30


@dataclass(frozen=True, eq=False)
class Fit:
    """A set of stocks, each with a weight other than zero."""

    members: Ints
    weights: Floats
    loss: float
    multipliers: Floats
    """Of the budget and the further rows: half the loss's slope plus multipliers @ rows is zero in a free weight."""

    @cached_property
    def key(self) -> frozenset[int]:
        return frozenset(self.members.tolist())

    def spread(self, count: int) -> Floats:
        """The weights of all `count` stocks."""
        weights = np.zeros(count)
        weights[self.members] = self.weights
        return weights


def beats(loss: float, other: float) -> bool:
    """Whether a loss is lower than another by more than rounding."""
    return loss < other * (1 - 1e-9) - PERFECT


class Fitter:
    """Fits weights on any set of the stocks, under the same loss and limits. The loss is scaled to a size of 1."""

    def __init__(self, loss: Loss, limits: Limits) -> None:
        self.scale = loss.typical()
        self.loss = loss.times(1 / self.scale)
        self.limits = limits
        self.count = len(limits.lower)
        self.rows = np.vstack([np.ones(self.count), limits.rows])
        self.row_lower, self.row_upper = np.append(1.0, limits.row_lower), np.append(1.0, limits.row_upper)
        self.fixed_rows = self.rows[self.row_lower == self.row_upper]
        self.required = (limits.lower > 0) | (limits.upper < 0)
        self._required_count = int(self.required.sum())

    def fit(self, members: Ints) -> Fit | None:
        """The best weights on these stocks, or None where the limits allow none."""
        limits = self.limits
        required = self.required[members]
        if not len(members) or np.count_nonzero(required) < self._required_count:
            return None
        loss, lower, upper = self.loss.subset(members), limits.lower[members], limits.upper[members]
        found = self._least(loss, members, lower, upper)
        if found is None:
            return None
        size = np.abs(found[0])
        if not (kept := (size > DUST) | required).all():
            return self.fit(members[kept])
        if size.min() < limits.min_holding or size.sum() > limits.max_gross:
            # Once each stock's side is fixed, both of these limits are linear.
            long = found[0] > 0
            lower = np.where(long, np.maximum(lower, limits.min_holding), lower)
            upper = np.where(long, upper, np.minimum(upper, -limits.min_holding))
            if (lower > upper).any() or not (found := self._least(loss, members, lower, upper, np.sign(found[0]))):
                return None
            if not (kept := (np.abs(found[0]) > DUST) | required).all():
                return self.fit(members[kept])
        value = float(loss.value(found[0]))
        if self.loss.held is not None and loss.held is not None:
            value += loss.charge * float(np.abs(self.loss.held).sum() - np.abs(loss.held).sum())
        return Fit(members, found[0], value, found[1][: len(self.rows)])

    def _least(
        self, loss: Loss, members: Ints, lower: Floats, upper: Floats, sides: Floats | None = None
    ) -> tuple[Floats, Floats] | None:
        rows, least, most = self.rows.take(members, axis=1), self.row_lower, self.row_upper
        if sides is not None:
            rows = np.vstack([rows, sides])
            least, most = np.append(least, -np.inf), np.append(most, self.limits.max_gross)
        box = _Box(lower, upper, rows, least, most)
        if loss.behind is None:
            return _quadratic(loss.quadratic, loss, box)
        return _newton(loss, loss.behind, box)


@dataclass(frozen=True, eq=False)
class _Box:
    """lower ≤ x ≤ upper and least ≤ rows @ x ≤ most."""

    lower: Floats
    upper: Floats
    rows: Floats
    least: Floats
    most: Floats


def _newton(loss: Loss, behind: Floats, box: _Box) -> tuple[Floats, Floats] | None:
    """While the same periods fall short, the loss is a plain quadratic. Halved steps stop the method from cycling."""
    short = np.ones(len(behind), dtype=bool)
    current: tuple[Floats, Floats] | None = None
    value = np.inf
    for _ in range(50):
        if not (found := _quadratic(loss.quadratic + behind[short].T @ behind[short], loss, box)):
            return current
        weights = found[0]
        if np.array_equal(behind @ weights < 0, short):
            return found
        for _ in range(20):
            if (tried := float(loss.value(weights))) < value or current is None:
                break
            weights = (weights + current[0]) / 2
        if current is not None and not beats(tried, value):
            break
        current, value, short = (weights, found[1]), tried, behind @ weights < 0
    return current


def _quadratic(matrix: Floats, loss: Loss, box: _Box) -> tuple[Floats, Floats] | None:
    """The least x′Mx, with the loss's charge on trades; and the multipliers of the rows."""
    # (Σx − 1)² is zero for allowed weights, and adding it removes the flat direction that a perfect replica leaves.
    hessian, linear = matrix + 1, np.full(len(matrix), -1.0)
    if loss.held is None:
        return _solve(hessian, linear, box)
    # x = held + bought − sold, which makes the charge linear.
    held, count = loss.held, len(matrix)
    slope, start = hessian @ held + linear, box.rows @ held
    trades = _Box(
        np.maximum(np.concatenate([box.lower - held, held - box.upper]), 0),
        np.maximum(np.concatenate([box.upper - held, held - box.lower]), 0),
        np.hstack([box.rows, -box.rows]),
        box.least - start,
        box.most - start,
    )
    # No optimum both buys and sells a stock, so a charge on doing so is free, and removes that flat direction.
    hessian.flat[:: count + 1] += RIDGE
    crossed = np.linalg.eigvalsh(hessian)[0] * np.eye(count) - hessian
    both = np.block([[hessian, crossed], [crossed, hessian]])
    found = _solve(both, np.concatenate([slope, -slope]) + loss.charge / 2, trades)
    return found and (held + found[0][:count] - found[0][count:], found[1])


def _solve(hessian: Floats, linear: Floats, box: _Box) -> tuple[Floats, Floats] | None:
    count = len(linear)
    hessian.flat[:: count + 1] += RIDGE
    lower = np.maximum(np.concatenate([box.lower, box.least]), -_NO_BOUND)
    upper = np.minimum(np.concatenate([box.upper, box.most]), _NO_BOUND)
    # DAQP refuses equalities that depend on one another, as they do on a small set, so only the budget is named one.
    sense = np.zeros(len(lower), dtype=np.int32)
    sense[count] = _EQUALITY
    rows = np.ascontiguousarray(box.rows)
    x, _, flag, details = daqp.solve(hessian, linear, rows, upper, lower, sense, primal_tol=1e-10)
    reached = np.concatenate([x, rows @ x])
    if flag <= 0 or not np.maximum(lower - reached, reached - upper).max() <= 2e-9:
        return None
    return x, details["lam"][count:]
