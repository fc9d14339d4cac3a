"""Turns weights into orders for whole shares or lots, from the holdings at hand, without overspending."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Bools, Floats
from ..core.errors import DataError, StudyError
from ..core.phrases import counted, listing
from ..core.printing import Printable, Printout, first_rows
from ..market.market import Market
from .costs import Costs

_AT_TARGET = 1e-6
"""A weight this near its target differs by a solver's rounding."""
_LARGE_MISS = 0.01
MISS_REMEDY = "That may break a limit which the target keeps. Trade smaller lots, or a larger sum."


@dataclass(frozen=True, eq=False)
class Orders(Printable):
    """What to buy and sell. `table()` has it by asset; the arrays are in the order of `assets`."""

    assets: tuple[str, ...]
    prices: Floats
    targets: Floats
    """The weights that were asked for."""
    held: Floats
    """Shares before the orders."""
    shares: Floats
    """Shares to buy; below zero, to sell."""
    fees: Floats
    cash_left: float
    """Below zero only where the weights add up to more than 100%, and so ask for a loan."""

    @property
    def values(self) -> Floats:
        """Of the positions after the orders."""
        return (self.held + self.shares) * self.prices

    @property
    def wealth(self) -> float:
        """The positions and the cash, after the orders and their fees."""
        return float(self.values.sum() + self.cash_left)

    @property
    def weights(self) -> Floats:
        """After the orders."""
        return self.values / self.wealth

    @property
    def largest_miss(self) -> float:
        """The greatest distance between a weight and its target."""
        return float(np.abs(self.weights - self.targets).max())

    def table(self) -> pd.DataFrame:
        """A row for each asset that is wanted or held. `order` is the shares to buy, or below zero to sell."""
        columns = {
            "price": self.prices,
            "held": self.held,
            "order": self.shares,
            "order_value": self.shares * self.prices,
            "fee": self.fees,
            "shares_after": self.held + self.shares,
            "weight": self.weights,
            "target": self.targets,
        }
        used = np.flatnonzero(np.abs(self.targets) + np.abs(self.held))
        return pd.DataFrame(columns, index=list(self.assets)).iloc[used]

    def _printout(self) -> Printout:
        formats = {"price": ",.2f", "held": ",.10g", "order": "+,.10g", "weight": ".2%", "target": ".2%"}
        table = self.table().sort_values("order_value", key=np.abs, ascending=False)
        shown = pd.DataFrame({name: table[name].map(f"{{:{spec}}}".format) for name, spec in formats.items()})
        count = counted(int(np.count_nonzero(self.shares)), "order")
        heading = f"{count}; fees {self.fees.sum():,.2f}; cash left {self.cash_left:,.2f}"
        return Printout(heading, first_rows(shown), [f"{self._miss}. {MISS_REMEDY}"] if self._miss else [])

    @property
    def _miss(self) -> str | None:
        """The largest miss in words, where it is large."""
        if self.largest_miss < _LARGE_MISS:
            return None
        at = int(np.abs(self.weights - self.targets).argmax())
        return f"Whole lots leave {self.assets[at]} at {self.weights[at]:.1%}, not {self.targets[at]:.1%}"


def last_prices(assets: Sequence[str], market: Market | None) -> "pd.Series[float]":
    """Unknown for what is no column of prices, or has had no price for a week. Compounded returns are no prices."""
    if market is None or market.unknown_moves is not None:
        return pd.Series(np.nan, index=list(assets))
    recent = market.nominal.table.loc[market.table.index[-1] - pd.Timedelta(days=7) :]
    prices = recent.ffill().iloc[-1].reindex(list(assets))
    # Six decimals drop a vendor's floating-point noise, but would change the price of a coin worth a millionth.
    return prices.map(lambda price: round(price, 6) if price >= 1 else float(f"{price:.7g}"))


def plan_orders(
    assets: Sequence[str],
    weights: ArrayLike,
    prices: ArrayLike,
    cash: float,
    held: ArrayLike = 0.0,
    lots: ArrayLike = 1.0,
    costs: Costs | None = None,
) -> Orders:
    """Orders that bring `cash` and the shares `held` near the weights. Cash below zero is to be taken out.

    Orders are whole lots, but for one that closes a position, and a holding at its target gets none. A local search on
    the squared misses of the positions and the cash finds them, so they are near the best, and not proven to be it.
    """
    costs = costs or Costs()
    targets, prices, held, lots = (
        np.broadcast_to(np.asarray(given, dtype=np.float64), len(assets)) for given in (weights, prices, held, lots)
    )
    _require(assets, ~np.isfinite(targets + held), "The weight or the holding of {} is missing. Give a number.")
    targets = np.where(np.abs(targets) > 1e-9, targets, 0.0)
    used = (targets != 0) | (held != 0)
    _require(assets, used & ~((prices > 0) & (prices < np.inf)), "There is no price above zero for {}. Give one.")
    _require(
        assets, used & ~((lots > 0) & (lots < np.inf)), "The lot of {} is not above zero. For single shares, give 1."
    )
    prices, lots = np.where(used, prices, 1.0), np.where(used, lots, 1.0)
    wealth, aims, settled = after_fees(held * prices, cash, targets, costs)
    if not 0 < wealth < 1e15:
        fault = "After the fees there is nothing to invest" if wealth <= 0 else "No market could fill such orders"
        raise StudyError(f"{fault}. Change the sum.")
    shares = _Search(aims, settled, prices, held, lots, cash, wealth, costs).run()
    fees = costs.of_trades(shares * prices, 0.0)
    return Orders(tuple(assets), prices, targets, held, shares, fees, float(cash - shares @ prices - fees.sum()))


