"""The top of the Options page: the frontier with and without options, and its weights."""

import streamlit as st

from engine.core.phrases import counted
from engine.plots.risk_return import frontier_curve, frontier_weights, risk_return_chart, spot
from engine.plots.style import BLUE, ORANGE, RED
from engine.plots.text import per_cent
from engine.study.kinds.options import OptionsResult

from ..frontier import choosing, wording
from ..widgets import show

WITH, WITHOUT = "With options", "Without options"


def draw(result: OptionsResult) -> None:
    frontier, plain, units = result.frontier, result.without_options, result.units
    portfolio = choosing.chosen(frontier)[1]
    traces = [frontier_curve(frontier, units, WITH, BLUE)] if result.scenario_set.options else []
    if plain is not None and plain.points:
        traces.append(frontier_curve(plain, units, WITHOUT, ORANGE) | ({"customdata": None} if traces else {}))
    traces.append(spot(portfolio.mean, portfolio.risk, units, "Selected", RED, "circle-open", 20, hoverinfo="skip"))
    left, right = st.columns([3, 2])
    with left:
        show.chart(
            risk_return_chart(traces, units), "The frontier with and without options", on_click=choosing.on_click
        )
    with right:
        show.chart(frontier_weights(frontier, units, portfolio.mean), "Weights along the frontier")
    show.sentence(_sentence(result))
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        choosing.picker(frontier, units)
    show.warnings(result.warnings)
    show.note(wording.proof(frontier, result.seconds))


def _sentence(result: OptionsResult) -> str:
    least, plain, simulation = result.frontier.min_risk, result.without_options, result.scenario_set.simulation
    start = simulation.invariants.history.dates[-1]
    basis = f"In {counted(simulation.settings.count, 'scenario')} {result.units.span} from {start.day} {start:%B %Y}"
    measure = result.units.risk_name
    if plain is None or not result.scenario_set.options:
        advice = "" if result.scenario_set.options else " Add a put or a call below to see what it changes."
        return (
            f"{basis}, the minimum {measure} is {per_cent(least.risk)}, at an expected return of "
            f"{per_cent(least.mean)}.{advice}"
        )
    spent = least.vector[len(simulation.invariants.assets) :]
    if abs(spent).max() < 5e-5:
        return f"{basis}, the safest portfolio holds no option: its {measure} is {per_cent(least.risk)}."
    return (
        f"{basis}, {per_cent(abs(spent).sum())} in options takes the minimum {measure} from "
        f"{per_cent(plain.min_risk.risk)} to {per_cent(least.risk)}, and the expected return from "
        f"{per_cent(plain.min_risk.mean)} to {per_cent(least.mean)}."
    )
