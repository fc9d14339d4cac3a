"""Risk budgets under any convex measure of the scenarios, with kinks or without.

The risk lies above its tangent plane at every portfolio tried. Each step minimises the highest of those planes, over
λ, plus a quadratic model of −Σ bᵢ log xᵢ. That term is so well curved that few planes are needed, and none of the
measure's own curvature. The fall that a step still promises bounds what is left to gain.
"""

import daqp
import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import SolverError
from ..core.progress import Progress
from ..estimates import Estimates
from ..problem import RiskMeasure
from .risk_budgeting import Region
from .tangents import Tangents

_MOST_STEPS = 3000
_CLOSE = 1e-12
"""A fall in the objective. Weights err by about its root."""
_CLOSE_ENOUGH, _BY_DIFFERENCES = 1e-8, 1e-6
"""The same, where rounding stops all progress: with exact slopes, and without."""
_RUNAWAY = 1e6
"""Weights that add up to this many times the budget are growing without end."""


class CuttingPlanes:
    """A `Barrier`. Planes hold for every λ, so each solve starts from those of the last."""

    accuracy = 3e-6
    reach = 12.0

    def __init__(
        self, measure: RiskMeasure, estimates: Estimates, budgets: Floats, region: Region, progress: Progress
    ) -> None:
        self._measure, self._region, self._progress = measure, region, progress
        self._budgets = budgets[region.free] / budgets[region.free].sum()
        self._tangents, self._x = Tangents(measure, estimates, region), region.inside
        self._risk, (height, slopes) = self._tangents.risk(self._x), self._tangents.plane(self._x, 1.0)
        self._slopes, self._heights = slopes[None], np.array([height])
        self._idle = np.zeros(1)
        """For how many steps each plane has not counted."""
        typical = float(self._x @ estimates.sd[region.free])
        self.first_level = float(np.log(abs(float(slopes @ self._x)) or abs(self._risk) or typical))

    def solve(self, level: float) -> Floats | None:
        price, size, stalled, least = float(np.exp(level)), 1.0, 0, np.inf
        enough = _CLOSE_ENOUGH if self._tangents.exact else _BY_DIFFERENCES
        for _ in range(_MOST_STEPS):
            self._progress(0, "Sharing out the risk")
            if self._x.sum() > _RUNAWAY * self._region.total:
                return None
            rounding = max(float(np.abs(self._slopes[-1]) @ self._x) / price, 1.0)
            if (step := self._step(price, size)) is None:
                stalled, size = stalled + 1, min(10 * size, 1.0)
                self._keep(self._idle == 0 if stalled % 2 else np.arange(len(self._idle)) == self._highest())
            else:
                change, promised = step
                if promised < _CLOSE * rounding:
                    return self._x
                moved = self._try(change, promised, price)
                stalled = 0 if promised < 0.9 * least or (moved and promised > enough) else stalled + 1
                size, least = min(promised**0.5, 1.0), min(promised, least)
            if stalled > 20 and least < enough * rounding:
                return self._x
        raise SolverError(
            f"No weights were found that meet the risk budgets under {self._measure.label}. Loosen the constraints, "
            "or choose another measure."
        )

    def _highest(self) -> int:
        return int(np.argmax(self._heights + self._slopes @ self._x))

    def _step(self, price: float, size: float) -> tuple[Floats, float] | None:
        """The best relative change in each weight by the model, and the fall that it promises.

        The unknowns are the changes times √b, and the model's rise above one plane. All are in units of `size`, the
        length of the last step, so that the program stays well scaled as the planes close in.
        """
        x, region, root = self._x, self._region, np.sqrt(self._budgets)
        slopes = self._slopes * (x / root / price)
        errors = np.maximum(self._risk - self._heights - self._slopes @ x, 0) / price
        base = slopes[self._highest()]
        tilts = slopes - base
        unit = max(float(np.linalg.norm(tilts[self._idle == 0], axis=1).max(initial=0)), size)
        planes = np.column_stack([tilts / unit, -np.ones(len(tilts))])
        sides = np.pad(region.rows * (x / root), ((0, 0), (0, 1)))
        lengths = np.linalg.norm(sides, axis=1)
        room = np.maximum(region.room - region.rows @ x, 0) / lengths
        floors = np.clip(region.lower / x - 1, -0.5, 0) * root
        caps = np.clip(region.upper / x - 1, 0, 1) * root
        upper = np.concatenate([caps, [np.inf], errors / unit, room]) / size
        lower = np.append(floors / size, np.full(1 + len(planes) + len(sides), -np.inf))
        # The rise has a little curvature, which the solver needs.
        curvature = np.diag(np.append(np.ones(len(x)), 1e-3 * unit))
        cost, rows = np.append(base - root, unit) / size, np.vstack([planes, sides / lengths[:, None]])
        solution, _, flag, details = daqp.solve(curvature, cost, rows, upper, lower, primal_tol=1e-9)
        if flag <= 0:
            return None
        counted = details["lam"][len(solution) :][: len(planes)] > 0
        self._idle = np.where(counted, 0, self._idle + 1)
        move = np.clip(size * solution[:-1], floors, caps)
        promised = root @ move - move @ move / 2 - (slopes @ move - errors).max()
        return (move / root, float(promised)) if promised > -_CLOSE else None

    def _try(self, change: Floats, promised: float, price: float) -> bool:
        """Adds the plane at the changed weights, and moves there if enough of the promised fall comes true."""
        trial = self._x * (1 + change)
        risk, (height, slopes) = self._tangents.risk(trial), self._tangents.plane(trial, 0.05 * promised)
        self._keep(self._idle < 20)
        self._slopes, self._heights = np.vstack([self._slopes, slopes]), np.append(self._heights, height)
        self._idle = np.append(self._idle, 0)
        better = bool((self._risk - risk) / price + self._budgets @ np.log1p(change) > 0.1 * promised)
        if better:
            self._x, self._risk = trial, risk
        return better

    def _keep(self, planes: Bools) -> None:
        self._slopes, self._heights, self._idle = self._slopes[planes], self._heights[planes], self._idle[planes]
