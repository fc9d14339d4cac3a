"""How far the limits let a portfolio go where a cone is among them: the frontier's top, and the closest tracker."""

import heapq
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import SolverError
from .cones import EQUALITY, INFEASIBLE, MET, NO_BOUND, SOLVED, UNBOUNDED, Cone, ConeSolver, QuadraticProgram, Solved
from .constraints import Limits
from .holdings import LONG, OUT, SHORT, UNDECIDED, Holdings, farthest_allowed
from .polytope import Polytope

_SETTINGS = {"primal_tol": 1e-11, "eta_prox": 1e-11}
_MOST_NODES, _MOST_BRANCHED = 4000, 40
"""A branch and bound has this many solves, among up to this many assets."""
_CANDIDATES, _MOST_SWAPS = 15, 60
_FEW_LEGS = 64


@dataclass(frozen=True, eq=False)
class Reach:
    """The best legs. Within the cap on tracking error they have the greatest gain, and otherwise they come nearest."""

    excess: float
    """Of the tracking error over its cap, as a share of the cap."""
    gain: float
    legs: Floats
    lure: Floats
    """How fast each leg would improve on that, up to a constant."""
    cones: tuple[Cone, ...] = ()
    """Those whose curve holds the legs in place, where no corner does. Legs of the same gain are alike to them."""
    proven: bool = True

    def beats(self, other: "Reach") -> bool:
        if self.excess or other.excess:
            return self.excess < other.excess * (1 - 1e-9)
        return self.gain > other.gain + 1e-10


def reach(limits: Limits, polytope: Polytope, direction: Floats, doubt: Floats | None = None) -> Reach | None:
    """The greatest direction @ x − √(x′ doubt x), which may be inf. None where the other limits conflict."""
    greatest, legs = farthest_allowed(limits.untracked(), polytope, direction)
    if legs is None:
        return None
    if doubt is None and (not limits.tracks or (greatest < np.inf and limits.violation(polytope.weights(legs)) <= MET)):
        return Reach(0.0, greatest, legs, direction)
    size = float(np.abs(direction).max()) or 1.0
    climb = _Climb(limits, polytope, direction / size, None if doubt is None else doubt / size**2)
    best = climb.within(polytope, legs) if limits.convex else _best_holdings(climb, Holdings(limits, polytope), legs)
    return best and replace(best, gain=best.gain * size)


def closest_tracker(limits: Limits, polytope: Polytope) -> Floats:
    """The weights with the least tracking error, for convex limits that allow some."""
    nothing = np.zeros(len(polytope.asset))
    found = _Climb(limits, polytope, nothing, None).within(polytope, nothing)
    assert found is not None
    return polytope.weights(found.legs)


