"""Second-order cones: the limits that are round, and quadratic programs within them.

A cap on tracking error is one, and a target on the robust mean is another. Both say √(x′Qx) ≤ a @ x − b of the legs x.
Sequential quadratic programming replaces each by its tangent plane, and adds its curvature, times its multiplier, to
the Hessian. From a nearby start that takes a few programs in DAQP. Where it does not settle, Clarabel finds the start.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import daqp
import numpy as np

from ..core.arrays import Floats, Ints
from .constraints import Limits
from .polytope import Polytope

EQUALITY = 5
SOLVED, INFEASIBLE, UNBOUNDED, FAILED = 1, -1, -3, -4
"""As DAQP numbers them."""
NO_BOUND = 1e30
MET = 1e-10
"""By how much legs may miss a cone."""
_MOST_STEPS = 12


@dataclass(frozen=True, eq=False)
class Cone:
    """√(x′ gram x) ≤ room @ x, less the target if it is `aimed`."""

    gram: Floats
    room: Floats
    aimed: bool = False

    @classmethod
    def of_tracking(cls, limits: Limits, polytope: Polytope) -> "Cone":
        """In units of the cap. The legs sum to 1, so each can carry its share of the benchmark."""
        assert limits.leads is not None
        own = np.pad(limits.leads[:-1], ((0, 1), (0, 0)))[polytope.asset]
        factor = (own + limits.leads[-1]) * polytope.sign[:, None] / limits.max_tracking_error
        return cls(factor @ factor.T, polytope.sign)

    def root(self, at: Ints | None = None) -> Floats:
        """R, with R′R the gram of all the legs, or of those at these positions."""
        values, vectors = np.linalg.eigh(self.gram if at is None else self.gram[at[:, None], at])
        kept = values >= 1e-15 * values[-1]
        return np.asarray((vectors[:, kept] * np.sqrt(np.maximum(values[kept], 0))).T)

    def tangent(self, legs: Floats) -> tuple[float, Floats]:
        """The root here, and its slope g. By Cauchy-Schwarz, the root is at least g @ x for every x."""
        held = legs.nonzero()[0]
        product = legs[held] @ self.gram[held]
        root = max(float(product @ legs), 0.0) ** 0.5
        return root, product / root if root > 1e-12 else 0 * product


@dataclass(frozen=True, eq=False)
class QuadraticProgram:
    """The least y′Hy/2 + cost @ y, in DAQP's form: `lower` and `upper` bound y, and then rows @ y.

    The first variables are what is added to `origin` in the legs `at` these positions. Others may follow.
    """

    hessian: Floats
    cost: Floats
    rows: Floats
    upper: Floats
    lower: Floats
    sense: Any
    at: Ints
    origin: Floats | None = None


@dataclass(frozen=True, eq=False)
class Solved:
    y: Floats
    flag: int
    multipliers: Floats
    """Of the bounds and the rows, with DAQP's signs."""
    pull: Floats | float = 0.0
    """What the cones add to the cost's slope in each leg. With it, a proof need only look at the polytope."""
    reward: float = 0.0
    """What they add to the target's multiplier."""


class ConeSolver:
    """Solves one program after another, each from the multipliers of the last. Without cones it is plain DAQP."""

    def __init__(self, cones: Sequence[Cone], settings: dict[str, float], damping: float = 0.0) -> None:
        """`damping` shortens steps, for a cost that has no curvature of its own."""
        self.cones, self._settings, self._damping = cones, settings, damping
        self._prices = np.zeros(len(cones))

    @property
    def binding(self) -> tuple[Cone, ...]:
        """In the last answer."""
        return tuple(cone for cone, price in zip(self.cones, self._prices, strict=True) if price > 1e-8)

    def solve(self, program: QuadraticProgram, target: float, near: Floats) -> Solved:
        """`near` are legs to start from."""
        count = sum(target > -np.inf or not cone.aimed for cone in self.cones)
        if not count:
            return self._plain(program)
        # An aimed cone comes last.
        cones = [(cone, target if cone.aimed else 0.0) for cone in self.cones[:count]]
        origin = np.zeros(len(near)) if program.origin is None else program.origin
        start = np.zeros(len(program.cost))
        start[: len(program.at)] = (near - origin)[program.at]
        solved = self._steps(program, cones, origin, start, self._prices[:count])
        if solved.flag in (SOLVED, INFEASIBLE):
            return solved
        rough, prices = _interior_point(program, cones, origin)
        if rough.flag in (INFEASIBLE, UNBOUNDED) or not (np.abs(rough.y) < 1e100).all():  # It may diverge.
            return rough
        polished = self._steps(program, cones, origin, rough.y, prices)
        if polished.flag == SOLVED:
            return polished
        self._prices[:count], legs = prices, _legs(program, origin, rough.y)
        return _pulled(rough, cones, prices, [cone.tangent(legs)[1] for cone, _ in cones])

    def _plain(self, one: QuadraticProgram) -> Solved:
        y, _, flag, details = daqp.solve(
            one.hessian, one.cost, one.rows, one.upper, one.lower, one.sense, **self._settings
        )
        return Solved(y, min(flag, SOLVED), details["lam"])

    def _steps(
        self, program: QuadraticProgram, cones: list[tuple[Cone, float]], origin: Floats, y: Floats, prices: Floats
    ) -> Solved:
        """A tangent plane allows all that its cone does, so where a step is infeasible, the program is."""
        at, size, count = program.at, len(y), len(cones)
        grams = [cone.gram[at[:, None], at] for cone, _ in cones]
        rows = np.vstack([program.rows, np.zeros((count, size))])
        lower, upper = np.append(program.lower, np.zeros(count)), np.append(program.upper, np.full(count, NO_BOUND))
        sense = np.append(program.sense, np.zeros(count, dtype=np.int32))
        tangents = [cone.tangent(_legs(program, origin, y)) for cone, _ in cones]
        for _ in range(_MOST_STEPS):
            bend = self._damping * np.eye(size)
            for i, ((cone, floor), (root, slope)) in enumerate(zip(cones, tangents, strict=True)):
                plane = cone.room - slope
                rows[i - count, : len(at)], lower[i - count] = plane[at], floor - plane @ origin
                if prices[i] and root > 1e-12:
                    bend[: len(at), : len(at)] += prices[i] / root * (grams[i] - np.outer(slope[at], slope[at]))
            if np.abs(bend).max() > 1e7:
                break
            step = self._plain(
                QuadraticProgram(program.hessian + bend, program.cost - bend @ y, rows, upper, lower, sense.copy(), at)
            )
            if step.flag != SOLVED:
                return replace(step, flag=INFEASIBLE if step.flag == INFEASIBLE else FAILED)
            legs, prices = _legs(program, origin, step.y), np.maximum(-step.multipliers[-count:], 0)
            before, tangents = tangents, [cone.tangent(legs) for cone, _ in cones]
            residual, miss = bend @ (step.y - y), 0.0
            for (cone, floor), price, (root, slope), (_, old) in zip(cones, prices, tangents, before, strict=True):
                residual[: len(at)] -= price * (slope - old)[at]
                miss = max(miss, float(root - cone.room @ legs + floor) * max(float(price) / 10, 1.0))
            y = step.y
            if miss <= MET and np.abs(residual).max() <= 1e-10 * (1 + prices.max()):
                self._prices[:count] = prices
                own = Solved(y, SOLVED, step.multipliers[:-count])
                return _pulled(own, cones, prices, [slope for _, slope in tangents])
        return Solved(y, FAILED, np.zeros(len(program.lower)))


