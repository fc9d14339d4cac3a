"""All the talk with yfinance: time-outs, retries, and what each of its errors means."""

import re
import threading
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from . import quotes
from .failures import Cause, FetchError

TIMEOUT = (4, 10)
"""Seconds for one request to connect, and then to be answered."""
SEARCH_TIMEOUT = (4, 4)
PAUSES: tuple[float, ...] = (1, 3)
"""Seconds before each retry."""
_MOST_BAD_REPLIES = 3
_ANY_PAGE = "https://query2.finance.yahoo.com/v1/test/getcrumb"
_SYMBOL = re.compile(r"[A-Z0-9^][A-Z0-9.=&_^-]{0,39}")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
# yfinance keeps one session, cookie and store of replies for the whole process, and each visitor is a thread.
_ONE_AT_A_TIME = threading.Lock()

Answer = TypeVar("Answer")


@cache
def default_session() -> Any:
    """The HTTP session used where a caller gives none. Tests put a stand-in here."""
    from yfinance.data import new_session

    return new_session()


class Client:
    """The downloads for one study. Once Yahoo proves unavailable it is asked no more, which bounds the wait."""

    def __init__(self, session: Any, folder: Path) -> None:
        self._session = session
        self._folder = folder
        self._bad_replies = 0
        self._connected = False
        self._given_up: FetchError | None = None

    def history(self, symbol: str) -> quotes.Quotes:
        return self._ask(symbol, _history)

    def summary(self, symbol: str) -> dict[str, Any]:
        """The latest price, capitalisation and so on, under Yahoo's own keys."""
        return self._ask(symbol, _summary)

    def search(self, text: str, most: int) -> list[dict[str, Any]]:
        """Yahoo's matches, under its own keys. It is asked only once, since someone is waiting to type on."""
        return self._try(text, partial(_search, most=most))

    def _ask(self, symbol: str, question: Callable[[str, Any], Answer]) -> Answer:
        if _ISIN.fullmatch(symbol):
            raise FetchError(Cause.UNKNOWN, "an ISIN is no ticker")
        if not _SYMBOL.fullmatch(symbol):
            raise FetchError(Cause.UNKNOWN, "a ticker is one short word of letters, digits and . - = ^ &")
        if self._given_up:
            raise self._given_up
        pauses = list(PAUSES)
        while True:
            try:
                answer = self._try(symbol, question)
            except FetchError as failure:
                # A connection that breaks during a study may mend. One that was never there is reported at once.
                no_network = failure.cause is Cause.OFFLINE and not self._connected
                if no_network or not (failure.cause.passing and pauses):
                    self._note(failure)
                    raise
                time.sleep(pauses.pop(0))
            else:
                self._bad_replies = 0
                return answer

    def _note(self, failure: FetchError) -> None:
        self._bad_replies = self._bad_replies + 1 if failure.cause is Cause.BAD_REPLY else 0
        if failure.cause in (Cause.RATE_LIMIT, Cause.OFFLINE) or self._bad_replies == _MOST_BAD_REPLIES:
            self._given_up = failure

    def _try(self, subject: str, question: Callable[[str, Any], Answer]) -> Answer:
        import yfinance

        with _ONE_AT_A_TIME:
            _set_up(self._folder)
            # Error replies are stored too, and would answer a retry.
            yfinance.data.YfData.cache_get.cache_clear()
            session = self._session or default_session()
            try:
                if not self._connected:
                    # Where packets are dropped, yfinance waits for two cookie servers before it tries the real
                    # request. This finds out in one wait, and any reply will do.
                    session.get(_ANY_PAGE, timeout=SEARCH_TIMEOUT, allow_redirects=False)
                    self._connected = True
                return question(subject, session)
            except FetchError:
                raise
            except Exception as error:
                raise _meaning(error, subject) from error


_yfinance_folder: Path | None = None


