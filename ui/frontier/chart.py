"""The frontier, its weights, and the row of controls beneath them."""

from collections.abc import Iterator, Sequence

import numpy as np
import streamlit as st

from engine.core.arrays import Floats
from engine.frontier import landmarks
from engine.plots.risk_return import (
    asset_spots,
    frontier_curve,
    frontier_weights,
    links,
    marked_spot,
    path,
    risk_return_chart,
    spot,
)
from engine.plots.style import (
    BENCHMARK,
    BLUE,
    EQUAL_WEIGHT,
    FAINT,
    GREY,
    MINE_COLOUR,
    ORANGE,
    PURPLE,
    Trace,
    dots,
    line,
)
from engine.plots.weights import top_holdings

from ..frame import state
from ..running import work
from ..running.cache import SHARED
from ..sidebar import testing
from ..widgets import controls, show
from ..widgets.markdown import literal
from ..widgets.report import Sentence
from . import choosing, compared, rules, wording
from .answer import EQUAL, MINE, Answer

_HEIGHT = 400
FRONTIER, IN_SAMPLE, OUT_OF_SAMPLE, EX_POST = "Efficient frontier", "In sample", "Out of sample", "Ex-post frontier"
_LINE, _BRANCH = "Capital allocation line", "Inefficient branch"
_BENCHMARK, _CLOUD, _RULES = "Benchmark", "Random portfolios", "Other rules"
_LOOKS = {
    "max_ratio": (BLUE, "star", 16),
    "min_risk": (BLUE, "diamond", 12),
    "max_utility": (BLUE, "triangle-up", 13),
    EQUAL: (EQUAL_WEIGHT, "square", 10),
    MINE: (MINE_COLOUR, "cross", 14),
}


def draw(answer: Answer, others: Sequence[compared.Other]) -> None:
    frontier, units, later = answer.frontier, answer.units, answer.result.formulation.out_of_sample
    if later:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            testing.where()
    curves = [other.curve for other in others]
    traces = [*_extras(answer), *curves, *_frontiers(answer), *_landmarks(answer), _ring(answer)]
    left, right = st.columns([3, 2])
    with left:
        # With cash or with assumptions, the line is seen to start from the risk-free rate.
        whole = answer.invested is not None or answer.result.formulation.history is None
        figure = risk_return_chart(
            traces, units, _HEIGHT, beyond=(EX_POST, _LINE), from_zero=whole, legend_rows=1 + bool(later)
        )
        show.chart(figure, "The efficient frontier", on_click=choosing.on_click)
    with right:
        show.chart(frontier_weights(frontier, units, answer.selected[1].mean, _HEIGHT), "Weights along the frontier")
    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="selection"):
        choosing.picker(frontier, units, answer.notable)
        if not later:
            compared.button(answer)
        _also_show()
        _badge(answer)
    show.warnings([*answer.result.warnings])


def _frontiers(answer: Answer) -> Iterator[Trace]:
    result, frontier, units, later = (
        answer.result,
        answer.frontier,
        answer.units,
        answer.result.formulation.out_of_sample,
    )
    risky = answer.invested or frontier
    if result.formulation.history is None and risky.problem.convex and risky.problem.limits.budget[0] >= 1:
        key = ("inefficient", work.key_of(answer.study))
        means, risks = SHARED.compute(key, lambda: landmarks.inefficient_branch(risky.problem))
        if len(means) > 1:
            yield path(means, risks, units, _BRANCH, GREY, dash="dash", mode="lines", customdata=None, legendrank=4)
    if answer.invested:
        yield frontier_curve(risky, units, "Risky assets only", GREY, width=2, legendrank=2) | {"customdata": None}
    yield frontier_curve(frontier, units, IN_SAMPLE if later else FRONTIER, legendrank=1)
    if later:
        means, risks = landmarks.scored(later.problem, frontier.weights)
        landed = path(means, risks, units, OUT_OF_SAMPLE, ORANGE, links=links(frontier), width=3, legendrank=2)
        yield landed | ({"mode": "lines"} if len(means) > 2 and links(frontier).all() else {})
    if result.ex_post:
        style: Trace = {"width": 1.5, "dash": "dash", "mode": "lines", "legendrank": 3}
        yield frontier_curve(result.ex_post, units, EX_POST, GREY, **style) | {"customdata": None}


