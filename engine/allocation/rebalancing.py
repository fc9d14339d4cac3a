"""From the weights held to the weights wanted: the change in each, in money, and in shares where prices are known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from .costs import Costs
from .orders import plan_orders


@dataclass(frozen=True, eq=False)
class Rebalancing:
    amounts: Floats
    """The money to spend on each asset; below zero, to raise by selling it."""
    shares: Floats | None
    """None where a price is unknown, so that the amounts are not rounded to whole lots."""
    fees: Floats
    cash_left: float
    weights: Floats
    """After the trades."""

    @property
    def purchases(self) -> int:
        return int((self.amounts > 0).sum())

    @property
    def sales(self) -> int:
        return int((self.amounts < 0).sum())


def rebalance(
    assets: Sequence[str], values: Floats, cash: float, targets: Floats, prices: Floats, lots: Floats, costs: Costs
) -> Rebalancing:
    """`values` are what the holdings are worth. The fees are paid from the portfolio."""
    used = (np.abs(targets) > 1e-9) | (values != 0)
    if not np.isnan(prices[used]).any():
        held = np.divide(values, prices, out=np.zeros(len(assets)), where=used & (prices > 0)).round(6)
        orders = plan_orders(assets, targets, prices, cash, np.where(used & (prices <= 0), 1.0, held), lots, costs)
        return Rebalancing(orders.shares * orders.prices, orders.shares, orders.fees, orders.cash_left, orders.weights)
    wealth = costs.wealth_after(values, float(cash + values.sum()), targets)
    if wealth <= 0:
        raise StudyError("After the fees there is nothing to invest. Change the sum.")
    amounts = (targets * wealth - values).round(6) + 0.0
    fees = costs.of_trades(amounts, 0.0)
    return Rebalancing(amounts, None, fees, float(cash - amounts.sum() - fees.sum()), targets)
