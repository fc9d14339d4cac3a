"""A portfolio off the line of the APT, against its copy made of the market and bills."""

import numpy as np
from scipy.special import ndtr

from ..controls import Slider
from ..finding import Axis, Fact, Finding, Plot, Series, share
from ..glossary import define
from ..markets import RISK_FREE, assumed, study_of

_MOST_STOCKS = 1000
CONTROLS = {
    "mean": Slider("Expected return of P", define("Expected return"), 0.1, 0.04, 0.14, 0.005, percent=True),
    "beta": Slider("Beta of P", define("Beta"), 0.8, 0.5, 1.5, 0.05),
    "stocks": Slider("Stocks in P, n", "Held in equal weights. Their own news is unrelated.", 50, 10, _MOST_STOCKS, 10),
}
_PREMIUM, _MARKET_VOLATILITY, _STOCK_RESIDUAL, _STAKE = 0.06, 0.2, 0.3, 1_000_000


def run(mean: float, beta: float, stocks: int) -> Finding:
    fair = RISK_FREE + beta * _PREMIUM
    alpha, residual = round(mean - fair, 12) + 0.0, _STOCK_RESIDUAL / stocks**0.5
    ends, counts = np.array([0, 1.6]), np.geomspace(10, _MOST_STOCKS, 60)
    line = [
        Series("The line of no arbitrage", ends, RISK_FREE + ends * _PREMIUM),
        Series("Alpha", [beta, beta], [fair, mean], "red", "dashed"),
        Series("Bills", [0], [RISK_FREE], "grey", "square"),
        Series("Market", [1], [RISK_FREE + _PREMIUM], "orange", "star"),
        Series("P", [beta], [mean], "red", "ring"),
        Series("P's copy", [beta], [fair], "green", "diamond"),
    ]
    reach = 2 * _STOCK_RESIDUAL / counts**0.5
    edges = np.concatenate([abs(alpha) + reach, [np.nan], abs(alpha) - reach])
    profit = [
        Series("Expected", counts, np.full(len(counts), abs(alpha)), "red"),
        Series("± 2σ(e)", np.concatenate([counts, [np.nan], counts]), edges, "grey", "dashed"),
        Series("Yours", [stocks], [abs(alpha)], "red", "ring"),
    ]
    facts = {
        "fair": share(fair),
        "alpha": share(alpha),
        "in_market": share(beta, 0),
        "in_bills": share(1 - beta, 0),
        "residual": share(residual),
        "profit": Fact(abs(alpha) * _STAKE, 0),
        "loss_chance": share(ndtr(-abs(alpha) / residual)),
    }
    volatility = float(np.hypot(beta * _MARKET_VOLATILITY, residual))
    rho = beta * _MARKET_VOLATILITY / volatility
    data = assumed(
        {"P": (mean, volatility), "Market": (RISK_FREE + _PREMIUM, _MARKET_VOLATILITY)}, [[1, rho], [rho, 1]]
    )
    study = study_of(data, constraints={"min_weight": -2, "max_weight": 2, "budget": [-1, 2]})
    plots = [
        Plot("P and its copy", Axis("Beta", "number"), Axis("Expected return (a year)", span=(0, 0.15)), line),
        Plot("Buy one, short the other", Axis("Stocks in P", "log"), Axis("Profit (a year)", span=(-0.2, 0.3)), profit),
    ]
    return Finding(plots, facts, study)
