"""The robust frontier, beside the plain one."""

import numpy as np

from ...frontier import Frontier, trace_frontier
from ...problem.risk import Offer
from ..catalogue import Chart
from ..risk_return import frontier_curve, path, risk_return_chart
from ..style import GREY, RED, Trace
from ..text import per_cent
from .view import FrontierView, Plotted, view_of


def needs_uncertainty(plotted: Plotted) -> str | None:
    return "estimates.mean_uncertainty" if view_of(plotted).frontier.min_risk.robust_mean is None else None


def robust_frontier(plotted: Plotted, *, _plain: Frontier | None = None) -> Chart:
    """The robust portfolios at their expected and at their robust returns, and the plain frontier."""
    view = view_of(plotted)
    frontier, units = view.frontier, view.units
    optimizer = None if view.result is None else view.result.study.optimizer
    plain = _plain or trace_frontier(frontier.problem.plain, max(len(frontier.points), 20), optimizer=optimizer)
    robust = np.array([point.counted_mean for point in frontier.points])
    unclickable: Trace = {"customdata": None}
    traces = [
        frontier_curve(plain, units, "Plain frontier", GREY, width=2, dash="dash") | unclickable,
        frontier_curve(frontier, units, "Robust frontier") | unclickable,
        path(robust, frontier.risks, units, "Its robust return", RED, customdata=None),
    ]
    return Chart("The robust frontier", risk_return_chart(traces, units, 400))


def robust_sentence(view: FrontierView, plain: Frontier) -> str:
    """Where the robust frontier ends, and how it stands to the plain one."""
    frontier, units = view.frontier, view.units
    last = max(frontier.points, key=lambda point: point.counted_mean)
    relation = (
        "Under volatility the robust frontier is a stretch of the plain one: it holds the same portfolios, and stops "
        "where more risk no longer raises the robust return."
        if Offer.VARIANCE in frontier.problem.risk.offers
        else f"The robust portfolios accept a little more {units.risk_name} for less volatility, and so a surer mean."
    )
    return (
        f"{relation} Its last point expects {per_cent(units.mean(last.mean))}, of which "
        f"{per_cent(units.mean(last.counted_mean))} is robust; the plain frontier's expects "
        f"{per_cent(units.mean(float(plain.means.max())))}. Targets, the maximum ratio and the maximum utility all "
        "count the robust return."
    )
