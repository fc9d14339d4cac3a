"""A contract priced today, and again in each scenario."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from ..core.phrases import percent
from .contract import Contract
from .pricing import black_scholes, delta, forward, implied_volatility
from .simulation import Paths, Simulation

LEAST_PRICE = 1e-4
"""As a share of the spot. Below it, a return is a ratio of next to nothing, which no market would quote."""


@dataclass(frozen=True, eq=False)
class Option:
    """Prices are for one unit of the underlying."""

    contract: Contract
    spot: float
    strike: float
    volatility: float
    """Implied today, as a yearly fraction."""
    price: float
    model_price: float
    """By Black-Scholes. It is the price, unless a premium is quoted."""
    delta: float

    @classmethod
    def priced(cls, contract: Contract, simulation: Simulation) -> "Option":
        spot, rates = simulation.invariants.today(contract.underlying), (simulation.rate, contract.dividend_yield)
        if not isinstance(contract.strike, str):
            strike = contract.strike
        else:
            share = contract.strike_share
            strike = float(forward(spot, contract.expiry, *rates)) if share is None else share * spot
        volatility = _volatility_today(contract, simulation, spot, strike)
        terms = (contract.type, spot, strike, contract.expiry, volatility, *rates)
        model_price = float(black_scholes(*terms))
        price = contract.premium or model_price
        if price < LEAST_PRICE * spot:
            raise StudyError(
                f'"{contract.name}" costs {price:.2g}, under {percent(LEAST_PRICE)} of the {spot:,.6g} that '
                f"{contract.underlying} stands at: too cheap to have a meaningful return. Move its strike of "
                f'{strike:,.6g} nearer (a share of spot is written as "95%"), or lengthen its expiry.'
            )
        return cls(contract, spot, strike, volatility, price, model_price, float(delta(*terms)))

    @property
    def name(self) -> str:
        return self.contract.name

    def early_expiry(self, simulation: Simulation) -> float | None:
        """The time of expiry in periods, if it is before the horizon."""
        periods = round(self.contract.expiry * simulation.invariants.history.periods_per_year, 9)
        return periods if periods < simulation.settings.horizon else None

    def years_left(self, simulation: Simulation) -> float:
        """At the horizon. Below zero, it is how long ago the contract expired."""
        return round(self.contract.expiry - simulation.years, 12)

    def values(self, simulation: Simulation, paths: Paths) -> Floats:
        """What it is worth at the horizon in each scenario. An earlier payoff earns the risk-free rate until then."""
        contract, left = self.contract, self.years_left(simulation)
        spots = paths.level(contract.underlying, self.early_expiry(simulation))
        if contract.adjusted:
            spots = spots * np.exp(-contract.dividend_yield * min(contract.expiry, simulation.years))
        column = contract.volatility
        volatility = paths.level(column) / 100 if isinstance(column, str) else self.volatility
        values = black_scholes(
            contract.type, spots, self.strike, left, volatility, simulation.rate, contract.dividend_yield
        )
        return np.asarray(values * np.exp(simulation.rate * max(-left, 0)))


def _volatility_today(contract: Contract, simulation: Simulation, spot: float, strike: float) -> float:
    if isinstance(contract.volatility, str):
        return simulation.invariants.today(contract.volatility) / 100
    volatility = contract.volatility or implied_volatility(
        contract.type, spot, strike, contract.expiry, contract.premium or 0, simulation.rate, contract.dividend_yield
    )
    if volatility is None:
        raise StudyError(
            f'No volatility gives "{contract.name}" its premium of {contract.premium:g}, with a strike of '
            f"{strike:,.6g} and {contract.underlying} at {spot:,.6g}. Give the premium for one unit, on the last date."
        )
    return volatility
