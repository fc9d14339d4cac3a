"""How a price file is read: a preview with each column's role, and the reading options."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, get_args

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.market.files import DataFile, Preview, ReadOptions, preview

from ..running.cache import SHARED
from ..widgets import controls
from ..widgets.markdown import literal
from ..widgets.messages import READING

Options = dict[str, Any]
"""The study's [data.read] table, as plain values."""

_WORDS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first", "percent": "Per cent"}
_ROLES = ("date", "price", "return", "ignore")
_MOST_ROWS, _VALUES = 15, 3


def word(choice: object) -> str:
    return _WORDS.get(str(choice), str(choice)[:1].upper() + str(choice)[1:])


def _preview(file: DataFile, given: Options) -> Preview | None:
    """None for a file without a table, of which the reader's own refusal says why."""
    try:
        options = ReadOptions.parse(given)
        return SHARED.compute(("preview", file.name, file.digest, repr(options)), partial(preview, file, options))
    except InputError:
        return None


def for_files(given: Options, files: Sequence[DataFile]) -> Options:
    """The options without the columns that none of these files has."""
    if not (columns := given.get("columns")):
        return given
    shown = [_preview(file, given | {"columns": None}) for file in files]
    if None in shown:
        return given
    headings = {heading for one in shown if one for heading in one.headings}
    kept = [name for name in columns if name in headings or name.startswith("Column ")]
    return given | {"columns": ({name: columns[name] for name in kept} if isinstance(columns, dict) else kept) or None}


def columns(file: DataFile, files: Sequence[DataFile], given: Options, store: Callable[[Options], None]) -> None:
    """The first values and the role of each column of one of the `files` that are read together."""
    if (shown := _preview(file, given)) is None:
        return

    def put(changed: dict[str, str]) -> None:
        stated = given.get("columns") or {}
        if not isinstance(stated, dict):  # A list of headings says nothing of their roles.
            others = filter(None, (_preview(other, given) for other in files))
            stated = {name: role for one in others for name, role in zip(one.headings, one.roles, strict=True)}
        own = dict[str, str](zip(shown.headings, shown.roles, strict=True))
        store(given | {"columns": stated | own | changed})

    st.caption(literal(f"The columns of {file.name}, and what each is read as:"))
    firsts = [", ".join(row[at][:20] for row in shown.rows[:_VALUES]) for at in range(len(shown.headings))]
    if len(shown.headings) > _MOST_ROWS:
        frame = pd.DataFrame({"Column": shown.headings, "First values": firsts, "Role": shown.roles})
        menu = {"Role": st.column_config.SelectboxColumn(options=_ROLES, required=True)}
        locked = {"disabled": ["Column", "First values"], "column_config": menu, "height": 280}
        controls.grid("roles", frame, lambda rows: put(dict(zip(rows["Column"], rows["Role"], strict=True))), **locked)
        return
    for heading, values, role in zip(shown.headings, firsts, shown.roles, strict=True):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f"{literal(heading)}  \n:small[:gray[{literal(values or 'empty')}]]", width="stretch")
            if heading == shown.symbols:
                st.caption("Names each row's asset", width="content")
                continue
            edit = controls.bound(f"role/{heading}", role, partial(lambda name, new: put({name: new}), heading))
            label = literal(f"Role of {heading}")
            st.segmented_control(label, _ROLES, format_func=word, required=True, label_visibility="collapsed", **edit)


def options(given: Options, store: Callable[[Options], None]) -> None:
    box = controls.section(READING, "read")
    for name, field in ReadOptions.model_fields.items() if box.open else ():

        def put(value: object, name: str = name) -> None:
            store({**given, name: value or None})

        if name == "columns":
            if given.get(name):
                box.button("Work out the columns' roles again", on_click=put, args=[None])
            continue
        common: dict[str, Any] = {"label": field.title, "help": field.description, "placeholder": "Worked out"}
        common |= controls.bound(f"read.{name}", given.get(name), put)
        kind = get_args(field.annotation)[0]
        if fixed := get_args(kind):
            box.selectbox(options=fixed, index=None, format_func=word, **common)
        elif kind is int:
            box.number_input(value=None, step=1, **common)
        else:
            box.text_input(value=None, **common)
