"""Random portfolios, and the frontier that bounds them."""

from dataclasses import replace

import numpy as np

from ..assets import Assets
from ..controls import Slider
from ..finding import Fact, Finding, share
from ..markets import COMPANIES, assets_of, us_stocks
from ..mean_variance import each_asset, mean_variance_plot, placed, sharpe, weight_facts

CONTROLS = {
    "stocks": Slider("Stocks", "How many stocks there are to choose from.", 4, 3, 20, 1),
    "tries": Slider("Random portfolios", "Every long-only portfolio is equally likely.", 1500, 100, 4000, 100),
}
_USUAL = assets_of(us_stocks(assets=list(COMPANIES)))


def controls_for(assets: Assets) -> dict[str, Slider]:
    assets.require(2)
    count, about = len(assets.names), "How many of the assets there are to choose from, in their order."
    how_many = replace(CONTROLS["stocks"], label="Assets", description=about, first=count, least=2, most=count)
    return ({"stocks": how_many} if count > 2 else {}) | {"tries": CONTROLS["tries"]}


def run(tries: int, stocks: int = 2, assets: Assets = _USUAL) -> Finding:
    chosen = assets.first(stocks)
    frontier = chosen.frontier(study := chosen.study())
    estimates, best = frontier.problem.estimates, frontier.max_sharpe
    cloud = np.random.default_rng(0).dirichlet(np.ones(len(chosen.names)), tries)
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
        **weight_facts(best.vector),
    }
    return Finding([mean_variance_plot("Random portfolios and the frontier", series)], facts, study, assets.files)
