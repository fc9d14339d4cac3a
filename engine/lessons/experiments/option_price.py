"""A European option's payoff, and its Black-Scholes price before expiry."""

from typing import cast

import numpy as np

from ...scenarios.pricing import Kind, black_scholes, delta, payoff
from ..controls import Menu, Slider
from ..finding import Axis, Fact, Finding, Plot, Series
from ..glossary import define, tooltip
from ..markets import RISK_FREE, study_of, us_stocks

CONTROLS = {
    "kind": Menu("Option", tooltip("contract.type"), "put", {"put": "Put", "call": "Call"}),
    "strike": Slider("Strike", define("Strike"), 100, 90, 110, 2),
    "volatility": Slider("Implied volatility", define("Implied volatility"), 0.2, 0.12, 0.6, 0.02, percent=True),
    "years": Slider("Years to expiry", tooltip("contract.expiry"), 1, 0.25, 3, 0.25),
}


def run(kind: str, strike: int, volatility: float, years: float) -> Finding:
    option, spots = cast(Kind, kind), np.linspace(50, 150, 101)
    terms = (strike, years, volatility, np.log1p(RISK_FREE))
    price = float(black_scholes(option, 100, *terms))
    series = [
        Series("Payoff at expiry", spots, payoff(option, spots, strike), "orange"),
        Series("Price before expiry", spots, black_scholes(option, spots, *terms)),
        Series("Today", [100], [price], "red", "ring"),
    ]
    facts = {
        "price": Fact(price),
        "intrinsic": Fact(float(payoff(option, 100, strike))),
        "break_even": Fact(strike + (price if kind == "call" else -price)),
        "delta": Fact(float(delta(option, 100, *terms))),
    }
    contract = {"name": kind.title(), "underlying": "SP500", "type": kind, "strike": f"{strike}%"}
    scenarios = {"contracts": [contract | {"expiry": years, "volatility": volatility}]}
    study = study_of(us_stocks(assets=["SP500"]), "options", risk={"measure": "cvar"}, scenarios=scenarios)
    x, y = Axis("Price of the underlying (100 today)", "number"), Axis("Value of the option", "number", (-2, 62))
    return Finding([Plot("Payoff and price", x, y, series)], facts, study)
