"""A fixed real withdrawal, tried on every retirement since 1928."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Bools
from ..controls import Slider
from ..finding import Axis, Colour, Fact, Finding, Plot, Series, share
from ..lifetimes import (
    CAPITAL,
    FIRST_YEAR,
    WITHDRAWAL,
    by_year,
    first_days,
    history,
    on_history,
    plan_on_history,
    spending,
)
from ..mean_variance import bundle

CONTROLS = {
    "rate": replace(WITHDRAWAL, least=0.02),
    "stocks": Slider("Weight in stocks", "The rest is in 10-year Treasury bonds.", 0.6, 0, 1, 0.05, percent=True),
    "years": Slider("Years of spending", "How long the money must last.", 30, 15, 45, 1),
}
_WANTED = 50_000
_SHOWN = 4 * CAPITAL
"""The luckiest paths go far higher, and would flatten those that matter."""


def run(rate: float, stocks: float, years: int) -> Finding:
    study = plan_on_history(stocks, spending(rate, years))
    paths = on_history(study.plan, stocks)
    lasted, starts = paths.succeeded, first_days(FIRST_YEAR, len(paths.rate))
    groups: list[tuple[str, Bools, Colour, Colour]] = [
        ("Lasted", lasted, "sky", "faint"),
        ("Ran out", ~lasted, "red", "red"),
    ]
    rates, wealth = [], []
    for name, chosen, dot, line in groups:
        if chosen.any():
            rates.append(Series(name, starts[chosen], paths.rate[chosen], dot, "dots"))
            wealth.append(bundle(name, by_year(paths.wealth[chosen]), line))
    rates.append(Series("Your rate", starts[[0, -1]], [rate, rate], "grey", "dashed"))
    # Rounded down, so that it promises no more than was paid.
    lowest = np.floor(1e4 * paths.rate.min()) / 1e4
    facts = {
        "starts": Fact(len(lasted), 0),
        "lasted": Fact(int(lasted.sum()), 0),
        "lowest": share(lowest, 2),
        "needed": Fact(_WANTED / lowest, 0),
        "median": share(float(np.median(paths.rate))),
        "separate": Fact(len(history().growth) // years, 0),
    }
    x, y = (
        Axis("First year of retirement", "dates"),
        Axis("Withdrawal rate", span=(0, 1.08 * max(paths.rate.max(), rate))),
    )
    plots = [
        Plot("The most that each retiree could have spent", x, y, rates),
        Plot("At your rate", Axis("Years retired", "number"), Axis("Real wealth", "number", (0, _SHOWN)), wealth),
    ]
    return Finding(plots, facts, study)
