"""The Frontier page's tab on estimation error."""

from functools import partial

import streamlit as st

from engine.plots.frontier import estimation_error as plots
from engine.plots.frontier.view import FrontierView

from ..frame import state
from ..sidebar import estimates
from ..widgets import controls, show

_USUAL = {
    "frontier.resamples": (100, "Resample the frontier", "Hide the resampled frontier"),
    "frontier.periods": (3, "Show it period by period", "Hide the periods"),
}


def draw(view: FrontierView) -> None:
    no_history = "Assumptions have no history of prices." if view.formulation.history is None else None
    with st.container(horizontal=True, gap="medium"):
        for path, (usual, turn_on, turn_off) in _USUAL.items():
            if state.get(path):
                controls.button(turn_off, partial(state.put, path, None))
            else:
                about = controls.described(path, estimates.why_not(path, no_history), "Set the count under Estimates.")
                controls.button(turn_on, partial(state.put, path, usual), **about)
    if not (view.frontier.resampled or view.frontier.periods):
        st.caption("A frontier rests on one history. Either button shows how much of it is luck.")
    if view.frontier.resampled:
        show.side_by_side(plots.resampled_frontier(view), plots.resampled_weights(view), widths=[3, 2])
        show.sentence(plots.resampled_sentence(view))
        show.part(plots.resampled_points(view))
    if view.frontier.periods:
        show.part(plots.period_frontiers(view))
        show.sentence(plots.period_sentence(view))
        show.part(plots.period_table(view))
