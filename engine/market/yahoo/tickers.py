"""Tickers as users type them."""

from collections.abc import Callable, Iterable, Iterator

from ...core.errors import DataError

Progress = Callable[[float, str], None]
"""Takes the fraction done and a text. It may raise, to cancel."""


def spellings(tickers: Iterable[str]) -> dict[str, str]:
    """The first spelling of each ticker, by Yahoo's upper-case symbol. Blanks are left out."""
    if isinstance(tickers, str):
        raise DataError(f'The tickers must be a list, such as ["AAPL", "MSFT"], and not the one text "{tickers}".')
    found: dict[str, str] = {}
    for name in filter(None, map(str.strip, tickers)):
        found.setdefault(name.upper(), name)
    return found


def reporting(names: list[str], progress: Progress | None) -> Iterator[str]:
    """Each name in turn, announced to `progress`."""
    for done, name in enumerate(names):
        if progress:
            progress(done / len(names), f"Loading {name} from Yahoo")
        yield name
    if progress:
        progress(1.0, "Loaded from Yahoo")
