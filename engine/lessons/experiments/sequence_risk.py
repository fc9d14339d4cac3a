"""One retirement on the returns that came, and on the same returns in the reverse order."""

import numpy as np

from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..lifetimes import (
    CAPITAL,
    FIRST_YEAR,
    LAST_YEAR,
    WITHDRAWAL,
    first_days,
    history,
    on_history,
    plan_on_history,
    spending,
)

_YEARS, _STOCKS, _EARLY = 30, 0.6, 10
CONTROLS = {
    "start": Slider("First year", "Retirement begins on its first day.", 1966, FIRST_YEAR, LAST_YEAR - _YEARS + 1, 1),
    "rate": WITHDRAWAL,
}


def run(start: int, rate: float) -> Finding:
    dates = {"start": f"{start}-01-01", "end": f"{start + _YEARS - 1}-12-31"}
    study = plan_on_history(_STOCKS, spending(rate, _YEARS), **dates)
    rows = history().growth[start - FIRST_YEAR :][:_YEARS]
    actual, backwards = (on_history(study.plan, _STOCKS, order) for order in (rows, rows[::-1]))
    real = rows[:, :2] @ [_STOCKS, 1 - _STOCKS] / rows[:, -1]
    time = np.arange(_YEARS + 1)
    wealth = [
        Series("As it happened", time, actual.wealth[0]),
        Series("In reverse order", time, backwards.wealth[0], "orange"),
    ]
    returns = [Series("Real return", first_days(start, _YEARS), real - 1, "blue", "bars")]
    facts = {
        "geometric": share(real.prod() ** (1 / _YEARS) - 1, 2),
        "early": share(real[:_EARLY].prod() ** (1 / _EARLY) - 1),
        "late": share(real[-_EARLY:].prod() ** (1 / _EARLY) - 1),
        "spending": Fact(CAPITAL * rate, 0),
    }
    for prefix, path in (("", actual), ("reversed_", backwards)):
        paid = path.ran_out[0] - 1 if path.ran_out[0] else _YEARS
        facts |= {f"{prefix}ending": Fact(path.wealth[0, -1], 0), f"{prefix}paid": Fact(int(paid), 0)}
    plots = [
        Plot("Two orders of the same returns", Axis("Years retired", "number"), Axis("Real wealth", "number"), wealth),
        Plot("The returns, as they happened", Axis(kind="dates"), Axis("Real return"), returns),
    ]
    return Finding(plots, facts, study)
