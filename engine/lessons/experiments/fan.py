"""Frontiers estimated from redrawn copies of one history."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...estimates import Estimates
from ...estimates.fit import estimate_sample
from ...frontier import FrontierSettings
from ...frontier.trace import solve_points
from ...optimizers import optimizer_for
from ...problem import Problem
from ..finding import Fact, Finding, share
from ..markets import HISTORY, SEED, sample_and_truth, study_of, synthetic
from ..mean_variance import bundle, mean_variance_plot, placed, yearly

CONTROLS = {"years": HISTORY, "seed": SEED}
_COPIES = 25


def run(years: int, seed: int) -> Finding:
    study = study_of(synthetic(years, seed))
    sample, truth = sample_and_truth(study)
    rng, estimates = np.random.default_rng(seed), estimate_sample(sample)
    lines, favourites = [], set()
    for _ in range(_COPIES):
        copy = estimate_sample(replace(sample, returns=rng.choice(sample.returns, len(sample.returns))))
        lines.append(yearly(copy, _efficient(copy)))
        favourites.add(int(copy.mean.argmax()))
    series = [
        bundle("From redrawn histories", lines, "sky"),
        placed("From the history itself", estimates, _efficient(estimates)),
        placed("True", truth, _efficient(truth), "green"),
    ]
    tops = [means[-1] for _, means in lines]
    facts = {
        "copies": Fact(_COPIES, 0),
        "lowest_top": share(min(tops), 0),
        "highest_top": share(max(tops), 0),
        "favourites": Fact(len(favourites), 0),
        "error": share(yearly(estimates, np.eye(len(sample.assets)))[0].mean() / years**0.5),
    }
    return Finding([mean_variance_plot("A fan of frontiers", series)], facts, study)


def _efficient(estimates: Estimates) -> Floats:
    points = solve_points(optimizer_for(Problem(estimates)), FrontierSettings(points=15))[1]
    return np.array([point.vector for point in points])
