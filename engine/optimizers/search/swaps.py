"""The search for the best held set at one target."""

from bisect import insort
from itertools import islice

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem.holdings import LONG, OUT, SHORT, UNDECIDED, Holdings
from .moves import Moves
from .restricted import Found, Restricted


class SwapSearch:
    def __init__(self, solver: Restricted, holdings: Holdings, moves: Moves, target: float) -> None:
        self.solver, self.holdings, self.target = solver, holdings, target
        self._moves, self._room = moves, solver.effort.leaders
        self.leaders: list[Found] = []
        """The best answers so far, the best first."""
        self._tried: set[bytes] = set()
        self._expanded: set[Found] = set()

    @property
    def least(self) -> float:
        return self.leaders[0].risk if self.leaders else np.inf

    @property
    def _cutoff(self) -> float:
        return self.leaders[-1].risk if len(self.leaders) == self._room else np.inf

    def sides_of(self, legs: Floats) -> Ints:
        if self.holdings.limits.convex:
            return np.full(self.holdings.polytope.assets, LONG)
        return self.holdings.sides_of(self.holdings.polytope.weights(legs))

    def start_from(self, legs: Floats) -> None:
        """Tries the held set of an allowed portfolio, whatever its mean."""
        sides = self.sides_of(legs)
        if not self.solver.one_optimum:
            self._tried.discard(sides.tobytes())  # Another start on the same set may end elsewhere.
        self._try(sides, legs)

    def borrow(self, neighbour: "SwapSearch") -> None:
        """Tries the best answers of the search at a nearby target."""
        for found in neighbour.leaders[:2]:
            (self.start_from if self.solver.one_optimum else self.polish)(found.legs)

    def polish(self, legs: Floats) -> None:
        """Tries the optimum right next to these legs, whose zeros may be only nearly zero."""
        legs = np.where(np.abs(legs) > 1e-6, legs, 0)
        if found := self.solver.polish(self.holdings.on(self.sides_of(legs)), self.target, legs):
            self.keep(found)

    def round_off(self, legs: Floats) -> None:
        """From a portfolio that holds too many assets or too little of some, sells the smallest a few at a time."""
        holdings, limits = self.holdings, self.holdings.limits
        sides = np.where(holdings.possible[OUT] & (self.sides_of(legs) == OUT), OUT, UNDECIDED)
        while True:
            weights = holdings.polytope.weights(legs)
            sizes = np.abs(weights)
            held = np.flatnonzero(sizes > 1e-9)
            small = held[sizes[held] < limits.min_holding - 1e-9]
            if len(held) > limits.max_assets:
                free = held[holdings.possible[OUT, held]]
                sides[free[np.argsort(sizes[free])[: (len(held) - limits.max_assets + 2) // 3]]] = OUT
            elif len(small):
                for i in small[np.argsort(sizes[small])[: (len(small) + 2) // 3]]:
                    side = LONG if weights[i] > 0 else SHORT
                    kept = sizes[i] > limits.min_holding / 2 and holdings.possible[side, i]
                    sides[i] = side if kept or not holdings.possible[OUT, i] else OUT
            else:
                self.start_from(legs)
                return
            if not holdings.possible[sides, np.arange(len(sides))].all():
                return
            if not (found := self.solver.solve(holdings.on(sides), self.target, legs)):
                return
            legs = found.legs

    def improve(self, depth: int | None = None) -> None:
        """Tries the most promising moves from each leader, or the first few, until none of them makes a new one."""
        while not self.holdings.limits.convex:
            leader = next((found for found in self.leaders[:depth] if found not in self._expanded), None)
            if leader is None:
                return
            self._expand(leader)

    def _expand(self, leader: Found) -> None:
        before, effort = self.least, self.solver.effort
        ranked = self._moves.ranked(leader, self.sides_of(leader.legs))
        fresh = ((change, sides) for change, sides in ranked if sides.tobytes() not in self._tried)
        for change, sides in islice(fresh, effort.moves):
            if effort.prunes and leader.risk + change > self._cutoff:
                break
            self._try(sides, leader.legs)
            if self.least < before - 1e-9:
                return
        self._expanded.add(leader)

    def restart(self, rng: np.random.Generator) -> None:
        """Descends apart from the leaders, from the best set with some of its assets replaced at random."""
        possible, best = self.holdings.possible, self.leaders[0].legs
        sides = self.sides_of(best)
        held = np.flatnonzero((sides != OUT) & possible[OUT])
        ways = np.argwhere(possible[[LONG, SHORT]] & (sides == OUT))
        if not len(held) or not len(ways):
            return
        apart = SwapSearch(self.solver, self.holdings, self._moves, self.target)
        apart._room, apart._tried = 1, self._tried
        for _ in range(10):  # Many sets cannot reach the target.
            count = min(int(rng.integers(2, max(len(held) * 2 // 3, 3) + 1)), len(held), len(ways))
            moved, bought = sides.copy(), rng.choice(ways, count, replace=False)
            moved[rng.choice(held, count, replace=False)] = OUT
            moved[bought[:, 1]] = np.array([LONG, SHORT])[bought[:, 0]]
            apart._try(moved, best)
            if apart.leaders:
                apart.improve()
                self.keep(apart.leaders[0])
                return

    def explore(self, rng: np.random.Generator) -> None:
        """Looks for other local optima of the weights on the best sets."""
        for leader in self.leaders[: self.solver.effort.explored]:
            self.keep(self.solver.explore(self.holdings.on(self.sides_of(leader.legs)), self.target, leader, rng))

    def keep(self, found: Found) -> None:
        """Takes an allowed answer among the leaders, if it is good enough. A held set has one place at most."""
        if found.risk >= self._cutoff - 1e-11:
            return
        held = self.sides_of(found.legs)
        twin = next((each for each in self.leaders if (self.sides_of(each.legs) == held).all()), None)
        if twin is not None:
            if twin.risk <= found.risk + 1e-11:
                return
            self.leaders.remove(twin)
        insort(self.leaders, found, key=lambda each: each.risk)
        del self.leaders[self._room :]

    def _try(self, sides: Ints, near: Floats) -> None:
        if (key := sides.tobytes()) not in self._tried:
            self._tried.add(key)
            if found := self.solver.solve(self.holdings.on(sides), self.target, near, self._cutoff):
                self.keep(found)
