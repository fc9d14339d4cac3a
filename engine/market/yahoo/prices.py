"""A Market from Yahoo tickers."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import DataError
from ...core.phrases import counted, listing
from ..directory import securities
from ..market import Market
from . import currencies, instruments
from .failures import Cause, FetchError, explain
from .feed import Feed
from .quotes import Quotes
from .tickers import Progress, reporting, spellings

_CREDIT = (
    "From Yahoo Finance through yfinance, for personal use under Yahoo's terms. Closes are adjusted for splits and "
    "dividends; an index such as ^GSPC leaves dividends out."
)
_ZONES_NOTE = (
    "These exchanges lie in different time zones. Where they close hours apart, daily returns understate "
    "correlations: prefer weekly or monthly ones."
)


def fetch_prices(
    tickers: Iterable[str],
    start: date | None = None,
    end: date | None = None,
    *,
    benchmark: str | None = None,
    currency: str | None = None,
    other_columns: Iterable[str] = (),
    session: Any = None,
    cache_dir: Path | str | None = None,
    progress: Progress | None = None,
) -> Market:
    """Adjusted daily closes from `start` to `end`, both included, in `currency` or else the assets' commonest.

    Columns are named as typed. An asset or benchmark that fails is left out with a warning. `other_columns` are
    rates or volatilities: no assets, in no currency, and an error if they fail, as is having no asset left. Among
    them ^IRX, a discount rate, is made an effective one.
    """
    others = spellings(other_columns)
    assets = {symbol: name for symbol, name in spellings(tickers).items() if symbol not in others}
    compared = spellings([benchmark or ""])
    names = {**assets, **{symbol: name for symbol, name in compared.items() if symbol not in assets}, **others}
    if not assets:
        raise DataError("There is no ticker to invest in. Give at least one, such as AAPL.")
    if start and end and start > end:
        raise DataError(f"The start, {start}, is after the end, {end}. Swap them.")
    currency = currencies.checked(currency)

    download = _Download(Feed(session, cache_dir, end, names))
    for name in reporting(list(names.values()), progress):
        download.add(name, start, end, is_price=name.upper() not in others)
    download.require_all(others.values())
    download.require_any(assets.values())
    prices = [name for name in download.columns if name.upper() not in others]
    download.convert(
        prices,
        currency or currencies.commonest(download.columns[name].currency for name in download.among(assets.values())),
    )
    download.require_any(assets.values())
    return download.market(assets.values(), next((names[symbol] for symbol in compared), None), prices)


@dataclass
class _Download:
    """The columns gathered so far, and what happened to the rest."""

    feed: Feed
    columns: dict[str, Quotes] = field(default_factory=dict)
    failures: dict[str, FetchError] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, name: str, start: date | None, end: date | None, is_price: bool) -> None:
        try:
            quotes = self.feed.history(name)
        except FetchError as failure:
            self.failures[name] = failure
            return
        dates = quotes.closes.index
        if name.upper().endswith("=X"):
            quotes = replace(quotes, closes=currencies.daily_rates(quotes).reindex(dates, method="ffill"))
        closes = quotes.closes[(dates >= pd.Timestamp(start or dates[0])) & (dates <= pd.Timestamp(end or dates[-1]))]
        if closes.empty:
            self.failures[name] = FetchError(Cause.EMPTY, f"they run from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}")
        elif is_price and (closes < 0).any():
            self.failures[name] = FetchError(Cause.NEGATIVE, f"last on {closes.index[closes < 0][-1]:%Y-%m-%d}")
        else:
            if not is_price and name.upper() == instruments.BILLS:
                closes = instruments.effective_bill_rate(closes)
                self.notes.append(f"{name}: converted from a discount rate to an effective yearly rate.")
            self.columns[name] = replace(quotes, closes=closes)

    def _report_faults(self, name: str, quotes: Quotes) -> None:
        """Only those that bear on a return in these dates."""
        days = defaultdict(list)
        for day, fault in quotes.faults or ():
            if quotes.closes.index[0] < day <= quotes.closes.index[-1]:
                days[fault].append(f"{day:%Y-%m-%d}")
        for fault, dates in days.items():
            found = f"{name}: Yahoo's adjusted closes {fault.value}, on {listing(dates)}."
            if fault.repaired:
                self.notes.append(f"{found} They were repaired from the payouts that it lists.")
            else:
                self.warnings.append(f"{found} Its returns may be wrong there: check them against another source.")

    def among(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name in self.columns]

    def require_all(self, names: Iterable[str]) -> None:
        if any(name in self.failures for name in names):
            raise DataError(" ".join(explain(self.failures)))

    def require_any(self, names: Iterable[str]) -> None:
        if not self.among(names):
            raise DataError(" ".join(explain(self.failures)))

    def convert(self, names: list[str], target: str) -> None:
        """Put these columns into whole units of `target`."""
        by_unit = defaultdict(list)
        for name in names:
            by_unit[self.columns[name].currency].append(name)
        self.notes.append(f"Prices are in {target}.")
        for unit, group in by_unit.items():
            if unit is None:
                self.warnings.append(f"Yahoo names no currency for {listing(group)}, so it is taken to be {target}.")
                continue
            source, worth = currencies.whole_unit(unit)
            if worth != 1:
                self.notes.append(f"{listing(group)}: divided by 100, from {unit} to {source}.")
                for name in group:
                    quotes = self.columns[name]
                    self.columns[name] = replace(quotes, closes=quotes.closes * worth, currency=source)
            if source != target:
                self._exchange(group, source, target)
        if len({self.columns[name].zone for name in self.among(names)}) > 1:
            self.notes.append(_ZONES_NOTE)

    def _exchange(self, group: list[str], source: str, target: str) -> None:
        dates = pd.DatetimeIndex(self._table(group).index)
        try:
            rates = {early: currencies.rates(self.feed, source, target, dates, early) for early in (False, True)}
        except FetchError as failure:
            if failure.cause.passing:
                self._drop(group, FetchError(failure.cause, f"the exchange rate from {source} to {target} is needed"))
            else:
                self.warnings.append(
                    f"Yahoo has no exchange rate from {source} to {target}, so the prices of {listing(group)} stay in "
                    f"{source}, and their returns leave out the currency's moves. Drop them or choose another currency."
                )
            return
        for name in group:
            quotes = self.columns[name]
            closes = (quotes.closes * rates[currencies.closes_early(quotes.zone)]).dropna()
            if closes.empty:
                self._drop([name], FetchError(Cause.EMPTY, f"there is no exchange rate from {source} to {target}"))
                continue
            if lost := len(self.columns[name].closes) - len(closes):
                self.warnings.append(
                    f"Left out {counted(lost, 'price')} of {name}, on dates with no exchange rate from {source} to "
                    f"{target}."
                )
            self.columns[name] = replace(self.columns[name], closes=closes, currency=target)
        if converted := self.among(group):
            self.notes.append(f"{listing(converted)}: converted from {source} to {target} at each day's rate.")

    def _drop(self, names: list[str], failure: FetchError) -> None:
        for name in names:
            del self.columns[name]
            self.failures[name] = failure

    def _table(self, names: Iterable[str]) -> pd.DataFrame:
        return pd.concat({name: self.columns[name].closes for name in names}, axis=1, sort=True).rename_axis("Date")

    def market(self, assets: Iterable[str], benchmark: str | None, prices: Iterable[str]) -> Market:
        """`prices` are the columns that hold no rates or volatilities."""
        priced = {name: self.columns[name] for name in self.among(prices)}
        for name, quotes in priced.items():
            self._report_faults(name, quotes)
        held = {name: priced[name] for name in self.among(assets)}
        doubts = instruments.doubts(held, {name: quotes for name, quotes in priced.items() if name == benchmark})
        units = {quotes.currency for quotes in priced.values()}
        long_names = {name: _long_name(name.upper(), quotes) for name, quotes in self.columns.items()}
        outdated = self.feed.outdated()
        left_out = [f"Left out: {message}" for message in explain(self.failures)]
        return Market(
            self._table(self.columns),
            tuple(held),
            benchmark=benchmark if benchmark in self.columns else None,
            name="Yahoo Finance",
            credit=_CREDIT,
            traded=True,
            notes=tuple(dict.fromkeys([*self.notes, *self.feed.notes])),
            warnings=(*left_out, *outdated, *doubts, *self.warnings),
            partial=bool(outdated) or any(failure.cause.passing for failure in self.failures.values()),
            long_names={name: long_name for name, long_name in long_names.items() if long_name},
            price_only=tuple(
                name for name, quotes in priced.items() if instruments.is_price_index(name.upper(), quotes)
            ),
            currency=units.pop() if len(units) == 1 else None,
        )


def _long_name(symbol: str, quotes: Quotes) -> str:
    return quotes.long_name or (securities()[symbol].name if symbol in securities() else "")
