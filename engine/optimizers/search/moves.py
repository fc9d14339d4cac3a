"""Foresees the risk after every swap, addition and removal of one asset, with a few matrix products.

Near an answer x, the risk is like a quadratic with Hessian H. Let P invert the KKT matrix of the held legs and the
binding rows, d be the reduced costs, b the column that leg j would add to that matrix, z = Pb and s = Hⱼⱼ − b′z.
Buying t of leg j and selling all of leg i, with the others at their best, changes the risk by

    dⱼt − dᵢxᵢ + st²/2 + (xᵢ − zᵢt)²/(2Pᵢᵢ).

It ignores the other legs' bounds, so it errs on the side of hope.
"""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import Floats, Ints
from ...problem.holdings import LONG, OUT, SHORT, Holdings
from .restricted import REACH, Found, Restricted


class Moves:
    def __init__(self, solver: Restricted, holdings: Holdings) -> None:
        self._solver, self._holdings = solver, holdings
        polytope = holdings.polytope
        self._asset = polytope.asset
        ways = []
        for side in (LONG, SHORT):
            within = holdings.on(np.full(polytope.assets, side))
            usable = np.append(holdings.possible[side], False)[polytope.asset] & (
                (within.lower != 0) | (within.upper != 0)
            )
            legs = np.flatnonzero(usable)
            ways.append((legs, np.full(len(legs), side), within.lower[legs], within.upper[legs]))
        self._leg, self._side, lower, upper = (np.concatenate(part) for part in zip(*ways, strict=True))
        self._lower, self._upper = lower.clip(-REACH), upper.clip(max=REACH)
        self._sellable = np.append(holdings.possible[OUT], False)[polytope.asset]

    def ranked(self, found: Found, sides: Ints) -> Iterator[tuple[float, Ints]]:
        """The sides one move away, each with its foreseen change in risk, the most promising first."""
        held = np.flatnonzero(np.abs(found.legs) > 1e-10)
        changes = self._changes(found, held)
        bought, sold = self._asset[self._leg], self._asset[held]
        flips = (sold[:, None] == bought) & (sides[bought] != self._side)
        changes[:-1, :-1][~flips & ((sides[bought] != OUT) | ~self._sellable[held, None])] = np.inf
        changes[:-1, -1][~self._sellable[held]] = np.inf
        full = np.count_nonzero(sides) >= self._holdings.limits.max_assets
        changes[-1, :-1][full | (sides[bought] != OUT)] = np.inf
        for index in np.argsort(changes, axis=None, kind="stable"):
            i, j = divmod(index, changes.shape[1])
            if changes[i, j] == np.inf:
                return
            moved = sides.copy()
            if i < len(held):
                moved[sold[i]] = OUT
            if j < len(bought):
                moved[bought[j]] = self._side[j]
            yield float(changes[i, j]), moved

    def _changes(self, found: Found, held: Ints) -> Floats:
        """Sold legs by bought ones. The last row sells nothing, and the last column buys nothing."""
        solver, count = self._solver, len(held)
        hessian, diagonal = solver.curvature(found, held)
        binding = np.abs(found.multipliers) > 1e-9
        binding[0] = True
        columns = np.vstack([hessian, solver.rows[binding]])
        size = max(float(diagonal[held].mean()), 1e-3)
        # The rows give a little, so that the matrix has an inverse even where they outnumber the legs.
        kkt = np.diag(np.where(np.arange(len(columns)) < count, 1e-7 * size, -1e-5 / size))
        kkt[:, :count] += columns[:, held]
        kkt[:count, count:] = columns[count:, held].T
        inverse = np.linalg.inv(kkt)
        b = columns[:, self._leg]
        z = inverse @ b
        s = np.maximum(diagonal[self._leg] - (b * z).sum(axis=0), 1e-12)
        d = solver.reduced_costs(found)
        x, z = np.append(found.legs[held], 0)[:, None], np.vstack([z[:count], np.zeros(len(s))])
        stiffness = np.append(1 / np.maximum(inverse.diagonal()[:count], 1e-12), 0)[:, None]
        t = np.clip((stiffness * x * z - d[self._leg]) / (s + stiffness * z * z), self._lower, self._upper)
        swaps = d[self._leg] * t + s * t * t / 2 + stiffness * (x - z * t) ** 2 / 2
        changes: Floats = np.hstack([swaps, stiffness * x * x / 2]) - np.append(d[held], 0)[:, None] * x
        changes[-1, -1] = np.inf
        return changes
