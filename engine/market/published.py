"""Series that their authors publish online: Kenneth French's factors, and US consumer prices from FRED."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache, partial
from http.client import HTTPException
from pathlib import Path
from typing import TypeVar
from urllib.request import urlopen

import pandas as pd

from ..core.errors import DataError
from .files import DataFile, ReadOptions, read_prices
from .inflation import are_price_levels
from .long_run import FACTOR_TITLES, compounded, with_bill_rate
from .market import Market
from .yahoo.cache import default_folder, not_stored, store

T = TypeVar("T")

FRENCH = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french/ftp"
FRED = "https://fred.stlouisfed.org/graph/fredgraph.csv"
CPI = "CPI"
_TIMEOUT, _FRESH_SECONDS, _MOST_BYTES = 10, 24 * 3600, 20_000_000
_TITLES = FACTOR_TITLES | {
    "RMW": "Profitability: robust less weak firms",
    "CMA": "Investment: conservative less aggressive firms",
}
# The five-factor file starts only in 1963, and its SMB is built differently, so it gives just the last two.
_FRENCH_FILES = {
    "F-F_Research_Data_Factors": ("Mkt-RF", "SMB", "HML", "RF"),
    "F-F_Momentum_Factor": ("Mom",),
    "F-F_Research_Data_5_Factors_2x3": ("RMW", "CMA"),
}


@dataclass(frozen=True)
class Download:
    title: str
    build: Callable[["_Fetcher"], Market]


def transport(address: str) -> bytes:
    """The one place that reaches the network. Tests put a stand-in here."""
    with urlopen(address, timeout=_TIMEOUT) as reply:
        content: bytes = reply.read(_MOST_BYTES)
    return content


class _Fetcher:
    """Files from the disk while they are fresh. Where a new download fails, an old one stands in, with a warning."""

    def __init__(self, title: str) -> None:
        self._title, self._failure = title, ""
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def get(self, address: str, name: str, read: Callable[[bytes], T]) -> T:
        path, kept, age = default_folder() / "published" / name, None, 0.0
        try:
            if path.is_file():
                kept, age = read(path.read_bytes()), time.time() - path.stat().st_mtime
        except (OSError, DataError):
            self.notes.append(f"The cached copy of {name} could not be read, so it was asked for again.")
        if kept is not None and age < _FRESH_SECONDS:
            return kept
        if not self._failure:
            try:
                fresh = read(content := transport(address))
                self._keep(path, content)
                return fresh
            except (OSError, HTTPException) as error:
                self._failure = f"{address.split('/')[2]} gave no answer ({getattr(error, 'reason', error)})."
            except DataError as error:
                self._failure = f"{address.split('/')[2]} sent something else. {error}"
        if kept is None:
            raise DataError(
                f"{self._title} could not be fetched: {self._failure} Check the connection and try again, or use a "
                "bundled series or a file of your own."
            )
        self.warnings[:] = [
            f"{self._title} could not be fetched again: {self._failure} The download of "
            f"{date.fromtimestamp(time.time() - age)} stands in."
        ]
        return kept

    def _keep(self, path: Path, content: bytes) -> None:
        try:
            store(path, content)
        except OSError as error:
            self.notes.append(not_stored(error))


@lru_cache(maxsize=8)
def _french_table(name: str, wanted: tuple[str, ...], content: bytes) -> pd.DataFrame:
    options = ReadOptions(values="returns", unit="percent", table=1, layout="wide", columns=wanted)
    return read_prices([DataFile(name, content)], options).values[list(wanted)]


def _french(fetcher: _Fetcher, daily: bool) -> Market:
    names = {f"{stem}{'_daily' * daily}_CSV.zip": wanted for stem, wanted in _FRENCH_FILES.items()}
    parts = [fetcher.get(f"{FRENCH}/{name}", name, partial(_french_table, name, names[name])) for name in names]
    returns = pd.concat(parts, axis=1, sort=True)
    factors = returns.drop(columns="RF")
    # A day's bill return is rounded to a hundredth of a per cent, which is 2.5% a year.
    market = compounded(factors, "", _TITLES) if daily else with_bill_rate(factors, returns["RF"], _TITLES)
    return replace(
        market, notes=(f"The factors are from Kenneth R. French's library, to {returns.index[-1]:%Y-%m-%d}.",)
    )


def _price_levels(content: bytes) -> pd.DataFrame:
    table = read_prices([DataFile("CPIAUCNS.csv", content)], ReadOptions(values="prices")).values
    if table.shape[1] != 1 or not are_price_levels(table.iloc[:, 0]):
        raise DataError("It is no index of consumer prices.")
    return table.set_axis([CPI], axis=1)


def _fred(fetcher: _Fetcher) -> Market:
    table = fetcher.get(f"{FRED}?id=CPIAUCNS", "CPIAUCNS.csv", _price_levels)
    note = (
        "Consumer prices are the US Bureau of Labor Statistics' CPI-U, not seasonally adjusted, from FRED at the "
        f"Federal Reserve Bank of St. Louis, to {table.index[-1]:%B %Y}."
    )
    return Market(table, (), notes=(note,), long_names={CPI: "US consumer prices"}, currency="USD")


DOWNLOADS = {
    "french": Download("Kenneth French's monthly factors", partial(_french, daily=False)),
    "french-daily": Download("Kenneth French's daily factors", partial(_french, daily=True)),
    "fred": Download("FRED's consumer prices", _fred),
}


def download(name: str) -> Market:
    fetcher = _Fetcher(title := DOWNLOADS[name].title)
    market = DOWNLOADS[name].build(fetcher)
    notes, warnings = (*market.notes, *dict.fromkeys(fetcher.notes)), tuple(fetcher.warnings)
    return replace(market, name=title, notes=notes, warnings=warnings, partial=bool(warnings))
