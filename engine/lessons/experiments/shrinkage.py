"""Historical and Bayes-Stein means of the synthetic stocks, beside the true ones."""

import numpy as np

from ...estimates.fit import estimate_sample
from ..finding import Axis, Finding, Plot, Series, share
from ..markets import HISTORY, SEED, sample_and_truth, study_of, synthetic
from ..mean_variance import bundle

CONTROLS = {"years": HISTORY, "seed": SEED}


def run(years: int, seed: int) -> Finding:
    study = study_of(synthetic(years, seed), estimates={"mean": "bayes_stein"})
    sample, truth = sample_and_truth(study)
    order, year = np.argsort(truth.mean), sample.periods_per_year
    true, past, shrunk = (year * mean[order] for mean in (truth.mean, sample.mean, estimate_sample(sample).mean))
    ranks = np.arange(1.0, len(order) + 1)
    series = [
        bundle("The pull", [(ranks[[i, i]], np.array([past[i], shrunk[i]])) for i in range(len(order))]),
        Series("True", ranks, true, "green"),
        Series("Historical", ranks, past, "blue", "dots"),
        Series("Shrunk", ranks, shrunk, "orange", "diamond"),
    ]
    facts = {
        "pull": share(1 - np.ptp(shrunk) / np.ptp(past), 0),
        "past_error": share(np.sqrt(np.mean((past - true) ** 2))),
        "shrunk_error": share(np.sqrt(np.mean((shrunk - true) ** 2))),
    }
    x, y = Axis("The stocks, in order of their true expected returns", "number"), Axis("Expected return (a year)")
    return Finding([Plot("Estimated and true expected returns", x, y, series)], facts, study)
