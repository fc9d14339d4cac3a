"""The charts and tables of a race."""

from ...study.kinds.optimizers import RaceResult
from ..catalogue import Catalogue, Entry
from . import animation, charts, tables, tuning


def _racers(result: RaceResult) -> str | None:
    return None if result.race.entries else "an optimizer that finished the race"


def _split(result: RaceResult) -> str | None:
    return _racers(result) if result.out_of_sample else "frontier.split"


def _population(result: RaceResult) -> str | None:
    return None if animation.with_population(result) else "an optimizer with a population, such as DE or PSO"


def _three_assets(result: RaceResult) -> str | None:
    return _population(result) if len(result.assets) >= 3 else "three assets"


CATALOGUE = Catalogue[RaceResult](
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
    },
    tables={"scoreboard": Entry(tables.scoreboard, _racers), "out_of_sample": Entry(tables.out_of_sample, _split)},
    market=lambda result: result.source.data,
)
