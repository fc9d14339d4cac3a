"""Tuning maps: a heuristic's error and time to converge over a grid of two of its settings."""

from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ..core.arrays import Floats
from ..core.progress import Progress, silent
from ..optimizers import OptimizerSettings
from ..parallel.workers import Workers
from ..problem.portfolio import PROVEN
from .grids import GRIDS, Grid
from .instance import Instance
from .runs import Run, run_all, seeded

TOLERANCE = 1e-3
"""Runs stop once their members agree this closely. At a fixed budget every cell would take the same time."""
TARGETS = 3


@dataclass(frozen=True, eq=False)
class TuningMap:
    """Medians over the seeds. Arrays are the grid's y values by its x values."""

    name: str
    error: Floats
    """The gap."""
    seconds: Floats
    evaluations: Floats
    """For each target."""
    converged: Floats
    """The share of the runs that ended before their budget."""

    @property
    def grid(self) -> Grid:
        return GRIDS[self.name]

    @property
    def product(self) -> Floats:
        """Error times seconds. An error below what the reference proves earns nothing more."""
        return np.maximum(self.error, PROVEN) * self.seconds

    def keys(self, row: int, column: int) -> dict[str, object]:
        """The [optimizer] keys that adopt a cell."""
        return self.grid.keys(self.grid.x.values[column], self.grid.y.values[row])

    @property
    def cells(self) -> list[tuple[int, ...]]:
        """The row and column of each, row after row."""
        return list(np.ndindex(self.error.shape))

    @property
    def best_cell(self) -> tuple[int, ...]:
        return self.cells[self.product.argmin()]

    def cell_of(self, settings: OptimizerSettings) -> tuple[int, ...] | None:
        return next((cell for cell in self.cells if self.keys(*cell).items() <= dict(settings).items()), None)

    def to_json(self) -> dict[str, Any]:
        axes = {"optimizer": self.grid.optimizer, "x": vars(self.grid.x), "y": vars(self.grid.y)}
        return vars(self) | axes | {"product": self.product}


def cells(name: str, settings: OptimizerSettings) -> list[OptimizerSettings]:
    """The settings of each cell, row after row."""
    grid = GRIDS[name]
    shared = settings.changed(name=grid.optimizer, tolerance=settings.tolerance or TOLERANCE, tracing="targets")
    return [shared.changed(**grid.keys(x, y)) for y in grid.y.values for x in grid.x.values]


def tune(
    instance: Instance,
    name: str,
    settings: OptimizerSettings,
    seeds: int = 3,
    progress: Progress = silent,
    workers: Workers | None = None,
) -> TuningMap:
    """The map that `name` stands for in GRIDS, on a few of the course's targets."""
    grid, instance = GRIDS[name], instance.sample(TARGETS)
    jobs = [job for cell in cells(name, settings) for job in seeded(cell, seeds)]
    # Maps tune built-in optimizers, whose failures raise.
    runs = cast(list[Run], run_all(instance, jobs, progress, workers or Workers(), trails=False))
    instance = instance.improved(run.points for run in runs)
    shape = len(grid.y.values), len(grid.x.values), seeds
    spent = np.array([run.evaluations for run in runs]) / len(instance.targets)
    early = spent + [job.population for job in jobs] <= [job.evaluations for job in jobs]
    gaps, seconds = [instance.gaps(run.risks).mean() for run in runs], [run.seconds for run in runs]
    error, time, evaluations = np.median(np.reshape([gaps, seconds, spent], (3, *shape)), axis=-1)
    return TuningMap(name, error, time, evaluations, early.reshape(shape).mean(axis=-1))
