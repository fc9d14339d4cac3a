"""From the weights held to the weights wanted: the change in each, in money, and in shares where prices are known."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from ..core.errors import StudyError
from .costs import Costs
from .orders import after_fees, plan_orders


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
    miss: str | None = None
    """In words, where whole lots leave a weight far from its target."""

    @property
    def purchases(self) -> int:
        return int((self.amounts > 0).sum())

    @property
    def sales(self) -> int:
        return int((self.amounts < 0).sum())


def rebalance(
    assets: Sequence[str],
    values: Floats,
    cash: float,
    targets: Floats,
    prices: Floats,
    lots: Floats | None,
    costs: Costs,
) -> Rebalancing:
    """`values` are what the holdings are worth. The fees are paid from the portfolio. Without lots, shares divide."""
    used = (np.abs(targets) > 1e-9) | (values != 0)
    priced = not np.isnan(prices[used]).any()
    if priced and (lots is not None or (prices[used] <= 0).any()):
        held = np.divide(values, prices, out=np.zeros(len(assets)), where=used & (prices > 0)).round(6)
        held = np.where(used & (prices <= 0), 1.0, held)  # So that the price is refused.
        orders = plan_orders(assets, targets, prices, cash, held, 1.0 if lots is None else lots, costs)
        amounts = orders.shares * orders.prices
        return Rebalancing(amounts, orders.shares, orders.fees, orders.cash_left, orders.weights, orders._miss)
    wealth, aims, settled = after_fees(values, cash, np.where(used, targets, 0.0), costs)
    if wealth <= 0:
        raise StudyError("After the fees there is nothing to invest. Change the sum.")
    amounts = np.where(settled, 0.0, aims * wealth - values).round(6) + 0.0
    shares = amounts / np.where(used, prices, 1.0) if priced else None
    fees = costs.of_trades(amounts, 0.0)
    return Rebalancing(amounts, shares, fees, float(cash - amounts.sum() - fees.sum()), aims)
