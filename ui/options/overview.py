"""The top of the Options page: the frontier with and without options, and its weights."""

import streamlit as st

from engine.core.phrases import counted
from engine.plots.options import overview
from engine.plots.text import per_cent
from engine.study.kinds.options import OptionsResult

from ..frame import state
from ..frontier import choosing, wording
from ..widgets import controls, show


def draw(result: OptionsResult) -> None:
    frontier, choice = result.frontier, choosing.chosen(result.frontier)[0]
    left, right = st.columns([3, 2])
    with left:
        dotted = state.view("contract dots", False)
        show.part(overview.frontiers(result, portfolio=choice, contracts=dotted), on_click=choosing.on_click)
    with right:
        show.part(overview.weights(result, portfolio=choice))
    show.sentence(_sentence(result))
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        choosing.picker(frontier, result.units)
        about = "Each contract held alone. A bought option can lose everything, so these lie far from the rest."
        st.toggle("Show the contracts", help=about, **controls.viewed("contract dots", False))
    show.warnings(result.warnings)
    show.note(wording.proof(frontier, result.seconds))


def prices(result: OptionsResult) -> None:
    if result.scenario_set.options:
        show.part(overview.contracts(result))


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
    if (spent := result.scenario_set.in_options(least.vector)) < 5e-5:
        return f"{basis}, the safest portfolio holds no option: its {measure} is {per_cent(least.risk)}."
    return (
        f"{basis}, {per_cent(spent)} in options takes the minimum {measure} from "
        f"{per_cent(plain.min_risk.risk)} to {per_cent(least.risk)}, and the expected return from "
        f"{per_cent(plain.min_risk.mean)} to {per_cent(least.mean)}."
    )
