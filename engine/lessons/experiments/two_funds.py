"""The frontier with short sales, in closed form, and blends of two funds on it."""

import numpy as np

from ..controls import Slider
from ..finding import Axis, Finding, Plot, Series, share
from ..markets import COMPANIES, UNLIMITED, frontier_of, study_of, us_stocks
from ..mean_variance import closed_form, each_asset, mean_variance_plot, placed, yearly

CONTROLS = {
    "blend": Slider(
        "Weight in fund B", "The rest is in fund A. Above 100%, A is sold short.", 0.5, -0.5, 1.5, 0.05, percent=True
    ),
    "target": Slider(
        "Fund B's expected return", "Where on the frontier fund B lies.", 0.26, 0.16, 0.3, 0.01, percent=True
    ),
}


def run(blend: float, target: float) -> Finding:
    study = study_of(us_stocks(assets=list(COMPANIES)[:6]), constraints=UNLIMITED)
    frontier = frontier_of(study)
    estimates, first = frontier.problem.estimates, frontier.min_risk.vector
    second = closed_form(estimates, np.array([target]))[0]
    blended = (1 - blend) * first + blend * second
    risk, mean = yearly(estimates, blended)
    series = [
        placed("The formula", estimates, closed_form(estimates, np.linspace(0, 0.42, 85))),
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
    }
    weights = Plot("What they hold", Axis(kind="names"), Axis("Weight"), bars)
    return Finding([mean_variance_plot("The frontier with short sales", series), weights], facts, study)
