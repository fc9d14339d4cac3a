"""Walks a portfolio through the dates, while money is paid in and taken out."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..allocation.costs import DUST
from ..core.arrays import Bools, Floats
from .account import ROUNDING, Account
from .flows import on_dates
from .plan import Plan
from .simulator import Fitting, Path, Walk
from .timeline import Timeline


class WalkWithFlows(Walk):
    """A flow buys or sells every holding in proportion, and shares its trades with any rebalancing on that date."""

    def __init__(self, timeline: Timeline, plan: Plan, start: int, fitting: Fitting, due: "pd.Series[float]") -> None:
        super().__init__(timeline, plan, start, fitting)
        self.due = on_dates(due, timeline.dates[start:])
        self.payment_rows = set((start + np.flatnonzero(self.due)).tolist())
        self.paid, self.units_after = np.zeros(len(self.due)), np.full(len(self.due), np.nan)

    def run(self) -> Path:
        path, dates = super().run(), self.timeline.dates[self.start :]
        account = Account.of(dates, self.given.capital, self.due, self.paid, self.units_after, path.wealth)
        return replace(path, account=account)

    def _act(self, row: int, rebalances: bool) -> None:
        balance, flow = self.units * self.wealth, self._payable(row)
        self.paid[row - self.start] = flow * self.given.capital
        if self.due[row - self.start] < 0 and self._empties(row, flow):
            self.path.costs[row - self.start] += max(balance + flow, 0.0)
            self._hold(row, 0.0)
            flow = 0.0
        if not flow:
            super()._act(row, rebalances)
            return
        owned, price = self.units * self.positions, self.wealth
        wanted = self._in_proportion(row, flow)
        self._hold(row, (balance + flow) / price)
        self.positions = wanted / self.units
        self.cash = price - float(self.positions.sum())
        self._trade(row, rebalances, owned / self.units)
        if flow < 0 and self.units and self.wealth > 0:
            # The sales come before the withdrawal, so their cost is a share of the balance before it.
            cost = self.units * (price - self.wealth)
            self._reprice(row, price * (1 - cost / balance))

    def _payable(self, row: int) -> float:
        """In units of the starting sum. A withdrawal gets at most what the sale of all that is not halted brings."""
        flow = float(self.due[row - self.start]) / self.given.capital
        return flow if flow >= 0 else max(flow, -max(self._proceeds(row), 0.0))

    def _proceeds(self, row: int) -> float:
        halted = self.timeline.halted[row]
        fees = self._costs(row).of_trades(self.positions[~halted], self.wealth).sum()
        return self.units * float(self.wealth - self.positions[halted].sum() - fees)

    def _empties(self, row: int, flow: float) -> bool:
        stuck = self.positions[self.timeline.halted[row]].any()
        return not stuck and self._proceeds(row) + flow <= ROUNDING * self.units * self.wealth

    def _in_proportion(self, row: int, flow: float) -> Floats:
        """The positions in money after a flow. A halted asset's share of a contribution stays in cash."""
        halted, owned, balance = self.timeline.halted[row], self.units * self.positions, self.units * self.wealth
        free = balance - float(owned[halted].sum())
        if flow < 0:
            return np.where(halted, owned, owned * (1 + flow / free))
        if balance and free <= DUST * balance:
            return owned
        return np.where(halted, owned, self.positions / self.wealth * (balance + flow))

    def _hold(self, row: int, units: float) -> None:
        self.units = self.units_after[row - self.start] = units

    def _reprice(self, row: int, price: float) -> None:
        """The same money, in units of another price."""
        scale = price / self.wealth
        self.positions, self.cash, self.wealth = self.positions * scale, self.cash * scale, price
        self._hold(row, self.units / scale)

    def _trade(self, row: int, rebalances: bool = True, owned: Floats | None = None) -> None:
        before = self.positions.copy(), self.cash, self.wealth, self.path.turnover[row - self.start]
        super()._trade(row, rebalances, owned)
        if self._fees_took_the_rest(row, *before):
            Walk._act(self, row, rebalances)

    def _sell(self, row: int, delisted: Bools) -> None:
        before = self.positions.copy(), self.cash, self.wealth, self.path.turnover[row - self.start]
        super()._sell(row, delisted)
        if self._fees_took_the_rest(row, *before):
            super()._sell(row, delisted)

    def _fees_took_the_rest(self, row: int, positions: Floats, cash: float, price: float, turnover: float) -> bool:
        """If they did, after withdrawals, the account is empty but the strategy is not ruined: the unit is restored."""
        if self.wealth > 0 or not 0 < self.units < 1:
            return False
        self.path.costs[row - self.start] += self.units * self.wealth  # No more is paid than there was.
        self.positions, self.cash, self.wealth, self.path.turnover[row - self.start] = positions, cash, price, turnover
        self._hold(row, 0.0)
        return True
