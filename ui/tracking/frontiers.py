"""The tab of Roll's and Jorion's frontiers."""

from functools import partial

import streamlit as st

from engine.core.phrases import counted
from engine.plots.text import per_cent
from engine.plots.tracking.frontiers import tracking_frontiers
from engine.problem.quadratic import Volatility
from engine.problem.units import Units
from engine.tracking.frontiers import window_space
from engine.tracking.rolling import Rolled

from ..frame import state
from ..widgets import controls, show
from .overview import chosen


def draw(rolled: Rolled) -> None:
    panel, window = rolled.plan.panel, chosen(rolled)
    space, stocks = window_space(panel, window)
    units = Units(panel.periods_per_year, Volatility())
    least = units.deviation(space.least_error)
    usual = round(least + 0.03, 2)
    error, beta = _asked(usual)
    if error <= least:
        show.warnings([f"No portfolio of these stocks has a tracking error below {per_cent(least, 2)}. Ask for more."])
        return
    error /= units.deviation(1.0)
    figure = tracking_frontiers(space, error, beta, space.curve(window.weights[stocks]), panel.index_title, units)
    show.chart(figure, "Roll's and Jorion's frontiers")
    top, best = space.jorion(error), space.jorion_point(error)
    risk, index_risk = (per_cent(units.deviation(sd)) for sd in (top.volatility[0], space.index_variance**0.5))
    text = (
        f"At a tracking error of {per_cent(units.deviation(error))}, the highest expected return was "
        f"{per_cent(units.mean(top.mean[0]))} a year at a volatility of {risk}, against the index's "
        f"{per_cent(units.mean(space.index_mean))} at {index_risk}"
    )
    if best is None:
        show.sentence(f"{text}; every such portfolio was more volatile than the index.")
    else:
        show.sentence(f"{text}; with no more volatility than the index, it was {per_cent(units.mean(best.mean[0]))}.")
    show.note(
        f"In sample, on this window's training part, for {counted(len(stocks), 'stock')} with free short sales and no "
        "other limit. Roll's frontier has the minimum tracking error at each expected return. Those are past "
        "averages, which overstate what the best portfolios earn out of sample."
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
