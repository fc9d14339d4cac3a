"""One generation of DE or PSO, on the triangle of all portfolios of three stocks."""

import numpy as np

from ...race.triangle import CORNERS, search_triangle
from ..controls import Menu, Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import SEED, problem_of, study_of, us_stocks
from ..mean_variance import bundle, yearly

_STEPS = 20
CONTROLS = {
    "method": Menu("Method", tooltip("optimizer.name"), "de", {"de": "DE", "pso": "PSO"}),
    "step": Slider("Step", "Press + for the next step. Step 0 is the random start.", 2, 0, _STEPS, 1, buttons=True),
    "population": Slider("Population", tooltip("optimizer.population"), 8, 4, 30, 1),
    "seed": SEED,
}
_STOCKS = ("MSFT", "XOM", "WMT")


def run(method: str, step: int, population: int, seed: int) -> Finding:
    optimizer = {"name": method, "population": population, "seed": seed, "evaluations": population * (_STEPS + 1)}
    race = {"optimizers": [method], "seeds": 5}
    study = study_of(us_stocks(assets=_STOCKS), "optimizers", optimizer=optimizer, race=race, frontier={"points": 8})
    search = search_triangle(problem_of(study), _STOCKS, study.optimizer, generations=_STEPS)
    estimates, triangle, now = search.problem.estimates, search.triangle, search.frames[step]
    before, tried = search.frames[max(step - 1, 0)].weights @ CORNERS, now.generation.tried[0] @ CORNERS
    outline, optimum = CORNERS[[0, 1, 2, 0]], search.optimum.vector[None] @ CORNERS
    rings = np.concatenate(list(triangle.contours.values())) @ CORNERS
    moves = [(np.array([old[0], new[0]]), np.array([old[1], new[1]])) for old, new in zip(before, tried, strict=True)]
    series = [
        bundle("Equal risk", [(ends[:, 0], ends[:, 1]) for ends in rings]),
        Series("Edges", outline[:, 0], outline[:, 1], "grey", "thin", [*_STOCKS, ""]),
        Series("Optimum", optimum[:, 0], optimum[:, 1], "red", "star"),
        bundle("Moves tried", moves, "orange"),
        Series("Before", before[:, 0], before[:, 1], "orange", "dots"),
        Series("Now", now.weights @ CORNERS[:, 0], now.weights @ CORNERS[:, 1], "blue", "dots"),
    ]
    bests = np.array([yearly(estimates, frame.generation.best[0])[0] for frame in search.frames])
    least = float(yearly(estimates, search.optimum.vector)[0])
    typical = [np.mean(yearly(estimates, frame.weights)[0]) for frame in search.frames[: step + 1]]
    progress = [
        Series("Average", np.arange(step + 1), typical, "purple", "dots"),
        Series("Best so far", np.arange(step + 1), bests[: step + 1]),
        Series("Optimum", [0, _STEPS], [least, least], "red", "dashed"),
    ]
    facts = {
        "best": share(bests[step], 2),
        "least": share(least, 2),
        "average": share(float(typical[-1]), 2),
        "tried": Fact(now.generation.evaluations, 0),
    }
    across, up = Axis(kind="hidden", span=(-0.1, 1.1)), Axis(kind="hidden", span=(-0.08, 0.95))
    plots = [
        Plot("Every portfolio of three stocks", across, up, series),
        Plot("Progress", Axis("Step", "number"), Axis("Volatility (a year)"), progress),
    ]
    return Finding(plots, facts, study)
