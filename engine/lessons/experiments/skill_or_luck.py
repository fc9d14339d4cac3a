"""How long a record must be before a true alpha stands out from its standard error."""

import numpy as np
from scipy.special import ndtr

from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import define
from ..invented_funds import Fund, against_the_market, monthly_returns

_LONGEST = 80
CONTROLS = {
    "alpha": Slider("True alpha, α", define("Alpha"), 0.02, 0.005, 0.06, 0.005, percent=True),
    "residual": Slider(
        "Residual volatility, σ(e)", define("Residual volatility"), 0.06, 0.02, 0.15, 0.01, percent=True
    ),
    "years": Slider("Years of record, T", "How long the manager has been measured.", 10, 2, _LONGEST, 1),
}
_CLEAR = 2
"""The t-statistic that counts as significant."""


def run(alpha: float, residual: float, years: int) -> Finding:
    time = np.arange(1, _LONGEST + 0.1, 0.25)
    reach, error = _CLEAR * residual / time**0.5, residual / years**0.5
    chance, needed = ndtr(alpha / error - _CLEAR), (_CLEAR * residual / alpha) ** 2
    funnel = [
        Series("Within reach of luck: up to 2 standard errors", time, reach, "grey", "area"),
        Series("The true alpha", time, np.full(len(time), alpha), "green"),
        Series("This record", [years], [alpha], "red", "ring"),
    ]
    chances = [
        Series("With this alpha", time, ndtr(alpha * time**0.5 / residual - _CLEAR), "green"),
        Series("With none", time, np.full(len(time), ndtr(-_CLEAR)), "grey", "dashed"),
        Series("This record", [years], [chance], "red", "ring"),
    ]
    facts = {
        "information": Fact(alpha / residual),
        "error": share(error, 2),
        "t": Fact(alpha / error),
        "chance": share(chance, 0),
        "needed": Fact(needed, 1),
    }
    x = Axis("Years of record", "number", (0, _LONGEST + 2))
    plots = [
        Plot("Skill against luck", x, Axis("Alpha (a year)", span=(0, 0.12)), funnel),
        Plot("The chance of t > 2", x, Axis("Probability", span=(0, 1.03)), chances),
    ]
    returns = monthly_returns({"Fund": Fund(alpha, 1, residual)}, years)
    return Finding(plots, facts, *against_the_market("lesson-skilled-fund.csv", returns))
