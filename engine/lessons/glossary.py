"""The glossary: the tooltips' own texts, and the further terms in assets/lessons/glossary.toml."""

from collections.abc import Mapping
from typing import Any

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
from .lesson import FOLDER, GLOSSARY, Prose, read_file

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
# Other words by which a lesson's file may ask for a term.
_SYNONYMS = {
    "Best ratio": "Maximum Sharpe",
    "Best utility": "Maximum utility",
    "Cap": "Max weight",
    "Deepest drawdown": "Max drawdown",
    "Error variance at a mean (tracking model)": "Error variance at a target (tracking model)",
    "Floor": "Min weight",
    "Least risk": "Minimum risk",
    "Least variance (tracking model)": "Minimum variance (tracking model)",
    "Limit on holdings": "Max holdings",
    "Mean return": "Expected return",
    "Minimum holding": "Min position",
    "Residual deviation": "Residual volatility",
    "Return": "CAGR",
    "Variance at a mean (tracking model)": "Variance at a target (tracking model)",
} | {f"{entry.title} means": f"{entry.title} expected returns" for entry in MEANS.values()}
_TABLES: dict[str, Any] = {name: field.annotation for name, field in Study.model_fields.items()}
_TABLES |= {"view": View, "contract": Contract}


class _File(Prose):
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
            terms.setdefault(entry.title.removesuffix(" (a year)") + suffix, entry.description)
    for term, text in [*((term, tooltip(path)) for term, path in given.settings.items()), *given.terms.items()]:
        if term in terms:
            raise StudyError(f'{GLOSSARY}.toml: "{term}" is already defined, as "{terms[term]}" Remove it.')
        terms[term] = text
    for plugin in plugins().values():
        terms.setdefault(plugin.title, plugin.description)
    return dict(sorted(terms.items(), key=lambda pair: pair[0].casefold()))


def look_up(term: str) -> tuple[str, str]:
    """The glossary's own word for a term, and its definition."""
    known = glossary()
    word = term if term in known else _SYNONYMS.get(term, term)
    if word not in known:
        raise StudyError(f'The glossary has no term "{term}". {suggestion(term, known)}')
    return word, known[word]


def define(term: str) -> str:
    return look_up(term)[1]
