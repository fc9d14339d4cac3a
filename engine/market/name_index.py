"""Finds symbols by their spelling or by their names, whatever the case, accents and punctuation."""

import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping

# People add these to a name or leave them out at will.
FILLERS = frozenset(
    {"the", "and", "inc", "incorporated", "corp", "corporation", "co", "company", "companies", "ltd", "limited", "plc"}
    | {"llc", "group", "holding", "holdings"}
)
# These may be left out too, but never added, since some are tickers: "Apple SE" is two companies.
_LEGAL_FORMS = frozenset({"se", "ag", "sa", "nv", "spa", "asa", "oyj"})


def words_of(name: str) -> list[str]:
    """The words that tell a name from others: "The L'Oréal Company" is ["loreal"]."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter) and letter not in "'’")
    return [word for word in re.findall(r"[^\W_]+", plain) if word not in FILLERS]


def symbol_key(symbol: str) -> str:
    """One spelling for BRK-B, brk.b, BRK/B and "BRK B"."""
    return re.sub(r"[./ ](?=[A-Z]$)", "-", " ".join(symbol.upper().split()))


class NameIndex:
    """Names are compared without their spaces, so that "JP Morgan" and "ExxonMobil" are found."""

    def __init__(self, names: Mapping[str, Iterable[str]]) -> None:
        """`names` gives each symbol's names."""
        self._spelt: dict[str, list[str]] = defaultdict(list)
        self._named: dict[str, set[str]] = defaultdict(set)
        self._first_words: dict[str, set[str]] = defaultdict(set)
        self._from_each_word: list[tuple[str, str]] = []
        for symbol, its_names in names.items():
            self._spelt[symbol_key(symbol)].append(symbol)
            for words in filter(None, map(words_of, its_names)):
                self._named["".join(words)].add(symbol)
                if words[-1] in _LEGAL_FORMS:
                    self._named["".join(words[:-1])].add(symbol)
                self._first_words[words[0]].add(symbol)
                self._from_each_word += [("".join(words[start:]), symbol) for start in range(len(words))]
        self._from_each_word.sort()

    def spelt(self, symbol: str) -> set[str]:
        alike = self._spelt.get(symbol_key(symbol), [])
        return {symbol} if symbol in alike else set(alike)

    def named(self, letters: str) -> set[str]:
        """The symbols with just this name. Here and below, `letters` are the joined `words_of` a text."""
        return set(self._named.get(letters, ()))

    def with_first_word(self, letters: str) -> set[str]:
        return set(self._first_words.get(letters, ()))

    def containing(self, letters: str) -> set[str]:
        """The symbols whose names have these letters from the start of any word."""
        first = bisect_left(self._from_each_word, (letters,))
        last = bisect_left(self._from_each_word, (letters + chr(0x10FFFF),))
        return {symbol for _, symbol in self._from_each_word[first:last]}
