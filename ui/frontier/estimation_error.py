"""The Frontier page's tab on estimation error."""

from functools import partial

import streamlit as st

from engine.frontier import Frontier
from engine.plots.frontier import estimation_error as plots
from engine.plots.frontier import robust
from engine.plots.frontier.view import FrontierView
from engine.study import Study
from engine.study.kinds.frontier import FrontierResult

from ..frame import state
from ..running import work
from ..sidebar import estimates
from ..widgets import controls, show

_USUAL = {
    "frontier.resamples": (100, "Resample the frontier", "Hide the resampled frontier"),
    "estimates.mean_uncertainty": (1.0, "Make it robust", "Back to the plain frontier"),
    "frontier.periods": (3, "Show it period by period", "Hide the periods"),
}


def _plain_frontier(study: Study) -> Frontier:
    alone = study.frontier.changed(targets=None, resamples=None, periods=None)
    plain = study.changed(estimates=study.estimates.changed(mean_uncertainty=None), frontier=alone)
    return work.run(plain, FrontierResult).frontier


def draw(view: FrontierView) -> None:
    no_history = "Assumptions have no history of prices." if view.formulation.history is None else None
    with st.container(horizontal=True, gap="medium"):
        for path, (usual, turn_on, turn_off) in _USUAL.items():
            if state.get(path):
                controls.button(turn_off, partial(state.put, path, None))
            else:
                about = controls.described(path, estimates.why_not(path, no_history), "Set the number under Estimates.")
                controls.button(turn_on, partial(state.put, path, usual), **about)
    is_robust = not robust.needs_uncertainty(view)
    if not (view.frontier.resampled or view.frontier.periods or is_robust):
        st.caption("A frontier rests on one history. Each button shows how much of it is luck.")
    if is_robust:
        plain = _plain_frontier(state.study())
        show.part(robust.robust_frontier(view, _plain=plain))
        show.sentence(robust.robust_sentence(view, plain))
    if view.frontier.resampled:
        show.side_by_side(plots.resampled_frontier(view), plots.resampled_weights(view), widths=[3, 2])
        show.sentence(plots.resampled_sentence(view))
        show.part(plots.resampled_points(view))
    if view.frontier.periods:
        show.part(plots.period_frontiers(view))
        show.sentence(plots.period_sentence(view))
        show.part(plots.period_table(view))
