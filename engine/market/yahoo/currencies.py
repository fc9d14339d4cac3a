"""Exchange rates. All go through the US dollar, against which Yahoo quotes every currency that it has."""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from ...core.errors import DataError
from .failures import Cause, FetchError
from .feed import Feed
from .quotes import Quotes, now

_HUNDREDTHS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ZAC": "ZAR", "ILA": "ILS", "USX": "USD"}
# Bridges a long weekend on the currency market, and no more.
OLDEST_RATE = pd.Timedelta(days=5)
# From Dubai eastwards, exchanges close before noon in London.
_EAST = timedelta(hours=4)


def whole_unit(quoted_in: str) -> tuple[str, float]:
    """The currency behind a unit of quotation, and the unit's worth in it: "GBp" is ("GBP", 0.01)."""
    return (_HUNDREDTHS[quoted_in], 0.01) if quoted_in in _HUNDREDTHS else (quoted_in.upper(), 1.0)


def checked(currency: str | None) -> str | None:
    """A user's choice of currency, as its code."""
    if currency is None:
        return None
    code = currency.strip()
    if not (len(code) == 3 and code.isascii() and code.isalpha()):
        raise DataError(f'"{currency}" is no currency code. Give three letters, such as USD or EUR.')
    return whole_unit(code)[0]


def commonest(quoted_in: Iterable[str | None]) -> str:
    """The currency that most are quoted in; the first of them in a tie, and the dollar if none is known."""
    counts = Counter(whole_unit(unit)[0] for unit in quoted_in if unit)
    return max(counts, key=counts.__getitem__, default="USD")


def closes_early(zone: str) -> bool:
    """Whether the exchange closes nearer to the start of the currency market's day, London's midnight, than its end."""
    return (now().astimezone(ZoneInfo(zone)).utcoffset() or timedelta()) >= _EAST


def daily_rates(quotes: Quotes, early: bool = False) -> "pd.Series[float]":
    """The rate at each day's end, or if `early` at its start.

    Yahoo's close is, for most days, the rate at the day's start. So a day ends at the next weekday's open, and its own
    close serves only where there is no such bar.
    """
    closes = quotes.closes[quotes.closes > 0]
    opens = closes if quotes.opens is None else quotes.opens[quotes.opens > 0]
    if early:
        return opens
    ends = opens.set_axis(pd.DatetimeIndex(opens.index) - pd.offsets.BDay())
    return ends[~ends.index.duplicated()].combine_first(closes)


def rates(feed: Feed, source: str, target: str, dates: pd.DatetimeIndex, early: bool = False) -> "pd.Series[float]":
    """Units of `target` for one of `source`, on each date or just before it. NaN where there is no such rate."""
    return _per_dollar(feed, target, dates, early) / _per_dollar(feed, source, dates, early)


def _per_dollar(feed: Feed, currency: str, dates: pd.DatetimeIndex, early: bool) -> "pd.Series[float]":
    if currency == "USD":
        return pd.Series(1.0, index=dates)
    quotes = feed.history(f"{currency}=X")
    # A rate quoted the other way round would turn every currency gain into a loss.
    if quotes.currency != currency:
        raise FetchError(Cause.UNKNOWN, f"its rate is quoted in {quotes.currency}")
    return daily_rates(quotes, early).reindex(dates, method="ffill", tolerance=OLDEST_RATE)
