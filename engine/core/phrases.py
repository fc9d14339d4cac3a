"""Numbers and lists as they appear in messages."""

from collections.abc import Iterable
from difflib import SequenceMatcher, get_close_matches
from heapq import nlargest

_LONGEST_MISTYPED, _MOST_COMPARED = 100, 100
_OTHER_NAMES = {
    "previous_weights": ("portfolio",),
    "current_weights": ("portfolio",),
    "weight_bounds": ("min_weight", "max_weight"),
    "variance": ("volatility",),
    "std": ("volatility",),
}
"""What other libraries call things. The name here that is spelt most like one of these means something else."""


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
    if (meant := _OTHER_NAMES.get(unknown.casefold())) and all(name in names for name in meant):
        return "Did you mean {}?".format(listing(f'"{names[name]}"' for name in meant))
    if len(unknown) <= _LONGEST_MISTYPED and (nearest := _nearest(unknown.casefold(), names)):
        return f'Did you mean "{names[nearest[0]]}"?'
    return f"The choices are {listing(names.values(), most=12)}."


def _nearest(word: str, names: Iterable[str]) -> list[str]:
    """A full comparison is slow, so only the names that share the most letters get one."""
    matcher = SequenceMatcher(b=word)

    def shared(name: str) -> float:
        matcher.set_seq1(name)
        return matcher.quick_ratio()

    return get_close_matches(word, nlargest(_MOST_COMPARED, names, key=shared), n=1)
