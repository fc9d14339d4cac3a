"""Random portfolios, and the frontier that bounds them."""

import numpy as np

from ..controls import Slider
from ..finding import Fact, Finding, share
from ..markets import COMPANIES, frontier_of, study_of, us_stocks
from ..mean_variance import each_asset, mean_variance_plot, placed, sharpe

CONTROLS = {
    "stocks": Slider("Stocks", "How many stocks there are to choose from.", 4, 3, 20, 1),
    "tries": Slider("Random portfolios", "Every long-only portfolio is equally likely.", 1500, 100, 4000, 100),
}


def run(stocks: int, tries: int) -> Finding:
    study = study_of(us_stocks(assets=list(COMPANIES)[:stocks]))
    frontier = frontier_of(study)
    estimates, best = frontier.problem.estimates, frontier.max_ratio
    assert best is not None
    cloud = np.random.default_rng(0).dirichlet(np.ones(stocks), tries)
    ratios, greatest = sharpe(estimates, cloud), float(sharpe(estimates, best.vector))
    series = [
        placed("Random portfolios", estimates, cloud, "sky", "cloud"),
        placed("Efficient frontier", estimates, frontier.weights),
        each_asset(estimates),
        placed("Maximum Sharpe", estimates, best.vector, "blue", "star"),
        placed("Best of the random", estimates, cloud[ratios.argmax()], "red", "ring"),
    ]
    facts = {
        "best": Fact(greatest),
        "best_random": Fact(ratios.max()),
        "reached": share(ratios.max() / greatest),
    }
    return Finding([mean_variance_plot("Random portfolios and the frontier", series)], facts, study)
