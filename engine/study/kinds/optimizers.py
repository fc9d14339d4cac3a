"""kind = "optimizers"."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...core.presentable import catalogue_of
from ...core.progress import Progress, portion
from ...parallel.workers import Workers
from ...race.instance import Instance
from ...race.out_of_sample import OutOfSampleRace
from ...race.race import Race, race
from ...race.suite import Suite
from ...race.tuning import TARGETS, TuningMap, cells, tune
from ..formulation import Formulation, formulate
from ..result import Result
from ..source import Source
from ..study import Study
from ..suite import point_seconds, race_seconds, run_suite, suite_seconds


@dataclass(frozen=True, eq=False, kw_only=True)
class RaceResult(Result):
    _listed_in = "race"

    formulation: Formulation
    race: Race
    maps: tuple[TuningMap, ...]
    out_of_sample: OutOfSampleRace | None
    suite: Suite | None = None

    def details(self) -> dict[str, Any]:
        fields = self.race.to_json() | {"maps": [each.to_json() for each in self.maps]}
        parts = {"out_of_sample": self.out_of_sample, "suite": self.suite}
        return fields | {name: part.to_json() for name, part in parts.items() if part}

    def to_latex(self, name: str | None = None, **options: Any) -> str:
        """One of `tables` as a LaTeX tabular, which needs the package booktabs; without a name, the scoreboard."""
        return str(catalogue_of(self).latex(self, name, options))


def run(study: Study, source: Source, progress: Progress, workers: Workers) -> RaceResult:
    costs = _costs(study, source)
    ends = [sum(costs[:step]) / sum(costs) for step in range(len(costs) + 1)]
    solving, racing, *mapping, rest = (portion(progress, start, end) for start, end in pairwise(ends))
    formulation, asked = formulate(study, source, solving), study.race
    problem, held_out = formulation.problem, formulation.out_of_sample
    finished = race(
        Instance.of(problem, study.frontier, study.optimizer, solving), asked, study.optimizer, racing, workers
    )
    maps = [
        tune(finished.instance, name, study.optimizer, asked.map_seeds, share, workers)
        for name, share in zip(asked.maps, mapping, strict=True)
    ]
    suite = run_suite(study, source, rest, workers) if study.has_suite else None
    doubts = (*problem.warnings, *problem.risk.warnings(problem.estimates), *finished.warnings)
    return RaceResult(
        study=study,
        source=source,
        assets=problem.assets,
        periods_per_year=problem.estimates.periods_per_year,
        warnings=(*doubts, *(suite.warnings if suite else ())),
        formulation=formulation,
        race=finished,
        maps=tuple(maps),
        out_of_sample=OutOfSampleRace.of(finished, held_out.problem) if held_out else None,
        suite=suite,
    )


def expected_seconds(study: Study, source: Source) -> float:
    return sum(_costs(study, source))


def _costs(study: Study, source: Source) -> list[float]:
    """The seconds of the reference, of the race, of each map, and of the suite. Raises if they cannot fit."""
    maps = [[point_seconds(study, source, cell) for cell in cells(name, study.optimizer)] for name in study.race.maps]
    return [
        *race_seconds(study, source),
        *(TARGETS * study.race.map_seeds * sum(costs) for costs in maps),
        suite_seconds(study, source) if study.has_suite else 0.0,
    ]
