"""What every page has around it: the menu, the sidebar, and the link in the address bar."""

import gc
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from threadpoolctl import threadpool_limits

from engine.core.errors import InputError
from engine.study import Study

from .. import sidebar
from ..running import waiting
from ..running.redraw_queue import REDRAWS
from ..sharing import link, menu
from ..sidebar import views
from ..widgets import show
from ..widgets.markdown import literal
from ..widgets.report import Report
from . import example, state, uploads
from .page import Page

ROOT = Path(__file__).resolve().parents[2]
_OPENING = {"data.start": "2013-01-01", "estimates.risk_free": 0.01}

threadpool_limits(1)  # Each visitor is a thread already, and the matrices are small.
# A full collection stops every visitor. It need not search the libraries, which are most of the objects and never go,
# and a redraw's own objects are freed without it, so it can wait for more of them than Python's usual 700.
gc.freeze()
gc.set_threshold(20_000)


PAGES = {
    "Frontier": Page("app.py", "frontier", "", traces_frontier=True),
    "Data": Page("pages/Data.py", "frontier", "What was loaded, and what do these returns look like?"),
    "Optimizers": Page(
        "pages/Optimizers.py",
        "optimizers",
        "Which optimizer gets closest to the true optimum?",
        traces_frontier=True,
        all_stocks=True,
    ),
    "Backtest": Page(
        "pages/Backtest.py",
        "backtest",
        "Which strategy did best out of sample, and was it luck?",
        follows_data=("backtest.lookback", "backtest.refit"),
    ),
    "Plan": Page(
        "pages/Plan.py",
        "plan",
        "Will the money last?",
        traces_frontier=True,
        needs_century=True,
        follows_data=("data.dataset",),
        study_views=("plan portfolio",),
    ),
    "Tracking": Page(
        "pages/Tracking.py",
        "tracking",
        "Which few stocks follow this index?",
        all_stocks=True,
        follows_data=("tracking.train", "tracking.test", "tracking.step"),
    ),
    "Options": Page(
        "pages/Options.py",
        "options",
        "What do puts and calls do to the frontier?",
        traces_frontier=True,
        all_stocks=True,
    ),
    "Learn": Page(
        "pages/Learn.py",
        "frontier",
        "Why does all this work, and when does it not?",
        has_study=False,
        sidebar="Lessons",
    ),
    "Homework": Page("pages/Homework.py", "frontier", "", has_study=False),
    "Examples": Page("pages/Examples.py", "frontier", "Whole studies, each in one click", has_study=False),
}


def open_study(title: str, study: Study) -> None:
    """Goes to a page, with this study as the visitor's own."""
    st.session_state["arriving study"] = study
    st.switch_page(PAGES[title].script)


@contextmanager
def page(
    title: str,
    opening: Mapping[str, Any] | None = None,
    suited: Callable[[], Mapping[str, Any]] = dict,
    *,
    arrive: Callable[[Study], None] = lambda study: None,
    settle: Callable[[], None] = lambda: None,
) -> Iterator[None]:
    """Wraps a page's script. `opening` gives, by path, the settings that it has until the visitor changes them.

    `suited` gives more of them, once the data are loaded. `arrive` gets a study that was opened from a link, a file or
    an example. `settle` brings the page's views up to date with the sidebar, before the link is made.
    """
    with REDRAWS.take():
        st.set_page_config(f"{title} · Frontier Lab", _asset("icon.svg"), "wide")
        state.begin(title, PAGES[title], {**_OPENING, **(opening or {})})
        st.session_state["report"] = Report(title)
        uploads.begin()
        complaint, arrived = _receive(arrive)
        scripts = st.container(key="script")
        script = f"<script>({_asset('client.js')})({json.dumps(uploads.cookie())})</script>"
        scripts.html(script, unsafe_allow_javascript=True)
        share = _menu(title)
        if complaint:
            st.warning(literal(complaint), icon=":material/link_off:")
        if PAGES[title].has_study:
            _settings(suited, arrived)
            _publish(settle, scripts)
            _remarks()
        with show.errors():
            yield
        if share.open:
            with share, show.errors():
                menu.draw(PAGES[title].has_study)


def _receive(arrive: Callable[[Study], None]) -> tuple[str | None, bool]:
    """Takes on any study that has just been opened. Gives what is wrong with a link, and whether a study came."""
    if "arriving study" in st.session_state:
        for name in (name for each in PAGES.values() for name in each.study_views):
            state.set_view(name, None)
    complaint = link.follow()
    if (arriving := st.session_state.get("arriving study")) is not None:
        if arriving.kind != state.kind() or not state.page().has_study:
            st.switch_page(next(each.script for each in PAGES.values() if each.kind == arriving.kind))
        state.adopt(st.session_state.pop("arriving study"))
        arrive(arriving)
    return complaint, arriving is not None


def _settings(suited: Callable[[], Mapping[str, Any]], arrived: bool) -> None:
    notice = st.container(key="example-place")
    waiting.offer_loading()
    with st.sidebar, show.errors():
        sidebar.draw()
        state.suit(fitting := suited())
        if arrived:  # What a link merely opened with must go on following the data.
            state.forget(*(path for path, value in fitting.items() if state.get(path) == value))
    state.settle_example()
    with notice:
        if earlier_page := example.banner():
            st.switch_page(PAGES[earlier_page].script)
    st.session_state["last study page"] = state.title()


def _publish(settle: Callable[[], None], scripts: DeltaGenerator) -> None:
    # While the settings make no study, the page shows why, and the address keeps the last one that they made.
    with suppress(InputError):
        show.warnings(state.study_and_remarks()[1])
        if not waiting.loading_held():
            settle()
        link.publish(state.shared_study(), scripts)


def _remarks() -> None:
    show.warnings(link.other_files())
    show.report().real = state.get("data.real")
    if show.report().real and state.page().question:
        show.note("Real returns: every figure is net of inflation.")
    if state.get("estimates.mean") == "black_litterman" and state.page().traces_frontier:
        views.offer_equal()


@cache
def _asset(name: str) -> str:
    return (ROOT / "assets" / name).read_text(encoding="utf-8")


def _menu(title: str) -> Any:
    """Gives the Share menu's place, which is filled once the page has been drawn."""
    st.html(f"<style>{_asset('style.css')}</style>")
    st.logo(_asset("logo.svg"), size="large")
    with st.container(key="menu", horizontal=True, gap="xsmall", vertical_alignment="center"):
        for name, target in PAGES.items():
            st.page_link(target.script, label=name)
        st.space("stretch")
        st.toggle(
            "Projector", key="projector", persist_state="session", help="Larger type and lines, for a lecture hall."
        )
        share = st.popover("Share", icon=":material/share:", type="tertiary", key="sharing", on_change="rerun")
    if label := PAGES[title].sidebar:
        st.html(f'<style>[data-testid="stExpandSidebarButton"]::after {{ content: "{label}" !important; }}</style>')
    if st.session_state["projector"]:
        st.html(f"<style>{_asset('projector.css')}</style>")
    if PAGES[title].has_study and PAGES[title].question:
        st.title(PAGES[title].question, anchor=False)
    return share
