"""Investors who may lend and borrow, each on the highest indifference curve within reach."""

import numpy as np

from ...frontier import trace_frontier
from ...problem import Problem
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import tooltip
from ..markets import assumed, frontier_of, risk_free_slider, study_of
from ..mean_variance import bundle, each_asset, mean_variance_plot, placed, sharpe

CONTROLS = {
    "aversion": Slider("Risk aversion A", tooltip("frontier.risk_aversion"), 6, 2, 12, 0.5),
    "rate": risk_free_slider(0.04),
}
_MARKET = assumed(
    {"Bonds": (0.04, 0.09), "Property": (0.07, 0.16), "Stocks": (0.10, 0.19)},
    [[1, 0.2, 0.2], [0.2, 1, 0.4], [0.2, 0.4, 1]],
)


def run(aversion: float, rate: float) -> Finding:
    study = study_of(
        _MARKET,
        estimates={"risk_free": rate},
        constraints={"budget": [0, 4], "max_weight": "none"},
        frontier={"risk_aversion": aversion},
    )
    with_cash = frontier_of(study)
    estimates, own = with_cash.problem.estimates, with_cash.max_utility
    risky = trace_frontier(Problem(estimates))
    assert own is not None and risky.max_ratio is not None
    tangent, utility = risky.max_ratio.vector, own.mean - aversion * own.risk**2 / 2
    widest = max(0.21, own.risk + 0.02)
    risks = np.linspace(0, widest, 49)
    others = [(risks, utility + step + aversion * risks**2 / 2) for step in (-0.015, 0.015)]
    series = [
        bundle("Better and worse curves", others),
        Series("Your indifference curve", risks, utility + aversion * risks**2 / 2, "red", "dashed"),
        placed("Efficient frontier", estimates, risky.weights),
        placed("Capital allocation line", estimates, np.outer([0, 4], tangent), "green"),
        each_asset(estimates),
        placed("Tangency portfolio", estimates, tangent, "green", "star"),
        placed("You", estimates, own.vector, "red", "ring"),
    ]
    names = [*estimates.assets, "Cash"]
    bars = [
        Series("Tangency", names, [*tangent, 0], "green", "bars"),
        Series("You", names, [*own.vector, 1 - own.net], "red", "bars"),
    ]
    facts = {
        "risky": share(own.net, 0),
        "cash": share(1 - own.net, 0),
        "stocks_in_risky": share(own.vector[2] / own.net, 0),
        "sharpe": Fact(float(sharpe(estimates, tangent))),
    }
    weights = Plot("What you hold", Axis(kind="names"), Axis("Weight"), bars)
    return Finding(
        [
            mean_variance_plot("The best that you can reach", series, (0, widest), (0, max(0.12, own.mean + 0.01))),
            weights,
        ],
        facts,
        # On the full page, borrowing far past this investor's would push the lesson into a corner.
        study.changed(constraints=study.constraints.changed(budget=(0, max(1, round(own.net + 0.25, 1))))),
    )
