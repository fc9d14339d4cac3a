"""Market capitalisations from Yahoo."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import DataError
from . import currencies, quotes
from .failures import Cause, FetchError, explain
from .feed import Feed
from .tickers import Progress, spellings

_FUNDS = ("ETF", "MUTUALFUND", "MONEYMARKET")


def fetch_market_caps(
    tickers: Iterable[str],
    *,
    currency: str | None = None,
    session: Any = None,
    cache_dir: Path | str | None = None,
    progress: Progress | None = None,
) -> dict[str, float]:
    """Today's capitalisations by ticker as typed, in `currency` or else the tickers' commonest.

    Any ticker without one is an error, since market weights that lack an asset are wrong for all the others.
    A fund's is its net assets. Answers are remembered in the process for an hour.
    """
    currency = currencies.checked(currency)
    feed = Feed(session, cache_dir)
    found: dict[str, tuple[float, str]] = {}
    failures: dict[str, FetchError] = {}
    names = spellings(tickers)
    if progress:
        progress(0.0, "Loading capitalisations from Yahoo")
    try:
        summaries = feed.client.summaries(names)
    except FetchError as failure:
        raise DataError(failure.about(*names.values())) from failure
    if progress:
        progress(1.0, "Loaded from Yahoo")
    for symbol, name in names.items():
        if isinstance(summary := summaries[symbol], FetchError):
            failures[name] = summary
            continue
        try:
            found[name] = _capitalisation(summary)
        except FetchError as failure:
            failures[name] = failure
    if failures:
        raise DataError(" ".join(explain(failures)))
    target = currency or currencies.commonest(unit for _, unit in found.values())
    return {name: size * _latest_rate(feed, source, target) for name, (size, source) in found.items()}


def _capitalisation(summary: dict[str, Any]) -> tuple[float, str]:
    """The capitalisation in whole units of a currency, and that currency."""
    # Where a fund has a marketCap at all, it is years old.
    is_fund = summary.get("quoteType") in _FUNDS
    size, unit = summary.get("netAssets" if is_fund else "marketCap"), summary.get("currency")
    if not (unit and isinstance(size, int | float) and 0 < size < math.inf):
        raise FetchError(Cause.NO_SHARES)
    source, worth = currencies.whole_unit(unit)
    if worth == 1:
        return float(size), source
    # Yahoo does not say whether a share priced in pence has its capitalisation in pence or pounds. Shares times price
    # tells, even where a second class of shares puts it off by a factor of a few.
    in_hundredths = (summary.get("sharesOutstanding") or 0) * (summary.get("regularMarketPrice") or 0)
    if not in_hundredths:
        raise FetchError(Cause.NO_SHARES, f"it may be in {unit} or in {source}")
    return size * (worth if size > in_hundredths * math.sqrt(worth) else 1.0), source


def _latest_rate(feed: Feed, source: str, target: str) -> float:
    if source == target:
        return 1.0
    try:
        rate = float(currencies.rates(feed, source, target, pd.DatetimeIndex([quotes.now().date()])).iloc[0])
    except FetchError as failure:
        raise DataError(failure.about(f"the exchange rate from {source} to {target}")) from failure
    if math.isnan(rate):
        raise DataError(
            f"Yahoo has no recent exchange rate from {source} to {target}. Give the capitalisations as a table instead."
        )
    return rate
