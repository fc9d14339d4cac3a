"""Loads and races the problems of a study's suite. One that fails is kept as its error, and the rest go on."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from ..core.errors import InputError
from ..core.memory import require_memory
from ..core.progress import Progress, portion, silent
from ..optimizers import OptimizerSettings
from ..optimizers.cost import seconds_per_point
from ..parallel.workers import Workers
from ..race import race
from ..race.instance import Instance
from ..race.problems import SuiteProblem
from ..race.suite import Suite, race_suite
from .formulation import formulate, simulating_seconds, size
from .memory import require_room
from .problems import has_own_origin
from .source import Source
from .study import Study

_HELD_BYTES = 32
"""For each return and each pair of assets of a problem, all of which are in memory together."""

Loaded = tuple[Study, Source]


def with_problems(study: Study, source: Source, load: Callable[[Study, bool], Source]) -> Source:
    """The source with the data of each problem. `load` takes its study, and whether it has an origin of its own."""

    def loaded(problem: SuiteProblem) -> Source | str:
        try:
            own = study.on_problem(problem)
            if not problem.data and own.caps_turnover == study.caps_turnover:
                return source
            return load(own, has_own_origin(problem))
        except InputError as error:
            return str(error)

    return replace(source, problems=tuple(map(loaded, study.race.problems))) if study.has_suite else source


def race_seconds(study: Study, source: Source) -> tuple[float, float]:
    """Forecasts for one problem's reference and for its runs. Raises if they cannot fit."""
    asked, points = study.race, study.point_count
    race.require_room(asked, study.optimizer, points, len(source.assets))
    reference = (points + 1) * point_seconds(study, source, OptimizerSettings(seconds=study.optimizer.seconds))
    runs = sum(point_seconds(study, source, each.settings) for each in asked.contenders(study.optimizer))
    return simulating_seconds(study, source) + reference, points * asked.seeds * runs


def point_seconds(study: Study, source: Source, settings: OptimizerSettings) -> float:
    return seconds_per_point(study.risk.build(), study.constraints, settings, *size(source, study))


def suite_seconds(study: Study, source: Source) -> float:
    return sum(sum(race_seconds(*each)) for each in _fitting(study, source) if isinstance(each, tuple))


def run_suite(study: Study, source: Source, progress: Progress = silent, workers: Workers | None = None) -> Suite:
    workers, problems = workers or Workers(), _fitting(study, source)
    costs = [race_seconds(*each) for each in problems if isinstance(each, tuple)]
    share = sum(reference for reference, _ in costs) / (sum(map(sum, costs)) or 1)
    solving = portion(progress, 0, share)
    shared = (solving if workers.in_process else silent, len(problems))
    instances = workers.map(_reference, shared, list(enumerate(problems)), solving, "Reference frontier")
    titled = {problem.title: instance for problem, instance in zip(study.race.problems, instances, strict=True)}
    return race_suite(titled, study.race, study.optimizer, portion(progress, share, 1), workers)


def _fitting(study: Study, source: Source) -> list[Loaded | InputError]:
    """Each problem, or why it cannot run. Raises where they are too large together."""
    problems = list(_problems(study, source))
    shapes = [size(each[1], each[0]) for each in problems if isinstance(each, tuple)]
    race.require_keepable(study.race, study.point_count, [assets for _, assets in shapes])
    require_memory({"race on fewer problems": _HELD_BYTES * sum(n * (periods + n) for periods, n in shapes)})
    return problems


def _problems(study: Study, source: Source) -> Iterator[Loaded | InputError]:
    for problem, data in zip(study.race.problems, source.problems, strict=True):
        try:
            if isinstance(data, str):
                raise InputError(data)
            require_room(own := study.on_problem(problem), data)
            race_seconds(own, data)
            yield own, data
        except InputError as error:
            yield error


def _reference(shared: tuple[Progress, int], job: tuple[int, Loaded | InputError]) -> Instance | InputError:
    (progress, count), (number, loaded) = shared, job
    if isinstance(loaded, InputError):
        return loaded
    study, source = loaded

    def watch(share: float, doing: str) -> None:
        progress((number + share) / count, f"Reference frontier {number + 1} of {count}")

    try:
        problem = formulate(study, source, watch).problem
        instance = Instance.of(problem, study.frontier, study.optimizer, watch)
    except InputError as error:
        return error
    doubts = (*source.warnings, *problem.warnings, *problem.risk.warnings(problem.estimates), *instance.warnings)
    return replace(instance, warnings=doubts)
