"""Histories from the disk where it has them, and otherwise from Yahoo."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import Any

from ...core.phrases import listing
from . import cache
from .client import Client
from .failures import FetchError, explain
from .quotes import Quotes


class Feed:
    """Serves one study, and gathers what its user must be told about the sources."""

    def __init__(
        self, session: Any, cache_dir: Path | str | None, end: date | None = None, expected: Iterable[str] = ()
    ) -> None:
        """`expected` are the symbols that will be asked for."""
        self._to_come = dict.fromkeys(expected)
        self._folder = cache.default_folder() if cache_dir is None else Path(cache_dir)
        self._end = end
        self._served: dict[str, Quotes] = {}
        self._outdated: dict[str, FetchError] = {}
        self._unchecked: dict[str, FetchError] = {}
        self.client = Client(session, self._folder)
        self.notes: list[str] = []

    def history(self, name: str) -> Quotes:
        symbol = name.upper()
        if symbol not in self._served:
            if self.client.met_unknown and self._to_come:
                self.client.screen(self._to_come)
                self._to_come.clear()
            self._to_come.pop(symbol, None)
            self._served[symbol] = self._load(symbol)
        return self._served[symbol]

    def outdated(self) -> list[str]:
        """Warnings for the tickers that came from an old download because a new one failed."""
        warnings = []
        if self._outdated:
            oldest = min(self._served[symbol].fetched for symbol in self._outdated)
            warnings.append(
                f"{' '.join(explain(self._outdated))} Meanwhile earlier downloads stand in, the oldest from "
                f"{oldest:%Y-%m-%d}, so later prices are missing."
            )
        if self._unchecked:
            reasons = explain({name: why for name, why in self._unchecked.items() if name not in self._outdated})
            unchecked = f"An earlier version cached {listing(self._unchecked)}, without a check against the dividends."
            warnings.append(" ".join([*reasons, unchecked]))
        return warnings

    def _load(self, symbol: str) -> Quotes:
        try:
            kept = cache.read(self._folder, symbol)
        except (OSError, ValueError):
            kept = None
            self.notes.append(f"The cached prices of {symbol} could not be read, so they were asked for again.")
        current = kept is not None and kept.serves(self._end)
        # Indices and exchange rates pay nothing out.
        unchecked = kept is not None and kept.faults is None and not (kept.is_index(symbol) or symbol.endswith("=X"))
        if kept and current and not unchecked:
            return kept
        try:
            fresh = self.client.history(symbol)
        except FetchError as failure:
            if not (kept and (current or failure.cause.passing)):
                raise
            if not current:
                self._outdated[symbol] = failure
            if unchecked:
                self._unchecked[symbol] = failure
            return kept
        try:
            cache.write(self._folder, symbol, fresh)
        except OSError as error:
            self.notes.append(cache.not_stored(error))
        return fresh
