"""Numbers and lists as they appear in messages."""

from collections.abc import Iterable
from difflib import get_close_matches


def percent(fraction: float, digits: int = 4) -> str:
    """A fraction in per cent, with at most `digits` significant digits: 0.112 is "11.2%"."""
    return f"{float(f'{100 * fraction:.{digits}g}') + 0.0:.12g}%"


def listing(names: Iterable[str], most: int = 6) -> str:
    """Names joined as in a sentence; past `most`, the rest are counted."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 asset", "1,200 assets"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(unknown: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a mistyped one, or lists them where none is near."""
    names = {name.casefold(): name for name in known}
    if nearest := get_close_matches(unknown.casefold(), names, n=1):
        return f'Did you mean "{names[nearest[0]]}"?'
    return f"The choices are {listing(names.values(), most=12)}."
