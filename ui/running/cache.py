"""Results shared by all visitors, within a bound on memory. A key holds everything that its value depends on."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")
_SHAPES: dict[str, tuple[type, ...]] = {
    "small": (float, int, type, type(None)),
    "pandas": (pd.DataFrame, pd.Series, pd.Index),
    "array": (np.ndarray,),
    "mapping": (Mapping,),
    "items": (list, tuple, set),
}


class Cache:
    """Drops the least recently used values first. Callers who want one key at the same moment share one computation."""

    def __init__(self, most_bytes: int, stretch: int = 0) -> None:
        """The bound stretches to `stretch` times the largest value, so that a large result and its data both stay."""
        self._most_bytes, self._stretch = most_bytes, stretch
        self._bytes = 0
        self._values: OrderedDict[Hashable, Any] = OrderedDict()
        self._sizes: dict[Hashable, int] = {}
        self._underway: dict[Hashable, Future[Any]] = {}
        self._lock = threading.RLock()

    def get(self, key: Hashable) -> Any:
        """The value, or None."""
        with self._lock:
            if key not in self._values:
                return None
            self._values.move_to_end(key)
            return self._values[key]

    def put(self, key: Hashable, value: object) -> None:
        """The newest value always stays, however large."""
        size = size_of(value)
        with self._lock:
            self._bytes += size - self._sizes.get(key, 0)
            self._values[key], self._sizes[key] = value, size
            self._values.move_to_end(key)
            while self._is_full() and len(self._values) > 1:
                self._bytes -= self._sizes.pop(self._values.popitem(last=False)[0])

    def _is_full(self) -> bool:
        return self._bytes > self._most_bytes and self._bytes > self._stretch * max(self._sizes.values())

    def compute(self, key: Hashable, work: Callable[[], T], keep: Callable[[T], bool] = lambda value: True) -> T:
        while True:
            with self._lock:
                if (known := self.get(key)) is not None:
                    return known  # type: ignore[no-any-return]
                if (others := self._underway.get(key)) is None:
                    own: Future[Any] = self._underway.setdefault(key, Future())
                    break
            # If the other caller fails or is interrupted, this one tries for itself.
            if (known := others.result()) is not None:
                return known  # type: ignore[no-any-return]
        value = None
        try:
            value = work()
            if keep(value):
                self.put(key, value)
            return value
        finally:
            with self._lock:
                del self._underway[key]
            own.set_result(value)


def size_of(value: object) -> int:
    """About how many bytes a value holds, counting each array once."""
    seen: set[int] = set()
    total, pending = 0, list[Any]([value])
    while pending:
        item = pending.pop()
        kind: type = type(item)
        if (shape := _shape(kind)) == "small" or id(item) in seen:
            total += 32
            continue
        seen.add(id(item))
        total += 64 + 8 * (item.size + len(item)) if shape == "pandas" else sys.getsizeof(item)
        if shape == "array":
            pending.append(item.base)
        elif shape == "mapping":
            pending += item.values()
        elif shape == "items":
            pending += item
        elif shape == "object" and hasattr(item, "__dict__") and not callable(item):
            pending.append(vars(item))
    return total


@lru_cache(maxsize=1024)
def _shape(kind: type) -> str:
    """A result has thousands of parts, but few types."""
    return next((shape for shape, kinds in _SHAPES.items() if issubclass(kind, kinds)), "object")


# A result grows a little after it is measured, as its lazy fields fill, so this is well below what a laptop can spare.
SHARED = Cache(300_000_000, stretch=3)
