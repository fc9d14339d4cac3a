"""Races optimizers on one problem, at the same budget, over many seeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..core.errors import InputError, PluginError, StudyError
from ..core.phrases import counted
from ..core.progress import Progress, silent
from ..optimizers import OptimizerSettings
from ..parallel.workers import Workers
from .entry import Entry
from .instance import Instance
from .rank_test import RankTest, rank_test
from .runs import Run, run_all, seeded
from .settings import Contender, RaceSettings

_MOST_SEARCHING = 25_000_000
_MOST_KEPT = 20_000_000


@dataclass(frozen=True, eq=False)
class Race:
    instance: Instance
    entries: tuple[Entry, ...]
    failures: tuple[str, ...] = ()
    """Why each optimizer that is not among the entries was left out."""

    @property
    def standings(self) -> list[Entry]:
        return sorted(self.entries, key=lambda entry: entry.median_gap)

    @cached_property
    def test(self) -> RankTest | None:
        return rank_test({entry.title: entry.gaps for entry in self.entries}) if len(self.entries) > 1 else None

    @property
    def warnings(self) -> tuple[str, ...]:
        runs = [text for entry in self.entries for run in entry.runs for text in run.warnings]
        return tuple(dict.fromkeys([*self.failures, *self.instance.warnings, *runs]))

    def to_json(self) -> dict[str, Any]:
        instance, test = self.instance, self.test
        return {
            "targets": instance.targets,
            "reference": [point.to_json() for point in instance.reference],
            "reference_kind": "exact" if instance.exact else "best_known",
            "reference_run": {"seconds": instance.seconds},
            "method": instance.method,
            "entries": [entry.to_json() for entry in self.entries],
            "rank_test": test and test.to_json(),
        }


def race(
    instance: Instance,
    asked: RaceSettings,
    settings: OptimizerSettings,
    progress: Progress = silent,
    workers: Workers | None = None,
) -> Race:
    contenders = asked.contenders(settings)
    require_room(asked, settings, len(instance.targets), len(instance.problem.assets))
    runs = run_all(instance, jobs_of(contenders, asked.seeds), progress, workers or Workers())
    finished = scored(instance, contenders, runs)
    if finished.failures and not finished.entries:
        raise PluginError(" ".join(finished.failures))
    return finished


def jobs_of(contenders: Sequence[Contender], seeds: int) -> list[OptimizerSettings]:
    """Taking turns, the optimizers share any slow spell of the machine."""
    by_seed = zip(*(seeded(contender.settings, seeds) for contender in contenders), strict=True)
    return [job for jobs in by_seed for job in jobs]


def scored(instance: Instance, contenders: Sequence[Contender], runs: Sequence[Run | InputError]) -> Race:
    """From the runs of `jobs_of`. Where the reference is not proven, a point that beats it becomes the reference."""
    finished, failures = [], []
    for place, contender in enumerate(contenders):
        own = runs[place :: len(contenders)]
        if errors := [run for run in own if isinstance(run, InputError)]:
            # To score only the runs that ended would flatter it.
            failures.append(
                f"{contender.title} is left out of the race, since {len(errors):,} of {counted(len(own), 'run')} "
                f"failed. {errors[0]}"
            )
        else:
            finished.append((contender, tuple(run for run in own if isinstance(run, Run))))
    instance = instance.improved(run.points for run in runs if isinstance(run, Run))
    entries = [Entry(contender.title, contender.settings, instance, own) for contender, own in finished]
    return Race(instance, tuple(entries), tuple(failures))


def require_room(asked: RaceSettings, settings: OptimizerSettings, points: int, assets: int) -> None:
    """Raises where a race would not fit in memory."""
    population = max((each.settings.population for each in asked.contenders(settings)), default=0)
    if (searching := points * assets * population) > _MOST_SEARCHING:
        raise StudyError(
            f"A run would move {searching:,} weights at once, and the most is {_MOST_SEARCHING:,}. "
            "Race on fewer points or assets, or with a smaller population."
        )
    require_keepable(asked, points, [assets])


def require_keepable(asked: RaceSettings, points: int, sizes: Sequence[int]) -> None:
    """Raises where the answers on problems of so many assets would not fit in memory."""
    if (kept := points * sum(assets + 100 for assets in sizes) * asked.seeds * len(asked.optimizers)) > _MOST_KEPT:
        fewer = "seeds, points or problems" if len(sizes) > 1 else "seeds or points"
        raise StudyError(f"This race would keep {kept:,} numbers, and the most is {_MOST_KEPT:,}. Use fewer {fewer}.")
