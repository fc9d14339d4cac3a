"""The data that experiments share, each as a study."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..estimates import Estimates
from ..estimates.rates import mean_risk_free
from ..estimates.sample import Sample
from ..frontier import Frontier, trace_frontier
from ..market.bundled import load_dataset
from ..market.files import DataFile
from ..problem import Problem
from ..study import Study
from ..study.data import DataSettings
from ..study.formulation import formulate
from ..study.origins import fetch
from ..study.runner import load_market
from ..study.source import narrow
from .assets import RISK_FREE as RISK_FREE
from .assets import Assets
from .controls import Menu, Slider
from .glossary import tooltip

Table = Mapping[str, Any]

UNLIMITED = {"min_weight": "none", "max_weight": "none"}
# In an order that makes any first few of them a varied set.
COMPANIES = {
    "MSFT": "Microsoft",
    "KO": "Coca-Cola",
    "JPM": "JPMorgan",
    "XOM": "Exxon Mobil",
    "JNJ": "Johnson & Johnson",
    "HD": "Home Depot",
    "WMT": "Walmart",
    "AAPL": "Apple",
    "PFE": "Pfizer",
    "PG": "Procter & Gamble",
    "UNH": "UnitedHealth",
    "CVX": "Chevron",
    "MRK": "Merck",
    "PEP": "PepsiCo",
    "BAC": "Bank of America",
    "LLY": "Eli Lilly",
    "GE": "General Electric",
    "BBY": "Best Buy",
    "AMD": "AMD",
    "RRC": "Range Resources",
}
YEARS = Menu(
    "Years",
    "The stretch of history to measure.",
    "2013-2017",
    {f"{first}-{first + 4}": f"{first} to {first + 4}" for first in range(1993, 2019, 5)},
)
HISTORY = Slider("Years of history", "How many years of returns the estimates are made from.", 5, 2, 50, 1)
SEED = Slider("Draw", "Another number draws everything that is random afresh.", 1, 1, 20, 1)
PREMIUM = Slider(
    "Market risk premium",
    "How much more than the risk-free rate investors expect of the market.",
    0.06,
    0.04,
    0.1,
    0.005,
    percent=True,
)
SYNTHETIC_STOCKS = 20


def index_title() -> str:
    """Of the US stocks' benchmark."""
    return load_dataset().title_of("SP500")


def company(first: str, among: int = len(COMPANIES)) -> Menu:
    return Menu("Stock", "The company to look at.", first, dict(list(COMPANIES.items())[:among]))


def risk_free_slider(most: float) -> Slider:
    return Slider("Risk-free rate", tooltip("estimates.risk_free"), RISK_FREE, 0, most, 0.0025, percent=True)


def study_of(data: Table, kind: str = "frontier", **tables: Table) -> Study:
    estimates = {"risk_free": RISK_FREE, **tables.pop("estimates", {})}
    return Study.parse({"kind": kind, "data": data, "estimates": estimates, **tables})


def us_stocks(years: str = "2013-2022", assets: Sequence[str] | None = None, frequency: str = "weekly") -> Table:
    """A [data] table for whole calendar years, as in "2013-2017"."""
    first, last = map(int, years.split("-"))
    return {"start": f"{first - 1}-12-28", "end": f"{last}-12-31", "assets": assets, "frequency": frequency}


def synthetic(years: int, seed: int, stocks: int = SYNTHETIC_STOCKS) -> Table:
    return {"dataset": "synthetic", "synthetic": {"stocks": stocks, "years": years, "seed": seed}}


def assumed(assets: Mapping[str, tuple[float, float]], correlation: Sequence[Sequence[float]]) -> Table:
    """A [data] table for assets with these yearly means and volatilities."""
    mean, sd = zip(*assets.values(), strict=True)
    typed = {"assets": list(assets), "mean": mean, "sd": sd, "correlation": correlation}
    return {"assumptions": typed, "frequency": "yearly"}


def assets_of(data: Table, risk_free: float = RISK_FREE) -> Assets:
    return Assets(DataSettings.parse(data), risk_free)


def three_classes() -> Assets:
    """Invented, and all three are in the tangency portfolio."""
    figures = {"Bonds": (0.04, 0.09), "Property": (0.07, 0.16), "Stocks": (0.10, 0.19)}
    return assets_of(assumed(figures, [[1, 0.2, 0.2], [0.2, 1, 0.4], [0.2, 0.4, 1]]))


def asset_menu(assets: Assets) -> Menu:
    return Menu("Asset", "The asset to look at.", assets.names[-1], {name: name for name in assets.names})


def invented(name: str, returns: Mapping[str, Floats]) -> DataFile:
    """A price file with these monthly returns, in a shuffled order."""
    table = pd.DataFrame(returns).sample(frac=1, random_state=0)
    prices = 100 * np.vstack([np.ones(table.shape[1]), 1 + table.to_numpy()]).cumprod(axis=0)
    dates = pd.date_range(end="2022-12-31", periods=len(prices), freq="ME", name="Date")
    return DataFile(name, pd.DataFrame(prices, dates, table.columns).to_csv().encode(), bundled=True)


def problem_of(study: Study) -> Problem:
    """For a study that names no file."""
    whole = fetch(study.data, DataFile.open)
    return formulate(study, narrow(whole, study.data, DataFile.open)).problem


def frontier_of(study: Study) -> Frontier:
    return trace_frontier(problem_of(study), study.frontier.points, risk_aversion=study.frontier.risk_aversion)


def sample_of(study: Study) -> Sample:
    market = load_market(study)
    history = market.history()
    return Sample.of(history, study.estimates, mean_risk_free(study.estimates.risk_free, market, history), None)


def sample_and_truth(study: Study) -> tuple[Sample, Estimates]:
    """Of a study on the synthetic market: its daily returns, and what they were drawn from."""
    market = load_market(study)
    history, truth = market.history(), market.truth
    assert truth is not None
    risk_free = mean_risk_free(study.estimates.risk_free, market, history)
    known = Estimates(truth.assets, truth.mean, truth.covariance, None, history.periods_per_year, risk_free)
    return Sample.of(history, study.estimates, risk_free, None), known
