"""The same optimizers raced on several problems, and ranked over them all."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.phrases import counted, listing
from ..core.progress import Progress
from ..optimizers import OptimizerSettings
from ..parallel.workers import Workers
from .friedman import Friedman, ranks_of
from .instance import Instance
from .lead import Lead
from .race import Race, jobs_of, scored
from .running_times import Ecdf, ecdf
from .runs import run_on_each
from .settings import RaceSettings

_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Suite:
    races: Mapping[str, Race]
    """By the titles of the problems that ran."""
    titles: tuple[str, ...]
    """Of the entries that finished some problem, in the order entered."""
    failures: Mapping[str, str]
    """Why each other problem did not run."""

    @cached_property
    def gaps(self) -> Floats:
        """Median gaps, of problems by entries. Where an entry failed it is infinite, so that it ranks last."""
        found = [{entry.title: entry.median_gap for entry in race.entries} for race in self.races.values()]
        return np.array([[each.get(title, np.inf) for title in self.titles] for each in found])

    @cached_property
    def test(self) -> Friedman:
        return Friedman(np.reshape([ranks_of(row) for row in self.gaps], (len(self.races), len(self.titles))))

    @property
    def mean_ranks(self) -> dict[str, float]:
        return dict(zip(self.titles, self.test.mean_ranks.tolist(), strict=True)) if self.races else {}

    @cached_property
    def lead(self) -> Lead | None:
        return Lead.of(list(self.races.values()))

    @cached_property
    def winners(self) -> dict[str, list[str]]:
        """For each problem, those with the least median gap."""
        return {
            problem: [title for title, rank in zip(self.titles, ranks, strict=True) if rank == ranks.min()]
            for problem, ranks in zip(self.races, self.test.ranks, strict=True)
        }

    def ecdf(self, title: str) -> Ecdf | None:
        entries = [entry for race in self.races.values() for entry in race.entries if entry.title == title]
        times = [entry.running_times for entry in entries if entry.running_times]
        return ecdf(times, len(self.races)) if times else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each is said once, with the problems that it concerns."""
        places: dict[str, list[str]] = {}
        for problem, race in self.races.items():
            for text in race.warnings:
                places.setdefault(text, []).append(f'"{problem}"')
        return (
            *(f'The problem "{problem}" is left out of the suite. {why}' for problem, why in self.failures.items()),
            *(f"On {listing(problems, _MOST_NAMED)}: {text}" for text, problems in places.items()),
        )

    @property
    def summary(self) -> str:
        """One sentence: who wins where, where the lead changes, and how much of that the tests support."""
        if not self.races:
            return "No problem of the suite could be run."
        if len(self.titles) < 2:
            return f"Only {self.titles[0]} finished, so there is nothing to rank."
        clauses = [self._wins(), *([self.lead.clause] if self.lead else []), self._support()]
        return f"By median gap, {'; '.join(clauses)}."

    def _wins(self) -> str:
        won = {title: [name for name, best in self.winners.items() if best == [title]] for title in self.titles}
        winners = sorted((title for title in won if won[title]), key=lambda title: -len(won[title]))
        parts = [f"{title} wins {_some(won[title])}" for title in winners]
        if tied := [name for name, best in self.winners.items() if len(best) > 1]:
            sharing = [title for title in self.titles if any(title in self.winners[name] for name in tied)]
            parts.append(f"first place is shared on {_some(tied)} among {listing(sharing, 4)}")
        return listing(parts, len(parts))

    def _support(self) -> str:
        test = self.test
        if test.p_value is None:
            return "one problem is too few for a test"
        p = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.3f}"
        if not test.significant:
            return f"over {counted(len(self.races), 'problem')} the ranks may be luck (Friedman's {p})"
        best = int(test.mean_ranks.argmin())
        others = [place for place in range(len(self.titles)) if place != best]
        behind = [self.titles[place] for place in others if test.apart(best, place)]
        level = [self.titles[place] for place in others if not test.apart(best, place)]
        if not behind:
            return f"the ranks differ (Friedman's {p}), but Nemenyi's test sets no pair apart"
        shown = f"the tests show {self.titles[best]} ahead of {listing(behind) if level else 'every other'}"
        return f"{shown}{f', but not of {listing(level, 4)}' if level else ''} (Friedman's {p})"

    def to_json(self) -> dict[str, Any]:
        problems = [
            {"title": title, "assets": race.instance.problem.assets, "measure": race.instance.problem.risk.label}
            | {"ranks": dict(zip(self.titles, ranks, strict=True)), "winners": self.winners[title]}
            | race.to_json()
            for (title, race), ranks in zip(self.races.items(), self.test.ranks, strict=True)
        ]
        return {
            "problems": problems,
            "failures": dict(self.failures),
            "mean_ranks": self.mean_ranks,
            "p_value": self.test.p_value,
            "critical_difference": self.test.critical_difference,
            "lead": self.lead and self.lead.to_json(),
            "summary": self.summary,
        }


def _some(problems: list[str]) -> str:
    """Titles may hold commas."""
    rest = "; …" * (len(problems) > _MOST_NAMED)
    return f"{counted(len(problems), 'problem')} ({'; '.join(problems[:_MOST_NAMED])}{rest})"


def race_suite(
    instances: Mapping[str, Instance | InputError],
    asked: RaceSettings,
    settings: OptimizerSettings,
    progress: Progress,
    workers: Workers,
) -> Suite:
    """All the problems' runs are one batch of jobs, so that no worker waits for a problem to end."""
    contenders = asked.contenders(settings)
    runs = run_on_each(list(instances.values()), jobs_of(contenders, asked.seeds), progress, workers)
    races, failures = {}, {}
    for (title, instance), own in zip(instances.items(), runs, strict=True):
        if isinstance(instance, InputError):
            failures[title] = str(instance)
        elif (race := scored(instance, contenders, own)).entries:
            races[title] = race
        else:
            failures[title] = " ".join(race.failures)
    finished = {entry.title for race in races.values() for entry in race.entries}
    return Suite(races, tuple(each.title for each in contenders if each.title in finished), failures)
