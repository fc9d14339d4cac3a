"""Every run as a tidy table: one observation a row, and one variable a column."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ...race.indicators import indicators
from ...race.race import Race
from ...study.kinds.optimizers import RaceResult
from ..catalogue import Table, known

OWN_PROBLEM = "(the study's own)"
_FORMATS = {"Gap": ".3e", "Seconds": ".4f", "Evaluations": ",.0f", "Feasible trials": ".1%", "Hypervolume": ".3%"}
_FORMATS |= {"IGD": ".5f", "Target": ".4%", "Mean": ".4%", "Risk": ".4%", "Reference risk": ".4%"}


def runs(result: RaceResult, *, by: str = "run") -> Table:
    """A row for each run on each problem; by "point", for each of its points, with figures for one period."""
    races = [(OWN_PROBLEM, result.race), *(result.suite.races.items() if result.suite else ())]
    return _table(races, known("by", by, ("run", "point")))


def runs_of(races: Mapping[str, Race]) -> Table:
    return _table(list(races.items()), "run")


def _table(races: list[tuple[str, Race]], by: str) -> Table:
    frame = pd.DataFrame([{"Problem": title} | row for title, race in races for row in _rows(race, by)])
    formats = {name: spec for name, spec in _FORMATS.items() if name in frame}
    return Table(f"Every {by}", frame.astype(dict.fromkeys(formats, float)), formats)


def _rows(race: Race, by: str) -> Iterator[dict[str, Any]]:
    instance = race.instance
    for entry in race.entries:
        for number, (run, gaps) in enumerate(zip(entry.runs, entry.point_gaps, strict=True), 1):
            names = {"Optimizer": entry.title, "Run": number, "Seed": run.seed, "Reference": instance.label}
            if by == "run":
                hypervolume, igd = indicators(instance, run.points)
                spent = {"Evaluations": run.evaluations, "Seconds": run.seconds, "Feasible trials": run.feasible_share}
                yield names | {"Gap": gaps.mean(), "Hypervolume": hypervolume, "IGD": igd} | spent
                continue
            for at, point in enumerate(run.points):
                found = {"Point": at + 1, "Target": instance.targets[at], "Mean": point.mean, "Risk": point.risk}
                yield names | found | {"Reference risk": instance.risks[at], "Gap": gaps[at]}
