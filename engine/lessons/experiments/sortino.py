"""Two invented funds with the same mean and variance, whose returns are mirror images."""

import numpy as np

from ...backtest.performance import PerformanceBasis
from ...descriptive.statistics import against_normal
from ..controls import Slider
from ..finding import Axis, Colour, Fact, Finding, Plot, Series, share
from ..markets import invented, study_of

CONTROLS = {
    "lean": Slider("Lopsidedness", "At 0 both funds are normal. More gives each one long tail.", 0.5, 0, 0.9, 0.05),
    "mean": Slider("Average return a year", "The same for both funds.", 0.08, 0.02, 0.14, 0.01, percent=True),
}
_MONTHS, _VOLATILITY = 600, 0.12
_FUNDS = ("Rare big gains", "Rare big losses")
_COLOURS: tuple[Colour, ...] = ("blue", "orange")


def run(lean: float, mean: float) -> Finding:
    normal = against_normal(np.linspace(-1, 1, _MONTHS))[0]
    bent = np.expm1(lean * normal / normal.std()) if lean else normal
    moves = (bent - bent.mean()) / bent.std(ddof=1) * _VOLATILITY / 12**0.5
    rng = np.random.default_rng(0)
    returns = dict(zip(_FUNDS, (mean / 12 + moves, mean / 12 - rng.permutation(moves)), strict=True))
    basis = PerformanceBasis(np.zeros(_MONTHS), None, 12)
    gains, losses = (basis.measure(np.cumprod([1, *(1 + fund)])) for fund in returns.values())
    edges = mean / 12 + np.arange(-0.405, 0.41, 0.01)
    middles, ratios = (edges[1:] + edges[:-1]) / 2, ["Sharpe", "Sortino"]
    shapes, bars = [], []
    for name, measured, colour in zip(_FUNDS, (gains, losses), _COLOURS, strict=True):
        shapes.append(Series(name, middles, np.histogram(returns[name], edges)[0] / _MONTHS, colour))
        bars.append(Series(name, ratios, [measured["sharpe"], measured["sortino"]], colour, "bars"))
    facts = {
        "sharpe": Fact(gains["sharpe"]),
        "sortino_gains": Fact(gains["sortino"]),
        "sortino_losses": Fact(losses["sortino"]),
        "worst_gains": share(-returns[_FUNDS[0]].min()),
        "worst_losses": share(-returns[_FUNDS[1]].min()),
    }
    file = invented("lesson-mirror-funds.csv", returns)
    study = study_of({"files": [file.name]}, estimates={"risk_free": 0}, risk={"measure": "semideviation", "hurdle": 0})
    plots = [
        Plot("Their monthly returns", Axis("Return (a month)", span=(-0.18, 0.19)), Axis("Share of months"), shapes),
        Plot("Their ratios", Axis(kind="names"), Axis("Ratio (a year)", "number"), bars),
    ]
    return Finding(plots, facts, study, [file])
