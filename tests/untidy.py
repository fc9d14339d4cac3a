"""Seeded markets with what real portfolios hold beside clean stocks.

prices = untidy_market(seed)                  # a few kinds of untidiness, drawn by the seed
prices = untidy_market(seed, ["coins"])       # these kinds
"""

import numpy as np
import pandas as pd

STOCKS, INDEX = ["Alpha", "Beta", "Gamma", "Bonds"], "Index"
BILL_RATE = 0.02
DAYS = pd.date_range("2016-01-04", "2019-12-31")


class _World:
    """Prices move on every day, seen or not, so that each calendar is a view of one market."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.factor = self.rng.standard_normal(len(DAYS))
        self.home = self.exchange()

    def exchange(self):
        """Weekdays, but for nine holidays a year."""
        weekdays = DAYS[DAYS.day_of_week < 5]
        return weekdays.drop(self.rng.choice(weekdays[5:-5], 36, replace=False))

    def walk(self, growth, volatility, correlation=0.6):
        shocks = correlation * self.factor + np.sqrt(1 - correlation**2) * self.rng.standard_normal(len(DAYS))
        steps = np.log1p(growth) / 365.25 + volatility / np.sqrt(365.25) * (shocks - shocks.mean())
        return pd.Series(self.rng.uniform(5, 500) * np.exp(steps.cumsum()), DAYS)

    def stock(self):
        return self.walk(self.rng.uniform(0.04, 0.16), self.rng.uniform(0.15, 0.3))[self.home]

    def day(self):
        """One in the second half, when a backtest is under way."""
        return self.home[self.rng.integers(550, 800)]


def _halt(world):
    prices, day = world.stock(), world.day()
    return {"Halted": prices.mask((prices.index > day) & (prices.index < day + pd.Timedelta(days=150)))}


def _total_loss(world):
    prices = world.stock().loc[: world.day()]
    return {"Failed": prices.mask(prices.index == prices.index[-1], 0.0)}


def _twins(world):
    prices = world.stock()
    return {"Fund": prices, "Twin": 3 * prices}


KINDS = {
    "cash": lambda world: {"Cash": pd.Series(1.0, world.home)},
    "bills": lambda world: {"Bills": world.walk(BILL_RATE, 0.001, 0.0)[world.home]},
    "coins": lambda world: {name: world.walk(0.4, 0.7, 0.2) for name in ("Coin", "Token")},
    "monthly fund": lambda world: {"Monthly": world.walk(0.06, 0.1)[DAYS.is_month_end]},
    "foreign holidays": lambda world: {name: world.walk(0.08, 0.2)[world.exchange()] for name in ("Paris", "Tokyo")},
    "halt": _halt,
    "late listing": lambda world: {"Late": world.stock().iloc[world.rng.integers(150, 350) :]},
    "total loss": _total_loss,
    "twins": _twins,
}


def untidy_market(seed, kinds=None):
    """Dates by columns. `STOCKS` and `INDEX` are clean, and the same for a seed whatever else there is."""
    world = _World(seed)
    columns = {name: world.stock() for name in STOCKS[:-1]} | {"Bonds": world.walk(0.04, 0.05, -0.1)[world.home]}
    columns[INDEX] = world.walk(0.09, 0.15, 0.97)[world.home]
    for kind in world.rng.choice(list(KINDS), 4, replace=False) if kinds is None else kinds:
        columns |= KINDS[kind](world)
    return pd.concat(columns, axis=1, sort=True).rename_axis("Date")
