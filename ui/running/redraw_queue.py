"""Lets visitors' redraws run in the order that they were asked for.

Python runs one thread at a time, so redraws that overlap all end as late as the last. In turn, only the last does.
"""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass
class _Turn:
    began: Future[float] = field(default_factory=Future)
    ended: threading.Event = field(default_factory=threading.Event)


class RedrawQueue:
    """A turn lapses after `longest` seconds. Its work goes on, but the next one no longer waits for it."""

    def __init__(self, longest: float) -> None:
        self._longest = longest
        self._last: _Turn | None = None
        self._lock = threading.Lock()

    @contextmanager
    def take(self) -> Iterator[None]:
        own = _Turn()
        with self._lock:
            ahead, self._last = self._last, own
        if ahead:
            ahead.ended.wait(ahead.began.result() + self._longest - time.monotonic())
        own.began.set_result(time.monotonic())
        try:
            yield
        finally:
            own.ended.set()


REDRAWS = RedrawQueue(longest=0.25)
