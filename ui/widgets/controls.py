"""Widgets that each edit one setting of the study, by its path. The tooltip is the setting's own description.

Each takes `off`: a reason why the setting cannot apply now, which disables it. `place` tells a page's own widget
from the sidebar's for the same setting.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from ..frame import state
from .markdown import literal
from .messages import LABELS


def bound(key: str, shown: Any, store: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments that make any widget show a value, and hand each edit to `store`."""
    # On another page the browser makes the widget anew, and it is empty unless its value is set again.
    pages: dict[str, str] = state.kept("pages of widgets", {})
    if key not in st.session_state or st.session_state[key] != shown or pages.get(key) != state.title():
        st.session_state[key], pages[key] = shown, state.title()
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def viewed(name: str, first: Any, allowed: Collection[Any] | None = None, place: str = "") -> dict[str, Any]:
    """The same for one of `state.view`'s choices. `place` tells apart the widgets of several tabs."""
    return bound(f"view/{name}/{place}", state.view(name, first, allowed), partial(state.set_view, name))


def described(path: str, off: str | None = None, more: str = "") -> dict[str, Any]:
    """The arguments that give a widget its setting's tooltip."""
    text = " ".join(filter(None, [state.field(path).description, more, off]))
    return {"help": literal(text), "disabled": off is not None}


def _setting(path: str, label: str, off: str | None, place: str = "") -> dict[str, Any]:
    LABELS[path] = label
    return bound(place + path, state.get(path), partial(state.put, path)) | described(path, off)


def titles_of(options: Mapping[Any, Any]) -> dict[Any, str]:
    """`options` maps each value to its title, or to anything with a title."""
    return {value: item if isinstance(item, str) else item.title for value, item in options.items()}


def choice(
    path: str,
    label: str,
    options: Mapping[Any, Any],
    *,
    off: str | None = None,
    then: Callable[[Any, Any], None] | None = None,
    place: str = "",
) -> Any:
    """`options` maps each value to its title, or to anything with a title and a description.

    `then` gets the old and the new value, to adjust the settings that depend on this one.
    """

    def store(text: str) -> None:
        state.put(path, values[text])
        if then:
            then(current, values[text])

    LABELS[path] = label
    current, titles = state.get(path), titles_of(options)
    titles.setdefault(current, str(current))
    more = getattr(options.get(current), "description", "")
    # A selectbox takes None for "nothing chosen", so the options go by their text.
    values = {str(value): value for value in titles}
    st.selectbox(
        label,
        list(values),
        format_func=lambda text: titles[values[text]],
        **bound(place + path, str(current), store),
        **described(path, off, more and f"{titles[current]}: {more}"),
    )
    return current


def switch(path: str, label: str, *, off: str | None = None) -> bool:
    return st.toggle(label, **_setting(path, label, off))


def words(path: str, label: str, *, off: str | None = None, place: str = "") -> str | None:
    """A text; empty stands for None."""
    edit = bound(place + path, str(state.get(path) or ""), lambda text: state.put(path, text.strip() or None))
    return st.text_input(label, **edit, **described(path, off)) or None


def count(
    path: str, label: str, *, step: int = 1, empty: str | None = None, off: str | None = None, place: str = ""
) -> int | None:
    """A whole number. `empty` is what an empty box means, where it may be left so. The study checks the range."""
    edit = _setting(path, label, off, place)
    value: int | None = st.number_input(label, value=None, step=step, placeholder=empty, **edit)
    return value


def number(
    path: str, label: str, *, step: float = 0.1, empty: str | None = None, off: str | None = None, scale: float = 1
) -> float | None:
    LABELS[path] = label.replace(" (%)", ", as a fraction")
    store = partial(state.put, path)
    return amount(path, label, state.get(path), store, step=step, empty=empty, scale=scale, **described(path, off))


def per_cent(
    path: str, label: str, *, step: float = 1, empty: str | None = None, off: str | None = None
) -> float | None:
    """A fraction, shown in per cent."""
    return number(path, f"{label} (%)", step=step, empty=empty, off=off, scale=100)


def amount(
    key: str,
    label: str,
    value: Any,
    store: Callable[[float | None], None],
    *,
    step: float = 1,
    empty: str | None = None,
    scale: float = 1,
    **more: Any,
) -> float | None:
    """A number box for a value that is not a whole setting, such as one end of a range."""
    fraction = float(value) if isinstance(value, int | float) else None
    shown = None if fraction is None else round(fraction * scale, 10)
    edit = bound(key, shown, lambda typed: store(None if typed is None else round(typed / scale, 12)))
    st.number_input(label, value=None, step=float(step), format="%g", placeholder=empty, **edit, **more)
    return fraction


