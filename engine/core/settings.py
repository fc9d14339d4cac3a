"""The base of every table in a study file: frozen, validated, and with errors that a person can act on."""

import inspect
import math
import re
import textwrap
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar

import numpy as np
import pandas as pd
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetCoreSchemaHandler,
    PlainSerializer,
    Strict,
    ValidationError,
    model_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, ErrorDetails

from .errors import StudyError
from .limits import MOST_CHARACTERS, Oversize, check_size
from .phrases import suggestion

T = TypeVar("T")

_WANTED = {
    "model_type": "should be a table of keys and values",
    "tuple_type": "should be a list in square brackets",
    **dict.fromkeys(
        ["date_type", "date_from_datetime_parsing", "date_from_datetime_inexact"],
        'should be a date such as "2012-01-31"',
    ),
}
"""Plainer words for some of pydantic's faults."""

Number = Annotated[float, Strict()]
Count = Annotated[int, Strict()]


def _lifted(value: object) -> object:
    if value in (math.inf, -math.inf) or (isinstance(value, str) and value != "none"):
        raise ValueError(f'should be a number, or "none" for no limit, but it is {str(value)[:60]!r}.')
    return None if value == "none" else value


LIFTED = BeforeValidator(_lifted)
Bound = Annotated[
    Number | None,
    LIFTED,
    PlainSerializer(lambda value: "none" if value is None else value, when_used="json"),
]
"""A limit that "none" lifts."""


def a_yearly_fraction(rate: object) -> object:
    """For a key that takes a yearly rate or the name of a column. A whole number in quotes may be such a name."""
    quoted = isinstance(rate, str) and re.fullmatch(r"-?\d*[.,][\d.,]+|-?[\d.,]+ ?%", rate)
    if quoted or (isinstance(rate, int | float) and rate > 1):
        raise ValueError(f"{rate!r} is no yearly rate as a fraction. For 3%, give 0.03, without quotes.")
    return rate


@dataclass(frozen=True)
class Choice(Generic[T]):
    """One line of a registry: what a menu shows, and the thing chosen."""

    title: str
    description: str
    value: T


def one_of(registry: Collection[str]) -> AfterValidator:
    """Validates that a text is a key of the registry."""

    def known(name: str) -> str:
        if name not in registry:
            raise ValueError(f'"{name}" is not known. {suggestion(name, registry)}')
        return name

    return AfterValidator(known)


def _stop_at_first_fault(schema: object) -> None:
    """In each list and table. A report on a million bad entries would take a gigabyte."""
    if isinstance(schema, dict):
        if schema.get("type") in ("tuple", "list", "dict"):
            schema["fail_fast"] = True
        schema = [part for key, part in schema.items() if key != "default"]
    for part in schema if isinstance(schema, list | tuple) else ():
        _stop_at_first_fault(part)


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    _most_characters: ClassVar[int] = MOST_CHARACTERS

    def __new__(cls, *by_place: object, **_: object) -> Self:
        if by_place:
            raise StudyError(f"{cls.__name__} takes its keys by name. For a dict, call {cls.__name__}.parse(dict).")
        return super().__new__(cls)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /) -> CoreSchema:
        _stop_at_first_fault(schema := handler(source))
        return schema

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """Lists the keys in the docstring, for `help`."""
        if cls.__doc__:
            keys = [_described(name, field) for name, field in cls.model_fields.items()]
            cls.__doc__ = "\n".join([inspect.cleandoc(cls.__doc__), "", "Keys:", *keys])

    @model_validator(mode="before")
    @classmethod
    def _small_with_known_keys(cls, given: Any) -> Any:
        if isinstance(given, dict):
            given = {key: _native(value) for key, value in given.items()}
        check_size(given, cls._most_characters)
        for key in given if isinstance(given, Mapping) else ():
            if key not in cls.model_fields:
                raise ValueError(f'there is no key "{key}". {cls._hint(str(key))}')
        return given

    @classmethod
    def _hint(cls, key: str) -> str:
        tables = [
            f"[{name}]"
            for name, field in cls.model_fields.items()
            if isinstance(field.default, Settings) and key in type(field.default).model_fields
        ]
        return f"It belongs under {' or '.join(tables)}." if tables else suggestion(key, cls.model_fields)

    @classmethod
    def parse(cls, given: object) -> Self:
        """Settings from a dict of plain values, or an InputError that names each key at fault."""
        if isinstance(given, pd.DataFrame):
            raise StudyError(
                f"{cls.__name__} takes a dict of settings, and this is a DataFrame. For a frame of prices, call "
                "engine.efficient_frontier(frame) or engine.run(study, market=frame)."
            )
        return _explained(lambda: cls.model_validate(given))

    def plain(self) -> dict[str, Any]:
        """The settings that differ from their defaults, as JSON values that `parse` reads back."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def changed(self, **changes: object) -> Self:
        """A validated copy with some keys replaced."""
        return self.parse({**dict(self), **changes})


def _described(name: str, field: FieldInfo) -> str:
    shown = "" if field.is_required() or isinstance(field.default, Settings) else f" = {field.default!r}"
    text = f"{name}{shown}: {field.description}" if field.description else f"{name}{shown}"
    return textwrap.fill(text, 110, initial_indent="    ", subsequent_indent="        ")


def _native(value: object) -> object:
    """A Series as a dict, and numpy's arrays and numbers as Python's."""
    if isinstance(value, pd.Series):
        return dict(zip(map(str, value.index), value.tolist(), strict=True)) if value.index.is_unique else value
    return value.tolist() if isinstance(value, np.ndarray | np.generic | pd.Index) else value


def _explained(validate: Callable[[], T]) -> T:
    try:
        return validate()
    except ValidationError as error:
        faults: dict[str, str] = {}
        for fault in error.errors():
            # pydantic calls a list too short when its only items are at fault.
            if fault["type"] != "too_short" or not any(place.startswith(f"{_place(fault)}[") for place in faults):
                faults.setdefault(_place(fault), _fault(fault))
        sentences = [f"{place}: {text}" if place else text[0].upper() + text[1:] for place, text in faults.items()]
        raise StudyError("\n".join(map(_shortened, sentences[:5]))) from error


def _shortened(sentence: str) -> str:
    """One that quotes a long value loses its middle."""
    return sentence if len(sentence) <= 700 else f"{sentence[:300]} … {sentence[-300:]}"


def _place(fault: ErrorDetails) -> str:
    # pydantic adds the name of each member of a union that it tried.
    members = ("float", "int", "str", "date", "bool", "constrained-float", "constrained-int", "constrained-str")
    keys = [key for key in fault["loc"] if isinstance(key, int) or not (key in members or "[" in key)]
    if isinstance(error := fault.get("ctx", {}).get("error"), Oversize):
        keys += error.place
    return "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys).lstrip(".")


def _fault(fault: ErrorDetails) -> str:
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    if fault["type"] == "missing":
        return "this is required."
    wanted = _WANTED.get(fault["type"], fault["msg"]).removeprefix("Input ").replace(" after validation", "")
    wanted = wanted.replace("tuple", "list").replace("Tuple", "The list")
    return f"{wanted}, but it is {str(fault['input'])[:60]!r}."
