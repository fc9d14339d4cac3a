"""Histories from the disk where it has them, and otherwise from Yahoo."""

from datetime import date
from pathlib import Path
from typing import Any

from . import cache
from .client import Client
from .failures import FetchError, explain
from .quotes import Quotes


class Feed:
    """Serves one study, and gathers what its user must be told about the sources."""

    def __init__(self, session: Any, cache_dir: Path | str | None, end: date | None = None) -> None:
        self._folder = cache.default_folder() if cache_dir is None else Path(cache_dir)
        self._end = end
        self._served: dict[str, Quotes] = {}
        self._outdated: dict[str, FetchError] = {}
        self.client = Client(session, self._folder)
        self.notes: list[str] = []

    def history(self, name: str) -> Quotes:
        symbol = name.upper()
        if symbol not in self._served:
            self._served[symbol] = self._load(symbol)
        return self._served[symbol]

    def outdated(self) -> list[str]:
        """A warning for the tickers that came from an old download because a new one failed."""
        if not self._outdated:
            return []
        oldest = min(self._served[symbol].fetched for symbol in self._outdated)
        return [
            f"{' '.join(explain(self._outdated))} Meanwhile earlier downloads stand in, the oldest from "
            f"{oldest:%Y-%m-%d}, so later prices are missing."
        ]

    def _load(self, symbol: str) -> Quotes:
        try:
            kept = cache.read(self._folder, symbol)
        except (OSError, ValueError):
            kept = None
            self.notes.append(f"The cached prices of {symbol} could not be read, so they were asked for again.")
        if kept and kept.serves(self._end):
            return kept
        try:
            fresh = self.client.history(symbol)
        except FetchError as failure:
            if not (kept and failure.cause.passing):
                raise
            self._outdated[symbol] = failure
            return kept
        try:
            cache.write(self._folder, symbol, fresh)
        except OSError as error:
            self.notes.append(
                f"Downloads could not be cached ({error.strerror}). Set FRONTIER_LAB_CACHE to a writable folder."
            )
        return fresh