class _Climb:
    """Solves within convex limits. One more variable follows the legs: the doubt, which is at least its root."""

    def __init__(self, limits: Limits, polytope: Polytope, direction: Floats, doubt: Floats | None) -> None:
        self._direction, self._doubt = direction, doubt
        self._tracking = Cone.of_tracking(limits, polytope) if limits.tracks else None
        cones = [Cone(np.pad(one.gram, (0, 1)), np.append(one.room, 0)) for one in filter(None, [self._tracking])]
        if doubt is not None:
            cones.append(Cone(np.pad(doubt, (0, 1)), np.append(0 * direction, 1.0)))
        self._solver = ConeSolver(cones, _SETTINGS, damping=1e-5)

    def within(self, polytope: Polytope, near: Floats) -> Reach | None:
        allowed = (polytope.lower != 0) | (polytope.upper != 0)
        if not allowed.any() or (polytope.lower > polytope.upper).any():
            return None
        if self._tracking:
            if (closest := self._closest(self._tracking, polytope, np.flatnonzero(allowed))) is None:
                return None
            root, slope = self._tracking.tangent(closest)
            if root > 1 + 10 * MET or (self._doubt is None and not self._direction.any()):
                return Reach(root - 1 if root > 1 + 10 * MET else 0.0, 0.0, closest, -slope)
            if root > 1 - 10 * MET:
                return Reach(0.0, self._gain(closest), closest, 0 * slope, (self._tracking,))
            near = closest
        chosen = allowed
        if np.count_nonzero(allowed) > _FEW_LEGS:  # Legs join as they are needed.
            chosen = allowed & ((near != 0) | (polytope.lower != 0) | (polytope.asset == polytope.assets))
        while True:
            at = np.flatnonzero(chosen)
            solved = self._farthest(polytope, at, near)
            if solved.flag == UNBOUNDED:
                return Reach(0.0, np.inf, near, self._direction)
            if solved.flag != SOLVED:
                if (chosen != allowed).any():
                    chosen = allowed
                    continue
                if solved.flag == INFEASIBLE:
                    return None
                raise SolverError("No solver found the greatest expected return. Check the limits for extreme values.")
            near, pull = np.zeros(len(near)), np.broadcast_to(solved.pull, len(near) + 1)[:-1]
            near[at] = np.clip(solved.y[:-1], polytope.lower[at], polytope.upper[at])
            if self._doubt is not None and Cone(self._doubt, near).tangent(near)[0] < 1e-8:
                # At no risk the doubt has a kink, around which an interior-point method leaves crumbs.
                near[np.abs(near) < 1e-7] = 0
                near /= polytope.sign @ near
            lure = self._direction - pull - solved.multipliers[len(at) + 1 :] @ polytope.rows
            wanted = np.where(allowed & ~chosen & (lure > 1e-10), lure, 0)
            if not wanted.any():
                return Reach(0.0, self._gain(near), near, lure, self._curved(polytope, near))
            best = np.argsort(-wanted)[: max(len(at), 8)]
            chosen[best[wanted[best] > 0]] = True

    def _curved(self, polytope: Polytope, legs: Floats) -> tuple[Cone, ...]:
        """The cones that bind, unless so many limits do that the legs are at a corner."""
        binding, sums = self._solver.binding, polytope.rows @ legs
        free = np.minimum(legs - polytope.lower, polytope.upper - legs) > 1e-9
        tight = polytope.rows[np.minimum(sums - polytope.row_lower, polytope.row_upper - sums) < 1e-9][:, free]
        pinned = np.linalg.matrix_rank(tight) if tight.size else 0
        return binding if np.count_nonzero(free) > pinned + len(binding) - (self._doubt is not None) else ()

    def _gain(self, legs: Floats) -> float:
        doubt = 0.0 if self._doubt is None else Cone(self._doubt, legs).tangent(legs)[0]
        return float(self._direction @ legs) - doubt

    def _closest(self, cone: Cone, polytope: Polytope, at: Ints) -> Floats | None:
        gram = cone.gram[at[:, None], at]
        program = _program(polytope, at, gram / (float(np.median(gram.diagonal())) or 1), np.zeros(len(at)), 0.0)
        solved = ConeSolver([], _SETTINGS).solve(program, -np.inf, np.zeros(0))
        if solved.flag != SOLVED:
            if polytope.farthest(0 * polytope.sign)[1] is None:
                return None
            raise SolverError("No solver found the least tracking error. Check the limits for extreme values.")
        legs = np.zeros(len(polytope.asset))
        legs[at] = np.clip(solved.y[:-1], polytope.lower[at], polytope.upper[at])
        return np.where(np.abs(legs) > 1e-13, legs, 0)

    def _farthest(self, polytope: Polytope, at: Ints, near: Floats) -> Solved:
        most = 0.0 if self._doubt is None else np.inf
        program = _program(polytope, at, np.zeros((len(at), len(at))), -self._direction[at], most)
        return self._solver.solve(program, -np.inf, np.append(near, 0))


def _program(polytope: Polytope, at: Ints, hessian: Floats, cost: Floats, most_doubt: float) -> QuadraticProgram:
    lower = np.concatenate([polytope.lower[at], [0], polytope.row_lower]).clip(-NO_BOUND)
    upper = np.concatenate([polytope.upper[at], [most_doubt], polytope.row_upper]).clip(max=NO_BOUND)
    sense = np.zeros(len(lower), dtype=np.int32)
    sense[len(at) + 1] = EQUALITY
    rows, whole = np.zeros((len(polytope.rows), len(at) + 1)), np.zeros((len(at) + 1, len(at) + 1))
    rows[:, :-1], whole[:-1, :-1], whole[-1, -1] = polytope.rows[:, at], hessian, most_doubt == 0
    # (sign @ x − 1)² is zero on the polytope, and adding it removes the flat direction that cash leaves.
    whole += np.outer(rows[0], rows[0])
    places = np.append(at, len(polytope.asset))
    return QuadraticProgram(whole, np.append(cost, 1.0) - rows[0], rows, upper, lower, sense, places)


