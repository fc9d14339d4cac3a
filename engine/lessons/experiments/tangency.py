"""Investors who may lend and borrow, each on the highest indifference curve within reach."""

from dataclasses import replace

import numpy as np

from ..assets import Assets
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import risk_free_slider, three_classes
from ..mean_variance import bundle, each_asset, mean_variance_plot, placed, weight_facts, yearly

CONTROLS = {
    "aversion": Slider("Risk aversion A", tooltip("frontier.risk_aversion"), 6, 2, 12, 0.5),
    "rate": risk_free_slider(0.04),
}
_USUAL = three_classes()


def controls_for(assets: Assets) -> dict[str, Slider]:
    rate = assets.risk_free
    highest = rate + max(float(assets.means.max()) - rate, 0.01) / 2
    slider = CONTROLS["rate"].fitted(rate, 0, highest)
    if (assets.volatilities < 1e-9).any():  # At a lower rate, borrowing to hold that cash would be an arbitrage.
        slider = replace(slider, least=slider.first)
    return {"aversion": CONTROLS["aversion"].fitted(4, 1, 12), "rate": slider}


def run(aversion: float, rate: float, assets: Assets = _USUAL) -> Finding:
    risky = assets.frontier(assets.study(rate))
    estimates, tangent = risky.problem.estimates, risky.max_sharpe.vector
    cash, (risk, mean) = estimates.risk_free * estimates.periods_per_year, map(float, yearly(estimates, tangent))
    held = (mean - cash) / (aversion * risk**2)
    own_risk, own_mean = held * risk, cash + held * (mean - cash)
    utility = own_mean - aversion * own_risk**2 / 2
    widest, highest = 1.1 * max(assets.volatilities.max(), own_risk), max(assets.means.max(), own_mean)
    lowest, risks = min(0, cash, assets.means.min()), np.linspace(0, widest, 49)
    height = highest - lowest
    others = [(risks, utility + step * height + aversion * risks**2 / 2) for step in (-0.15, 0.15)]
    series = [
        bundle("Better and worse curves", others),
        Series("Your indifference curve", risks, utility + aversion * risks**2 / 2, "red", "dashed"),
        placed("Efficient frontier", estimates, risky.weights),
        Series("Capital allocation line", [0, widest], [cash, cash + widest * (mean - cash) / risk], "green"),
        each_asset(estimates),
        placed("Optimal risky portfolio", estimates, tangent, "green", "star"),
        Series("Your complete portfolio", [own_risk], [own_mean], "red", "ring"),
    ]
    names = [*estimates.assets, "Risk-free asset" if "Risk-free" in estimates.assets else "Risk-free"]
    bars = [
        Series("Optimal risky", names, [*tangent, 0], "green", "bars"),
        Series("Your complete", names, [*held * tangent, 1 - held], "red", "bars"),
    ]
    facts = {
        "risky": share(held, 0),
        "cash": share(1 - held, 0),
        "stocks_in_risky": share(tangent[-1], 0),
        "sharpe": Fact((mean - cash) / risk),
        "tangency_mean": share(mean, 2),
        "tangency_risk": share(risk, 2),
        "mean": share(own_mean),
        "risk": share(own_risk),
        "utility": share(utility, 2),
        **weight_facts(tangent),
    }
    up = (1.2 * lowest, highest + 0.2 * height)
    plots = [
        mean_variance_plot("The best that you can reach", series, (0, widest), up),
        Plot("What the portfolios hold", Axis(kind="names"), Axis("Weight"), bars),
    ]
    # On the full page, borrowing far past this investor's would push the lesson into a corner.
    limits = {"budget": [0, max(1, round(held + 0.25, 1))], "max_weight": "none"}
    study = assets.study(rate, constraints=limits, frontier={"risk_aversion": aversion})
    return Finding(plots, facts, study, assets.files)
