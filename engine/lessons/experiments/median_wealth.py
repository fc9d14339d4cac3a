"""Expected and median wealth, when yearly returns are lognormal and independent."""

import numpy as np
from scipy.special import ndtr

from ...planning.paths import Lognormal
from ...planning.wealth import follow
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import define
from ..lifetimes import by_year, plan_on_a_fund
from ..markets import problem_of
from ..mean_variance import bundle

CONTROLS = {
    "mean": Slider("Expected return, E(r)", define("Expected return"), 0.08, 0.03, 0.12, 0.005, percent=True),
    "volatility": Slider("Volatility, σ", define("Volatility"), 0.2, 0.05, 0.4, 0.01, percent=True),
    "years": Slider("Years, T", "How long the money stays invested.", 30, 5, 40, 1),
}
_STAKE, _DRAWN = 1000, 60


def run(mean: float, volatility: float, years: int) -> Finding:
    study = plan_on_a_fund(mean, volatility, 0, {"capital": _STAKE, "years": years})
    few = study.plan.changed(paths=_DRAWN)
    paths = Lognormal.of(problem_of(study).estimates, None, 0, few)
    centre, spread = float(paths.centre[0]), float(np.linalg.norm(paths.root[:, 0]))
    time = np.arange(years + 1)
    expected, median = _STAKE * (1 + mean) ** time, _STAKE * np.exp(centre * time)
    lines = [
        bundle("One future", by_year(follow(few, paths, np.ones((1, 1)), 0)[1].wealth)),
        Series("Expected wealth", time, expected, "orange"),
        Series("Median wealth", time, median),
    ]
    # The density of final wealth, which is lognormal, scaled to a peak of 1.
    endings = np.geomspace(median[-1] / 1000, 3 * expected[-1], 400)
    density = np.exp(-(np.log(endings / median[-1]) ** 2) / (2 * spread**2 * years)) / endings
    shape = [
        Series("Outcomes", endings, density / density.max(), "grey", "area"),
        Series("Expected", [expected[-1]] * 2, [0, 1], "orange"),
        Series("Median", [median[-1]] * 2, [0, 1]),
    ]
    facts = {
        "geometric": share(np.expm1(centre), 2),
        "expected": Fact(expected[-1], 0),
        "median": Fact(median[-1], 0),
        "below": share(ndtr(spread * years**0.5 / 2), 0),
    }
    plots = [
        Plot(f"{_DRAWN} possible futures", Axis("Years", "number"), Axis("Wealth (log scale)", "log"), lines),
        Plot("How wealth ends", Axis("Final wealth", "number"), Axis("Density (peak = 1)", "number"), shape),
    ]
    return Finding(plots, facts, study)
