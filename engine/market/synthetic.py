"""An invented market whose true means and covariances are known, so that estimates can be scored against them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.arrays import Floats, Ints
from ..core.errors import DataError
from ..core.memory import PRICE_BYTES, require_memory
from .assumptions import Assumptions
from .files.limits import MOST_CELLS
from .frequency import PERIODS_PER_YEAR
from .market import Market

MOST_STOCKS = 5_000
MOST_YEARS = 100
INDEX = "INDEX"

_DAYS = PERIODS_PER_YEAR["daily"]
# The real bundled stocks end in the same year, so one choice of dates suits both.
_LAST_YEAR = 2022
_ROWS = 252
_MARKET_VOLATILITY = 0.16
_SECTOR_BETAS = {
    "Technology": 1.3,
    "Utilities": 0.65,
    "Financials": 1.2,
    "Health care": 0.85,
    "Energy": 1.1,
    "Consumer staples": 0.7,
    "Industrials": 1.05,
    "Consumer discretionary": 1.15,
    "Materials": 1.0,
    "Real estate": 0.9,
}


@dataclass(frozen=True, eq=False)
class Shock:
    """A mixture of normals: fat-tailed, yet with a finite E[exp(aX)], which Student's t lacks."""

    chances: Floats
    centres: Floats
    spreads: Floats

    @classmethod
    def standardised(cls, *states: tuple[float, float, float]) -> "Shock":
        """The mixture of (chance, centre, spread) states, shifted and scaled to mean 0 and variance 1."""
        chances, centres, spreads = np.array(states).T
        centres = centres - chances @ centres
        sd = np.sqrt(chances @ (centres**2 + spreads**2))
        return cls(chances, centres / sd, spreads / sd)

    def draw(self, days: int, copies: int, rng: np.random.Generator) -> Iterator[tuple[slice, Floats]]:
        """A few days at a time, to spare memory. All the states are drawn before any normal number."""
        states = [
            (rows, rng.choice(len(self.chances), size=(rows.stop - rows.start, copies), p=self.chances).astype(np.int8))
            for rows in _stretches(days)
        ]
        for rows, state in states:
            yield rows, self.centres[state] + self.spreads[state] * rng.standard_normal(state.shape)

    def cumulant(self, loading: Floats) -> Floats:
        """K(a) = log E[exp(aX)], for each loading a."""
        a = loading[..., None]
        return np.asarray(np.log1p(np.expm1(a * self.centres + (a * self.spreads) ** 2 / 2) @ self.chances))

    def link(self, first: Floats, second: Floats) -> Floats:
        """K(a + b) − K(a) − K(b), for the loadings a and b of stocks that feel the same shock."""
        return self.cumulant(first + second) - (self.cumulant(first) + self.cumulant(second))


def _stretches(count: int) -> list[slice]:
    return [slice(first, min(first + _ROWS, count)) for first in range(0, count, _ROWS)]


# Calm, nervous and wild days. The market's wild days lean to losses.
_MARKET_SHOCK = Shock.standardised((0.80, 0.0, 1.0), (0.18, -0.3, 2.0), (0.02, -1.5, 4.0))
_OTHER_SHOCK = Shock.standardised((0.85, 0.0, 1.0), (0.135, 0.0, 2.0), (0.015, 0.0, 5.0))


@dataclass(frozen=True, eq=False)
class FactorModel:
    """1 + r = (1 + mean) × Π exp(aX − K(a)), over a stock's market, sector and own shocks X, with loadings a.

    The terms are independent, positive and of mean 1. So prices stay above zero, the mean is exactly `mean`, and
    cov(r_i, r_j) = (1 + mean_i)(1 + mean_j)(exp(L_ij) − 1), where L_ij sums the links of the shocks that both feel.
    """

    mean: Floats
    sector: Ints
    market_loading: Floats
    sector_loading: Floats
    own_loading: Floats

    @classmethod
    def invent(cls, stocks: int, rng: np.random.Generator) -> "FactorModel":
        """Stocks with a yearly mean of 2% + 6% × beta + alpha, and a yearly volatility between 15% and 50%."""
        sector = np.arange(stocks) % len(_SECTOR_BETAS)
        beta = np.array(list(_SECTOR_BETAS.values()))[sector] + rng.uniform(-0.25, 0.25, stocks)
        mean = 0.02 + 0.06 * beta + rng.normal(0, 0.015, stocks)
        in_sector = rng.uniform(0.07, 0.13, stocks)
        own = 0.12 + 0.18 * beta * rng.beta(2, 2.5, stocks)
        root = np.sqrt(_DAYS)
        return cls(mean / _DAYS, sector, beta * _MARKET_VOLATILITY / root, in_sector / root, own / root)

    def draw(self, days: int, rng: np.random.Generator) -> Floats:
        """Simple returns, days by stocks. The days are independent."""
        log_growth = np.tile(np.log1p(self.mean), (days, 1))
        for shock, loading, felt in self._shocks():
            cumulant = shock.cumulant(loading)
            for rows, drawn in shock.draw(days, int(felt.max()) + 1, rng):
                log_growth[rows] += loading * drawn[:, felt] - cumulant
        return np.asarray(np.expm1(log_growth, out=log_growth))

    def covariances(self, first: Ints, second: Ints) -> Floats:
        """Of the simple returns of the stocks at these positions, which are broadcast together. They are exact."""
        links = sum(
            shock.link(loading[first], loading[second]) * (felt[first] == felt[second])
            for shock, loading, felt in self._shocks()
        )
        return np.asarray((1 + self.mean[first]) * (1 + self.mean[second]) * np.expm1(links))

    def _shocks(self) -> list[tuple[Shock, Floats, Ints]]:
        """Each kind of shock, the loadings on it, and which of its independent copies each stock feels."""
        return [
            (_MARKET_SHOCK, self.market_loading, np.zeros_like(self.sector)),
            (_OTHER_SHOCK, self.sector_loading, self.sector),
            (_OTHER_SHOCK, self.own_loading, np.arange(len(self.sector))),
        ]


