"""A visitor's settings: their own changes, laid over the study that each page opens with.

A setting has a path, "table.key", and a plain value as in a JSON study file. Changes are kept even while they make no
valid study, so that a mistake loses nothing.
"""

from collections.abc import Collection, Mapping
from functools import cache
from typing import Any, TypeVar

import streamlit as st
from pydantic.fields import FieldInfo

from engine.study import Study
from engine.study.asset_subset import on_asset_subset

from .page import Page

T = TypeVar("T")
_SUITED = ("data.assets", "estimates.risk_free")
"""What a page opens with for these depends on the data, so a study that arrives keeps its own whatever they are."""
_OF_THE_LAST_STUDY = ("refused", "unplaced", "no assets picked", "before the download", "lent")
VOUCHED = "vouched study"


def kept(name: str, first: T) -> T:
    """A value that lasts as long as the visit."""
    value: T = st.session_state.setdefault(name, first)
    return value


def view(name: str, first: T, allowed: Collection[Any] | None = None) -> T:
    """A choice of what to look at, which is no setting of the study. One that is not `allowed` gives way to `first`."""
    value: T = kept("views", dict[str, Any]()).get(name, first)
    return value if allowed is None or value in allowed else first


def set_view(name: str, value: object) -> None:
    kept("views", dict[str, Any]())[name] = value


def _changes() -> dict[str, Any]:
    return kept("changes", {})


def flat(study: Study) -> dict[str, Any]:
    """Every setting, by its path."""
    tables = study.model_dump(mode="json", exclude={"version", "kind"})
    return {f"{table}.{key}": value for table, keys in tables.items() for key, value in keys.items()}


@cache
def _defaults() -> dict[str, Any]:
    return flat(Study(kind="frontier"))


def begin(page_title: str, here: Page, opening: Mapping[str, Any]) -> None:
    st.session_state.update({"title": page_title, "page": here, "opening": dict(opening), "stand-in": None})


def suit(opening: Mapping[str, Any]) -> None:
    """Changes what the page opens with, for settings that depend on the data."""
    st.session_state["opening"].update(opening)


def stand_in(portfolio: Mapping[str, Any]) -> None:
    """For the rest of this redraw, the study has this [portfolio] table in place of the visitor's own."""
    st.session_state["stand-in"] = portfolio


def title() -> str:
    return str(st.session_state["title"])


def page() -> Page:
    here: Page = st.session_state["page"]
    return here


def kind() -> str:
    return page().kind


def _opening() -> dict[str, Any]:
    return {**_defaults(), **st.session_state["opening"]}


def get(path: str) -> Any:
    """The setting's present value. Treat it as read-only."""
    if path in (changes := _changes()):
        return changes[path]
    opening = st.session_state["opening"]
    return opening[path] if path in opening else _defaults()[path]


def put(path: str, value: Any) -> None:
    field(path)
    _changes()[path] = value


def clear(*paths: str) -> None:
    """Sets these to a study file's defaults, on every page."""
    _changes().update({path: _defaults()[path] for path in paths})


def forget(*paths: str) -> None:
    """Sets these back to what each page opens with."""
    for path in paths:
        _changes().pop(path, None)


def is_own(path: str) -> bool:
    """Whether the visitor has set this."""
    return path in _changes()


def differs(path: str) -> bool:
    """Whether the visitor has set this to other than a study file's default."""
    return is_own(path) and _changes()[path] != _defaults()[path]


def reset() -> None:
    """Back to what each page opens with. The visitor's portfolio and files stay."""
    forget(*(path for path in _changes() if not path.startswith("portfolio.")))
    for name in _OF_THE_LAST_STUDY:
        st.session_state.pop(name, None)


def adopt(study: Study) -> None:
    """Makes this study the visitor's own."""
    opening = _opening()
    for name in (*_OF_THE_LAST_STUDY, "parked"):
        st.session_state.pop(name, None)
    suited = (*_SUITED, *page().follows_data)
    own = {path: value for path, value in flat(study).items() if value != opening[path] or path in suited}
    mine = {path: value for path, value in _changes().items() if path.startswith("portfolio.")}
    st.session_state["changes"] = own if study.portfolio.given else own | mine


def vouch(page_title: str, study: Study) -> None:
    """On this page, this very study counts as an opening one. Never call it for a link's or a file's."""
    st.session_state[VOUCHED] = {"page": page_title, "settings": flat(study), "changes": None}


def settle_example() -> None:
    """Notes what an example's study became on arrival, so as to know later whether the visitor has changed it."""
    if (vouched := st.session_state.get(VOUCHED)) and vouched["changes"] is None:
        vouched["changes"] = dict(_changes())


def is_untouched_example() -> bool:
    return VOUCHED in st.session_state and bool(st.session_state[VOUCHED]["changes"] == _changes())


def is_example() -> bool:
    """Whether the page shows the study that was vouched for, whatever the portfolio."""
    vouched = st.session_state.get(VOUCHED)
    if vouched is None or vouched["page"] != title():
        return False
    return all(get(path) == value for path, value in vouched["settings"].items() if not path.startswith("portfolio."))


def is_opening() -> bool:
    """Whether the settings are the product's own, which are known to be quick."""
    opening = _opening()
    changed = (path for path, value in _changes().items() if value != opening[path])
    return all(path.startswith("portfolio.") for path in changed) or is_example()


def saved() -> dict[str, Any]:
    """The visitor's settings, and those that wait for a return to other data, for `restore`."""
    return {name: dict(kept(name, dict[str, Any]())) for name in ("changes", "parked")}


def restore(settings: Mapping[str, Any]) -> None:
    st.session_state.update(dict(settings))


def table(name: str) -> dict[str, Any]:
    """One table of the study, as plain values."""
    return _tables().get(name, {})


def _tables() -> dict[str, dict[str, Any]]:
    tables: dict[str, Any] = {}
    for path, value in {**st.session_state["opening"], **_changes()}.items():
        name, _, key = path.partition(".")
        tables.setdefault(name, {})[key] = value
    return tables


def study() -> Study:
    """The settings as a Study of the page's kind, or a StudyError that says why they make none."""
    return study_and_remarks()[0]


def shared_study() -> Study:
    """For a link, which must not lose a portfolio that the page cannot show yet."""
    return study().changed(portfolio=table("portfolio"))


def study_and_remarks() -> tuple[Study, list[str]]:
    """Settings for assets that are not in use stay with the visitor, but out of the study. The remarks say which."""
    tables = _tables()
    if (portfolio := st.session_state.get("stand-in")) is not None:
        tables["portfolio"] = dict(portfolio)
    elif st.session_state.get("portfolio aside"):
        tables.pop("portfolio", None)
    # A redraw asks several times.
    parsed, whole = st.session_state.get("parsed", ("", None))
    if parsed != (text := repr(given := {"kind": kind(), **tables})):
        whole = Study.parse(given)
        st.session_state["parsed"] = text, whole
    in_use = st.session_state.get("assets in use")
    return (whole, []) if in_use is None else on_asset_subset(whole, *in_use)


def use_assets(chosen: Collection[str], every: Collection[str]) -> None:
    """The assets in use, and all the columns that the data have. Both are empty while there are no data."""
    st.session_state["assets in use"] = (chosen, every) if every else None


def field(path: str) -> FieldInfo:
    name, _, key = path.partition(".")
    info: FieldInfo = type(Study.model_fields[name].default).model_fields[key]
    return info
