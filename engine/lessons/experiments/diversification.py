"""The volatility of equally weighted portfolios, by how many stocks they hold."""

import numpy as np

from ..controls import Slider
from ..finding import Axis, Finding, Plot, Series, share
from ..markets import YEARS, problem_of, study_of, us_stocks
from ..mean_variance import yearly

CONTROLS = {
    "stocks": Slider("Stocks held", "How many of the 20 stocks are picked at random, in equal weights.", 5, 1, 20, 1),
    "years": YEARS,
}
_PICKS = 25


def run(stocks: int, years: str) -> Finding:
    estimates = problem_of(study_of(us_stocks(years))).estimates
    covariance, total = estimates.covariance * estimates.periods_per_year, len(estimates.assets)
    own, shared = np.diag(covariance).mean(), covariance[~np.eye(total, dtype=bool)].mean()
    counts = np.arange(1, total + 1)
    typical = np.sqrt(shared + (own - shared) / counts)
    rng = np.random.default_rng(0)
    sizes = np.repeat(counts, _PICKS)[:, None]
    picks = (rng.random((len(sizes), total)).argsort(axis=1) < sizes) / sizes
    risks = yearly(estimates, picks)[0]
    series = [
        Series("Systematic risk", counts, np.full(total, shared**0.5), "orange", "area"),
        Series("Added by firm-specific risk", counts, typical, "blue", "area"),
        Series("Random picks", sizes[:, 0], risks, "grey", "cloud"),
        Series("A typical pick of your size", [stocks], [typical[stocks - 1]], "red", "ring"),
    ]
    facts = {
        "one": share(typical[0]),
        "risk": share(typical[stocks - 1]),
        "floor": share(shared**0.5),
        "removed": share(1 - 1 / stocks, 0),
    }
    held = [estimates.assets[i] for i in np.flatnonzero(picks[(stocks - 1) * _PICKS])]
    x, y = Axis("Stocks held", "number", (0.5, total + 0.5)), Axis("Volatility σ (a year)")
    return Finding([Plot("Risk against the number of stocks", x, y, series)], facts, study_of(us_stocks(years, held)))