def _landmarks(answer: Answer) -> Iterator[Trace]:
    problem, units = answer.frontier.problem, answer.units
    yield asset_spots(problem.assets, *landmarks.each_asset(problem), units)
    if (best := answer.notable.get("max_ratio")) and not answer.result.formulation.out_of_sample:
        means, risks = landmarks.allocation_line(problem, best)
        yield line(units.risk(risks), units.mean(means), _LINE, PURPLE, 1.5, "dot", hoverinfo="skip")
    names = {title: name for name, title in answer.titles.items()}
    title, selected = answer.selected
    marked = answer.marked | ({title: selected.vector} if title in names else {})
    for title, weights in marked.items():
        alike = [other for other, its in marked.items() if np.abs(its - weights).max() < 5e-4]
        label = " = ".join(map(choosing.short, alike)) if title == alike[0] else ""
        yield marked_spot(
            *_mean_and_risk(answer, weights),
            units,
            title,
            label,
            _LOOKS[names.get(title, title)],
            customdata=[names.get(title, -1)],
            holdings=top_holdings(problem.assets, weights),
        )


def _mean_and_risk(answer: Answer, weights: Floats) -> tuple[float, float]:
    return float(answer.frontier.problem.mean_of(weights)), float(answer.frontier.problem.risk_of(weights))


def _ring(answer: Answer) -> Trace:
    """Round the selected portfolio, with a line to where it landed out of sample."""
    portfolio = answer.selected[1]
    means, risks = [portfolio.mean], [portfolio.risk]
    if later := answer.result.formulation.out_of_sample:
        means.append(float(later.problem.mean_of(portfolio.vector)))
        risks.append(float(later.problem.risk_of(portfolio.vector)))
    ring: Trace = {"mode": "lines+markers", "hoverinfo": "skip", "showlegend": False}
    ring["marker"] = {"symbol": "circle-open", "size": 22, "color": ORANGE, "line": {"width": 2}}
    x, y = answer.units.risk(np.array(risks)), answer.units.mean(np.array(means))
    return line(x, y, "Selected", ORANGE, 1, unselected={"marker": {"opacity": 1}}, **ring)


def _extras(answer: Answer) -> Iterator[Trace]:
    formulation, units, wanted = answer.result.formulation, answer.units, state.view("also shown", tuple[str, ...]())
    if _RULES in wanted and rules.points(answer.result).portfolios:
        yield rules.trace(answer.result)
    if _CLOUD in wanted:
        means, risks = landmarks.scored(formulation.problem, landmarks.random_portfolios(formulation.problem))
        yield dots(units.risk(risks), units.mean(means), _CLOUD, FAINT, 3, hoverinfo="skip")
    history = formulation.history if _BENCHMARK in wanted else None
    if history and (found := landmarks.benchmark_spot(formulation.problem, history, formulation.simulated_benchmark)):
        market = work.source(answer.study).market("A benchmark")
        yield spot(*found, units, market.title_of(str(market.benchmark)), BENCHMARK, "x", 11)


def _also_show() -> None:
    def toggle(name: str, on: bool) -> None:
        state.set_view("also shown", tuple(other for other in about if (on if other == name else other in shown)))

    about = {
        _BENCHMARK: "The index or fund that is chosen under Frequency and benchmark, if there is one.",
        _CLOUD: "Long-only, fully invested portfolios drawn by chance. They ignore the other constraints.",
        _RULES: "Risk parity, inverse volatility and the other allocation rules.",
    }
    shown = state.view("also shown", tuple[str, ...]())
    if (box := controls.popover("Also show", "also", type="tertiary")).open:
        for name, tip in about.items():
            edit = controls.bound(f"also/{name}", name in shown, lambda on, name=name: toggle(name, on))  # type: ignore[misc]
            box.checkbox(name, help=tip, **edit)


def _badge(answer: Answer) -> None:
    """Whether the answer is proven, with the solver's own account in the tooltip."""
    told = wording.proof(answer.frontier, answer.result.seconds)
    show.report().parts.append(Sentence(told))
    proven = all(point.status == "optimal" for point in (*answer.frontier.points, *answer.notable.values()))
    label, icon = ("Proven optimal", "check") if proven else ("Not all proven", "help")
    st.badge(label, icon=f":material/{icon}:", color="green" if proven else "orange", help=literal(told))
