"""Thirty years of daily losses, beside a normal distribution with the same mean and variance."""

from statistics import NormalDist

import numpy as np

from ...descriptive.statistics import normal_shares
from ...scenarios.outcomes import Outcomes
from ..controls import Menu, Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import COMPANIES, sample_of, study_of, us_stocks

CONTROLS = {
    "asset": Menu("Asset", "Whose daily returns to count.", "SP500", {"SP500": "The S&P 500", **COMPANIES}),
    "confidence": Slider("Confidence", tooltip("risk.confidence"), 0.95, 0.9, 0.995, 0.005, percent=True),
}


def run(asset: str, confidence: float) -> Finding:
    study = study_of(us_stocks("1993-2022", [asset], "daily"), risk={"measure": "cvar", "confidence": confidence})
    returns = sample_of(study).returns[:, 0]
    seen, days, mean, sd = Outcomes.of(returns, confidence), len(returns), returns.mean(), returns.std(ddof=1)
    edge = NormalDist().inv_cdf(confidence)
    edges = np.linspace(returns.min(), returns.max(), 81)
    middles, counts = (edges[1:] + edges[:-1]) / 2, np.histogram(returns, edges)[0]
    expected, height = days * normal_shares(returns, edges), (0.5, 1.5 * counts.max())
    series = [
        Series("Real days", middles[counts > 0], counts[counts > 0], "sky", "bars"),
        Series("If they were normal", middles[expected > 0.01], expected[expected > 0.01], "blue"),
        Series("VaR", [-seen.var] * 2, height, "green", "dashed"),
        Series("CVaR", [-seen.cvar] * 2, height, "red", "dashed"),
    ]
    facts = {
        "var": share(seen.var, 2),
        "cvar": share(seen.cvar, 2),
        "normal_var": share(sd * edge - mean, 2),
        "normal_cvar": share(sd * NormalDist().pdf(edge) / (1 - confidence) - mean, 2),
        "days": Fact(days, 0),
        "four_deviations": share(4 * sd - mean),
        "crashes": Fact(int((returns < mean - 4 * sd).sum()), 0),
        "normal_crashes": Fact(days * NormalDist().cdf(-4), 1),
    }
    x, y = Axis("Return (a day)"), Axis("Number of days (log scale)", "log", height)
    return Finding([Plot("Daily returns, 1993 to 2022", x, y, series)], facts, study)
