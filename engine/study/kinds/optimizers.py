"""kind = "optimizers"."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...core.progress import Progress, portion
from ...optimizers import OptimizerSettings
from ...optimizers.cost import seconds_per_point
from ...parallel.workers import Workers
from ...race.instance import Instance
from ...race.out_of_sample import OutOfSampleRace
from ...race.race import Race, race, require_room
from ...race.tuning import TARGETS, TuningMap, cells, tune
from ..formulation import Formulation, formulate, simulating_seconds, size
from ..result import Result
from ..source import Source
from ..study import Study


@dataclass(frozen=True, eq=False, kw_only=True)
class RaceResult(Result):
    _listed_in = "race"

    formulation: Formulation
    race: Race
    maps: tuple[TuningMap, ...]
    out_of_sample: OutOfSampleRace | None

    def details(self) -> dict[str, Any]:
        fields = self.race.to_json() | {"maps": [each.to_json() for each in self.maps]}
        return fields | {"out_of_sample": self.out_of_sample.to_json()} if self.out_of_sample else fields


def run(study: Study, source: Source, progress: Progress, workers: Workers) -> RaceResult:
    require_room(study.race, study.optimizer, _points(study), len(source.assets))
    costs = _costs(study, source)
    ends = [sum(costs[:step]) / sum(costs) for step in range(len(costs) + 1)]
    solving, racing, *mapping = (portion(progress, start, end) for start, end in pairwise(ends))
    formulation, asked = formulate(study, source, solving), study.race
    problem, held_out = formulation.problem, formulation.out_of_sample
    finished = race(
        Instance.of(problem, study.frontier, study.optimizer, solving), asked, study.optimizer, racing, workers
    )
    maps = [
        tune(finished.instance, name, study.optimizer, asked.map_seeds, share, workers)
        for name, share in zip(asked.maps, mapping, strict=True)
    ]
    return RaceResult(
        study=study,
        source=source,
        assets=problem.assets,
        periods_per_year=problem.estimates.periods_per_year,
        warnings=(*problem.warnings, *problem.risk.warnings(problem.estimates), *finished.warnings),
        formulation=formulation,
        race=finished,
        maps=tuple(maps),
        out_of_sample=OutOfSampleRace.of(finished, held_out.problem) if held_out else None,
    )


def expected_seconds(study: Study, source: Source) -> float:
    require_room(study.race, study.optimizer, _points(study), len(source.assets))
    return sum(_costs(study, source))


def _points(study: Study) -> int:
    return len(study.frontier.targets or ()) or study.frontier.points


def _costs(study: Study, source: Source) -> list[float]:
    """The seconds of the reference, of the race, and of each map."""
    risk, asked, points, shape = study.risk.build(), study.race, _points(study), size(source, study)

    def cost(settings: OptimizerSettings) -> float:
        return seconds_per_point(risk, study.constraints, settings, *shape)

    return [
        simulating_seconds(study, source) + (points + 1) * cost(OptimizerSettings(seconds=study.optimizer.seconds)),
        points * asked.seeds * sum(cost(each.settings) for each in asked.contenders(study.optimizer)),
        *(TARGETS * asked.map_seeds * sum(map(cost, cells(name, study.optimizer))) for name in asked.maps),
    ]