@dataclass(frozen=True, eq=False, kw_only=True)
class Truth(Assumptions):
    """The moments of some of a model's stocks. Their correlations are worked out when first asked for."""

    correlation: Floats = field(init=False)
    model: FactorModel
    stocks: Ints

    def __post_init__(self) -> None:
        """A model's moments are consistent, and need no check."""

    def __getattr__(self, name: str) -> Floats:
        if name != "correlation":
            raise AttributeError(name)
        return self.covariance / np.outer(self.sd, self.sd)

    @cached_property
    def covariance(self) -> Floats:
        """The covariance matrix."""
        stocks = self.stocks
        return np.vstack([self.model.covariances(stocks[rows, None], stocks) for rows in _stretches(len(stocks))])

    def _correlations_from(self) -> Floats:
        return np.concatenate([self.stocks, *vars(self.model).values()])

    def _subset(self, assets: tuple[str, ...], at: Ints) -> "Truth":
        return replace(self, assets=assets, mean=self.mean[at], sd=self.sd[at], stocks=self.stocks[at])


def synthetic_market(stocks: int = 100, years: int = 10, seed: int = 0) -> Market:
    """Daily prices of invented stocks and of their index. The same seed and count of stocks give the same truth."""
    for what, count, most in [("stocks", stocks, MOST_STOCKS), ("years", years, MOST_YEARS)]:
        if not 1 <= count <= most:
            raise DataError(f"A synthetic market cannot have {count:,} {what}. Choose from 1 to {most:,}.")
    if stocks * years * _DAYS > MOST_CELLS:
        raise DataError(
            f"A synthetic market cannot have {stocks:,} stocks for {years} years, which is more than the limit of "
            f"{MOST_CELLS:,} prices. Choose fewer stocks, or at most {MOST_CELLS // (stocks * _DAYS)} years."
        )
    if seed < 0:
        raise DataError(f"A synthetic market cannot have the seed {seed}. Choose 0 or more.")
    require_memory({"invent fewer stocks or fewer years": PRICE_BYTES * stocks * years * _DAYS})
    rng = np.random.default_rng(seed)
    model = FactorModel.invent(stocks, rng)
    first_prices = rng.lognormal(np.log(50), 0.9, stocks)
    prices = np.vstack([first_prices, 1 + model.draw(years * _DAYS, rng)])
    prices.cumprod(axis=0, out=prices)
    # Every stock has the same number of shares, so its price stands for its capitalisation.
    index = 1000 * prices.sum(axis=1) / first_prices.sum()
    names = tuple(f"SYN{number:03d}" for number in range(1, stocks + 1))
    every = np.arange(stocks)
    sd = np.sqrt(model.covariances(every, every))
    sector_names = list(_SECTOR_BETAS)
    return Market(
        pd.DataFrame(np.column_stack([prices, index]), index=_calendar(years), columns=[*names, INDEX]),
        names,
        benchmark=INDEX,
        name="Synthetic market",
        credit=f"Synthetic prices, drawn at random with seed {seed}: an example for teaching. No such stocks exist.",
        sectors={name: sector_names[sector] for name, sector in zip(names, model.sector, strict=True)},
        truth=Truth(names, model.mean, sd, "The synthetic market's truth", model=model, stocks=every),
    )


def _calendar(years: int) -> pd.DatetimeIndex:
    """One opening date, then 252 weekdays a year, so that daily, weekly and monthly figures annualise alike."""
    by_year = []
    for year in range(_LAST_YEAR - years, _LAST_YEAR + 1):
        days = np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype="datetime64[D]")
        weekdays = days[np.is_busday(days)]
        by_year.append(weekdays[np.linspace(0, len(weekdays) - 1, _DAYS).round().astype(np.intp)])
    return pd.DatetimeIndex(np.concatenate(by_year)[_DAYS - 1 :], name="Date").as_unit("us")
