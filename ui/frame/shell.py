"""What every page has around it: the menu, the sidebar, and the link in the address bar."""

import gc
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st
from threadpoolctl import threadpool_limits

from engine.core.errors import InputError
from engine.study import Study

from .. import sidebar
from ..plan import holding
from ..running import work
from ..running.redraw_queue import REDRAWS
from ..sharing import link, menu
from ..sidebar import views
from ..widgets import show
from ..widgets.markdown import literal
from ..widgets.report import Report
from . import example, state, uploads

ROOT = Path(__file__).resolve().parents[2]
_OPENING = {"data.start": "2013-01-01", "estimates.risk_free": 0.01}

threadpool_limits(1)  # Each visitor is a thread already, and the matrices are small.
# A full collection stops every visitor. It need not search the libraries, which are most of the objects and never go,
# and a redraw's own objects are freed without it, so it can wait for more of them than Python's usual 700.
gc.freeze()
gc.set_threshold(20_000)


@dataclass(frozen=True)
class Page:
    script: str
    kind: str
    question: str
    """The heading. Empty for a page that draws its own."""
    has_study: bool = True
    """False for a page with controls of its own in place of the sidebar's."""


PAGES = {
    "Frontier": Page("app.py", "frontier", ""),
    "Data": Page("pages/Data.py", "frontier", "What was loaded, and what do these returns look like?"),
    "Optimizers": Page("pages/Optimizers.py", "optimizers", "Which optimizer gets closest to the true optimum?"),
    "Backtest": Page("pages/Backtest.py", "backtest", "Which strategy did best out of sample, and was it luck?"),
    "Plan": Page("pages/Plan.py", "plan", "Will the money last?"),
    "Tracking": Page("pages/Tracking.py", "tracking", "Which few stocks follow this index?"),
    "Options": Page("pages/Options.py", "options", "What do puts and calls do to the frontier?"),
    "Learn": Page("pages/Learn.py", "frontier", "Why does all this work, and when does it not?", has_study=False),
    "Examples": Page("pages/Examples.py", "frontier", "Whole studies, each in one click", has_study=False),
}


def open_study(title: str, study: Study) -> None:
    """Goes to a page, with this study as the visitor's own."""
    st.session_state["arriving study"] = study
    st.switch_page(PAGES[title].script)


@contextmanager
def page(
    title: str, opening: Mapping[str, Any] | None = None, suited: Callable[[], Mapping[str, Any]] = dict
) -> Iterator[None]:
    """Wraps a page's script. `opening` gives, by path, the settings that it has until the visitor changes them.

    `suited` gives more of them, once the data are loaded and before the link is made.
    """
    with REDRAWS.take():
        share = _frame(title, opening or {}, suited)
        with show.errors():
            yield
        if share.open:
            with share, show.errors():
                menu.draw(PAGES[title].has_study)


def _frame(title: str, opening: Mapping[str, Any], suited: Callable[[], Mapping[str, Any]]) -> Any:
    """Draws all that comes before the page's own part, and gives the Share menu's place."""
    st.set_page_config(f"{title} · Frontier Lab", str(ROOT / "assets" / "icon.svg"), "wide")
    state.begin(title, PAGES[title].kind, {**_OPENING, **opening})
    st.session_state["report"] = Report(title)
    uploads.begin()
    if "arriving study" in st.session_state:
        state.set_view(holding.VIEW, None)
    complaint = link.follow()
    if (arriving := st.session_state.get("arriving study")) is not None:
        if arriving.kind != PAGES[title].kind or not PAGES[title].has_study:
            st.switch_page(next(page.script for page in PAGES.values() if page.kind == arriving.kind))
        state.adopt(st.session_state.pop("arriving study"))
        if title == "Plan":
            holding.arrive(arriving)
    scripts = st.container(key="script")
    scripts.html(f"<script>({_script()})({json.dumps(uploads.cookie())})</script>", unsafe_allow_javascript=True)
    share = _menu(title)
    if complaint:
        st.warning(literal(complaint), icon=":material/link_off:")
    if PAGES[title].has_study:
        notice = st.container(key="example-place")
        work.offer_loading()
        with st.sidebar, show.errors():
            sidebar.draw()
            state.suit(fitting := suited())
            if arriving is not None:  # What a link merely opened with must go on following the data.
                state.forget(*(path for path, value in fitting.items() if state.get(path) == value))
        state.settle_example()
        with notice:
            if earlier_page := example.banner():
                st.switch_page(PAGES[earlier_page].script)
        st.session_state["last study page"] = title
        # While the settings make no study, the page shows why, and the address keeps the last one that they made.
        with suppress(InputError):
            show.warnings(state.study_and_remarks()[1])
            if title == "Plan" and not work.loading_held():
                holding.settle()
            link.publish(state.shared_study(), scripts)
        show.warnings(link.other_files())
        show.report().real = state.get("data.real")
        if show.report().real and PAGES[title].question:
            show.note("Real returns: every figure is net of inflation.")
        if state.get("estimates.mean") == "black_litterman" and title in ("Frontier", "Optimizers", "Plan", "Options"):
            views.offer_equal()
    return share


@cache
def _script() -> str:
    return (ROOT / "assets" / "client.js").read_text(encoding="utf-8")


def _menu(title: str) -> Any:
    """Gives the Share menu's place, which is filled once the page has been drawn."""
    st.html(ROOT / "assets" / "style.css")
    st.logo(str(ROOT / "assets" / "logo.svg"), size="large")
    with st.container(key="menu", horizontal=True, gap="xsmall", vertical_alignment="center"):
        for name, target in PAGES.items():
            st.page_link(target.script, label=name)
        st.space("stretch")
        st.toggle(
            "Projector", key="projector", persist_state="session", help="Larger type and lines, for a lecture hall."
        )
        share = st.popover("Share", icon=":material/share:", type="tertiary", key="sharing", on_change="rerun")
    if title == "Learn":
        st.html('<style>[data-testid="stExpandSidebarButton"]::after { content: "Lessons" !important; }</style>')
    if st.session_state["projector"]:
        st.html(ROOT / "assets" / "projector.css")
    if PAGES[title].has_study and PAGES[title].question:
        st.title(PAGES[title].question, anchor=False)
    return share
