"""Streamlit's entry, and the Frontier page."""

from functools import partial

from ui.frame import shell
from ui.frontier import answer, chart, compared, details, heading, rules, sentences, summary
from ui.widgets import show

TABS = {
    "Trades": details.trades,
    "Risk": details.risk,
    "Growth": details.growth,
    "All points": details.all_points,
    "Estimates": details.estimates,
    "Other rules": rules.table,
}

with shell.page("Frontier", {"frontier.risk_aversion": 4.0}):
    heading.draw()
    found = answer.current()
    others = compared.frontiers(found)
    chart.draw(found, others)
    compared.table(found, others)
    summary.draw(found)
    sentences.draw(found)
    show.tabs({title: partial(draw, found) for title, draw in TABS.items()})
