"""The one cost model, which the simulator, the cost-aware objective and the orders all use."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats

DUST = 1e-7
"""A trade below this share of the wealth is rounding, and pays no fixed cost."""


@dataclass(frozen=True)
class Costs:
    """Amounts are in one unit of money, whichever the caller counts in."""

    proportional: float = 0.0
    """Of the value traded."""
    fixed: float = 0.0
    """For each asset traded."""
    short_fee: float = 0.0
    """Of the value sold short, for one period."""

    def of_trades(self, trades: Floats, wealth: float = 1.0) -> Floats:
        """The cost of each trade, given as its signed value."""
        sizes = np.abs(trades)
        return np.asarray(self.proportional * sizes + self.fixed * (sizes > DUST * wealth))

    def of_holding(self, positions: Floats) -> float:
        """What short positions cost for one period."""
        return -self.short_fee * float(np.minimum(positions, 0).sum()) if self.short_fee else 0.0

    def wealth_after(self, positions: Floats, wealth: float, weights: Floats) -> float:
        """The W that solves W = wealth − the cost of trading from the positions to weights × W; zero if none does."""
        if not (self.proportional or self.fixed):
            return wealth
        traded = np.abs(weights * wealth - positions) > DUST * wealth
        budget = wealth - self.fixed * np.count_nonzero(traded)
        after, sides = wealth, np.zeros_like(weights)
        # While the same assets are bought and the same sold, the equation is linear.
        for _ in range(len(weights) + 2):
            before, sides = sides, np.sign(weights * after - positions)
            slope = 1 + self.proportional * (sides @ weights)
            if slope <= 0:
                return 0.0
            after = float((budget + self.proportional * (sides @ positions)) / slope)
            if after <= 0 or np.array_equal(before, sides):
                break
        return max(float(after), 0.0)


@dataclass(frozen=True, eq=False)
class Friction:
    """What stands between the weights held and a new target."""

    held: Floats
    costs: Costs
    """In shares of the wealth. All zero unless the objective is to count them."""
    horizon: float
    """The periods over which a trade must earn its cost back."""
    max_turnover: float = np.inf
    """The most that purchases and sales may add up to, as a share of the wealth."""

    def drag(self, weights: Floats) -> float:
        """What it costs, for each period, to trade to these weights and hold them."""
        return float(self.costs.of_trades(weights - self.held).sum()) / self.horizon + self.costs.of_holding(weights)
