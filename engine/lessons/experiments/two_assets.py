"""Every portfolio of two assets, at a chosen correlation."""

import numpy as np

from ...estimates import Estimates
from ..controls import Slider
from ..finding import Finding, share
from ..glossary import define
from ..markets import assumed, frontier_of, study_of
from ..mean_variance import bundle, each_asset, mean_variance_plot, placed, yearly

CONTROLS = {
    "rho": Slider("Correlation ρ", define("Correlation"), 0.2, -1, 1, 0.05),
    "weight": Slider("Your weight in stocks", "The rest is in bonds.", 0.5, 0, 1, 0.05, percent=True),
    "stocks": Slider("Stocks' volatility", define("Volatility"), 0.2, 0.12, 0.3, 0.01, percent=True),
}
_BONDS = 0.1
_MEANS = np.array([0.04, 0.09])


def run(rho: float, weight: float, stocks: float) -> Finding:
    study = study_of(assumed({"Bonds": (_MEANS[0], _BONDS), "Stocks": (_MEANS[1], stocks)}, [[1, rho], [rho, 1]]))
    frontier = frontier_of(study)
    estimates, least, own = frontier.problem.estimates, frontier.min_risk, np.array([1 - weight, weight])
    # With the two corners, at which a curve may have a kink.
    in_stocks = np.sort([*np.linspace(0, 1, 101), least.vector[1], _BONDS / (_BONDS + stocks)])
    mixes = np.column_stack([1 - in_stocks, in_stocks])
    extremes = [Estimates(estimates.assets, _MEANS, np.outer(sd, sd)) for sd in ([_BONDS, stocks], [_BONDS, -stocks])]
    series = [
        bundle("ρ = 1 (straight) and ρ = −1 (bent)", [yearly(each, mixes) for each in extremes], "grey"),
        placed("Every portfolio", estimates, mixes),
        each_asset(estimates),
        placed("Minimum variance", estimates, least.vector, "blue", "diamond"),
        placed("Your portfolio", estimates, own, "red", "ring"),
    ]
    risk, mean = yearly(estimates, own)
    facts = {
        "risk": share(risk),
        "mean": share(mean),
        "average_risk": share(own @ estimates.sd),
        "least_risk": share(least.risk),
        "least_weight": share(least.vector[1], 0),
        "hedge_weight": share(_BONDS / (_BONDS + stocks), 0),
    }
    return Finding(
        [mean_variance_plot("Portfolios of bonds and stocks", series, (0, stocks + 0.03), (0.03, 0.1))], facts, study
    )
