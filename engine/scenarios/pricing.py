"""European options under Black-Scholes. Numbers and arrays broadcast against one another.

Time is in years. Volatility, rate and dividend yield are yearly fractions, the last two continuously compounded.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..core.arrays import Floats

Kind = Literal["put", "call"]
_SIGNS = {"put": -1.0, "call": 1.0}


def payoff(kind: Kind, spot: ArrayLike, strike: ArrayLike) -> Floats:
    """What the option pays at expiry."""
    return np.asarray(np.maximum(_SIGNS[kind] * np.subtract(spot, strike), 0.0))


def forward(spot: ArrayLike, years: float, rate: float = 0.0, dividend_yield: float = 0.0) -> Floats:
    return np.asarray(np.multiply(spot, np.exp((rate - dividend_yield) * years)))


def black_scholes(
    kind: Kind,
    spot: ArrayLike,
    strike: ArrayLike,
    years: float,
    volatility: ArrayLike,
    rate: float = 0.0,
    dividend_yield: float = 0.0,
) -> Floats:
    """±e^(−rT)·(F·N(±d₁) − K·N(±d₂)), with + for a call and F the forward. With no time left, the payoff."""
    if years <= 0:
        return payoff(kind, spot, strike)
    sign, ahead = _SIGNS[kind], forward(spot, years, rate, dividend_yield)
    d1, d2 = _distances(ahead, strike, years, volatility)
    value = sign * (ahead * ndtr(sign * d1) - np.multiply(strike, ndtr(sign * d2)))
    return np.asarray(np.exp(-rate * years) * np.maximum(value, 0.0))


def delta(
    kind: Kind,
    spot: ArrayLike,
    strike: ArrayLike,
    years: float,
    volatility: ArrayLike,
    rate: float = 0.0,
    dividend_yield: float = 0.0,
) -> Floats:
    """How much the option's price moves for each unit that the spot does: ±e^(−qT)·N(±d₁)."""
    d1, _ = _distances(forward(spot, years, rate, dividend_yield), strike, years, volatility)
    return np.asarray(_SIGNS[kind] * np.exp(-dividend_yield * years) * ndtr(_SIGNS[kind] * d1))


def implied_volatility(
    kind: Kind, spot: float, strike: float, years: float, price: float, rate: float = 0.0, dividend_yield: float = 0.0
) -> float | None:
    """The volatility at which Black-Scholes gives this price; None where none does, as below the intrinsic value."""
    from scipy.optimize import brentq  # Slow to import, and needed only for a quoted premium.

    def excess(volatility: float) -> float:
        return float(black_scholes(kind, spot, strike, years, volatility, rate, dividend_yield)) - price

    least, most = 1e-6, 20.0
    return float(brentq(excess, least, most)) if excess(least) < 0 < excess(most) else None


def _distances(ahead: Floats, strike: ArrayLike, years: float, volatility: ArrayLike) -> tuple[Floats, Floats]:
    """d₁ and d₂."""
    spread = np.maximum(np.multiply(volatility, years**0.5), 1e-12)
    middle = np.log(np.maximum(ahead / np.asarray(strike), 1e-300)) / spread
    return middle + spread / 2, middle - spread / 2
