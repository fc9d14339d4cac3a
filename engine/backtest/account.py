"""The money in a portfolio with contributions and withdrawals.

It is kept as a fund's is. The strategy sets the price of one unit, which gives the time-weighted return, and flows buy
and sell units. So the price goes on even where no unit is left.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..market.frequency import DAYS_A_YEAR, day_numbers
from ..stats.irr import internal_rates

ROUNDING = 1e-10
"""A balance below this share of the last one is nothing."""


@dataclass(frozen=True, eq=False)
class Account:
    """Arrays are in money, with a row for each date. Withdrawals are below zero."""

    dates: pd.DatetimeIndex
    capital: float
    due: Floats
    flows: Floats
    """What was paid of that."""
    balance: Floats
    """After the date's flow and trades; on the first, before the cost of the first purchase."""
    ruined_on: pd.Timestamp | None = None
    """When the price of a unit fell to nothing."""

    @classmethod
    def of(
        cls, dates: pd.DatetimeIndex, capital: float, due: Floats, flows: Floats, units: Floats, prices: Floats
    ) -> Self:
        """`units` are those after each date, and NaN where they stay as they were. At first there is one."""
        balance = capital * pd.Series(np.append(1.0, units)).ffill().to_numpy()[1:] * prices
        balance[0] = capital + flows[0]
        return cls(dates, capital, due, flows, balance, next(iter(dates[prices <= 0]), None))

    @classmethod
    def without_costs(cls, dates: pd.DatetimeIndex, capital: float, due: Floats, prices: Floats) -> Self:
        """Of something that is bought and sold at these prices, of which the first is 1."""
        flows, units, held = np.zeros(len(dates)), np.full(len(dates), np.nan), 1.0
        for row in np.flatnonzero((due != 0) & (prices > 0)):
            worth = capital * held * prices[row]
            flows[row] = max(due[row], -worth)
            units[row] = held = (worth + flows[row]) / (capital * prices[row]) * (worth + flows[row] > ROUNDING * worth)
        return cls.of(dates, capital, due, flows, units, prices)

    @property
    def paid_in(self) -> float:
        """Besides the initial amount."""
        return float(self.flows[self.flows > 0].sum())

    @property
    def paid_out(self) -> float:
        return abs(float(self.flows[self.flows < 0].sum()))

    @property
    def final_wealth(self) -> float:
        return float(self.balance[-1])

    @property
    def unpaid(self) -> Floats:
        """What each withdrawal lacked."""
        lacking = self.flows - self.due
        return np.where((self.due < 0) & (lacking > 1e-8 * np.abs(self.due)), lacking, 0.0)

    @property
    def ran_out_on(self) -> pd.Timestamp | None:
        """The first date on which a withdrawal found too little, and left nothing. Ruin is not running out."""
        first = next(iter(self.dates[(self.unpaid > 0) & (self.balance == 0)]), None)
        return None if first is None or (self.ruined_on and self.ruined_on <= first) else first

    @cached_property
    def _rates(self) -> list[float]:
        received = -self.flows
        received[0] -= self.capital
        received[-1] += self.balance[-1]
        if received.min() < 0 and received.max() <= 0:
            return [-1.0]
        days = day_numbers(self.dates)
        return internal_rates((days - days[0]) / DAYS_A_YEAR, received)

    @property
    def money_weighted_return(self) -> float:
        """The internal rate of return; NaN where there is none, or more than one."""
        return self._rates[0] if len(self._rates) == 1 else np.nan

    @property
    def why_no_return(self) -> str | None:
        if len(self._rates) > 1:
            rates = " and ".join(f"{rate:.1%}" for rate in self._rates)
            return f"The money-weighted return is not unique: {rates} a year fit these flows equally well."
        return None if self._rates else "The money-weighted return is undefined: no rate fits these flows."

    def warnings(self) -> list[str]:
        texts, blocked = [], (self.unpaid > 0) & (self.balance > 0)
        if blocked.any():
            texts.append(
                f"The withdrawal of {self.dates[blocked][0]:%Y-%m-%d} was not paid in full, because what was left was "
                "halted and could not be sold."
            )
        return texts + ([self.why_no_return] if self.why_no_return else [])

    def shown_on(self, dates: pd.DatetimeIndex) -> Self:
        """On another calendar of the same span."""
        rows = dates.searchsorted(self.dates)
        due, flows = (np.bincount(rows, sums, len(dates)).astype(float) for sums in (self.due, self.flows))
        balance = self.balance[self.dates.searchsorted(dates, "right") - 1]
        return replace(self, dates=dates, due=due, flows=flows, balance=balance)

    def to_json(self) -> dict[str, Any]:
        return {
            "paid_in": self.paid_in,
            "paid_out": self.paid_out,
            "unpaid": float(self.unpaid.sum()),
            "final_wealth": self.final_wealth,
            "ran_out_on": self.ran_out_on and f"{self.ran_out_on:%Y-%m-%d}",
            "money_weighted_return": self.money_weighted_return,
            "reason": self.why_no_return,
        }
