"""Well-known securities, and the symbols that a typed or pasted text stands for. Nothing here needs a network."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cache
from itertools import groupby
from pathlib import Path
from types import MappingProxyType

from .name_index import FILLERS, NameIndex, symbol_key, words_of

_FILE = Path(__file__).resolve().parents[2] / "assets" / "data" / "securities.csv"
# Yahoo's suffix for the exchanges that other sites write before a colon. LON:BP is not New York's BP.
_SUFFIXES = {
    **dict.fromkeys(["NASDAQ", "NYSE", "NYSEARCA", "ARCA", "AMEX", "NYSEAMERICAN", "BATS", "CBOE", "MUTF"], ""),
    "LON": ".L",
    "LSE": ".L",
    "ETR": ".DE",
    "XETR": ".DE",
    "XETRA": ".DE",
    "EPA": ".PA",
    "AMS": ".AS",
    "SWX": ".SW",
    "SIX": ".SW",
    "BIT": ".MI",
    "BME": ".MC",
    "TSX": ".TO",
    "ASX": ".AX",
    "NSE": ".NS",
    "TYO": ".T",
    "HKG": ".HK",
    "KRX": ".KS",
}
_SEPARATOR = re.compile(r"[;\t\r\n]|,(?! *(?:inc|incorporated|ltd|limited|llc)\b)", re.IGNORECASE)
_WORD = re.compile(r"(?:\S+: +)?\S+")
_WRAPPING = "\"'“”‘’()[]"
_TICKER = re.compile(r"(\w+: *)?[$^]?([A-Z0-9&]{1,5}|[A-Z0-9&-]+[-.=/][A-Z]{1,4}|\w*\d\w*)")
_LONGEST_TICKER = 5
_SHORTEST_PART = 4
_MOST_WORDS = 16
_NEAR = 0.75


@dataclass(frozen=True)
class Security:
    symbol: str
    """As Yahoo spells it."""
    name: str
    kind: str
    """Stock, ETF, Mutual fund, Index, Crypto, Currency or Future; empty if unknown."""
    exchange: str = ""


@cache
def securities() -> Mapping[str, Security]:
    """The bundled directory, by symbol."""
    with _FILE.open(encoding="utf-8", newline="") as file:
        return MappingProxyType({row["symbol"]: Security(**row) for row in csv.DictReader(file)})


def resolve(text: str, known: Mapping[str, str]) -> tuple[list[str], list[str]]:
    """The symbols that `text` lists by symbol or by name, and, as typed, its entries that fit none or several.

    `known` gives the long names of the loaded data's columns, or "". A symbol beats a whole name, which beats part
    of a name, and in each of the three a column beats the directory.
    """
    reader = _Reader(known)
    entries = [entry for field in _fields(text, known) for entry in reader.entries(field)]
    symbols = [entry.symbol for entry in entries if entry.symbol is not None]
    unrecognised = [entry.text for entry in entries if entry.symbol is None]
    return list(dict.fromkeys(symbols)), list(dict.fromkeys(unrecognised))


def suggestions(text: str, known: Mapping[str, str], limit: int = 6) -> list[Security]:
    """The columns and directory entries that come nearest to one entry, the best first."""
    typed = words_of(text.rpartition(":")[2])
    if not typed:
        return []
    listed = {symbol_key(symbol): security for symbol, security in securities().items()}
    columns = []
    for column, name in known.items():
        same = listed.pop(symbol_key(column), Security(column, "", ""))
        columns.append(Security(column, name or same.name, same.kind))
    scored = [(_likeness(typed, security), security) for security in (*columns, *listed.values())]
    scored.sort(key=lambda pair: -pair[0])
    return [security for likeness, security in scored if likeness >= _NEAR][:limit]


def _likeness(typed: list[str], security: Security) -> float:
    """Above 1 where the text is found as it is; up to 1 for a misspelling."""
    letters, symbol, name = "".join(typed), words_of(security.symbol), words_of(security.name)
    spellings = ["".join(symbol), *symbol[:1], "".join(name)]
    if letters in spellings:
        return 4
    if any(spelling.startswith(letters) for spelling in spellings):
        return 3
    if all(any(word.startswith(part) for word in (*symbol, *name)) for part in typed):
        return 2
    matchers = [SequenceMatcher(None, letters, other) for other in (*spellings, *name, "".join(name[: len(typed)]))]
    return max((matcher.ratio() for matcher in matchers if matcher.real_quick_ratio() >= _NEAR), default=0)


def _fields(text: str, known: Mapping[str, str]) -> Iterator[str]:
    """The text cut at each separator that is no part of a name."""
    names = [*known, *known.values(), *(security.name for security in securities().values())]
    kept_whole = sorted((name for name in names if _SEPARATOR.search(name)), key=len, reverse=True)
    pattern = rf"(?<![^\s,;\"])\"?({'|'.join(map(re.escape, kept_whole)) or '(?!)'})\"?(?![^\s,;])"
    for position, piece in enumerate(re.split(pattern, text, flags=re.IGNORECASE)):
        fields = [piece] if position % 2 else _SEPARATOR.split(piece)
        yield from filter(None, map(str.strip, fields))


@cache
def _directory() -> NameIndex:
    return NameIndex({symbol: [security.name] for symbol, security in securities().items()})


@dataclass(frozen=True)
class _Entry:
    text: str
    symbol: str | None = None


class _Reader:
    """Reads entries against the loaded columns and the directory."""

    def __init__(self, known: Mapping[str, str]) -> None:
        names = {}
        for column, name in known.items():
            listed = [securities()[symbol].name for symbol in _directory().spelt(column)]
            names[column] = [name, *listed, *([] if _TICKER.fullmatch(column) else [column])]
        self._columns = NameIndex(names)

    def entries(self, field: str) -> list[_Entry]:
        """One entry, or several if the field is a list with only spaces between them."""
        if found := self._matches(field):
            return [_Entry(field, _only(found))]
        parts = list(self._parts(field))
        if self._are_tickers(parts):
            return parts
        joined: list[_Entry] = []
        for unrecognised, run in groupby(parts, key=lambda part: part.symbol is None):
            neighbours = list(run)
            texts = [part.text for part in neighbours]
            is_name = unrecognised and not all(map(_is_ticker, texts))
            joined += [_Entry(" ".join(texts))] if is_name else neighbours
        # A known name among unknown words is more likely another company, as in "Apple Hospitality".
        recognised = sum(entry.symbol is not None for entry in joined)
        unknown_names = sum(entry.symbol is None and not _is_ticker(entry.text) for entry in joined)
        is_list = recognised > max(unknown_names, 1) or (recognised > 0 and not unknown_names and not field.isupper())
        return joined if is_list else [_Entry(field)]

    def _parts(self, field: str) -> Iterator[_Entry]:
        """From the left, the longest runs of words that match something, and the single words that do not."""
        words = _WORD.findall(field)
        while words:
            for count in range(min(len(words), _MOST_WORDS), 0, -1):
                text = " ".join(words[:count])
                if found := self._matches(text):
                    break
            symbol = _only(found)
            yield _Entry(text, None if symbol and self._is_scrap(text, symbol) else symbol)
            del words[:count]

    def _is_scrap(self, text: str, symbol: str) -> bool:
        """Whether this is only part of a fund's or an index's name. Their words recur in those that are not listed."""
        listed = securities().get(symbol)
        if listed is None or listed.kind == "Stock" or self._spelt(text):
            return False
        letters = "".join(words_of(text))
        return symbol not in self._columns.named(letters) | _directory().named(letters)

    def _are_tickers(self, parts: list[_Entry]) -> bool:
        """Whether these words are all tickers, known or not. In lower case that takes a known one, to tell."""
        spelt = [part.text for part in parts if self._spelt(part.text)]
        others = [part.text for part in parts if part.text not in spelt]
        if any(len(text) > 1 for text in spelt):
            others = [text.upper() if text.islower() else text for text in others]
        return all(map(_is_ticker, others))

    def _matches(self, text: str) -> set[str]:
        if found := self._spelt(text):
            return found
        words, letters = text.split(), "".join(words_of(text))
        # Tickers side by side may spell a name, as MET and A do.
        if not letters or (len(words) > 1 and all(map(self._spelt, words))):
            return set()
        # What is marked as a ticker is never a name.
        if text.startswith(("$", "^")) or ":" in text:
            return self._columns.named(letters) if len(words) > 1 else set()
        searches = [NameIndex.named]
        if len(letters) >= _SHORTEST_PART:
            # A ticker that the directory lacks must not pass for part of a name, as STAR would for Starbucks.
            could_be_ticker = text.isupper() and len(letters) <= _LONGEST_TICKER
            searches.append(NameIndex.with_first_word if could_be_ticker else NameIndex.containing)
        for search in searches:
            if found := search(self._columns, letters) or search(_directory(), letters):
                return found
        return set()

    def _spelt(self, text: str) -> set[str]:
        if found := self._columns.spelt(text):
            return found
        exchange, colon, symbol = text.strip(_WRAPPING).removeprefix("$").rpartition(":")
        if colon:
            if exchange.upper() not in _SUFFIXES:
                return set()
            symbol += _SUFFIXES[exchange.upper()]
        return self._columns.spelt(symbol) or _directory().spelt(symbol)


def _is_ticker(text: str) -> bool:
    return bool(_TICKER.fullmatch(text.strip(_WRAPPING))) and text.lower().rstrip(".") not in FILLERS


def _only(found: set[str]) -> str | None:
    return next(iter(found)) if len(found) == 1 else None
