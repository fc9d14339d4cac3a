"""One optimizer's runs in a race, and their summary over the seeds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..core.arrays import Floats
from ..optimizers import OptimizerSettings
from ..problem.portfolio import PROVEN
from .indicators import indicators
from .instance import Instance
from .running_times import Ecdf, RunningTimes, ecdf
from .runs import Run

_BAND_POINTS = 40


@dataclass(frozen=True, eq=False)
class Band:
    """The gap as the runs go on: its median over the seeds, between its first and third quartiles."""

    x: Floats
    low: Floats
    median: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Entry:
    title: str
    settings: OptimizerSettings
    instance: Instance
    runs: tuple[Run, ...]

    @cached_property
    def point_gaps(self) -> Floats:
        """Runs by targets."""
        return self.instance.gaps(np.array([run.risks for run in self.runs]))

    @property
    def gaps(self) -> Floats:
        return np.asarray(self.point_gaps.mean(axis=1))

    @property
    def median_gap(self) -> float:
        return float(np.median(self.gaps))

    @property
    def worst_gap(self) -> float:
        return float(self.gaps.max())

    @property
    def typical(self) -> Run:
        """The run with the median gap; of two in the middle, the worse."""
        return self.runs[int(np.argsort(self.gaps, kind="stable")[len(self.runs) // 2])]

    @property
    def weights_apart(self) -> float:
        """Half the summed differences between the typical run's weights and the reference's, over the targets."""
        return float(np.abs(self.typical.weights - self.instance.weights).sum(axis=1).mean() / 2)

    @property
    def hypervolume(self) -> float | None:
        """The typical run's, as a share of the reference's."""
        return indicators(self.instance, self.typical.points)[0]

    @property
    def igd(self) -> float | None:
        return indicators(self.instance, self.typical.points)[1]

    @cached_property
    def running_times(self) -> RunningTimes | None:
        return RunningTimes.of(self.instance, self.runs)

    @property
    def ecdf(self) -> Ecdf | None:
        return ecdf([self.running_times]) if self.running_times else None

    def median(self, field: Literal["seconds", "evaluations", "feasible_share"]) -> float | None:
        values = [getattr(run, field) for run in self.runs]
        return None if None in values else float(np.median(values))

    def convergence(self, by: Literal["evaluations", "seconds"]) -> Band | None:
        """Against evaluations or seconds over all targets. A run that has ended keeps its last gap."""
        trails = [run.trail for run in self.runs if run.trail]
        if not trails:
            return None
        clocks = [getattr(trail, by) for trail in trails]
        x = np.unique(np.concatenate(clocks))
        x = x[x >= max(clock[0] for clock in clocks)]
        if len(x) > _BAND_POINTS:
            x = np.geomspace(x[0], x[-1], _BAND_POINTS)
        low, median, high = np.quantile(self._gaps_at(x, by), [0.25, 0.5, 0.75], axis=0)
        return Band(x, low, median, high)

    def median_gap_at(self, budgets: Floats) -> Floats:
        """After so many evaluations a point, by when every run must have an answer.

        Racers' checkpoints fall at different budgets, so to read the latest would favour whoever had just had one.
        Gaps are interpolated, on the logarithmic scales that the chart has.
        """
        spent, gaps = np.log(budgets * len(self.instance.targets)), []
        for trail in (run.trail for run in self.runs if run.trail):
            own = np.maximum(self.instance.gaps(trail.risks).mean(axis=1), PROVEN)
            gaps.append(np.exp(np.interp(spent, np.log(trail.evaluations), np.log(own))))
        return np.asarray(np.median(gaps, axis=0))

    def _gaps_at(self, x: Floats, by: Literal["evaluations", "seconds"]) -> list[Floats]:
        return [
            self.instance.gaps(run.trail.risks).mean(axis=1)[np.searchsorted(getattr(run.trail, by), x, "right") - 1]
            for run in self.runs
            if run.trail
        ]

    def evaluations_to(self, gap: float) -> float | None:
        """For each target, until the median run is within this gap; None if it never is."""
        band = self.convergence("evaluations")
        if band is None or band.median[-1] > gap:
            return None
        return float(band.x[band.median <= gap][0]) / len(self.instance.targets)

    def to_json(self) -> dict[str, Any]:
        bands = {"evaluations": self.convergence("evaluations"), "seconds": self.convergence("seconds")}
        runs = [
            {
                "seed": run.seed,
                "evaluations": run.evaluations,
                "seconds": run.seconds,
                "gap": gap,
                "feasible_share": run.feasible_share,
                "points": [point.to_json() for point in run.points],
            }
            for run, gap in zip(self.runs, self.gaps, strict=True)
        ]
        return {
            "name": self.settings.name,
            "title": self.title,
            "median_gap": self.median_gap,
            "worst_gap": self.worst_gap,
            "hypervolume": self.hypervolume,
            "igd": self.igd,
            "ecdf": curve.to_json() if (curve := self.ecdf) else None,
            "expected_running_time": self.running_times and self.running_times.expected,
            "runs": runs,
            "convergence": {by: band and vars(band) for by, band in bands.items()},
        }