def after_fees(values: Floats, cash: float, targets: Floats, costs: Costs) -> tuple[float, Floats, Bools]:
    """The wealth after the fees, the weights to aim at in it, and which holdings are settled, and so get no order.

    A holding at its target is settled. The other positions and the cash pay the fees, in proportion to their targets,
    unless they are too small to.
    """
    before = float(cash + values.sum())
    settled = (np.abs(targets * before - values) <= _AT_TARGET * before) & (targets * values > 0)
    paying = np.where(settled, 0.0, np.abs(targets))
    if settled.any() and (able := paying.sum() + abs(1 - targets.sum())) > _AT_TARGET:
        start, fees = np.where(settled, values, targets * before), 0.0
        start += paying / able * (targets * before - start).sum()
        for _ in range(100):  # Each round shrinks the error by the rate of the fee.
            wanted = start - fees * paying / able
            fees = float(costs.of_trades(wanted - values, 0.0).sum())
        if fees < min(able, 1) * before:
            return before - fees, wanted / (before - fees), settled
    return costs.wealth_after(values, before, targets), targets, settled & ~np.any(paying + np.abs(values) * ~settled)


def _require(assets: Sequence[str], faulty: Bools, message: str) -> None:
    if faulty.any():
        raise DataError(message.format(listing(assets[i] for i in np.flatnonzero(faulty).tolist())))


@dataclass(frozen=True, eq=False)
class _Search:
    """Over counts of lots traded: from rounding down, a lot more or less of one or two assets at a time."""

    targets: Floats
    settled: Bools
    prices: Floats
    held: Floats
    lots: Floats
    cash: float
    wealth: float
    costs: Costs

    def run(self) -> Floats:
        counts = np.floor((self.targets * self.wealth / self.prices - self.held) / self.lots + 1e-9)
        while (better := self._step(counts)) is not None:
            counts = better
        shares = self._shares(counts)
        # An order that costs more than it moves is not worth placing, and to drop it only frees cash.
        shares[self.costs.of_trades(shares * self.prices, 0.0) > np.abs(shares * self.prices)] = 0
        if self._shortfall(self.cash - self._spent(shares).sum()) > 0:
            raise StudyError("No whole lots pay for these fees and this withdrawal. Raise the sum, or lower the fees.")
        return shares + 0.0

    def _shares(self, counts: Floats) -> Floats:
        """No position ends on the other side of zero from its target."""
        after = self.held + counts * self.lots
        return np.where(self.settled, 0.0, np.where(after * self.targets > 0, counts * self.lots, -self.held))

    def _spent(self, shares: Floats) -> Floats:
        return shares * self.prices + self.costs.of_trades(shares * self.prices, 0.0)

    def _shortfall(self, cash: Floats) -> Floats:
        loan = max(self.targets.sum() - 1, 0.0)
        return np.maximum(-cash - (loan * self.wealth if loan > 1e-7 else 0.0), 0.0)

    def _step(self, counts: Floats) -> Floats | None:
        """The neighbour that is least overspent, and then nearest to the targets, if it beats these counts."""
        shares = self._shares(counts + np.array([[0], [1], [-1]]))
        spent = self._spent(shares)
        misses = ((self.held + shares) * self.prices - self.targets * self.wealth) ** 2
        way, asset = np.nonzero(shares[1:] != shares[0])
        # Move 0 changes nothing, so the pairs of moves include the single ones.
        extra = np.append(0, spent[way + 1, asset] - spent[0, asset])
        worse = np.append(0, misses[way + 1, asset] - misses[0, asset])
        cash = self.cash - spent[0].sum() - extra - extra[:, None]
        error = worse + worse[:, None] + (cash - (1 - self.targets.sum()) * self.wealth) ** 2
        shortfall = self._shortfall(cash)
        shortfall[1:, 1:][asset == asset[:, None]] = np.inf
        error = np.where(shortfall <= shortfall.min(), error, np.inf)
        best = np.unravel_index(error.argmin(), error.shape)
        if error[best] >= error[0, 0] - 1e-9 * (np.abs(extra).max() ** 2):
            return None
        moved = counts.copy()
        for move in filter(None, best):
            moved[asset[move - 1]] += 1 - 2 * way[move - 1]
        return moved
