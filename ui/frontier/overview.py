"""The top of the Frontier page: the frontier, its weights, and a sentence on what they show."""

from collections.abc import Iterator

import numpy as np
import streamlit as st

from engine.frontier import landmarks
from engine.problem import Portfolio
from engine.study.kinds.frontier import FrontierResult

from .. import show
from ..charts.frontier import asset_spots, frontier_curve, frontier_weights, links, path, plane, spot
from ..charts.style import BENCHMARK, BLUE, EQUAL_WEIGHT, GREY, ORANGE, PURPLE, RED, Trace, line
from ..charts.weights import top_holdings
from ..text import per_cent
from . import choosing, overlays, wording

_HEIGHT = 510
_SIDES = {"Least risk": "bottom left", "Best ratio": "top left", "Best utility": "top center"}
_LINE = "Capital allocation line"
_SYMBOLS = {"Least risk": ("diamond", 12), "Best ratio": ("star", 16), "Best utility": ("triangle-up", 13)}


def draw(result: FrontierResult) -> None:
    frontier, units = result.frontier, result.posed.units()
    name, portfolio = choosing.chosen(frontier)
    extras, remarks = overlays.traces(result)
    left, right = st.columns([3, 2])
    with left:
        traces = [*extras, *_frontiers(result), *_landmarks(result), *_chosen(result, portfolio)]
        show.chart(
            plane(traces, units, _HEIGHT, beyond=("Hindsight", _LINE), legend_rows=2),
            "The efficient frontier",
            on_click=choosing.on_click,
        )
    with right:
        area = frontier_weights(frontier, units, portfolio.mean, _HEIGHT)
        show.chart(area, "Weights along the frontier")
    show.sentence(_sentence(result, name, portfolio))
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        choosing.picker(frontier, units)
        overlays.pin_button(result)
    show.warnings([*result.warnings, *remarks])
    show.note(wording.proof(frontier, result.seconds))


def _frontiers(result: FrontierResult) -> Iterator[Trace]:
    frontier, units, later = result.frontier, result.posed.units(), result.posed.afterwards
    yield frontier_curve(frontier, units, "Promised" if later else "Frontier", legendrank=1)
    if later:
        means, risks = landmarks.scored(later.problem, frontier.weights)
        landed = path(means, risks, units, "Afterwards", ORANGE, links=links(frontier), width=3, legendrank=2)
        yield landed | ({"mode": "lines"} if len(means) > 2 and links(frontier).all() else {})
    if result.hindsight:
        yield frontier_curve(
            result.hindsight, units, "Hindsight", GREY, width=1.5, dash="dash", mode="lines", legendrank=3
        ) | {"customdata": None}


def _landmarks(result: FrontierResult) -> Iterator[Trace]:
    frontier, units = result.frontier, result.posed.units()
    problem = frontier.problem
    yield asset_spots(problem.assets, *landmarks.each_asset(problem), units)
    if best := frontier.max_ratio:
        means, risks = landmarks.allocation_line(problem, best)
        yield line(units.risk(risks), units.mean(means), _LINE, PURPLE, 1.5, "dot", hoverinfo="skip")
    equal = landmarks.equal_weights(problem)
    yield spot(float(problem.mean_of(equal)), float(problem.risk_of(equal)), units, "1/N", EQUAL_WEIGHT, "square", 10)
    history = result.posed.history
    if history and (found := landmarks.benchmark_spot(problem, history, result.posed.simulated_benchmark)):
        yield spot(*found, units, str(getattr(history.benchmark, "name", "")), BENCHMARK, "x", 11)
    for name, point in choosing.notable(frontier).items():
        label: Trace = {
            "mode": "markers+text",
            "text": [f"{name}  "],
            "textposition": _SIDES[name],
            "showlegend": False,
        }
        label |= {"textfont": {"color": BLUE, "size": 13}, "cliponaxis": False}
        hover = f"<b>Mean %{{y:.2%}}, risk %{{x:.2%}}</b><br>{top_holdings(point.assets, point.vector)}"
        yield spot(
            point.mean, point.risk, units, name, BLUE, *_SYMBOLS[name], customdata=[name], hovertemplate=hover, **label
        )


def _chosen(result: FrontierResult, portfolio: Portfolio) -> Iterator[Trace]:
    """A ring round the chosen portfolio, and a line to where it landed."""
    units, means, risks = result.posed.units(), [portfolio.mean], [portfolio.risk]
    if later := result.posed.afterwards:
        means.append(float(later.problem.mean_of(portfolio.vector)))
        risks.append(float(later.problem.risk_of(portfolio.vector)))
    ring: Trace = {
        "mode": "lines+markers",
        "marker": {"symbol": "circle-open", "size": 20, "color": RED, "line": {"width": 2}},
    }
    x, y = units.risk(np.array(risks)), units.mean(np.array(means))
    yield line(
        x, y, "Chosen", RED, 1, hoverinfo="skip", showlegend=False, unselected={"marker": {"opacity": 1}}, **ring
    )


def _sentence(result: FrontierResult, name: str, portfolio: Portfolio) -> str:
    units, later, history = result.posed.units(), result.posed.afterwards, result.posed.history
    promise = wording.mean_and_risk(portfolio.mean, portfolio.risk, units)
    if later is None or history is None:
        basis = "the assumptions" if history is None else "the dates that it was fitted to, which flatters it"
        return f"{wording.subject(name)} has {promise}, on {basis}."
    means, risks = landmarks.scored(later.problem, np.array([portfolio.vector, landmarks.equal_weights(later.problem)]))
    (mean, equal_mean), (risk, equal_risk) = map(per_cent, units.mean(means)), map(per_cent, units.risk(risks))
    first, split, last = history.start, later.history.start, later.history.dates[-1]
    day = "%b %Y" if min(split - first, last - split).days > 90 else "%Y-%m-%d"
    return (
        f"{wording.subject(name)} promised {promise}, on {first:{day}} to {split:{day}}. From then to {last:{day}} it "
        f"gave {mean} {units.mean_span} with {risk}, while 1/N gave {equal_mean} with {equal_risk}."
    )
