"""The long names of the loaded data's symbols, for hovers and tables."""

from collections.abc import Mapping
from contextvars import ContextVar

_NAMES: ContextVar[Mapping[str, str]] = ContextVar("long names")


def use(long_names: Mapping[str, str]) -> None:
    """From now on in this thread."""
    _NAMES.set(long_names)


def long(symbol: str) -> str:
    """Empty where none is known."""
    return _NAMES.get({}).get(symbol, "")


def full(symbol: str) -> str:
    """As in "KO · Coca-Cola"."""
    return f"{symbol} · {name}" if (name := long(symbol)) else symbol
