"""Real returns of stocks over every holding period since 1928, beside what independent years would give."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr, ndtri

from ...core.arrays import Floats
from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..lifetimes import history, plan_on_history
from ..mean_variance import bundle

_LONGEST, _STAKE = 30, 1000
CONTROLS = {"years": Slider("Holding period, T", "How many years the stocks are held.", 5, 1, _LONGEST, 1)}


def run(years: int) -> Finding:
    growth = history().growth
    logs = np.log(growth[:, 0] / growth[:, -1])
    centre, spread, horizons = logs.mean(), logs.std(ddof=1), np.arange(1, _LONGEST + 1)
    past = [sliding_window_view(logs, int(horizon)).sum(axis=1) for horizon in horizons]
    lengths, totals = np.repeat(horizons, list(map(len, past))), np.concatenate(past)
    band = centre * horizons + np.outer(ndtri([0.05, 0.95]), spread * horizons**0.5)
    rates, wealth, yours = np.expm1(band / horizons), _STAKE * np.exp(band), lengths == years

    def drawn(periods: Floats, edges: Floats) -> list[Series]:
        lines = bundle("", [(horizons.astype(np.float64), edge) for edge in edges])
        return [
            Series("A past period", lengths[~yours], periods[~yours], "faint", "cloud"),
            Series("Yours", lengths[yours], periods[yours], "red", "cloud"),
            Series("Model: middle 90%", lines.x, lines.y),
        ]

    facts = {
        "centre": share(centre),
        "spread": share(spread),
        "annual_spread": share(spread / years**0.5),
        "total_spread": share(spread * years**0.5, 0),
        "longer_spread": share(spread / (4 * years) ** 0.5),
        "poor": Fact(wealth[0, years - 1], 0),
        "rich": Fact(wealth[1, years - 1], 0),
        "shortfall": share(ndtr(-centre * years**0.5 / spread)),
        "periods": Fact(int(yours.sum()), 0),
        "losses": Fact(int((totals[yours] < 0).sum()), 0),
        "separate": Fact(len(logs) // years, 0),
    }
    x = Axis("Holding period (years)", "number", (0, _LONGEST + 1))
    plots = [
        Plot("The annualised return", x, Axis("Real return (a year)"), drawn(np.expm1(totals / lengths), rates)),
        Plot("What 1,000 became", x, Axis("Real wealth", "number"), drawn(_STAKE * np.exp(totals), wealth)),
    ]
    return Finding(plots, facts, plan_on_history(1, {"capital": _STAKE, "years": years, "goal": _STAKE}))
