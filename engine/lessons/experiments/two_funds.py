"""The frontier with short sales, in closed form, and blends of two funds on it."""

import numpy as np

from ..assets import Assets
from ..controls import Slider
from ..finding import Axis, Finding, Plot, Series, share
from ..markets import COMPANIES, UNLIMITED, assets_of, us_stocks
from ..mean_variance import closed_form, each_asset, mean_variance_plot, placed, weight_facts, yearly

CONTROLS = {
    "blend": Slider(
        "Weight in fund B", "The rest is in fund A. Above 100%, A is sold short.", 0.5, -0.5, 1.5, 0.05, percent=True
    ),
    "target": Slider(
        "Fund B's expected return", "Where on the frontier fund B lies.", 0.26, 0.16, 0.3, 0.01, percent=True
    ),
}
_USUAL = assets_of(us_stocks(assets=list(COMPANIES)[:6]))


def controls_for(assets: Assets) -> dict[str, Slider]:
    assets.require(2)
    least = assets.frontier(assets.study(constraints=UNLIMITED, frontier={"points": 1})).min_risk
    tip, reach = float(yearly(assets.estimates, least.vector)[1]), max(float(np.ptp(assets.means)), 0.02)
    target = CONTROLS["target"].fitted(round(tip + 0.7 * reach, 2), tip + 0.01, tip + 1.2 * reach)
    return CONTROLS | {"target": target}


def run(blend: float, target: float, assets: Assets = _USUAL) -> Finding:
    controls = CONTROLS if assets is _USUAL else controls_for(assets)
    frontier = assets.frontier(study := assets.study(constraints=UNLIMITED))
    estimates, first = frontier.problem.estimates, frontier.min_risk.vector
    second = closed_form(estimates, np.array([target]))[0]
    blended = (1 - blend) * first + blend * second
    risk, mean = yearly(estimates, blended)
    # Fixed while the controls move: every asset, and every blend that they allow.
    tip, furthest = float(yearly(estimates, first)[1]), controls["target"].most
    lowest = min(assets.means.min(), tip - 0.6 * (furthest - tip))
    highest = max(assets.means.max(), tip + 1.6 * (furthest - tip))
    series = [
        placed("Minimum-variance frontier", estimates, closed_form(estimates, np.linspace(lowest, highest, 85))),
        each_asset(estimates),
        placed("Fund A", estimates, first, "green", "diamond"),
        placed("Fund B", estimates, second, "purple", "square"),
        placed("Your blend", estimates, blended, "red", "ring"),
    ]
    bars = [
        Series("Fund A", estimates.assets, first, "green", "bars"),
        Series("Your blend", estimates.assets, blended, "red", "bars"),
        Series("Fund B", estimates.assets, second, "purple", "bars"),
    ]
    facts = {
        "mean": share(mean),
        "risk": share(risk),
        "least_risk": share(yearly(estimates, closed_form(estimates, np.atleast_1d(mean))[0])[0]),
        "mean_a": share(yearly(estimates, first)[1]),
        "risk_a": share(yearly(estimates, first)[0]),
        **weight_facts(blended),
    }
    weights = Plot("What they hold", Axis(kind="names"), Axis("Weight"), bars)
    return Finding([mean_variance_plot("The frontier with short sales", series), weights], facts, study, assets.files)
