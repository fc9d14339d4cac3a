"""The data sets that come with Frontier Lab and need no network."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial

import pandas as pd

from ..core.errors import DataError
from ..core.phrases import suggestion
from .directory import securities
from .long_run import BILL_RATE, FOLDER, INFLATION, THREE_FACTORS, asset_classes, industries
from .market import Market, UsualSeries
from .synthetic import synthetic_market

_EXAMPLES = "Examples for teaching, not current prices, and not for investment or commercial use."
_PRICE_INDICES = ("SP500", "NASDAQ")
# The columns that the directory has under another symbol, or under a name from after these dates.
_OWN_NAMES = {
    "SP500": "S&P 500",
    "NASDAQ": "NASDAQ Composite",
    "VIX": "Cboe Volatility Index",
    "GE": "General Electric",
}
_VIX_NOTE = "VIX is the S&P 500's implied volatility in per cent a year, for 2014 to 2018. It is no asset."


@dataclass(frozen=True)
class Dataset:
    """What a menu shows of a data set, and how to build its market."""

    title: str
    description: str
    build: Callable[[], Market]
    usual: UsualSeries = field(default_factory=UsualSeries)


def _from_file(
    file: str, title: str, description: str, *, credit: str, no_assets: tuple[str, ...], notes: tuple[str, ...] = ()
) -> Dataset:
    return Dataset(title, description, partial(_read, file, title, f"{_EXAMPLES} {credit}", no_assets, notes))


def _read(file: str, title: str, credit: str, no_assets: tuple[str, ...], notes: tuple[str, ...]) -> Market:
    table = pd.read_csv(FOLDER / file, index_col="Date", parse_dates=True, date_format="%Y-%m-%d")
    assets = tuple(name for name in table.columns if name not in no_assets)
    listed = pd.read_csv(FOLDER / "sectors.csv").itertuples(index=False)
    sectors = {asset: sector for asset, sector in listed if asset in assets}
    indices = tuple(name for name in _PRICE_INDICES if name in table.columns)
    names = {name: _OWN_NAMES.get(name) or securities()[name].name for name in table.columns}
    return Market(
        table, assets, "SP500", title, credit, sectors, notes, long_names=names, price_only=indices, currency="USD"
    )


DATASETS: dict[str, Dataset] = {
    "us-stocks": _from_file(
        "us-stocks.csv.gz",
        "20 US stocks",
        "Daily prices of 20 US stocks in seven sectors, with the S&P 500, from 1990 to 2022.",
        credit="From the skfolio package; the VIX from arch. The stocks include dividends; the S&P 500 does not.",
        no_assets=("SP500", "VIX"),
        notes=(
            "All 20 stocks survived to 2022, so their past returns flatter what an investor could have expected.",
            "Prices are rounded to $0.001, which adds noise to daily returns where they are below $1.",
            _VIX_NOTE,
        ),
    ),
    "factor-funds": _from_file(
        "factor-funds.csv.gz",
        "5 factor funds",
        "Daily prices of momentum, quality, size, low-volatility and value funds, with the S&P 500, from 2014 to 2022.",
        credit="From the skfolio package. The funds' prices are adjusted closes; the S&P 500 leaves out dividends.",
        no_assets=("SP500",),
    ),
    "indices": _from_file(
        "indices.csv.gz",
        "S&P 500 and NASDAQ",
        "Daily levels of the S&P 500 and the NASDAQ Composite from 1999 to 2018, with the VIX from 2014.",
        credit="From the arch package. Both indices leave out dividends.",
        no_assets=("VIX",),
        notes=(_VIX_NOTE,),
    ),
    "asset-classes": Dataset(
        "Stocks, bonds and bills since 1928",
        "Yearly returns of US stocks, Treasuries, corporate bonds, bills and homes, with inflation, from 1928 to 2025.",
        asset_classes,
        UsualSeries(BILL_RATE, INFLATION),
    ),
    "industries": Dataset(
        "12 US industries",
        "Monthly returns of twelve industries, with the market, size, value and momentum factors, from 1949 to 2017.",
        industries,
        UsualSeries(BILL_RATE, factors=THREE_FACTORS),
    ),
    "synthetic": Dataset(
        "Synthetic market",
        "Ten years of 100 invented, fat-tailed stocks with sectors, an index, and known true means and covariances.",
        synthetic_market,
    ),
}


def load_dataset(name: str = "us-stocks") -> Market:
    """A bundled market, which needs no network. Every caller in the process gets the same object.

    name: "us-stocks" (20 stocks, 1990 to 2022), "factor-funds" (5 funds, 2014 to 2022), "indices", "synthetic",
        "asset-classes" (stocks, bonds and bills, yearly, 1928 to 2025) or "industries" (monthly, 1949 to 2017).

    >>> engine.load_dataset("us-stocks").between("2013", "2017").select(["KO", "PEP"]).assets
    ('KO', 'PEP')
    """
    if not isinstance(name, str):
        raise DataError("load_dataset takes the name of a bundled data set. For a frame, call engine.from_prices.")
    if name not in DATASETS:
        raise DataError(f'There is no bundled data set "{name}". {suggestion(name, DATASETS)}')
    return _built(name)


@cache
def _built(name: str) -> Market:
    return replace(DATASETS[name].build(), bundled=True, usual=DATASETS[name].usual)
