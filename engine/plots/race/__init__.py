"""The charts and tables of a race."""

from collections.abc import Callable, Mapping
from typing import Any

from ...race.suite import Suite
from ...study.kinds.optimizers import RaceResult
from ..catalogue import Catalogue, Chart, Entry, Table
from ..latex import latex_table
from . import animation, charts, other_measure, precision, runs, suite, tables, tuning


class _RaceCatalogue(Catalogue[RaceResult]):
    def latex(self, result: RaceResult, name: str | None, options: Mapping[str, Any]) -> str:
        table = self._made("table", result, name, options)
        races = result.suite.races.values() if result.suite and str(name).startswith("suite_") else [result.race]
        return latex_table(table, tables.conditions(races))


def _racers(result: RaceResult) -> str | None:
    return None if result.race.entries else "an optimizer that finished the race"


def _split(result: RaceResult) -> str | None:
    return _racers(result) if result.out_of_sample else "frontier.split"


def _population(result: RaceResult) -> str | None:
    return None if animation.with_population(result) else "an optimizer with a population, such as DE or PSO"


def _three_assets(result: RaceResult) -> str | None:
    return _population(result) if len(result.assets) >= 3 else "three assets"


def _heuristic(result: RaceResult) -> str | None:
    return None if any(entry.runs[0].trail for entry in result.race.entries) else "a heuristic, such as DE or PSO"


def _history(result: RaceResult) -> str | None:
    return "a history of prices" if result.race.instance.problem.estimates.scenarios is None else _racers(result)


def _of_suite(
    make: Callable[[Suite], Chart | Table], has: Callable[[Suite], object] = bool, what: str = ""
) -> Entry[RaceResult]:
    def made(result: RaceResult) -> Chart | Table:
        assert result.suite
        return make(result.suite)

    def needs(result: RaceResult) -> str | None:
        if not (result.suite and result.suite.races):
            return "race.problems, of which some must finish"
        return None if has(result.suite) else what

    return Entry(made, needs)


CATALOGUE = _RaceCatalogue(
    plots={
        "frontiers": Entry(charts.frontiers, _racers),
        "gaps": Entry(charts.gaps, _racers),
        "convergence": Entry(charts.convergence, _racers),
        "convergence_by_seconds": Entry(charts.convergence_by_seconds, _racers),
        "final_gaps": Entry(charts.final_gaps, _racers),
        "weights": Entry(charts.weights, _racers),
        "animation": Entry(animation.on_frontier, _population),
        "triangle": Entry(animation.on_triangle, _three_assets),
        "tuning_map": Entry(tuning.heat_map),
        "out_of_sample": Entry(charts.out_of_sample, _split),
        "ecdf": Entry(precision.ecdf, _heuristic),
        "other_measure": Entry(other_measure.frontiers, _history),
        "suite_map": _of_suite(suite.problem_map),
        "critical_difference": _of_suite(
            suite.critical_difference, lambda ran: ran.test.possible, "two problems and two optimizers"
        ),
        "suite_ecdf": _of_suite(suite.ecdf, lambda ran: any(map(ran.ecdf, ran.titles)), "a heuristic"),
        "ranks_by_budget": _of_suite(suite.ranks_by_budget, lambda ran: ran.lead, "two heuristics"),
    },
    tables={
        "scoreboard": Entry(tables.scoreboard, _racers),
        "out_of_sample": Entry(tables.out_of_sample, _split),
        "running_times": Entry(precision.running_times, _heuristic),
        "indicators": Entry(precision.indicators, _racers),
        "other_measure": Entry(other_measure.gaps, _history),
        "runs": Entry(runs.runs, _racers),
        "suite_ranks": _of_suite(suite.ranks),
        "suite_gaps": _of_suite(suite.gaps),
    },
    market=lambda result: result.source.data,
)
