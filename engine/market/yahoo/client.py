"""All the talk with yfinance: time-outs, retries, and what each of its errors means."""

import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from . import adjustments, memory, quotes
from .failures import Cause, FetchError

TIMEOUT = (4, 10)
"""Seconds for one request to connect, and then to be answered."""
SEARCH_TIMEOUT = (4, 4)
PAUSES: tuple[float, ...] = (1, 3)
"""Seconds before each retry."""
_PATIENCE = 10
"""Seconds spent on one question, after which it is not retried."""
_COOL_OFF = timedelta(minutes=3)
_REMEMBERED = timedelta(hours=1)
_FAILURE_REMEMBERED = timedelta(minutes=1)
_MOST_BAD_REPLIES = 3
_MOST_UNKNOWN = 5
_BATCH = 200
_SUMMARY_KEYS = ("currency", "quoteType", "marketCap", "netAssets", "sharesOutstanding", "regularMarketPrice")
_QUOTE_PAGE = "https://query1.finance.yahoo.com/v7/finance/quote"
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


def session_or_default(session: Any = None) -> Any:
    with _explained():
        return session or default_session()


class Client:
    """The downloads for one study. Once Yahoo proves unavailable it is asked no more, which bounds the wait."""

    def __init__(self, session: Any, folder: Path) -> None:
        self._given_session = session
        self._folder = folder
        self._bad_replies = 0
        self._unknown_in_a_row = 0
        self._connected = False
        self._given_up: FetchError | None = None
        self.met_unknown = False
        """Whether a request has been spent on an unknown ticker."""

    @property
    def _session(self) -> Any:
        return session_or_default(self._given_session)

    def history(self, symbol: str) -> quotes.Quotes:
        if refusal := self._refusal(symbol):
            raise refusal
        if self._unknown_in_a_row == _MOST_UNKNOWN:
            raise FetchError(Cause.NOT_ASKED, f"it did not know {_MOST_UNKNOWN} tickers in a row")
        try:
            found = self._ask(partial(_history, symbol))
        except FetchError as failure:
            if failure.cause is Cause.UNKNOWN:
                self.met_unknown = True
                self._unknown_in_a_row += 1
            if not failure.cause.passing:
                memory.remember(self._session, ("no prices", symbol), (failure.cause, failure.detail), _REMEMBERED)
            raise
        self._unknown_in_a_row = 0
        return found

    def screen(self, symbols: Iterable[str]) -> None:
        """Finds the unknown ones in bulk. Alone, each costs six requests, as yfinance renews its cookie on an error."""
        asked = [symbol for symbol in symbols if not self._refusal(symbol)]
        if len(asked) < _MOST_UNKNOWN:
            return
        # Any other failure tells nothing of a symbol, whose own request then settles it.
        answers = self._summaries(asked, self._try)
        failed = {symbol: why for symbol, why in answers.items() if isinstance(why, FetchError)}
        unknown = [symbol for symbol, why in failed.items() if why.cause is Cause.UNKNOWN]
        # A few are still asked for one by one, since a delisted share may have a history but no quote.
        if len(unknown) >= _MOST_UNKNOWN:
            for symbol in unknown:
                memory.remember(self._session, ("no prices", symbol), (Cause.UNKNOWN, ""), _REMEMBERED)

    def summaries(self, symbols: Iterable[str]) -> dict[str, dict[str, Any] | FetchError]:
        """Each one's latest price, capitalisation and so on under Yahoo's own keys, or the reason that it has none."""
        return self._summaries(list(symbols), self._ask)

    def search(self, text: str, most: int) -> list[dict[str, Any]]:
        """Yahoo's matches, under its own keys. It is asked only once, since someone is waiting to type on."""
        return self._try(partial(_search, text, most))

    def _summaries(self, symbols: list[str], ask: Callable[..., Any]) -> dict[str, dict[str, Any] | FetchError]:
        known = {symbol: _malformed(symbol) or memory.recall(self._session, ("summary", symbol)) for symbol in symbols}
        wanted = [symbol for symbol, summary in known.items() if summary is None]
        for first in range(0, len(wanted), _BATCH):
            batch = wanted[first : first + _BATCH]
            try:
                found = ask(partial(_summaries, batch))
            except FetchError as failure:
                # A page asks again at every redraw.
                for symbol in wanted[first:]:
                    known[symbol] = FetchError(failure.cause, failure.detail)
                    memory.remember(self._session, ("summary", symbol), known[symbol], _FAILURE_REMEMBERED)
                break
            for symbol in batch:
                known[symbol] = found.get(symbol) or FetchError(Cause.UNKNOWN)
                memory.remember(self._session, ("summary", symbol), known[symbol], _REMEMBERED)
        return known

    def _refusal(self, symbol: str) -> FetchError | None:
        """Why it is of no use to ask for this one's prices."""
        if malformed := _malformed(symbol):
            return malformed
        reason = memory.recall(self._session, ("no prices", symbol))
        return FetchError(*reason) if reason else None

    def _ask(self, question: Callable[[Any], Answer]) -> Answer:
        if self._given_up:
            raise self._given_up
        pauses, deadline = list(PAUSES), time.monotonic() + _PATIENCE
        while True:
            try:
                answer = self._try(question)
            except FetchError as failure:
                # A request that breaks may mend. A network that is not there is reported at once.
                may_mend = failure.cause is Cause.BAD_REPLY or (failure.cause is Cause.OFFLINE and self._connected)
                if not (may_mend and pauses and time.monotonic() < deadline):
                    self._note(failure)
                    raise
                self._connected = failure.cause is not Cause.OFFLINE
                time.sleep(pauses.pop(0))
            else:
                self._bad_replies = 0
                return answer

    def _note(self, failure: FetchError) -> None:
        self._bad_replies = self._bad_replies + 1 if failure.cause is Cause.BAD_REPLY else 0
        if failure.cause in (Cause.RATE_LIMIT, Cause.OFFLINE, Cause.LIBRARY) or self._bad_replies == _MOST_BAD_REPLIES:
            self._given_up = failure

    def _try(self, question: Callable[[Any], Answer]) -> Answer:
        with _ONE_AT_A_TIME:
            session = self._session
            if memory.recall(session, Cause.RATE_LIMIT):
                raise FetchError(Cause.RATE_LIMIT)
            try:
                with _explained():
                    _set_up(self._folder)
                    if not self._connected:
                        # Where packets are dropped, yfinance waits for two cookie servers before it tries the real
                        # request. This finds out in one wait, and any reply will do.
                        session.get(_ANY_PAGE, timeout=SEARCH_TIMEOUT, allow_redirects=False)
                        self._connected = True
                    return question(session)
            except FetchError as failure:
                if failure.cause is Cause.RATE_LIMIT:
                    memory.remember(session, Cause.RATE_LIMIT, True, _COOL_OFF)
                raise


