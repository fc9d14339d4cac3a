"""The long-only portfolios of three assets fill a triangle, on which the objective can be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.progress import Progress, silent
from ..optimizers import OptimizerSettings, optimizer_for
from ..optimizers.heuristic.landscape import risks_of
from ..problem import Portfolio, Problem
from .replay import Frame, replay

CORNERS = np.array([[0, 0], [1, 0], [0.5, 3**0.5 / 2]])
"""Where each asset, held alone, lies in the plane. `weights @ CORNERS` places any portfolio."""


@dataclass(frozen=True, eq=False)
class Triangle:
    """Lines are segments by their two ends by the three weights."""

    contours: dict[float, Floats]
    """For some levels of risk, the mixes that have it."""
    edge: Floats
    """The mixes whose mean is the target."""

    @classmethod
    def of(cls, problem: Problem, target: float = -np.inf, levels: int = 14, steps: int = 40) -> "Triangle":
        cells = _mesh(steps)
        risks = risks_of(problem, cells.reshape(-1, 3)).reshape(-1, 3)
        # Around a smooth optimum, levels that rise as squares give evenly spaced rings.
        heights = risks.min() + np.ptp(risks) * np.linspace(0, 1, levels + 2)[1:-1] ** 2
        edge = _crossings(np.eye(3)[None], problem.estimates.mean[None] - target)
        return cls({height: _crossings(cells, risks - height) for height in heights.tolist()}, edge)


def _mesh(steps: int) -> Floats:
    """The triangle cut into steps² small ones: cells by corners by weights."""

    def points(total: int) -> Floats:
        return np.array([(i, j, total - i - j) for i in range(total + 1) for j in range(total + 1 - i)], dtype=float)

    upright, inverted = points(steps - 1)[:, None] + np.eye(3), points(steps - 2)[:, None] + 1 - np.eye(3)
    return np.concatenate([upright, inverted]) / steps


def _crossings(cells: Floats, values: Floats) -> Floats:
    """Where values, taken as linear between each cell's corners, are zero. Such a line cuts two of a cell's sides."""
    cell, start = np.nonzero((values < 0) != (np.roll(values, -1, axis=1) < 0))
    end = (start + 1) % 3
    along = (values[cell, start] / (values[cell, start] - values[cell, end]))[:, None]
    return np.asarray((1 - along) * cells[cell, start] + along * cells[cell, end]).reshape(-1, 2, 3)


@dataclass(frozen=True, eq=False)
class TriangleSearch:
    problem: Problem
    triangle: Triangle
    optimum: Portfolio
    """As `auto` finds it."""
    frames: list[Frame]


def search_triangle(
    problem: Problem,
    assets: Sequence[str],
    settings: OptimizerSettings,
    height: float = 0.0,
    generations: int = 30,
    progress: Progress = silent,
) -> TriangleSearch:
    """Every generation of a search among three of the assets, long-only and fully invested.

    The target lies `height` of the way from the least-risk portfolio's mean to the greatest. At zero there is none.
    """
    if len(set(assets)) != 3:
        raise StudyError(f"The triangle of weights needs three assets, not {len(set(assets))}.")
    three = Problem(
        problem.plain.estimates.subset(np.array([problem.assets.index(name) for name in assets])), problem.risk
    )
    solver = optimizer_for(three)
    optimum, target = solver.min_risk(), -np.inf
    if height > 0:
        target = optimum.mean + height * (three.top[0] - optimum.mean)
        optimum = solver.minimise_risk(np.array([target]))[0]
    # One more evaluation mends the answer of a search by penalty.
    short = settings.changed(evaluations=settings.population * (generations + 1) + 1, tracing="targets")
    frames = replay(three, short, [target], every=True, progress=progress)
    return TriangleSearch(three, Triangle.of(three, target), optimum, frames)
