"""What the process has lately learnt from Yahoo, so that no study or visitor asks for it again."""

import threading
from collections.abc import Hashable
from datetime import datetime, timedelta
from typing import Any
from weakref import WeakKeyDictionary

from . import quotes

_MOST_ENTRIES = 20_000
_LOCK = threading.Lock()
# By HTTP session, of which the process has one unless a caller brings its own.
_ENTRIES: WeakKeyDictionary[Any, dict[Hashable, tuple[datetime, Any]]] = WeakKeyDictionary()


def remember(session: Any, key: Hashable, value: Any, life: timedelta) -> None:
    with _LOCK:
        entries = _ENTRIES.setdefault(session, {})
        entries.pop(key, None)
        entries[key] = quotes.now() + life, value
        if len(entries) > _MOST_ENTRIES:
            del entries[next(iter(entries))]


def recall(session: Any, key: Hashable) -> Any:
    """The value, or None if there is none or its life is over."""
    with _LOCK:
        entry = _ENTRIES.get(session, {}).get(key)
    return entry[1] if entry and quotes.now() < entry[0] else None


def forget() -> None:
    """End the cool-off after a rate limit, and forget unknown tickers and capitalisations. Cached prices stay."""
    with _LOCK:
        _ENTRIES.clear()
