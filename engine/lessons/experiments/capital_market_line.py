"""A market in equilibrium, against total risk and against beta."""

from dataclasses import replace

import numpy as np

from ...core.errors import StudyError
from ...core.phrases import listing
from ..assets import Assets
from ..controls import Control, Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..markets import asset_menu, three_classes
from ..mean_variance import each_asset, mean_variance_plot, placed, weight_facts, yearly

_USUAL = three_classes()


def controls_for(assets: Assets) -> dict[str, Control]:
    about = "The rest is in the risk-free asset. Above 100%, you borrow."
    return {
        "asset": asset_menu(assets),
        "weight": Slider("Weight y in the market", about, 0.6, 0, 2, 0.05, percent=True),
    }


CONTROLS = controls_for(_USUAL) | {"asset": replace(asset_menu(_USUAL), first="Property")}


def run(asset: str, weight: float, assets: Assets = _USUAL) -> Finding:
    frontier = assets.frontier(study := assets.study())
    estimates, market, at = frontier.problem.estimates, frontier.max_sharpe.vector, assets.names.index(asset)
    cash, (risk, mean) = estimates.risk_free * estimates.periods_per_year, map(float, yearly(estimates, market))
    means, volatilities, premium = assets.means, assets.volatilities, mean - cash
    betas = estimates.covariance @ market * estimates.periods_per_year / risk**2
    if (unwanted := means < cash + betas * premium - 1e-6).any():
        raise StudyError(
            f"At these expected returns nobody would hold {listing(np.array(assets.names)[unwanted])}, so the optimal "
            "risky portfolio cannot be the market portfolio. Raise its expected return, or leave it out."
        )
    widest, own_mean = 1.1 * max(volatilities.max(), max(weight, 1.5) * risk), cash + weight * premium
    systematic, ends = abs(betas[at]) * risk, np.array([min(0, betas.min()), 1.1 * max(betas.max(), weight, 1.5)])
    by_volatility = [
        placed("Efficient frontier", estimates, frontier.weights),
        Series("Capital market line", [0, widest], [cash, cash + widest * premium / risk], "green"),
        Series("Added by firm-specific risk", [systematic, volatilities[at]], [means[at]] * 2, "orange", "dashed"),
        each_asset(estimates),
        placed("Market portfolio M", estimates, market, "green", "star"),
        Series("Your complete portfolio", [weight * risk], [own_mean], "red", "ring"),
    ]
    by_beta = [
        Series("Security market line", ends, cash + premium * ends, "purple"),
        Series("Assets", betas, means, "grey", "dots", assets.names),
        Series("M", [1], [mean], "green", "star"),
        Series("You", [weight], [own_mean], "red", "ring"),
    ]
    facts = {
        "rate": share(cash),
        "market_mean": share(mean, 2),
        "market_risk": share(risk, 2),
        "sharpe": Fact(premium / risk, 3),
        "mean": share(own_mean),
        "risk": share(weight * risk),
        "asset_mean": share(means[at]),
        "asset_risk": share(volatilities[at]),
        "beta": Fact(betas[at]),
        "systematic": share(systematic),
        **weight_facts(market),
    }
    up = (1.2 * min(0, means.min(), cash), cash + widest * premium / risk)
    plots = [
        mean_variance_plot("Against total risk: the CML", by_volatility, (0, widest), up),
        Plot(
            "Against beta: the SML", Axis("Beta β", "number"), Axis("Expected return E(r) (a year)", span=up), by_beta
        ),
    ]
    return Finding(plots, facts, study, assets.files)
