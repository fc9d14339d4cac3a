"""The pairs of settings that a tuning map varies."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Axis:
    title: str
    values: tuple[float, ...]


@dataclass(frozen=True)
class Grid:
    title: str
    optimizer: str
    x: Axis
    y: Axis
    keys: Callable[[float, float], dict[str, object]]
    """The [optimizer] keys of the cell at x and y."""


def _rates(mutation: float, crossover: float) -> dict[str, object]:
    return {"mutation": mutation, "crossover": crossover}


def _pulls(inertia: float, pull: float) -> dict[str, object]:
    return {"velocity_rule": "constant", "inertia": inertia, "cognitive": pull, "social": pull}


def _size(population: float, iterations: float) -> dict[str, object]:
    return {"population": int(population), "evaluations": int(population * (iterations + 1))}


_SIZES = Axis("Population", (10, 20, 50, 100, 200)), Axis("Iterations", (10, 25, 50, 100, 200, 400))

GRIDS = {
    "de_rates": Grid(
        "DE: F × CR",
        "de",
        Axis("Mutation F", (0.2, 0.4, 0.6, 0.8, 1.0, 1.2)),
        Axis("Crossover CR", (0.1, 0.3, 0.6, 0.8, 1.0)),
        _rates,
    ),
    "pso_rates": Grid(
        "PSO: inertia × acceleration",
        "pso",
        Axis("Inertia ω", (0.1, 0.3, 0.5, 0.7, 0.85, 1.0)),
        Axis("Acceleration c₁ = c₂", (0.5, 1.0, 1.5, 2.0, 2.5)),
        _pulls,
    ),
    "de_size": Grid("DE: population × iterations", "de", *_SIZES, _size),
    "pso_size": Grid("PSO: population × iterations", "pso", *_SIZES, _size),
}
