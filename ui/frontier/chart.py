"""The frontier, its weights, and the row of controls beneath them."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from engine.plots.frontier import chart
from engine.plots.frontier.compared import Compared
from engine.plots.frontier.view import FrontierView

from ..frame import state
from ..sidebar import loaded, series, testing
from ..widgets import controls, show
from ..widgets.markdown import literal
from ..widgets.report import Sentence
from . import choosing, compared, current, kelly, wording

_BENCHMARK, _CLOUD, _RULES = "Benchmark", "Random portfolios", "Other rules"
_EXTRAS = {_BENCHMARK: "benchmark", _CLOUD: "random_portfolios", _RULES: "other_rules"}
_CAGR = (
    "Draws the chart against the compound annual growth rate, in place of expected return, and marks the "
    "growth-optimal (Kelly) portfolio. Volatility drags growth below the average return."
)


def draw(view: FrontierView, others: Sequence[Compared]) -> None:
    assert view.result is not None
    if view.formulation.out_of_sample:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            testing.where()
    ticked = state.view("also shown", tuple[str, ...]())
    also = [name for title, name in _EXTRAS.items() if title in ticked]
    if _BENCHMARK in ticked and chart.benchmark(view) is None:
        also.remove("benchmark")
    rules = current.rule_points(view) if _RULES in ticked else None
    left, right = st.columns([3, 2])
    with left:
        show.part(chart.frontier(view, also=also, _compared=others, _rules=rules), on_click=choosing.on_click)
    with right:
        show.part(chart.weights(view))
    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="selection"):
        choosing.picker(view.frontier, view.units, view.notable)
        if not view.formulation.out_of_sample:
            compared.button(view.result.study)
        _also_show()
        st.toggle("CAGR", help=_CAGR, **controls.bound("cagr", view.cagr, partial(state.set_view, "cagr")))
        series.real_switch(loaded.load(), place="frontier/")
        _badge(view, view.result.seconds)
    kelly.draw(view)
    show.warnings(view.result.warnings)


def shows_cagr() -> bool:
    return state.view("cagr", False)


def _also_show() -> None:
    def toggle(name: str, on: bool) -> None:
        state.set_view("also shown", tuple(other for other in about if (on if other == name else other in shown)))

    about = {
        _BENCHMARK: "The index or fund that is chosen as the benchmark in the sidebar, if there is one.",
        _CLOUD: "Long-only, fully invested portfolios drawn by chance. They ignore the other constraints.",
        _RULES: "Risk parity, inverse volatility and the other allocation rules.",
    }
    shown = state.view("also shown", tuple[str, ...]())
    if (box := controls.popover("Also show", "also", type="tertiary")).open:
        for name, tip in about.items():
            edit = controls.bound(f"also/{name}", name in shown, lambda on, name=name: toggle(name, on))  # type: ignore[misc]
            box.checkbox(name, help=tip, **edit)


def _badge(view: FrontierView, seconds: float) -> None:
    """Whether the answer is proven, with the solver's own account in the tooltip."""
    told = wording.proof(view.frontier, seconds)
    show.report().parts.append(Sentence(told))
    proven = all(point.status == "optimal" for point in (*view.frontier.points, *view.notable.values()))
    label, icon = ("Proven optimal", "check") if proven else ("Not all proven", "help")
    st.badge(label, icon=f":material/{icon}:", color="green" if proven else "orange", help=literal(told))
