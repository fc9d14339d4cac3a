"""How long work reports on itself. A callback cancels the work by raising."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the share done, from 0 to 1, and a few words on what is being done."""


def silent(share: float, doing: str) -> None:
    """The callback of a caller that does not watch."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """A callback for a step that takes the whole from `start` to `end`."""
    return lambda share, doing: progress(start + share * (end - start), doing)
