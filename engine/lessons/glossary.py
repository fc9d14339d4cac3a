"""The glossary: the tooltips' own texts, and the further terms in assets/lessons/glossary.toml."""

from collections.abc import Mapping
from typing import Any

from ..allocation import RULES
from ..backtest.measures import MEASURES as PERFORMANCE
from ..errors import StudyError
from ..estimates import View
from ..estimates.covariances import COVARIANCES
from ..estimates.means import MEANS
from ..optimizers import OPTIMIZERS
from ..problem import MEASURES
from ..scenarios.contract import Contract
from ..scenarios.steps import METHODS
from ..settings import Settings
from ..study import Study
from ..tracking.settings import MODELS, SEARCHES
from ..wording import suggestion
from .lesson import FOLDER, GLOSSARY, read_file

# Each registry, with what sets its titles apart. Where two still share a title, the first defines it.
_REGISTRIES: tuple[tuple[Mapping[str, Any], str], ...] = (
    (MEASURES, ""),
    (PERFORMANCE, ""),
    (RULES, ""),
    (OPTIMIZERS, ""),
    (MEANS, " means"),
    (COVARIANCES, " covariance"),
    (SEARCHES, " (tracking search)"),
    (MODELS, " (tracking model)"),
    (METHODS, " scenarios"),
)
_TABLES: dict[str, Any] = {name: field.annotation for name, field in Study.model_fields.items()}
_TABLES |= {"view": View, "contract": Contract}


class _File(Settings):
    settings: dict[str, str]
    terms: dict[str, str]


def tooltip(path: str) -> str:
    """The description of a setting such as "constraints.max_weight"."""
    table, _, key = path.partition(".")
    field = getattr(_TABLES.get(table), "model_fields", {}).get(key)
    if field is None or not field.description:
        raise StudyError(f'There is no setting "{path}" with a description.')
    return str(field.description)


def glossary() -> dict[str, str]:
    """Each term's definition, in alphabetical order."""
    given = read_file(FOLDER / f"{GLOSSARY}.toml", _File)
    terms: dict[str, str] = {}
    for registry, suffix in _REGISTRIES:
        for entry in registry.values():
            terms.setdefault(entry.title.removesuffix(" a year") + suffix, entry.description)
    for term, text in [*((term, tooltip(path)) for term, path in given.settings.items()), *given.terms.items()]:
        if term in terms:
            raise StudyError(f'{GLOSSARY}.toml: "{term}" is already defined, as "{terms[term]}" Remove it.')
        terms[term] = text
    return dict(sorted(terms.items(), key=lambda pair: pair[0].casefold()))


def define(term: str) -> str:
    known = glossary()
    if term not in known:
        raise StudyError(f'The glossary has no term "{term}". {suggestion(term, known)}')
    return known[term]
