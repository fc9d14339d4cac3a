"""The level spending that uses up a sum exactly, at a steady real return."""

import numpy as np

from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..lifetimes import CAPITAL, plan_on_a_fund, spending

_SHORTEST, _LONGEST = 10, 50
CONTROLS = {
    "real": Slider("Real return, r", "What the money earns above inflation.", 0.03, 0.005, 0.07, 0.005, percent=True),
    "years": Slider("Years of spending, T", "How long the money must last.", 30, _SHORTEST, _LONGEST, 1),
}


def run(real: float, years: int) -> Finding:
    # The present value of 1 at the start of each of 0, 1, 2 and so on years.
    factors = (1 - (1 + real) ** -np.arange(_LONGEST + 1.0)) / real * (1 + real)
    rate, for_ever, horizons = float(1 / factors[years]), real / (1 + real), np.arange(_SHORTEST, _LONGEST + 1)
    balance = [Series("What is left", np.arange(years + 1), CAPITAL * rate * factors[years::-1], "blue", "area")]
    rates = [
        Series("Used up", horizons, CAPITAL / factors[horizons]),
        Series("For ever", horizons, np.full(len(horizons), CAPITAL * for_ever), "grey", "dashed"),
        Series("Yours", [years], [CAPITAL * rate], "red", "ring"),
    ]
    facts = {
        "factor": Fact(factors[years]),
        "spending": Fact(CAPITAL * rate, 0),
        "rate": share(rate, 2),
        "for_ever": Fact(CAPITAL * for_ever, 0),
    }
    x, y = Axis("Years of spending", "number"), Axis("Real spending (a year)", "number", (0, 140_000))
    plots = [
        Plot("What 1,000,000 pays", x, y, rates),
        Plot("The balance", Axis("Years", "number", (0, _LONGEST)), Axis("Real wealth", "number"), balance),
    ]
    # Rounded down to a whole amount, so that the last withdrawal is paid in full.
    plan = spending(int(CAPITAL * rate) / CAPITAL, years)
    return Finding(plots, facts, plan_on_a_fund(real, 0, 0, plan))
