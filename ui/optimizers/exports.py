"""Downloads for a paper: a table as LaTeX, and every run as CSV."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from engine.plots.catalogue import Table
from engine.plots.latex import latex_table
from engine.plots.race.runs import runs_of
from engine.plots.race.tables import conditions
from engine.plots.spreadsheets import csv_bytes
from engine.race.race import Race

from ..widgets import show


def offer(tables: Mapping[str, Table], races: Mapping[str, Race], runs_file: str) -> None:
    """`tables` are by the words on their buttons. Nothing is built until it is asked for."""
    with st.container(horizontal=True):
        for label, table in tables.items():
            about = "A tabular for the package booktabs."
            build = partial(latex_table, table, conditions(races.values()))
            _button(f"{label} as LaTeX", f"{show.file_stem(table.title)}.tex", build, about)
        about = "A tidy table, with a row for each run: its problem, optimizer, seed, gap, hypervolume, IGD and cost."
        _button("Every run as CSV", runs_file, lambda: csv_bytes(runs_of(races).frame), about)


def _button(label: str, file: str, build: Callable[[], str | bytes], about: str) -> None:
    kind = "text/csv" if file.endswith(".csv") else "application/x-tex"
    look = {"on_click": "ignore", "type": "tertiary", "icon": ":material/download:"}
    st.download_button(label, build, file, kind, f"export/{file}", about, **look)  # type: ignore[arg-type]
