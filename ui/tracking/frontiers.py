"""The tab of Roll's and Jorion's frontiers."""

from functools import partial

import streamlit as st

from engine.core.phrases import counted
from engine.plots.text import per_cent
from engine.plots.tracking.frontiers import Training, roll_and_jorion
from engine.study.kinds.tracking import TrackingResult

from ..frame import state
from ..widgets import controls, show
from .overview import chosen_day


def draw(result: TrackingResult) -> None:
    training = Training(result, chosen_day(result))
    yearly, beta = _asked(training.usual_error)
    if refusal := training.too_close(yearly):
        show.warnings([refusal])
        return
    show.part(roll_and_jorion(result, tracking_error=yearly, beta=beta, _training=training))
    space, units, error = training.space, training.units, training.per_period(yearly)
    top, best = space.jorion(error), space.jorion_point(error)
    risk, index_risk = (per_cent(units.deviation(sd)) for sd in (top.volatility[0], space.index_volatility))
    text = (
        f"At a tracking error of {per_cent(yearly)}, the highest expected return was "
        f"{per_cent(units.mean(top.mean[0]))} a year at a volatility of {risk}, against the index's "
        f"{per_cent(units.mean(space.index_mean))} at {index_risk}"
    )
    if best is None:
        show.sentence(f"{text}; every such portfolio was more volatile than the index.")
    else:
        show.sentence(f"{text}; with no more volatility than the index, it was {per_cent(units.mean(best.mean[0]))}.")
    show.note(
        f"In sample, on this window's training part, for {counted(len(training.stocks), 'stock')} with free short "
        "sales and no other limit. Roll's frontier has the minimum tracking error at each expected return. Those are "
        "past averages, which overstate what the best portfolios earn out of sample."
    )


def _asked(usual: float) -> tuple[float, float]:
    """The ellipse's yearly tracking error, and the fixed beta."""
    with st.container(horizontal=True):
        error = controls.amount(
            "tracking/ellipse",
            "Tracking error (% a year)",
            state.view("ellipse", usual) or usual,
            partial(state.set_view, "ellipse"),
            scale=100,
            width=200,
            help="Every portfolio on Jorion's ellipse has this tracking error.",
        )
        beta = controls.amount(
            "tracking/beta",
            "Fixed beta",
            state.view("beta", 1.0),
            partial(state.set_view, "beta"),
            step=0.05,
            empty="1",
            width=200,
            help="The beta to the index along the dashed frontier.",
        )
    return error or usual, 1.0 if beta is None else beta
