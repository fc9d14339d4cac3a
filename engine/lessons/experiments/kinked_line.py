"""The capital allocation line of one risky portfolio, when borrowing costs more than lending earns."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ..assets import Assets
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import assets_of, assumed, study_of
from ..mean_variance import mean_variance_plot, yearly

CONTROLS = {
    "aversion": Slider("Risk aversion A", tooltip("frontier.risk_aversion"), 2, 1, 6, 0.25),
    "borrowing": Slider("Borrowing rate", tooltip("estimates.borrowing_rate"), 0.06, 0.03, 0.1, 0.005, percent=True),
}
_USUAL = assets_of(assumed({"Risky portfolio P": (0.1, 0.16)}, [[1]]), risk_free=0.03)


def controls_for(assets: Assets) -> dict[str, Slider]:
    lending = assets.risk_free
    borrowing = CONTROLS["borrowing"].fitted(lending + 0.02, lending, lending + 0.08)
    return {"aversion": CONTROLS["aversion"].fitted(2, 0.5, 12), "borrowing": replace(borrowing, least=lending)}


def run(aversion: float, borrowing: float, assets: Assets = _USUAL) -> Finding:
    """Of several assets, P is the optimal risky portfolio at the lending rate."""
    estimates, best = assets.estimates, assets.frontier(assets.study(frontier={"points": 2})).max_sharpe
    lending, (risk, mean) = estimates.risk_free * estimates.periods_per_year, map(float, yearly(estimates, best.vector))
    lends_above, borrows_below = (mean - lending) / risk**2, (mean - borrowing) / risk**2

    def best_weight(aversions: float | Floats) -> Floats:
        return np.asarray(np.minimum(lends_above / aversions, np.maximum(borrows_below / aversions, 1)))

    def expected(weight: float) -> float:
        return weight * mean + (1 - weight) * (lending if weight <= 1 else borrowing)

    held = float(best_weight(aversion))
    most, utility = max(2, 1.15 * held), expected(held) - aversion * (held * risk) ** 2 / 2
    risks, unkinked = np.linspace(0, most * risk, 61), lending + most * (mean - lending)
    name = assets.names[0] if len(assets.names) == 1 else "Risky portfolio P"
    series = [
        Series("If you could borrow at the lending rate", [risk, most * risk], [mean, unkinked], "grey", "dashed"),
        Series("Your indifference curve", risks, utility + aversion * risks**2 / 2, "red", "dashed"),
        Series("Capital allocation line", [0, risk, most * risk], [lending, mean, expected(most)], "green"),
        Series(name, [risk], [mean], "green", "star"),
        Series("Your complete portfolio", [held * risk], [expected(held)], "red", "ring"),
    ]
    aversions = np.linspace(min(1, aversion), max(6, aversion), 201)
    choices = [
        Series("Best weight", aversions, best_weight(aversions), "green"),
        Series("You", [aversion], [held], "red", "ring"),
    ]
    facts = {
        "risky": share(held, 0),
        "mean": share(expected(held)),
        "risk": share(held * risk),
        "lending": share(lending),
        "portfolio_mean": share(mean),
        "portfolio_risk": share(risk),
        "lending_slope": Fact((mean - lending) / risk),
        "borrowing_slope": Fact((mean - borrowing) / risk),
        "lends_above": Fact(lends_above),
        "borrows_below": Fact(borrows_below),
    }
    plots = [
        mean_variance_plot("A line with a kink", series, (0, most * risk), (min(0, lending), 1.05 * unkinked)),
        Plot("Who lends and who borrows", Axis("Risk aversion A", "number"), Axis("Weight y in P"), choices),
    ]
    study = study_of(
        assumed({name: (mean, risk)}, [[1]]),
        estimates={"risk_free": lending, "borrowing_rate": borrowing},
        constraints={"budget": [0, round(most, 1)], "max_weight": "none"},
        frontier={"risk_aversion": aversion},
    )
    return Finding(plots, facts, study)
