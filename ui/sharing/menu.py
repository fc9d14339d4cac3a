"""The Share menu: the link, study files, and the page as a workbook, a report or a script."""

from collections.abc import Callable

import streamlit as st

from engine.errors import InputError
from engine.market.files import DataFile
from engine.study import Study
from engine.study.file import study_toml

from .. import show, state, work
from ..exports.page import html_report
from ..exports.script import python_script
from ..exports.workbook import workbook
from ..report import Report
from ..text import literal
from .packing import from_file, to_bundle


def draw(has_study: bool) -> None:
    report = show.report()
    stem = f"frontier-lab-{show.file_stem(report.title)}"
    study = None
    if has_study:
        with show.errors():
            study = _describe(report)
    if not has_study or "study" in st.query_params:
        st.markdown("**The address bar holds this page's settings.** Copy it to share them.")
    else:
        st.markdown("These settings do not fit in a link. Share the study file instead.")
    with st.container(horizontal=True):
        _offer("Excel workbook", f"{stem}.xlsx", lambda: workbook(report))
        _offer("HTML report", f"{stem}.html", lambda: html_report(report))
    if study is not None:
        _study_files(study, stem)
        with st.expander("Show as Python"):
            st.code(python_script(study, report.title), wrap_lines=True)
    st.file_uploader("Open a study file or a bundle", ["toml", "json", "zip"], key="study file", on_change=_open)
    if error := st.session_state.pop("study file error", None):
        st.error(literal(f"{error}\nYour settings are unchanged."))


def _describe(report: Report) -> Study:
    study = state.study()
    data = work.source(study).data
    report.settings = study_toml(study)
    report.credit = f"{data.name}. {getattr(data, 'credit', '')}".strip()
    return study


def _study_files(study: Study, stem: str) -> None:
    files = [state.find_upload(name) for name in study.data.file_names]
    with st.container(horizontal=True):
        _offer("Study file", f"{stem}.toml", lambda: study_toml(study))
        if files:
            _offer("Bundle, with my data", f"{stem}.zip", lambda: to_bundle(study, files))
    if files:
        st.caption("A link or a study file names your data files, but only the bundle holds them.")


def _offer(label: str, name: str, build: Callable[[], bytes | str]) -> None:
    st.download_button(label, build, name, on_click="ignore", icon=":material/download:")


def _open() -> None:
    if (given := st.session_state["study file"]) is None:
        return
    try:
        study, files = from_file(DataFile(given.name, given.getvalue()))
    except InputError as error:
        st.session_state["study file error"] = error
        return
    state.uploads().update(files)
    st.session_state.pop("linked files", None)
    st.session_state["arriving study"], st.session_state["sharing"] = study, False
