"""Two invented funds, which the measures of performance rank differently."""

import numpy as np

from ...backtest.performance import PerformanceBasis
from ..controls import Slider
from ..finding import Axis, Colour, Fact, Finding, Plot, Series, share
from ..glossary import define
from ..invented_funds import CASH, MARKET, Fund, against_the_market, monthly_returns

CONTROLS = {
    "alpha": Slider("Alpha of P, α", define("Alpha"), 0.03, -0.02, 0.06, 0.005, percent=True),
    "beta": Slider("Beta of P, β", define("Beta"), 0.6, 0.5, 1.5, 0.05),
    "residual": Slider(
        "Residual volatility of P, σ(e)", define("Residual volatility"), 0.15, 0.02, 0.3, 0.01, percent=True
    ),
}
_RIVAL, _YEARS = Fund(alpha=0.02, beta=1.2, residual=0.05), 20
_COLOURS: dict[str, Colour] = {"P": "blue", "Q": "orange", MARKET: "grey"}
_MOST_VOLATILITY, _MOST_BETA = 0.45, 1.6


def run(alpha: float, beta: float, residual: float) -> Finding:
    returns = monthly_returns({"P": Fund(alpha, beta, residual), "Q": _RIVAL}, _YEARS)
    basis = PerformanceBasis(np.full(12 * _YEARS, CASH), returns[MARKET], 12)
    measured = {name: basis.measure(np.cumprod([1, *(1 + own)])) for name, own in returns.items()}
    facts: dict[str, Fact] = {}
    by_volatility, by_beta = list[Series](), list[Series]()
    for name, found in measured.items():
        excess, colour = 12 * (returns[name].mean() - CASH), _COLOURS[name]
        for series, risk, most in (
            (by_volatility, "annual_volatility", _MOST_VOLATILITY),
            (by_beta, "beta", _MOST_BETA),
        ):
            ray = [0, most * excess / found[risk]]
            # Blank labels keep the line out of the legend.
            series.append(Series(f"{name}'s line", [0, most], ray, colour, "dashed", labels=["", ""]))
            series.append(Series(name, [found[risk]], [excess], colour, "diamond"))
        own = {
            "excess": share(excess),
            "volatility": share(found["annual_volatility"]),
            "sharpe": Fact(found["sharpe"], 3),
            "treynor": share(found["annual_treynor"], 2),
        }
        if name != MARKET:
            own |= {
                "alpha": share(found["annual_alpha"]),
                "beta": Fact(found["beta"]),
                "residual": share(found["annual_residual_sd"]),
                "information": Fact(found["appraisal_ratio"]),
                "m_squared": share(found["annual_m_squared"] - measured[MARKET]["annual_m_squared"], 2),
            }
        facts |= {f"{name.lower()}_{key}": fact for key, fact in own.items()}
    y = Axis("Average excess return (a year)", span=(0, 0.16))
    plots = [
        Plot("The slope is the Sharpe ratio", Axis("Volatility, σ (a year)"), y, by_volatility),
        Plot("The slope is the Treynor ratio", Axis("Beta, β", "number"), y, by_beta),
    ]
    return Finding(plots, facts, *against_the_market("lesson-two-funds.csv", returns))
