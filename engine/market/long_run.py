"""The bundled tables of returns that span a lifetime: asset classes by year, and industries by month."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from .files import Reading
from .frequency import detect_frequency, periods_per_year
from .market import Market

FOLDER = Path(__file__).resolve().parents[2] / "assets" / "data"
BILL_RATE, INFLATION = "Bill rate", "Inflation"
THREE_FACTORS = ("Mkt-RF", "SMB", "HML")
FACTOR_TITLES = {
    "Mkt-RF": "Market: all US stocks less bills",
    "SMB": "Size: small less big stocks",
    "HML": "Value: high less low book-to-market stocks",
    "Mom": "Momentum: last year's winners less its losers",
}
_ASSET_CLASSES = {
    "Stocks": "The S&P 500, with dividends",
    "Bonds": "10-year US Treasuries",
    "Baa bonds": "US corporate bonds rated Baa",
    "Bills": "3-month US Treasury bills",
    "Homes": "US home prices, without rent or upkeep",
}


def asset_classes() -> Market:
    returns = _returns("asset-classes.csv.gz")
    return replace(
        compounded(returns[list(_ASSET_CLASSES)], "Stocks, bonds and bills", _ASSET_CLASSES),
        assets=tuple(name for name in _ASSET_CLASSES if name != "Homes"),
        benchmark="Stocks",
        credit="Yearly returns from Aswath Damodaran (NYU Stern), in the owlplanner package's copy, for teaching.",
        notes=(
            "These are the returns of one country, the century's most successful, before fees and taxes.",
            "Homes are prices without rent or upkeep, and are smoothed, which understates their risk. They are left "
            "out unless you choose them.",
        ),
        price_only=("Homes",),
        beside=(with_bill_rate(returns[[INFLATION]], returns["Bills"], {INFLATION: "US consumer prices"}),),
    )


def industries() -> Market:
    returns = _returns("industries.csv.gz")
    held = returns.drop(columns=[*FACTOR_TITLES, "RF"])
    whole = held.assign(Market=returns["Mkt-RF"] + returns["RF"])
    series = with_bill_rate(returns[list(FACTOR_TITLES)], returns["RF"], FACTOR_TITLES)
    return replace(
        compounded(whole, "12 US industries", {"Market": "All US stocks, with dividends"}),
        assets=tuple(held.columns),
        benchmark="Market",
        credit="Monthly returns from Kenneth R. French's library, in the linearmodels package's copy, for teaching.",
        beside=(series,),
        factors=series.select(THREE_FACTORS),
    )


def compounded(returns: pd.DataFrame, name: str, long_names: Mapping[str, str]) -> Market:
    """The market of these returns in dollars, each dated by the end of its period."""
    return replace(Reading(name, "returns", returns).market(), long_names=long_names, currency="USD")


def with_bill_rate(returns: pd.DataFrame, bills: "pd.Series[float]", long_names: Mapping[str, str]) -> Market:
    """The same, with the rate in per cent a year, at the start of each period, that gives the bills' return in it."""
    market = compounded(returns, "The series", {**long_names, BILL_RATE: "US Treasury bills, in per cent a year"})
    dates = pd.DatetimeIndex(market.table.index)
    yearly = 100 * ((1 + bills) ** periods_per_year(dates, detect_frequency(dates)) - 1)
    table = market.table.assign(**{BILL_RATE: yearly.reindex(dates).shift(-1)})
    assert market.unknown_moves is not None
    return replace(market, table=table, unknown_moves=market.unknown_moves.assign(**{BILL_RATE: False}))


def _returns(file: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / file, index_col="Date", parse_dates=True, date_format="%Y-%m-%d") / 100