def _malformed(symbol: str) -> FetchError | None:
    if _ISIN.fullmatch(symbol):
        return FetchError(Cause.UNKNOWN, "an ISIN is no ticker")
    if not _SYMBOL.fullmatch(symbol):
        return FetchError(Cause.UNKNOWN, "a ticker is one short word of letters, digits and . - = ^ &")
    return None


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
    # This spares a request for the time zone, which the prices bring with them. It dates no bar.
    ticker._tz = "UTC"
    asked = quotes.now()
    bars = ticker.history(period="max", auto_adjust=False, actions=True, timeout=TIMEOUT)
    about = ticker.history_metadata
    zone = about["exchangeTimezoneName"]
    # Converting to UTC instead would move Asian dates back a day.
    bars.index = pd.DatetimeIndex(bars.index).tz_localize(None).normalize().as_unit("us")
    # Today's bar may still be moving.
    closes, faults = adjustments.repair(bars[bars.index < pd.Timestamp(quotes.local_day(asked, zone))])
    if closes.empty:
        raise FetchError(Cause.EMPTY, "it has no finished day at all")
    name, instrument = about.get("longName") or about.get("shortName") or "", about.get("instrumentType") or ""
    opens = None
    if instrument == "CURRENCY":
        begun = bars[bars.index <= pd.Timestamp(quotes.local_day(asked, zone))]
        opens = begun["Open"].where(begun["Open"] > 0, closes).dropna()
    return quotes.Quotes(closes, about["currency"] or None, zone, asked, name.strip(), instrument, faults, opens)


def _summaries(symbols: list[str], session: Any) -> dict[str, dict[str, Any]]:
    # `Ticker.info` would make three requests for each symbol, and takes no time-out.
    from yfinance.data import YfData

    query = {"symbols": ",".join(symbols), "formatted": "false"}
    found = YfData(session=session).get_raw_json(_QUOTE_PAGE, query, timeout=TIMEOUT)["quoteResponse"]["result"]
    return {quote["symbol"]: {key: quote.get(key) for key in _SUMMARY_KEYS} for quote in found}


def _search(text: str, most: int, session: Any) -> list[dict[str, Any]]:
    import yfinance

    # Error replies are stored too, and would answer the next try.
    yfinance.data.YfData.cache_get.cache_clear()
    unwanted = {"news_count": 0, "lists_count": 0, "recommended": 0, "include_cb": False}
    found = yfinance.Search(text, max_results=most, session=session, timeout=SEARCH_TIMEOUT, **unwanted)
    # yfinance takes an error reply for a search without matches.
    if "quotes" not in found.response:
        raise FetchError(Cause.BAD_REPLY)
    return list(found.quotes)


@contextmanager
def _explained() -> Iterator[None]:
    """Every use of yfinance goes in here, since a new release may drop any of the names that it does not document."""
    try:
        yield
    except FetchError:
        raise
    except Exception as error:
        raise _meaning(error) from error


def _meaning(error: Exception) -> FetchError:
    # Classes are told by name, since yfinance itself may be what failed to import.
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if "YFRateLimitError" in kinds:
        return FetchError(Cause.RATE_LIMIT)
    if "YFTzMissingError" in kinds:
        return FetchError(Cause.UNKNOWN)
    if "YFPricesMissingError" in kinds:
        reason = getattr(error, "yahoo_reason", None) or ""
        if reason.startswith("No data found"):
            return FetchError(Cause.UNKNOWN)
        if not reason or reason.startswith("Data doesn't exist"):
            return FetchError(Cause.EMPTY, "it has none on any date")
        return FetchError(Cause.BAD_REPLY, reason)
    # A null in a malformed reply lacks attributes too.
    if isinstance(error, ImportError) or (isinstance(error, AttributeError) and "NoneType" not in str(error)):
        return FetchError(Cause.LIBRARY, f"{type(error).__name__}: {error.name}")
    if (status := getattr(getattr(error, "response", None), "status_code", 0)) >= 400:
        return FetchError(Cause.BAD_REPLY, f"HTTP {status}")
    # An error page in place of JSON raises something that is both an OSError and a ValueError.
    if isinstance(error, OSError) and not isinstance(error, ValueError):
        return FetchError(Cause.OFFLINE)
    return FetchError(Cause.BAD_REPLY, type(error).__name__)
