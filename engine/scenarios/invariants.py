"""Invariants: the changes that repeat from period to period, where levels do not."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.errors import DataError
from ..core.phrases import listing
from ..market.frequency import period_name
from ..market.history import History
from ..market.market import Market

LEAST_VOLATILITY = 1.0
"""In per cent a year: the floor of an implied volatility whose level, and not its logarithm, takes the steps."""


@dataclass(frozen=True, eq=False)
class Invariants:
    """Log returns of prices, followed by changes in implied volatilities."""

    history: History
    levels: pd.DataFrame
    """Each series at the end of each period. Implied volatilities are in per cent."""
    assets: tuple[str, ...]
    """The first of the prices. The others are underlyings or a benchmark that cannot be bought."""
    volatilities: tuple[str, ...] = ()
    log_volatility: bool = True
    """Whether the change is in a volatility's logarithm, which keeps it positive, or in its level."""

    @classmethod
    def of(
        cls, market: Market, underlyings: Sequence[str] = (), volatilities: Sequence[str] = (), log: bool = True
    ) -> "Invariants":
        """Of the market's assets and some more of its columns, on the dates that all of them share."""
        history = market.select([*market.assets, *underlyings, *volatilities]).history()
        if len(lost := history.returns.columns[(history.returns == -1).any()]):
            raise DataError(
                f"{listing(lost)} lost everything, so there is no price to simulate from. Drop it, or end earlier."
            )
        levels = market.table[history.returns.columns].ffill().loc[history.dates]
        return cls(history, levels, market.assets, tuple(volatilities), log)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.levels.columns.tolist())

    @property
    def prices(self) -> tuple[str, ...]:
        return self.names[: len(self.names) - len(self.volatilities)]

    @cached_property
    def rows(self) -> Floats:
        """Periods by series."""
        returns = self.history.returns.to_numpy()
        rows = np.log1p(returns)
        if not self.log_volatility:
            changes = self.levels.to_numpy() * returns / (1 + returns)
            rows[:, len(self.prices) :] = changes[:, len(self.prices) :]
        return np.asarray(rows)

    @property
    def period(self) -> str:
        """What one step is called."""
        return period_name(self.history.periods_per_year)

    def change_title(self, name: str) -> str:
        return "Log returns" if name in self.prices else "Log changes" if self.is_logarithmic(name) else "Changes"

    def is_logarithmic(self, name: str) -> bool:
        return self.log_volatility or name not in self.volatilities

    def today(self, name: str) -> float:
        """A series' last level."""
        return float(self.levels[name].iloc[-1])

    def level(self, name: str, summed: Floats) -> Floats:
        """Where a series stands after steps that add up to `summed`."""
        if self.is_logarithmic(name):
            return self.today(name) * np.exp(summed)
        return np.maximum(self.today(name) + summed, LEAST_VOLATILITY)
