"""A visitor's settings: their own changes, laid over the study that each page opens with.

A setting has a path, "table.key", and a plain value as in a JSON study file. Changes are kept even while they make no
valid study, so that a mistake loses nothing.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar

import streamlit as st
from pydantic.fields import FieldInfo

from engine.errors import DataError
from engine.market.files import DataFile
from engine.study import Study

T = TypeVar("T")


def kept(name: str, first: T) -> T:
    """A value that lasts as long as the visit."""
    value: T = st.session_state.setdefault(name, first)
    return value


def _changes() -> dict[str, Any]:
    return kept("changes", {})


def _flat(study: Study) -> dict[str, Any]:
    tables = study.model_dump(mode="json", exclude={"version", "kind"})
    return {f"{table}.{key}": value for table, keys in tables.items() for key, value in keys.items()}


@cache
def _defaults() -> dict[str, Any]:
    return _flat(Study(kind="frontier"))


def begin(page_kind: str, opening: Mapping[str, Any]) -> None:
    st.session_state["page"] = (page_kind, dict(opening))


def kind() -> str:
    return str(st.session_state["page"][0])


def _opening() -> dict[str, Any]:
    return {**_defaults(), **st.session_state["page"][1]}


def get(path: str) -> Any:
    """The setting's present value. Treat it as read-only."""
    for layer in (_changes(), st.session_state["page"][1]):
        if path in layer:
            return layer[path]
    return _defaults()[path]


def put(path: str, value: Any) -> None:
    field(path)
    _changes()[path] = value


def clear(*paths: str) -> None:
    """Sets these to a study file's defaults, on every page."""
    _changes().update({path: _defaults()[path] for path in paths})


def reset() -> None:
    """Back to what each page opens with."""
    _changes().clear()
    for name in ("awaiting files", "refused"):
        st.session_state.pop(name, None)


def adopt(study: Study) -> None:
    """Makes this study the visitor's own."""
    opening = _opening()
    for name in ("awaiting files", "refused", "parked"):
        st.session_state.pop(name, None)
    st.session_state["changes"] = {path: value for path, value in _flat(study).items() if value != opening[path]}


def is_opening() -> bool:
    opening = _opening()
    return all(value == opening[path] for path, value in _changes().items())


def table(name: str) -> dict[str, Any]:
    """One table of the study, as plain values."""
    given = {**st.session_state["page"][1], **_changes()}
    return {path.partition(".")[2]: value for path, value in given.items() if path.partition(".")[0] == name}


def study() -> Study:
    """The settings as a Study of the page's kind, or a StudyError that says why they make none."""
    tables = {name: table(name) for name in Study.model_fields if name not in ("version", "kind")}
    return Study.parse({"kind": kind(), **tables})


def field(path: str) -> FieldInfo:
    name, _, key = path.partition(".")
    info: FieldInfo = type(Study.model_fields[name].default).model_fields[key]
    return info


def uploads() -> dict[str, DataFile]:
    return kept("uploads", {})


def find_upload(name: str) -> DataFile:
    """The only files that a page can reach are the visitor's own uploads, never the server's."""
    if name not in uploads():
        raise DataError(f'This study needs the file "{name}". Upload it under Data, in the sidebar.')
    return uploads()[name]
