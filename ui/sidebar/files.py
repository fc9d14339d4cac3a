"""Uploaded and pasted price files. A file replaces the loaded data only once it has been read."""

from collections.abc import Callable, Sequence
from typing import Any, get_args

import streamlit as st

from engine.errors import InputError
from engine.market.files import AmbiguousFile, DataFile, ReadOptions, read_prices
from engine.study.data import DataSettings
from engine.wording import listing

from .. import controls, state
from ..messages import READING, for_page
from ..text import literal

_WORDS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first", "percent": "Per cent"}


def draw(become_origin: Callable[[], None]) -> None:
    def offer(files: Sequence[DataFile], options: dict[str, Any]) -> None:
        needed = [name for name in state.get("data.files") or () if name not in state.uploads()]
        if any(file.name in needed for file in files):  # The rest of the study, as from a link, waits for these.
            state.uploads().update({file.name: file for file in files})
            return
        rates = st.session_state.get("rates in the file", "").strip()
        try:
            read = DataSettings.parse({"read": options}).read
            reading = read_prices(files, read, other_columns=[rates] if rates else [])
        except InputError as error:
            st.session_state["refused"] = (files, options, error)
            return
        for key in ("refused", "awaiting files"):
            st.session_state.pop(key, None)
        become_origin()
        for name in state.get("data.files") or ():
            state.uploads().pop(name, None)
        state.uploads().update({file.name: file for file in files})
        state.put("data.files", [file.name for file in files])
        state.put("data.read", options)
        state.clear("data.assets", "data.start", "data.end", "data.frequency")
        if rates or isinstance(state.get("estimates.risk_free"), str):
            state.put("estimates.risk_free", rates or 0.0)
        if state.get("data.benchmark") not in reading.assets:
            state.clear("data.benchmark")

    def uploaded() -> None:
        if given := st.session_state["price files"]:
            offer([DataFile(file.name, file.getvalue()) for file in given], {})

    def pasted() -> None:
        if text := st.session_state["pasted prices"]:
            offer([DataFile("Pasted table", text.encode())], {})

    about = "Dated prices or returns: CSV, text, Excel or Parquet; one table, or a file for each asset."
    st.file_uploader("Price files", accept_multiple_files=True, key="price files", on_change=uploaded, help=about)
    st.text_area("Or paste a table", key="pasted prices", on_change=pasted, height=68)
    if refused := st.session_state.get("refused"):
        files, options, error = refused
        st.error(for_page(f"{error}\nThe data loaded before are still in use."))
        for choice in error.choices[:12] if isinstance(error, AmbiguousFile) else ():
            st.button(literal(_word(choice)), on_click=offer, args=[files, options | {error.option: choice}])
        about = "Name a column of yearly risk-free rates in per cent. It is no asset, and may be zero or negative."
        label = "Its column of interest rates, if any"
        st.text_input(label, key="rates in the file", on_change=offer, args=[files, options], help=about)
        _options(options, lambda changed: offer(files, changed))
    elif names := state.get("data.files"):
        st.caption(literal(f"In use: {listing(names)}."))
        _options(state.get("data.read"), lambda changed: state.put("data.read", changed))


def _word(choice: object) -> str:
    return _WORDS.get(str(choice), str(choice)[:1].upper() + str(choice)[1:])


def _options(given: dict[str, Any], store: Callable[[dict[str, Any]], None]) -> None:
    box = controls.section(READING, "read")
    for name, field in ReadOptions.model_fields.items() if box.open else ():

        def put(value: object, name: str = name) -> None:
            store({**given, name: value or None})

        common: dict[str, Any] = {"label": field.title, "help": field.description, "placeholder": "Worked out"}
        common |= controls.bound(f"read.{name}", given.get(name), put)
        kind = get_args(field.annotation)[0]
        if fixed := get_args(kind):
            box.selectbox(options=fixed, index=None, format_func=_word, **common)
        elif kind is int:
            box.number_input(value=None, step=1, **common)
        else:
            box.text_input(value=None, **common)


def side_table(label: str, path: str, check: Callable[[DataFile], object], outdates: Sequence[str] = ()) -> None:
    """An upload box for the small table that `path` names. One that `check` cannot read changes nothing.

    `outdates` are the settings that described the table before it.
    """
    key = f"upload/{path}"

    def uploaded() -> None:
        st.session_state.pop(f"{key}/error", None)
        if (given := st.session_state[key]) is None:
            return
        file = DataFile(given.name, given.getvalue())
        try:
            check(file)
        except InputError as error:
            st.session_state[f"{key}/error"] = error
        else:
            state.uploads()[file.name] = file
            if state.get(path) != file.name:
                state.clear(*outdates)
            state.put(path, file.name)

    st.file_uploader(label, key=key, on_change=uploaded, **controls.described(path))
    if error := st.session_state.get(f"{key}/error"):
        st.error(for_page(error))