def _best_holdings(climb: _Climb, holdings: Holdings, allowed: Floats) -> Reach | None:
    """Rounds the convex answer off, swaps assets, and then branches. `allowed` meet all the limits but the cones."""
    polytope = holdings.polytope
    relaxed = climb.within(holdings.on(holdings.undecided), allowed)
    best = climb.within(holdings.on(holdings.sides_of(polytope.weights(allowed))), allowed)
    if relaxed is None or best is None:
        return best
    rounded = _rounded_off(climb, holdings, relaxed)
    best = rounded if rounded and rounded.beats(best) else best
    for _ in range(_MOST_SWAPS):
        if not relaxed.beats(best) or not (better := _swapped(climb, holdings, best)):
            break
        best = better
    serial = count(1)
    waiting = [((relaxed.excess, -relaxed.gain), 0, holdings.undecided, relaxed)]
    for _ in range(_MOST_NODES if polytope.assets <= _MOST_BRANCHED else 0):
        if not waiting or not waiting[0][3].beats(best):
            break
        _, _, sides, parent = heapq.heappop(waiting)
        if not (found := climb.within(holdings.on(sides), parent.legs)) or not found.beats(best):
            continue
        if (children := holdings.children(sides, polytope.weights(found.legs))) is None:
            best = found
        for child in children or ():
            heapq.heappush(waiting, ((found.excess, -found.gain), -next(serial), child, found))
    return replace(best, cones=(), proven=not waiting or not waiting[0][3].beats(best))


def _rounded_off(climb: _Climb, holdings: Holdings, found: Reach | None) -> Reach | None:
    """Sells the smallest positions, a few at a time, until the rest are few and large enough."""
    limits, sides = holdings.limits, holdings.undecided.copy()
    while found:
        weights = holdings.polytope.weights(found.legs)
        sizes, own = np.abs(weights), holdings.sides_of(weights)
        sides[(own == OUT) & holdings.possible[OUT]] = OUT
        free = np.flatnonzero((sides == UNDECIDED) & holdings.possible[OUT])
        spare = max(np.count_nonzero(own) - limits.max_assets, np.count_nonzero(sizes[free] < limits.min_holding / 2))
        if spare <= 0 or not len(free):
            return _on_sides(climb, holdings, own, found.legs)
        sides[free[np.argsort(sizes[free])[: (spare + 3) // 4]]] = OUT
        found = climb.within(holdings.on(sides), found.legs)
    return None


def _on_sides(climb: _Climb, holdings: Holdings, sides: Ints, near: Floats) -> Reach | None:
    return climb.within(holdings.on(sides), near) if np.count_nonzero(sides) <= holdings.limits.max_assets else None


def _swapped(climb: _Climb, holdings: Holdings, best: Reach) -> Reach | None:
    """A better set: with one of the most tempting assets, beside the others or in place of one that it displaces."""
    polytope = holdings.polytope
    sides, lure = holdings.sides_of(polytope.weights(best.legs)), best.lure[: polytope.assets]
    lure = lure - (np.median(lure[sides != OUT]) if sides.any() else 0)
    appeal = np.where(holdings.limits.lower < 0, np.abs(lure), lure)
    for asset in [asset for asset in np.argsort(-appeal) if sides[asset] == OUT][:_CANDIDATES]:
        wider = sides.copy()
        wider[asset] = SHORT if lure[asset] < 0 and holdings.possible[SHORT, asset] else LONG
        found = climb.within(holdings.on(wider), best.legs)
        if found and found.beats(best) and np.count_nonzero(wider) <= holdings.limits.max_assets:
            return found
        sizes = np.abs(polytope.weights((found or best).legs))
        for sold in [one for one in np.argsort(sizes) if sides[one] != OUT][:4]:
            other = _on_sides(climb, holdings, np.where(np.arange(len(wider)) == sold, OUT, wider), best.legs)
            if other and other.beats(best):
                return other
    return None