def day(key: str, label: str, value: str | None, store: Callable[[str | None], None], **more: Any) -> None:
    """A date box. Dates are ISO texts, as in a study."""
    edit = bound(key, date.fromisoformat(value) if value else None, lambda chosen: store(chosen and chosen.isoformat()))
    st.date_input(label, None, date.min, date.max, format="YYYY-MM-DD", **edit, **more)


def amounts(
    key: str,
    title: str,
    assets: Iterable[str],
    given: Mapping[str, float],
    store: Callable[[dict[str, float]], None],
    scale: float = 100,
) -> None:
    """A grid with a number for each asset, by default a fraction shown in per cent. Empty cells are left out."""

    def edited(rows: pd.DataFrame) -> None:
        store({name: round(cell / scale, 12) for name, cell in rows.dropna().itertuples(index=False)})

    names = list(dict.fromkeys([*assets, *given]))
    cells = pd.Series([round(scale * given[name], 10) if name in given else None for name in names], dtype=float)
    frame = pd.DataFrame({"Asset": names, title: cells})
    grid(key, frame, edited, disabled=["Asset"], width=360, height="auto" if len(names) <= 7 else 280)


def grid(key: str, frame: pd.DataFrame, store: Callable[[pd.DataFrame], None], **options: Any) -> None:
    """An editable table of settings. `store` gets the whole edited table, half-filled rows included.

    The editor keeps its rows and its cursor while `frame` changes only through `store`.
    """
    memory: dict[str, Any] = state.kept(f"{key}/memory", {"version": 0})
    mounted = f"{key}/{memory['version']}" in st.session_state
    if not mounted or not (memory.pop("edited", False) or frame.equals(memory["seen"])):
        memory.update(base=frame, version=memory["version"] + 1, edited=False)
    memory["seen"] = frame
    widget = f"{key}/{memory['version']}"

    def edited() -> None:
        memory["edited"] = True
        store(_applied(memory["base"], st.session_state[widget]))

    st.data_editor(memory["base"], key=widget, on_change=edited, hide_index=True, placeholder="", **options)


def _applied(base: pd.DataFrame, edits: Mapping[str, Any]) -> pd.DataFrame:
    """Cells are plain values, and None where empty."""
    rows = [
        {name: None if not isinstance(value, list) and pd.isna(value) else value for name, value in row.items()}
        for row in base.to_dict("records")
    ]
    for position, cells in edits["edited_rows"].items():
        rows[int(position)].update(cells)
    rows = [row for position, row in enumerate(rows) if position not in edits["deleted_rows"]] + edits["added_rows"]
    return pd.DataFrame([[row.get(name) for name in base.columns] for row in rows], columns=base.columns, dtype=object)


def section(label: str, key: str, *, expanded: bool = False) -> Any:
    """An expander whose content need be drawn only `if section.open`, and that stays as it is across pages."""
    opened: dict[str, bool] = state.kept("sections", {})
    edit = bound(f"section/{key}", opened.get(key, expanded), lambda now: opened.update({key: now}))
    return st.expander(label, **edit)


def popover(label: str, key: str, **more: Any) -> Any:
    """Draw its content only `if popover.open`: a bound widget that is drawn while it is shut would open empty."""
    # A new label makes a new popover, and takes the cursor out of the open one.
    labels: dict[str, str] = state.kept("labels of popovers", {})
    labels[key] = labels.get(key, label) if st.session_state.get(f"popover/{key}") else label
    return st.popover(labels[key], key=f"popover/{key}", on_change="rerun", **more)


def close(key: str) -> None:
    """Shuts a popover, from a callback."""
    st.session_state[f"popover/{key}"] = False


def percentages(values: Sequence[Any]) -> "pd.Series[float]":
    """Fractions for a grid's column in per cent; a lifted limit is an empty cell."""
    return pd.Series([round(100 * x, 10) if isinstance(x, int | float) else None for x in values], dtype=float)


def fraction(cell: float | None) -> float | None:
    """A grid's cell in per cent, as a setting."""
    return None if cell is None else round(cell / 100, 12)


def button(label: str, action: Callable[[], None], **more: Any) -> None:
    """A button that acts before the page is drawn again. It is a quiet one where an icon marks it as a button."""
    more.setdefault("type", "tertiary" if "icon" in more else "secondary")
    st.button(label, on_click=action, **more)
