"""A transport that answers as Yahoo does, so that tests run the real yfinance without a network.

yahoo = install(monkeypatch, tmp_path)
yahoo.add("AAPL", random_walk("2020-01-01", "2020-12-31", seed=1))
"""

import json
from collections import defaultdict
from dataclasses import dataclass
from urllib.parse import parse_qs, unquote, urlsplit

import numpy as np
import pandas as pd
import requests

from engine.market.yahoo import client

RATE_LIMIT = (429, "Too Many Requests")
DOWN = (503, "<html><body>Service unavailable</body></html>")
SERVER_ERROR = (500, {"chart": {"result": None, "error": {"code": "Internal", "description": "Internal error"}}})
OFFLINE = requests.ConnectionError("There is no route to the host")
TIMED_OUT = requests.Timeout("The read timed out")

_UNKNOWN = {"code": "Not Found", "description": "No data found, symbol may be delisted"}
_EXCHANGES = {"America/New_York": "NASDAQ", "Europe/Berlin": "XETRA"}
_CONSENT = '<form><input name="csrfToken" value="token"><input name="sessionId" value="session"></form>'


def install(monkeypatch, folder):
    """Send every download to a new stand-in, with the cache under `folder` and no pause between retries."""
    yahoo = StandInYahoo()
    monkeypatch.setattr(client, "default_session", lambda: yahoo)
    monkeypatch.setattr(client, "PAUSES", (0,) * len(client.PAUSES))
    monkeypatch.setenv("FRONTIER_LAB_CACHE", str(folder / "cache"))
    return yahoo


def random_walk(start, end, seed):
    """Prices on every weekday."""
    dates = pd.bdate_range(start, end)
    return pd.Series(100 * np.exp(np.random.default_rng(seed).normal(0.0004, 0.01, len(dates)).cumsum()), dates)


@dataclass
class Listing:
    adjusted: pd.Series
    currency: str | None
    zone: str
    summary: dict
    unadjusted: pd.Series
    name: str | None
    isin: str | None
    kind: str
    opens: pd.Series
    events: dict
    """By Yahoo's name for a kind of payout, the amounts by date."""


class StandInYahoo(requests.Session):
    def __init__(self):
        super().__init__()
        self.listings = {}
        self.outage = None
        """A failure that meets every request."""
        self.failures = defaultdict(list)
        """By symbol, the failures that meet its next requests for prices, one each."""
        self.asked = []
        """The symbol of each request for prices."""
        self.searched = []
        """The text of each search."""
        self.quoted = []
        """The symbols of each request for quotes."""
        self.quote_failure = None
        """A failure that meets every request for quotes."""
        self.timeouts = []
        """One for each request of any kind."""

    def add(
        self,
        symbol,
        adjusted,
        currency="USD",
        zone="America/New_York",
        unadjusted=None,
        *,
        name=None,
        isin=None,
        kind=None,
        opens=None,
        dividends=(),
        gains=(),
        **summary,
    ):
        """`kind` is Yahoo's type, such as ETF or "Mutual fund": unless given, INDEX after a ^ and otherwise EQUITY.

        `dividends` and `gains` are amounts by date, which change no price here.
        `summary` takes the keys of Yahoo's quote, such as marketCap.
        """
        kind = (kind or ("INDEX" if symbol.startswith("^") else "EQUITY")).upper().replace(" ", "")
        kind = {"STOCK": "EQUITY", "CRYPTO": "CRYPTOCURRENCY"}.get(kind, kind)
        unadjusted = adjusted if unadjusted is None else unadjusted
        opens = unadjusted if opens is None else opens
        events = {"dividends": dict(dividends), "capitalGains": dict(gains)}
        self.listings[symbol] = Listing(adjusted, currency, zone, summary, unadjusted, name, isin, kind, opens, events)

    def add_rate(self, currency, per_dollar):
        """`per_dollar` is the rate at each day's end. Yahoo's bar opens and closes at the rate of the day's start, and
        only the latest bar has a true close."""
        opens = per_dollar.ffill().shift().fillna(per_dollar).where(per_dollar.notna())
        closes = pd.concat([opens.iloc[:-1], per_dollar.iloc[-1:]])
        self.add(
            f"{currency}=X", closes, currency, "Europe/London", name=f"USD/{currency}", kind="CURRENCY", opens=opens
        )

    def add_recording(self, symbol, bars, zone="America/New_York"):
        """`bars` is a table as yfinance gives it, by plain dates."""
        paid = bars.reindex(columns=["Dividends", "Capital Gains"])
        dividends, gains = (paid[name][paid[name] > 0] for name in paid)
        kind = "MUTUALFUND" if "Capital Gains" in bars else "EQUITY"
        self.add(symbol, bars["Adj Close"], "USD", zone, bars["Close"], kind=kind, dividends=dividends, gains=gains)

    def send(self, request, timeout=None, **_):
        self.timeouts.append(timeout)
        url = urlsplit(request.url)
        symbol = unquote(url.path.rpartition("/")[2])
        failure = self.outage
        if "/v8/finance/chart/" in url.path:
            self.asked.append(symbol)
            failure = failure or (self.failures[symbol].pop(0) if self.failures[symbol] else None)
        if url.path == "/v7/finance/quote":
            self.quoted.append(parse_qs(url.query)["symbols"][0].split(","))
            failure = failure or self.quote_failure
        if url.path == "/v1/finance/search":
            self.searched.append(parse_qs(url.query)["q"][0])
        if isinstance(failure, Exception):
            raise failure
        reply = requests.Response()
        reply.status_code, body = failure or self._answer(url, symbol)
        reply._content = (body if isinstance(body, str) else json.dumps(body)).encode()
        reply.url, reply.request, reply.encoding = request.url, request, "utf-8"
        return reply

    def _answer(self, url, symbol):
        if url.hostname == "fc.yahoo.com":
            self.cookies.set("A3", "cookie", domain=".yahoo.com", path="/", expires=2**32)
            return 404, ""
        if url.hostname in ("guce.yahoo.com", "consent.yahoo.com"):
            return 200, _CONSENT
        if url.path == "/v1/test/getcrumb":
            return 200, "crumb"
        if url.path == "/v7/finance/quote":
            found = [
                {"symbol": symbol, "quoteType": listing.kind, "currency": listing.currency, **listing.summary}
                for symbol in self.quoted[-1]
                if (listing := self.listings.get(symbol))
            ]
            return 200, {"quoteResponse": {"result": found, "error": None}}
        if url.path == "/v1/finance/search":
            return 200, _search(self.listings, parse_qs(url.query))
        if "/v8/finance/chart/" not in url.path:
            raise AssertionError(f"The stand-in has no answer for {url.geturl()}")
        if symbol not in self.listings:
            return 404, {"chart": {"result": None, "error": _UNKNOWN}}
        return 200, {"chart": {"result": [_chart(symbol, self.listings[symbol], parse_qs(url.query))], "error": None}}


