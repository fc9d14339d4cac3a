"""On the synthetic market: the true frontier, the estimated one, and what the estimated portfolios truly give."""

from ...estimates.fit import estimate_sample
from ...frontier import trace_frontier
from ...problem import Problem
from ..finding import Finding, share
from ..markets import HISTORY, SEED, sample_and_truth, study_of, synthetic
from ..mean_variance import mean_variance_plot, placed, yearly

CONTROLS = {"years": HISTORY, "seed": SEED}


def run(years: int, seed: int) -> Finding:
    study = study_of(synthetic(years, seed))
    sample, truth = sample_and_truth(study)
    estimates = estimate_sample(sample)
    true, estimated = trace_frontier(Problem(truth), 30), trace_frontier(Problem(estimates), 30)
    chosen = estimated.weights[len(estimated.points) // 2]
    series = [
        placed("Estimated: in sample", estimates, estimated.weights),
        placed("True: the best possible", truth, true.weights, "green"),
        placed("Out of sample: what you get", truth, estimated.weights, "orange"),
        placed("One portfolio, in sample", estimates, chosen, "blue", "diamond"),
        placed("The same, out of sample", truth, chosen, "orange", "diamond"),
    ]
    promised, realised = yearly(estimates, chosen), yearly(truth, chosen)
    facts = {
        "promised": share(promised[1]),
        "realised": share(realised[1]),
        "shortfall": share(promised[1] - realised[1]),
        "promised_risk": share(promised[0]),
        "realised_risk": share(realised[0]),
    }
    return Finding([mean_variance_plot("Three frontiers", series)], facts, study)