def _set_up(folder: Path) -> None:
    import yfinance

    global _yfinance_folder
    yfinance.config.debug.hide_exceptions = False
    # Its store of time zones and cookies cannot move once it is open.
    if _yfinance_folder is None:
        _yfinance_folder = folder / "yfinance"
        yfinance.set_tz_cache_location(str(_yfinance_folder))


def _history(symbol: str, session: Any) -> quotes.Quotes:
    import yfinance

    ticker = yfinance.Ticker(symbol, session=session)
    asked = quotes.now()
    bars = ticker.history(period="max", auto_adjust=False, actions=False, timeout=TIMEOUT)
    about = ticker.history_metadata
    zone = about["exchangeTimezoneName"]
    # Converting to UTC instead would move Asian dates back a day.
    dates = pd.DatetimeIndex(bars.index).tz_localize(None).normalize().as_unit("us")
    closes = pd.Series(bars["Adj Close"].to_numpy(dtype=np.float64), index=dates).dropna()
    # Today's bar may still be moving.
    closes = closes[closes.index < pd.Timestamp(quotes.local_day(asked, zone))]
    if closes.empty:
        raise FetchError(Cause.EMPTY, "it has no finished day at all")
    name = about.get("longName") or about.get("shortName") or ""
    return quotes.Quotes(
        closes, about["currency"] or None, zone, asked, name.strip(), about.get("instrumentType") or ""
    )


def _summary(symbol: str, session: Any) -> dict[str, Any]:
    # `Ticker.info` would make three requests for this one, and takes no time-out.
    from yfinance import const, data

    url = f"{const._QUERY1_URL_}/v7/finance/quote"
    reply = data.YfData(session=session).get_raw_json(url, {"symbols": symbol, "formatted": "false"}, timeout=TIMEOUT)
    if not (found := reply["quoteResponse"]["result"]):
        raise FetchError(Cause.UNKNOWN)
    return dict(found[0])


def _search(text: str, session: Any, most: int) -> list[dict[str, Any]]:
    import yfinance

    unwanted = {"news_count": 0, "lists_count": 0, "recommended": 0, "include_cb": False}
    found = yfinance.Search(text, max_results=most, session=session, timeout=SEARCH_TIMEOUT, **unwanted)
    # yfinance takes an error reply for a search without matches.
    if "quotes" not in found.response:
        raise FetchError(Cause.BAD_REPLY)
    return list(found.quotes)


def _meaning(error: Exception, symbol: str) -> FetchError:
    from yfinance import exceptions

    if isinstance(error, exceptions.YFRateLimitError):
        return FetchError(Cause.RATE_LIMIT)
    if isinstance(error, exceptions.YFTzMissingError):
        status = _status_of_lookup(symbol)
        return FetchError(Cause.UNKNOWN) if status in (200, 400, 404) else FetchError(Cause.BAD_REPLY, f"HTTP {status}")
    if isinstance(error, exceptions.YFPricesMissingError):
        reason = error.yahoo_reason or ""
        if reason.startswith("No data found"):
            return FetchError(Cause.UNKNOWN)
        if not reason or reason.startswith("Data doesn't exist"):
            return FetchError(Cause.EMPTY, "it has none on any date")
        return FetchError(Cause.BAD_REPLY, reason)
    if (status := getattr(getattr(error, "response", None), "status_code", 0)) >= 400:
        return FetchError(Cause.BAD_REPLY, f"HTTP {status}")
    # An error page in place of JSON raises something that is both an OSError and a ValueError.
    if isinstance(error, OSError) and not isinstance(error, ValueError):
        return FetchError(Cause.OFFLINE)
    return FetchError(Cause.BAD_REPLY, type(error).__name__)


def _status_of_lookup(symbol: str) -> int:
    """yfinance takes any error in its look-up of a time zone for an unknown ticker. Its stored reply tells which."""
    from yfinance import const, data

    url = f"{const._BASE_URL_}/v8/finance/chart/{symbol}"
    reply = data.YfData().cache_get(url=url, params={"range": "1d", "interval": "1d"}, timeout=TIMEOUT)
    return int(reply.status_code)
