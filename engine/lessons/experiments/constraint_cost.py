"""The frontier within limits on each weight, beside the frontier with none."""

import numpy as np

from ...frontier import trace_frontier
from ...problem import Constraints, Problem
from ..controls import Slider
from ..finding import Fact, Finding, share
from ..glossary import tooltip
from ..markets import UNLIMITED, frontier_of, study_of, us_stocks
from ..mean_variance import closed_form, mean_variance_plot, placed, sharpe, yearly

CONTROLS = {
    "cap": Slider("Max weight", tooltip("constraints.max_weight"), 0.3, 0.06, 0.6, 0.02, percent=True),
    "floor": Slider("Min weight", tooltip("constraints.min_weight"), 0, -0.3, 0.04, 0.02, percent=True),
}


def run(cap: float, floor: float) -> Finding:
    study = study_of(us_stocks(), constraints={"min_weight": floor, "max_weight": cap})
    limited = frontier_of(study)
    estimates = limited.problem.estimates
    free = trace_frontier(Problem(estimates, constraints=Constraints.parse(UNLIMITED)), 2)
    assert limited.max_ratio is not None and free.max_ratio is not None
    best, best_free = limited.max_ratio.vector, free.max_ratio.vector
    means = np.linspace(yearly(estimates, free.min_risk.vector)[1], 0.6, 60)
    series = [
        placed("No limits", estimates, closed_form(estimates, means), "orange"),
        placed("Your limits", estimates, limited.weights),
        placed("Maximum Sharpe, no limits", estimates, best_free, "orange", "star"),
        placed("Maximum Sharpe, your limits", estimates, best, "blue", "star"),
    ]
    facts = {
        "sharpe": Fact(float(sharpe(estimates, best))),
        "free_sharpe": Fact(float(sharpe(estimates, best_free))),
        "free_short": share(-np.minimum(best_free, 0).sum(), 0),
    }
    return Finding([mean_variance_plot("What the limits cost", series, (0.1, 0.4), (0.05, 0.55))], facts, study)
