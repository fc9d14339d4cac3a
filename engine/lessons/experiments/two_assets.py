"""Every portfolio of two assets, at a chosen correlation."""

from dataclasses import replace

import numpy as np

from ...estimates import Estimates
from ..assets import Assets
from ..controls import Slider
from ..finding import Finding, share
from ..glossary import define
from ..markets import assets_of, assumed
from ..mean_variance import bundle, each_asset, mean_variance_plot, padded, placed, yearly

CONTROLS = {
    "rho": Slider("Correlation ρ", define("Correlation"), 0.2, -1, 1, 0.05),
    "weight": Slider("Your weight in stocks", "The rest is in bonds.", 0.5, 0, 1, 0.05, percent=True),
    "stocks": Slider("Stocks' volatility", define("Volatility"), 0.2, 0.12, 0.3, 0.01, percent=True),
}
_USUAL = assets_of(assumed({"Bonds": (0.04, 0.1), "Stocks": (0.09, 0.2)}, [[1, 0.2], [0.2, 1]]))


def controls_for(assets: Assets) -> dict[str, Slider]:
    """The second asset takes the place of stocks."""
    assets.require(2, 2)
    (first, second), sd, volatility = assets.names, assets.estimates.sd, float(assets.volatilities[1])
    rho = float(assets.estimates.covariance[0, 1] / sd.prod()) if sd.min() > 1e-12 else 0.0
    own_volatility = CONTROLS["stocks"].fitted(round(volatility, 4), volatility / 2, max(1.5 * volatility, 0.05))
    return {
        "rho": CONTROLS["rho"].fitted(round(rho, 4), -1, 1),
        "weight": replace(CONTROLS["weight"], label=f"Your weight in {second}", description=f"The rest is in {first}."),
        "stocks": replace(own_volatility, label=f"Volatility of {second}"),
    }


def run(rho: float, weight: float, stocks: float, assets: Assets = _USUAL) -> Finding:
    means, bonds = assets.means, float(assets.volatilities[0])
    figures = dict(zip(assets.names, [(means[0], bonds), (means[1], stocks)], strict=True))
    pair = assets_of(assumed(figures, [[1, rho], [rho, 1]]), assets.risk_free)
    frontier = pair.frontier(study := pair.study())
    estimates, least, own = frontier.problem.estimates, frontier.min_risk, np.array([1 - weight, weight])
    hedge = bonds / (bonds + stocks) if bonds else 0.0
    # With the two corners, at which a curve may have a kink.
    in_stocks = np.sort([*np.linspace(0, 1, 101), least.vector[1], hedge])
    mixes = np.column_stack([1 - in_stocks, in_stocks])
    extremes = [Estimates(estimates.assets, means, np.outer(sd, sd)) for sd in ([bonds, stocks], [bonds, -stocks])]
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
        "least_mean": share(least.mean),
        "least_weight": share(least.vector[1], 0),
        "hedge_weight": share(hedge, 0),
    }
    title, widest = f"Portfolios of {' and '.join(assets.names)}", 1.15 * max(bonds, stocks, 0.01)
    return Finding([mean_variance_plot(title, series, (0, widest), padded(means))], facts, study)
