"""Puts charts, tables and sentences on the page, and into its report. Give these plain text: they escape it."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal

import pandas as pd
import streamlit as st

from engine.core.errors import InputError
from engine.plots import names
from engine.plots.catalogue import Chart, Table
from engine.plots.plain_table import PlainTable
from engine.plots.spreadsheets import csv_bytes
from engine.plots.style import Figure, enlarged, marked_real

from ..frame import state
from ..running.waiting import Waiting
from . import controls
from .markdown import literal
from .messages import for_page
from .plain_table import html
from .report import Report, Section, Sentence
from .unvalidated_figure import UnvalidatedFigure

_FEW_COLUMNS = 6
_TOOLS = {"displaylogo": False, "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]]}


def report() -> Report:
    return state.kept("report", Report(""))


@contextmanager
def errors() -> Iterator[None]:
    """Shows a mistake's message in place of whatever was left to draw inside."""
    try:
        yield
    except Waiting:
        return
    except InputError as error:
        st.error(for_page(error), icon=":material/error:")
    except Exception as error:
        logging.getLogger("frontier_lab").exception("A page failed")
        st.error(
            f"Frontier Lab has a fault here ({type(error).__name__}). Your settings are kept; the details are in the "
            "terminal that runs it.",
            icon=":material/bug_report:",
        )


def chart(figure: Figure, title: str, *, on_click: Callable[[dict[str, Any]], None] | None = None) -> None:
    """`title` is unique on the page; it heads the chart in reports and for screen readers.

    `on_click` gets the clicked point: its `curve_number`, `point_index`, `x`, `y` and any `customdata`.
    """
    figure = marked_real(figure) if report().real else figure
    report().parts.append(Chart(title, figure))
    key = f"chart/{title}"
    shown = enlarged(figure) if st.session_state.get("projector") else figure
    common: dict[str, Any] = {"key": key, "theme": None, "config": _tools(figure, title), "alt": title}

    def clicked() -> None:
        if on_click and (points := st.session_state[key]["selection"]["points"]):
            on_click(points[0])

    if on_click is None:
        st.plotly_chart(UnvalidatedFigure(shown), **common)
    else:
        st.plotly_chart(UnvalidatedFigure(shown, clickable=True), on_select=clicked, selection_mode="points", **common)


def part(made: Chart | Table, *, on_click: Callable[[dict[str, Any]], None] | None = None) -> None:
    """An entry of a result's catalogue. A plain table comes without its CSV, which `download` offers."""
    if isinstance(made, Chart):
        chart(made.figure, made.title, on_click=on_click)
    elif isinstance(made, PlainTable):
        report().parts.append(made)
        st.html(html(made))
    else:
        table(made.frame, made.title, made.formats, made.tips)


def side_by_side(*parts: Chart | Table, widths: Sequence[int] | None = None) -> None:
    for column, made in zip(st.columns(widths or len(parts)), parts, strict=True):
        with column:
            part(made)


def _tools(figure: Figure, title: str) -> dict[str, Any]:
    """A download has the shape of a slide, unless the chart needs more height."""
    size = {"width": 960, "height": max(540, figure["layout"].get("height", 0)), "scale": 3}
    return _TOOLS | {"toImageButtonOptions": {"format": "png", "filename": file_stem(title)} | size}


def table(
    frame: pd.DataFrame, title: str, formats: Mapping[str, str] | None = None, tips: Mapping[str, str] | None = None
) -> None:
    """A table without its index, and its CSV. `formats` gives columns' Python formats: ".1%", ",.2f", ".2e" or ",d"."""
    report().parts.append(Table(title, frame, formats or {}))
    shown, columns = frame.copy(), {}
    for position, name in enumerate(frame.columns):
        more: dict[str, Any] = {"help": (tips or {}).get(name), "pinned": position == 0}
        if spec := (formats or {}).get(name):
            if spec.endswith("%"):
                shown[name] = 100 * frame[name].astype(float).round(12) + 0.0
            thousands = "," if spec.startswith(".") else ""
            printf = f"%{thousands}{spec[:-1]}f%%" if spec.endswith("%") else f"%{spec}"
            columns[name] = st.column_config.NumberColumn(format=printf, **more)
        elif pd.api.types.is_datetime64_any_dtype(frame[name]):
            columns[name] = st.column_config.DateColumn(format="YYYY-MM-DD", **more)
        else:
            columns[name] = st.column_config.Column(**more)
    if "Asset" in frame and "Name" not in frame and any(long := [names.long(name) for name in frame["Asset"]]):
        shown.insert(list(frame.columns).index("Asset") + 1, "Name", long)
    # Stretched, a few columns would put each figure nearer the next heading than its own.
    width: Literal["content", "stretch"] = "content" if len(columns) <= _FEW_COLUMNS else "stretch"
    st.dataframe(shown, width, column_config=columns, hide_index=True, placeholder="–", key=f"table/{title}")
    download(frame, title)


def download(frame: pd.DataFrame, title: str, label: str = "CSV") -> None:
    st.download_button(
        label,
        lambda: csv_bytes(frame),
        f"{file_stem(title)}.csv",
        "text/csv",
        key=f"csv/{title}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def file_stem(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower()).strip("-")


def sentence(text: str) -> None:
    """What a chart shows, in words."""
    report().parts.append(Sentence(text))
    st.markdown(literal(text))


def note(text: str) -> None:
    """Small print."""
    report().parts.append(Sentence(text))
    st.caption(literal(text))


def warnings(texts: Iterable[str]) -> None:
    """All in one box."""
    if texts := list(dict.fromkeys(texts)):
        report().parts.extend(Sentence(text, warning=True) for text in texts)
        st.warning("\n\n".join(map(for_page, texts)), icon=":material/warning:")


def tabs(parts: Mapping[str, Callable[[], None]]) -> None:
    """Draws only the open tab, unless the page is being exported. A mistake in one tab stays in it."""
    key = f"tabs/{report().title}"
    edit = controls.bound(key, state.view(key, next(iter(parts)), parts), partial(state.set_view, key))
    for tab, (title, draw) in zip(st.tabs(list(parts), **edit), parts.items(), strict=True):
        if tab.open or st.session_state.get("sharing"):
            report().parts.append(Section(title))
            with tab, errors():
                draw()
