"""How much a study or a lesson may hold. Each limit is checked before work or memory is spent on it."""

import json
import re
import tomllib
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from .errors import StudyError

MOST_ITEMS = 20_000
"""In one list or table."""
MOST_VALUES = 2_000_000
"""In all. The correlations of 1,000 assets are a million."""
MOST_KEYS = 200_000
"""Keys, lists and tables in one file. The TOML parser spends up to 1 kB on each."""
MOST_DEPTH = 16
MOST_CHARACTERS = 1_000
MOST_DIGITS = 100
MOST_STUDY_BYTES = 30_000_000

_TOO_DEEP = f"lists, tables or dotted keys are nested more than the limit of {MOST_DEPTH} deep."
_TOO_MANY = f"there are more than the limit of {MOST_VALUES:,} values in all. Put large tables in data files."
_TEXT_OR_COMMENT = re.compile(
    r'""".*?(?:"{3,5}|\Z)|' + r"'''.*?(?:'{3,5}|\Z)|" + r""""[^"\n]*"?|'[^'\n]*'?|#[^\n]*""", re.DOTALL
)
_LONG_WORD = re.compile(rf"(?<!\w)\w{{{MOST_CHARACTERS + 1}}}")
_SURROGATE = re.compile("[\ud800-\udfff]")
_NO_MARK = bytes(set(range(256)) - set(b"[]{}=,.\n"))


def read_toml(text: str) -> dict[str, Any]:
    _check_syntax(text)
    return tomllib.loads(text)


def read_json(text: str) -> Any:
    _check_syntax(text)
    return json.loads(text)


def _check_syntax(text: str) -> None:
    """Measures TOML or JSON by its punctuation, since a parser's cost can grow with the square of a key's length."""
    bare = _TEXT_OR_COMMENT.sub("", text.replace("\\\\", "_").replace('\\"', "_"))
    marks = bare.encode().translate(None, _NO_MARK)
    if marks.count(b",") > MOST_VALUES:
        raise StudyError(_TOO_MANY)
    brackets = marks.translate(None, b"=,.\n")
    depths = accumulate(1 if bracket in b"[{" else -1 for bracket in brackets[: 2 * MOST_KEYS])
    if b"." * MOST_DEPTH in marks or max(depths, default=0) > MOST_DEPTH:
        raise StudyError(_TOO_DEEP)
    # A dot in a key or a heading opens a table. Any other is a decimal point.
    dots = sum(marks.count(b"." * run + end) for run in range(1, MOST_DEPTH) for end in (b"=", b"]"))
    if dots + marks.count(b"=") + len(brackets) // 2 > MOST_KEYS:
        raise StudyError(f"there are more than the limit of {MOST_KEYS:,} keys, lists and tables.")
    if _LONG_WORD.search(bare):
        raise StudyError(f"a key or a number is longer than the limit of {MOST_CHARACTERS:,} characters.")


class Oversize(ValueError):
    """`place` holds the keys and positions that lead to the value at fault."""

    def __init__(self, fault: str, place: tuple[int | str, ...] = ()) -> None:
        super().__init__(fault)
        self.place = place


def check_size(given: object, most_characters: int = MOST_CHARACTERS) -> None:
    """Holds every list, table, text and whole number in plain values to its limit, whatever they stand for."""
    count = 0

    def check(value: object, place: tuple[int | str, ...]) -> None:
        nonlocal count
        if isinstance(value, str):
            if len(value) > most_characters:
                raise Oversize(f"a text has {len(value):,} characters, and the limit is {most_characters:,}.", place)
            if _SURROGATE.search(value):
                raise Oversize(f"{value[:60]!a} is not valid Unicode text.", place)
        elif isinstance(value, int):
            if abs(value) >= 10**MOST_DIGITS:
                raise Oversize(f"a number has more than the limit of {MOST_DIGITS} digits.", place)
        elif isinstance(value, list | tuple | set | frozenset | Mapping):
            if len(value) > MOST_ITEMS:
                raise Oversize(f"there are {len(value):,} entries, and the limit is {MOST_ITEMS:,}.", place)
            if (count := count + len(value)) > MOST_VALUES:
                raise Oversize(_TOO_MANY)
            if len(place) >= MOST_DEPTH:
                raise Oversize(_TOO_DEEP, place[:4])
            if isinstance(value, Mapping):
                for key, item in value.items():
                    check(key, place)
                    check(item, (*place, str(key)))
            elif not _small_numbers(value):
                for position, item in enumerate(value):
                    check(item, (*place, position))

    check(given, ())


def _small_numbers(items: Any) -> bool:
    """A quick way past the rows of a large matrix."""
    return set(map(type, items)) <= {float, int} and all(abs(item) < 1e15 for item in set(items) if type(item) is int)
