"""Orders from weights, prices and holdings that are given by name."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..core.errors import DataError, StudyError
from ..core.labelled import by_name
from ..core.phrases import listing, percent
from ..market.frames import as_market
from ..market.market import Market
from ..problem import Portfolio
from . import orders
from .costs import Costs

_MOST_LEVERAGE = 5.0


def plan_orders(
    weights: Any,
    prices: Any,
    cash: float = 0.0,
    holdings: Any = None,
    *,
    lots: Any = 1,
    cost: float = 0.0,
    fixed_cost: float = 0.0,
) -> orders.Orders:
    """Orders for whole shares that bring the cash and the holdings near the weights, without overspending.

    weights: a Portfolio, or a Series or dict of fractions. What they leave of 1 stays in cash.
    prices: a Series or dict of today's prices; or a market or frame of prices, whose last ones are taken.
    cash: the money at hand, in the prices' currency. Below zero, it is to be taken out.
    holdings: the shares held now, as a Series or dict. A holding without a weight is sold, and one at its target
        gets no order.
    lots: the shares in one lot, for all assets or by name. 0.001 allows fractional shares.
    cost, fixed_cost: the fee as a fraction of the value traded, and in money for each order.

    A local search on the squared misses finds the orders, so they are near the best, and not proven to be it. The
    result has `table()`, `cash_left` and `largest_miss`.

    >>> orders = engine.plan_orders({"KO": 0.6, "PEP": 0.4}, {"KO": 60, "PEP": 160}, cash=1_000, holdings={"KO": 50})
    >>> orders.table()["order"].to_dict()
    {'KO': -10.0, 'PEP': 10.0}
    """
    wanted = weights.weights if isinstance(weights, Portfolio) else by_name(weights, "The weights")
    held = by_name({} if holdings is None else holdings, "The holdings")
    if abs(wanted.sum()) > _MOST_LEVERAGE:
        raise StudyError(f"The weights add up to {percent(wanted.sum())}. A weight is a fraction: 40% is 0.4.")
    if not all(isinstance(number, Real) and np.isfinite(number) for number in (cash, cost, fixed_cost)):
        raise StudyError("cash, cost and fixed_cost should each be one number.")
    if not 0 <= cost < 1 or fixed_cost < 0:
        raise StudyError("A fee cannot be below zero, and cost is a fraction of the value traded: 0.1% is 0.001.")
    if not cash and not held.any():
        raise StudyError("There is nothing to invest. Give cash, or holdings.")
    assets = list(dict.fromkeys([*wanted.index, *held.index]))
    sizes = np.full(len(assets), lots) if isinstance(lots, Real) else _lots(lots, assets)
    targets, shares = (one.reindex(assets, fill_value=0.0) for one in (wanted, held))
    if held.abs().max() < 1 and abs(held.sum() - 1) < 0.02 and (sizes[shares != 0] >= 1).all():
        raise StudyError(
            "The holdings are fractions that add up to about 1, as weights do, but holdings count shares. Give "
            "weights * value / prices. If they are fractional shares, give a smaller lot, such as lots=0.001."
        )
    return orders.plan_orders(assets, targets, _prices(prices, assets), cash, shares, sizes, Costs(cost, fixed_cost))


def _lots(given: object, assets: list[str]) -> Any:
    lots = by_name(given, "The lots")
    return lots.reindex(assets, fill_value=1.0).to_numpy()


def _prices(given: object, assets: list[str]) -> "pd.Series[float]":
    if isinstance(given, pd.DataFrame):
        given = given.iloc[0] if len(given) == 1 else as_market(given)
    if not isinstance(given, Market):
        return by_name(given, "The prices").reindex(assets)
    if given.unknown_moves is not None:
        raise DataError(f"A market of returns has no prices to trade at. Give those of {listing(assets)} in a dict.")
    return orders.last_prices(assets, given)
