"""The glossary: the tooltips' own texts, and the further terms in each folder's glossary.toml."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field

from ..allocation import RULES
from ..backtest.performance import MEASURES as PERFORMANCE
from ..core.errors import StudyError
from ..core.phrases import suggestion
from ..estimates import View
from ..estimates.covariances import COVARIANCES
from ..estimates.means import MEANS
from ..optimizers import OPTIMIZERS
from ..plugins.registry import plugins
from ..problem import MEASURES
from ..scenarios.contract import Contract
from ..scenarios.steps import METHODS
from ..study import Study
from ..tracking.settings import MODELS, SEARCHES
from .folders import BUILT_IN, folders
from .lesson import GLOSSARY, Prose, read_file

# Each registry, with what sets its titles apart. Where two still share a title, the first defines it.
_REGISTRIES: tuple[tuple[Mapping[str, Any], str], ...] = (
    (MEASURES.built_in, ""),
    (PERFORMANCE, ""),
    (RULES.built_in, ""),
    (OPTIMIZERS.built_in, ""),
    (MEANS, " expected returns"),
    (COVARIANCES, " covariance"),
    (SEARCHES, " (tracking search)"),
    (MODELS, " (tracking model)"),
    (METHODS, " scenarios"),
)
_TABLES: dict[str, Any] = {name: field.annotation for name, field in Study.model_fields.items()}
_TABLES |= {"view": View, "contract": Contract}


class _File(Prose):
    settings: dict[str, str] = Field({}, description="Terms that a setting's tooltip defines.")
    synonyms: dict[str, tuple[str, ...]] = Field({}, description="What else each term is called.")
    aliases: dict[str, tuple[str, ...]] = Field({}, description="Words that find a term, and are not shown with it.")
    terms: dict[str, str] = Field({}, description="Each term's definition.")


@dataclass(frozen=True)
class Entry:
    term: str
    definition: str
    synonyms: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    @property
    def other_names(self) -> tuple[str, ...]:
        return (*self.synonyms, *self.aliases)

    @property
    def explanation(self) -> str:
        return f"{self.definition} Also called: {', '.join(self.synonyms)}." if self.synonyms else self.definition


def tooltip(path: str) -> str:
    """The description of a setting such as "constraints.max_weight"."""
    table, _, key = path.partition(".")
    field = getattr(_TABLES.get(table), "model_fields", {}).get(key)
    if field is None or not field.description:
        raise StudyError(f'There is no setting "{path}" with a description.')
    return str(field.description)


def _entries(sources: Sequence[Path]) -> list[Entry]:
    """In alphabetical order. A teacher's definition replaces the course's, which itself defines each term once."""
    terms: dict[str, str] = {}
    for registry, suffix in _REGISTRIES:
        for entry in registry.values():
            terms.setdefault(entry.title.removesuffix(" (a year)") + suffix, entry.description)
    synonyms: dict[str, tuple[str, ...]] = {}
    aliases: dict[str, tuple[str, ...]] = {}
    for path in filter(Path.exists, (folder / f"{GLOSSARY}.toml" for folder in sources)):
        given = read_file(path, _File)
        for term, text in [*((term, tooltip(key)) for term, key in given.settings.items()), *given.terms.items()]:
            if term in terms and path.parent == sources[0]:
                raise StudyError(f'{path.name}: "{term}" is already defined, as "{terms[term]}" Remove it.')
            terms[term] = text
        for known, more in ((synonyms, given.synonyms), (aliases, given.aliases)):
            for term, words in more.items():
                if term not in terms:
                    raise StudyError(f'{path.name}: "{term}" has synonyms but is no term. {suggestion(term, terms)}')
                known[term] = (*known.get(term, ()), *words)
    for plugin in plugins().values():
        terms.setdefault(plugin.title, plugin.description)
    ordered = sorted(terms, key=str.casefold)
    return [Entry(term, terms[term], synonyms.get(term, ()), aliases.get(term, ())) for term in ordered]


def _plain(text: str) -> str:
    """Without case or punctuation, so that "Minimum-variance" is "minimum variance"."""
    return " ".join(re.findall(r"\w+", text.casefold()))


def _named(term: str, entries: Sequence[Entry]) -> Entry:
    sought = _plain(term)
    for matches in (
        lambda entry: entry.term == term,
        lambda entry: _plain(entry.term) == sought,
        lambda entry: sought in map(_plain, entry.other_names),
    ):
        if found := next(filter(matches, entries), None):
            return found
    raise StudyError(f'The glossary has no term "{term}". {suggestion(term, [entry.term for entry in entries])}')


def glossary() -> dict[str, str]:
    """Each term's definition, in alphabetical order."""
    return {entry.term: entry.definition for entry in _entries(folders())}


def entries_for(terms: Sequence[str]) -> list[Entry]:
    """Each once, found by its own name or any other."""
    entries = _entries(folders())
    return list(dict.fromkeys(_named(term, entries) for term in terms))


def look_up(term: str) -> tuple[str, str]:
    """The glossary's own word for a term, and its definition."""
    (entry,) = entries_for([term])
    return entry.term, entry.definition


def define(term: str) -> str:
    """For a control's tooltip. It reads no teacher's file, so that a slip in one cannot stop an experiment."""
    return _named(term, _entries([BUILT_IN])).definition


def search(words: str) -> list[Entry]:
    """The best match first: a whole name, the start of one, words in one, and last words in a definition."""
    sought = _plain(words)

    def closeness(text: str) -> int:
        plain = _plain(text)
        tests = [plain == sought, plain.startswith(sought), all(f" {word}" in f" {plain}" for word in sought.split())]
        return tests.index(True) if any(tests) else len(tests)

    ranked = []
    for entry in _entries(folders()):
        own = closeness(entry.term)
        best = min([own, *map(closeness, entry.other_names)])
        if best < 3 or closeness(f"{entry.term} {entry.definition}") < 3:
            ranked.append(((best, own) if sought else (), entry))
    return [entry for _, entry in sorted(ranked, key=lambda pair: pair[0])]
