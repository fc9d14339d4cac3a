"""Streamlit's entry, and the Frontier page."""

from functools import partial

from ui.frame import shell, state
from ui.frontier import chart, compared, current, details, estimation_error, factors, heading, limits, summary
from ui.widgets import show

TABS = {
    "Trades": details.trades,
    "Risk": details.risk,
    "Limits": limits.draw,
    "Growth": details.growth,
    "Factors": factors.draw,
    "All points": details.all_points,
    "Estimates": details.each_asset,
    "Estimation error": estimation_error.draw,
    "Other rules": details.other_rules,
}

with shell.page("Frontier", {"frontier.risk_aversion": 4.0}):
    heading.draw()
    view = current.of(state.study(), chart.shows_cagr())
    others = compared.frontiers(view)
    chart.draw(view, others)
    compared.table(view, others)
    summary.draw(view)
    show.tabs({title: partial(draw, view) for title, draw in TABS.items()})
