"""The Share menu: the link, study files, and the page as a workbook, a report or a script."""

import html
from collections.abc import Callable
from urllib.parse import urlencode

import streamlit as st

from engine.core.errors import InputError
from engine.market.files import DataFile
from engine.study import Study
from engine.study.file import study_toml

from ..frame import state, uploads
from ..running import work
from ..widgets import show
from ..widgets.markdown import literal
from ..widgets.report import Report
from . import link
from .exports.page import html_report
from .exports.script import python_script
from .exports.workbook import workbook
from .packing import from_file, to_bundle


def draw(has_study: bool) -> None:
    report = show.report()
    stem = f"frontier-lab-{show.file_stem(report.title)}"
    study = None
    if has_study:
        with show.errors():
            study = _describe(report)
    if not has_study:
        _copy_buttons(None)
    elif work.loading_held():
        st.markdown("Load the link's data first, or leave them.")
    elif study is None:
        st.markdown("Mend the settings first. The address still holds the last ones that made a study.")
    elif query := link.query(linked := state.shared_study()):
        _copy_buttons(linked)
        if any(map(state.is_own, ("plan.capital", "plan.flows", "plan.goal"))):
            st.caption("The link holds the amounts on your Plan page, for anyone who has it.")
        if (length := len(urlencode(query))) > link.LONGEST_FOR_PROXIES:
            st.caption(
                f"This link has over {length:,} characters. Many web servers refuse more than "
                f"{link.LONGEST_FOR_PROXIES:,}, as nginx does by default. The study file is the safer way to share it."
            )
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


def _copy_buttons(study: Study | None) -> None:
    """The browser does the copying: see client.js."""
    button = '<button class="copy-link" data-query="{}">{}</button>'
    if study is None or not study.portfolio.given:
        st.html(button.format("", "Copy link"))
        st.caption("The link opens this page as you see it now.")
        return
    bare = html.escape(urlencode(link.query(study.changed(portfolio={}))))
    st.html(button.format("", "Copy link, with my portfolio") + button.format(bare, "Copy link without it"))
    named = isinstance(study.portfolio.weights, str)
    held = "names your holdings file, but does not hold it" if named else "holds your portfolio, for anyone who has it"
    st.caption(f"The link in the address bar {held}.")


def _describe(report: Report) -> Study:
    study = state.study()
    data = work.source(study).data
    report.settings = study_toml(study)
    report.credit = f"{data.name}. {getattr(data, 'credit', '')}".strip()
    return study


def _study_files(study: Study, stem: str) -> None:
    files = [uploads.find(name) for name in study.file_names if name in uploads.every()]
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
    if work.loading_held():
        work.leave_link()
    uploads.keep(files.values())
    st.session_state.pop("linked files", None)
    st.session_state["arriving study"], st.session_state["sharing"] = study, False