def _search(listings, query):
    text = query["q"][0].upper()
    found = [
        {
            "symbol": symbol,
            "quoteType": listing.kind,
            "exchDisp": _EXCHANGES.get(listing.zone, listing.zone.rpartition("/")[2]),
            "isYahooFinance": True,
            **({"longname": listing.name, "shortname": listing.name[:31]} if listing.name else {}),
        }
        for symbol, listing in listings.items()
        if symbol.startswith(text) or text == listing.isin or text in (listing.name or "").upper()
    ][: int(query["quotesCount"][0])]
    return {"explains": [], "count": len(found), "quotes": found, "news": [], "lists": []}


def _stamps(dates, listing):
    # A bar is stamped at the exchange's opening, which in Sydney is the day before in UTC. A currency's is at midnight.
    opening = pd.Timedelta(0) if listing.kind == "CURRENCY" else pd.Timedelta(hours=9, minutes=30)
    return (pd.DatetimeIndex(dates) + opening).tz_localize(listing.zone).as_unit("s").asi8


def _events(listing, query):
    asked = query.get("events", [""])[0].replace("div", "dividends").split(",")
    return {
        kind: {
            str(stamp): {"amount": amount, "date": stamp}
            for stamp, amount in zip(_stamps(list(paid), listing).tolist(), paid.values(), strict=True)
        }
        for kind, paid in listing.events.items()
        if paid and kind in asked
    }


def _chart(symbol, listing, query):
    stamps = _stamps(listing.adjusted.index, listing)
    if "period1" in query:
        rows = (stamps >= int(query["period1"][0])) & (stamps < int(query["period2"][0]))
    else:
        rows = slice(-1, None)
    adjusted, closes, opens = (
        [None if np.isnan(price) else price for price in series.to_numpy(dtype=float)[rows].tolist()]
        for series in (listing.adjusted, listing.unadjusted, listing.opens)
    )
    meta = {
        "symbol": symbol,
        "currency": listing.currency,
        "instrumentType": listing.kind,
        **({"longName": listing.name, "shortName": listing.name[:31]} if listing.name else {}),
        "exchangeTimezoneName": listing.zone,
        "priceHint": 2,
        "validRanges": ["1d", "5d", "1mo", "1y", "max"],
    }
    if not closes:
        return {"meta": meta, "indicators": {"quote": [{}], "adjclose": [{}]}}
    volume = [None if close is None else 1000 for close in closes]
    quote = {**dict.fromkeys(["high", "low", "close"], closes), "open": opens, "volume": volume}
    indicators = {"quote": [quote], "adjclose": [{"adjclose": adjusted}]}
    events = {"events": found} if (found := _events(listing, query)) else {}
    return {"meta": meta, "timestamp": stamps[rows].tolist(), "indicators": indicators, **events}
