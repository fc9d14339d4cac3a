"""The long-only portfolios of three assets fill a triangle, on which the objective can be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import StudyError
from ..optimizers import OptimizerSettings, optimizer_for
from ..optimizers.heuristic.landscape import risks_of
from ..problem import Portfolio, Problem
from ..progress import Progress, silent
from .replay import Frame, replay

CORNERS = np.array([[0, 0], [1, 0], [0.5, 3**0.5 / 2]])
"""Where each asset, held alone, lies in the plane. `weights @ CORNERS` places any portfolio."""


@dataclass(frozen=True, eq=False)
class Triangle:
    x: Floats
    y: Floats
    risks: Floats
    """y by x; NaN outside the triangle."""
    edge: Floats
    """The weights at the ends of the line on which the mean equals the target; none if it misses the triangle."""

    @classmethod
    def of(cls, problem: Problem, target: float = -np.inf, steps: int = 121) -> "Triangle":
        x, y = np.linspace(0, 1, steps), np.linspace(0, CORNERS[2, 1], steps)
        across, up = np.meshgrid(x, y / CORNERS[2, 1])
        weights = np.stack([1 - across - up / 2, across - up / 2, up], axis=-1).reshape(-1, 3)
        above, alone = problem.estimates.mean - target, np.eye(3)
        edge = [
            (above[j] * alone[i] - above[i] * alone[j]) / (above[j] - above[i])
            for i, j in ((0, 1), (1, 2), (2, 0))
            if (above[i] < 0) != (above[j] < 0)
        ]
        inside, risks = weights.min(axis=1) >= -1e-9, np.full(len(weights), np.nan)
        risks[inside] = risks_of(problem, weights[inside])
        return cls(x, y, risks.reshape(steps, steps), np.reshape(edge, (-1, 3)))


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
    three = Problem(problem.estimates.subset(np.array([problem.assets.index(name) for name in assets])), problem.risk)
    solver = optimizer_for(three)
    optimum, target = solver.min_risk(), -np.inf
    if height > 0:
        target = optimum.mean + height * (three.top[0] - optimum.mean)
        optimum = solver.least_risk(np.array([target]))[0]
    short = settings.changed(evaluations=settings.population * (generations + 1), tracing="targets")
    frames = replay(three, short, [target], every=True, progress=progress)
    return TriangleSearch(three, Triangle.of(three, target), optimum, frames)
