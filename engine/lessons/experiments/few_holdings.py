"""The frontier of every set of a few stocks out of six. With limited holdings, the best of them is the frontier."""

from dataclasses import replace
from functools import cache
from itertools import combinations
from math import comb

import numpy as np

from ...frontier import FrontierSettings, trace_frontier
from ...frontier.trace import solve_points
from ...optimizers import optimizer_for
from ...problem import Problem
from ..controls import Slider
from ..finding import Fact, Finding
from ..glossary import tooltip
from ..markets import problem_of, study_of, us_stocks
from ..mean_variance import bundle, each_asset, mean_variance_plot, placed, yearly

CONTROLS = {
    "held": Slider("Max holdings", tooltip("constraints.max_assets"), 2, 1, 5, 1),
    "universe": Slider("Stocks in a real market", "It changes only the count of sets.", 100, 20, 500, 20),
}
_STOCKS = ("MSFT", "KO", "JPM", "WMT", "JNJ", "HD")


def run(held: int, universe: int) -> Finding:
    drawn, sets = _drawn(held), comb(universe, held)
    return replace(drawn, facts={**drawn.facts, "real_sets": Fact(sets, 0), "hours": Fact(sets / 1000 / 3600, 1)})


@cache
def _drawn(held: int) -> Finding:
    study = study_of(us_stocks(assets=_STOCKS), constraints={"max_assets": held})
    problem = problem_of(study)
    estimates, limited, lines = problem.estimates, trace_frontier(problem, 45), []
    for chosen in combinations(range(len(_STOCKS)), held):
        few = estimates.subset(np.array(chosen))
        points = solve_points(optimizer_for(Problem(few)), FrontierSettings(points=25))[1]
        lines.append(yearly(few, np.array([point.vector for point in points])))
    series = [
        bundle("Each set's own frontier", lines, "grey"),
        placed("No limit", estimates, trace_frontier(problem.relaxed()).weights, "orange"),
        placed("Best within the limit", estimates, limited.weights, "blue", "dots"),
        each_asset(estimates),
    ]
    facts = {
        "sets": Fact(len(lines), 0),
        "winners": Fact(len(np.unique(limited.weights > 1e-8, axis=0)), 0),
    }
    return Finding([mean_variance_plot("The frontier with few holdings", series)], facts, study)
