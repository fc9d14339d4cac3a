"""The names that a study may give for an optimizer, a risk measure or a strategy."""

from collections.abc import Iterable
from typing import Literal

from pydantic import AfterValidator

from ..core.phrases import suggestion

Kind = Literal["optimizer", "risk measure", "strategy"]

_built_in: dict[Kind, tuple[str, ...]] = {}


def reserve(kind: Kind, names: Iterable[str]) -> None:
    """Declares the built-in names, so that a table of settings need not import the methods that take it."""
    _built_in[kind] = tuple(names)


def registered(kind: Kind) -> AfterValidator:
    """Validates that a text names a method of this kind."""

    def known(name: str) -> str:
        if name not in _built_in[kind]:
            raise ValueError(f'"{name}" is not known. {suggestion(name, _built_in[kind])}')
        return name

    return AfterValidator(known)
