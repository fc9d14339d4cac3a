"""Uploaded and pasted files: one list, that a new file joins only once it has been read."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from engine.backtest.settings import free_name
from engine.core.errors import InputError
from engine.market.files import AmbiguousFile, DataFile, read_prices
from engine.race.problems import SuiteProblem
from engine.study.data import DataSettings
from engine.study.problems import stated_data

from ..frame import state, uploads
from ..widgets import controls
from ..widgets.markdown import literal
from ..widgets.messages import for_page
from . import origin, reading
from .loaded import load

_SIDE_TABLES = ("data.assumptions", "data.market_caps", "data.sectors", "data.scores", "portfolio.weights")
_PASTED, _INFLATION = "Pasted table", "data.inflation"


def draw() -> None:
    def pasted() -> None:
        text, st.session_state["pasted prices"] = st.session_state["pasted prices"], ""
        if text:
            _offer([DataFile(free_name(_PASTED, uploads.every()), text.encode())], _options_in_use())

    with st.container(width=540, gap="xsmall"):
        about = "Dated prices or returns: CSV, text, Excel or Parquet; one table, or a file for each asset."
        uploader("Add price files", "price files", lambda files: _offer(files, _options_in_use()), True, help=about)
        st.text_area("Or paste a table", key="pasted prices", on_change=pasted, height=68)
        if refused := st.session_state.get("refused"):
            _refusal(*refused)
        _listed()
        if not refused and (in_use := [name for name in state.get("data.files") or () if name in uploads.every()]):
            _reading([uploads.find(name) for name in in_use], state.get("data.read"), False)


def uploader(label: str, key: str, store: Callable[[list[DataFile]], None], several: bool, **more: Any) -> None:
    """A box that hands on each upload and is empty again, so that the list is the one place where files show."""
    rounds: dict[str, int] = state.kept("upload rounds", {})
    widget = f"{key}/{rounds[key]}" if key in rounds else key

    def uploaded() -> None:
        if given := st.session_state[widget]:
            rounds[key] = rounds.get(key, 0) + 1
            store([DataFile(file.name, file.getvalue()) for file in (given if several else [given])])

    st.file_uploader(label, accept_multiple_files=several, key=widget, on_change=uploaded, **more)


def _in_use() -> list[Any]:
    problems = [SuiteProblem.parse(problem) for problem in state.get("race.problems")]
    own = [*(state.get("data.files") or ()), *state.get("data.series"), *(state.get(path) for path in _SIDE_TABLES)]
    return [*own, *(name for problem in problems for name in stated_data(problem).file_names)]


def _options_in_use() -> dict[str, Any]:
    return dict(state.get("data.read")) if state.get("data.files") else {}


def _offer(files: Sequence[DataFile], options: dict[str, Any], alone: bool = False) -> None:
    """Reads these together with the price files before them, unless they are to be used `alone`."""
    named = _in_use()
    if any(file.name in named and file.name not in uploads.every() for file in files):
        uploads.keep(files)  # The rest of the study, as from a link, waits for these.
        return
    earlier = () if alone else state.get("data.files") or uploads.prices()
    together = {name: uploads.find(name) for name in earlier if name in uploads.every()}
    together |= {file.name: file for file in files}
    carried = state.get("data.files") and not alone
    market = load().market if carried else None
    beside = market.series_beside if market else []
    rate, levels = (
        name if carried and name not in beside else None for name in map(state.get, ("estimates.risk_free", _INFLATION))
    )
    rates = st.session_state.get("rates in the file", "").strip() or (rate if isinstance(rate, str) else "")
    try:
        options = reading.for_files(options, list(together.values()))
        read = DataSettings.parse({"read": options}).read
        found = read_prices(
            list(together.values()),
            read,
            other_columns=[name for name in (rates, levels) if name and isinstance(name, str)],
        )
    except InputError as error:
        st.session_state["refused"] = (files, options, error, alone, len(together) > len(files))
        return
    st.session_state.pop("refused", None)
    is_new = any(uploads.every().get(file.name) is not file for file in files) or not state.get("data.files")
    uploads.keep(files)
    _use(list(together))
    if is_new:
        state.set_view("previewed file", files[-1].name)
    state.put("data.read", options)
    if is_new and len(together) == len(files):
        state.clear("data.start", "data.end", "data.frequency")
    if rates:
        state.put("estimates.risk_free", rates)
    elif isinstance(kept := state.get("estimates.risk_free"), str) and kept not in beside:
        state.forget("estimates.risk_free")
    if state.get("data.benchmark") not in (*found.assets, *beside, "none"):
        state.clear("data.benchmark")


def _use(names: Sequence[str]) -> None:
    origin.switch("files")
    uploads.prices()[:] = names
    state.put("data.files", list(names))
    state.clear("data.assets")
    st.session_state["no assets picked"] = False


def _refusal(files: Sequence[DataFile], options: dict[str, Any], error: InputError, alone: bool, joined: bool) -> None:
    st.error(for_page(f"{error}\nThe data loaded before are still in use."))
    with st.container(horizontal=True, gap="xsmall"):
        for choice in error.choices[:12] if isinstance(error, AmbiguousFile) else ():
            answered = options | {getattr(error, "option", ""): choice}
            controls.button(literal(reading.word(choice)), partial(_offer, files, answered, alone))
        if joined:
            controls.button("Read it without the other files", partial(_offer, files, {}, True))
    about = "Name a column of yearly risk-free rates in per cent. It is no asset, and may be zero or negative."
    label = "Its column of interest rates, if any"
    st.text_input(label, key="rates in the file", on_change=_offer, args=[files, options, alone], help=about)
    _reading(files, options, alone)


def _reading(files: Sequence[DataFile], options: dict[str, Any], alone: bool) -> None:
    """A change is tried on the files first, as an upload is."""
    named = {file.name: file for file in files}
    edit = controls.viewed("previewed file", files[-1].name, named)
    name = st.selectbox("Preview of", list(named), **edit) if len(named) > 1 else files[-1].name
    again = partial(_offer, files, alone=alone)
    reading.columns(named[name], files, options, again)
    reading.options(options, again)


def _listed() -> None:
    if not uploads.every():
        return
    st.caption("Your files. They stay until you close the browser, and no link or other visitor can reach them.")
    in_use = _in_use()
    for name in list(uploads.every()):
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            st.markdown(literal(name) + " :green-badge[in use]" * (name in in_use), width="stretch")
            if name not in in_use:
                again = partial(_offer, [uploads.find(name)], _options_in_use())
                parked = name in uploads.prices() and origin.current() != "files"
                controls.button("Use", partial(_use, uploads.prices()) if parked else again, key=f"use/{name}")
            controls.button("Remove", partial(remove, name), icon=":material/delete:", key=f"remove/{name}")


def remove(name: str) -> None:
    """Takes a file off the list, and out of the study."""
    uploads.remove(name)
    st.session_state.pop("refused", None)
    parked: dict[str, dict[str, Any]] = state.kept("parked", {})
    left = [other for other in state.get("data.files") or () if other != name]
    if name == state.get("data.assumptions") or (state.get("data.files") and not left):
        origin.switch("us-stocks")
    elif name in (state.get("data.files") or ()):
        _use(left)
        kept = [uploads.find(other) for other in left if other in uploads.every()]
        state.put("data.read", reading.for_files(state.get("data.read"), kept))
    state.clear(*(path for path in _SIDE_TABLES if state.get(path) == name))
    if name in state.get("data.series"):
        state.put("data.series", [other for other in state.get("data.series") if other != name])
    for other, settings in list(parked.items()):
        if name in (*(settings.get("data.files") or ()), *(settings.get(path) for path in _SIDE_TABLES)):
            del parked[other]


def side_table(
    label: str, path: str, check: Callable[[DataFile], object], outdates: Sequence[str] = (), of: str | None = None
) -> None:
    """An upload box for the small table that `path` names. One that `check` cannot read changes nothing.

    `outdates` are the settings that described the table before it, and `of` is the origin that it belongs to.
    """
    key = f"upload/{path}"

    def uploaded(files: list[DataFile]) -> None:
        st.session_state.pop(f"{key}/error", None)
        try:
            check(files[0])
        except InputError as error:
            st.session_state[f"{key}/error"] = error
            return
        uploads.keep(files)
        origin.switch(of or origin.current())
        if state.get(path) != files[0].name:
            state.clear(*outdates)
        state.put(path, files[0].name)

    uploader(label, key, uploaded, False, **controls.described(path))
    if error := st.session_state.get(f"{key}/error"):
        st.error(for_page(error))
    if isinstance(name := state.get(path), str) and name in uploads.every():
        st.caption(literal(f"In use: {name}."))