def _legs(program: QuadraticProgram, origin: Floats, y: Floats) -> Floats:
    legs = origin.copy()
    legs[program.at] += y[: len(program.at)]
    return legs


def _pulled(solved: Solved, cones: list[tuple[Cone, float]], prices: Floats, slopes: list[Floats]) -> Solved:
    pulls = np.array(
        [slope if cone.aimed else slope - cone.room for (cone, _), slope in zip(cones, slopes, strict=True)]
    )
    return replace(solved, pull=prices @ pulls, reward=float(prices[-1]) if cones[-1][0].aimed else 0.0)


def _interior_point(
    program: QuadraticProgram, cones: list[tuple[Cone, float]], origin: Floats
) -> tuple[Solved, Floats]:
    """Clarabel's answer, and the multipliers of the cones."""
    import clarabel
    from scipy import sparse  # slow to import

    at, size, lower, upper = program.at, len(program.cost), program.lower, program.upper
    sums = np.vstack([np.eye(size)[: len(lower) - len(program.rows)], program.rows])
    fixed = (lower == upper) | (program.sense == EQUALITY)
    caps, floors = ~fixed & (upper < NO_BOUND / 10), ~fixed & (lower > -NO_BOUND / 10)
    blocks, sides = [sums[fixed], sums[caps], -sums[floors]], [upper[fixed], upper[caps], -lower[floors]]
    kinds = [clarabel.ZeroConeT(int(fixed.sum())), clarabel.NonnegativeConeT(int(caps.sum() + floors.sum()))]
    used = np.union1d(at, origin.nonzero()[0])
    for cone, floor in cones:
        whole = np.vstack([cone.room[used], cone.root(used)])
        blocks.append(np.pad(-whole[:, np.searchsorted(used, at)], ((0, 0), (0, size - len(at)))))
        sides.append(whole @ origin[used] - floor * (np.arange(len(whole)) == 0))
        kinds.append(clarabel.SecondOrderConeT(len(whole)))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = MET / 10
    matrices = sparse.csc_matrix(np.triu(program.hessian)), sparse.csc_matrix(np.vstack(blocks))
    found = clarabel.DefaultSolver(
        matrices[0], program.cost, matrices[1], np.concatenate(sides), kinds, settings
    ).solve()
    y, duals = np.array(found.x), np.split(np.array(found.z), np.cumsum([len(side) for side in sides])[:-1])
    multipliers = np.zeros(len(lower))
    for which, dual, sign in zip((fixed, caps, floors), duals, (1, 1, -1), strict=False):
        multipliers[which] += sign * dual
    status = str(found.status)
    flag = {"PrimalInfeasible": INFEASIBLE, "DualInfeasible": UNBOUNDED}.get(status, FAILED)
    if status in ("Solved", "AlmostSolved"):
        legs = _legs(program, origin, y)
        misses = [cone.tangent(legs)[0] - cone.room @ legs + floor for cone, floor in cones]
        flag = SOLVED if max(*misses, *(sums @ y - upper), *(lower - sums @ y)) <= 10 * MET else FAILED
    return Solved(y, flag, multipliers), np.array([dual[0] for dual in duals[3:]])
