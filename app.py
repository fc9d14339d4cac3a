"""Streamlit's entry, and the Frontier page."""

from functools import partial

from engine.study.kinds.frontier import FrontierResult
from ui import shell, show, state, work
from ui.frontier import details, overlays, overview, rules

with shell.page("Frontier", {"frontier.risk_aversion": 4.0}):
    result = work.run(state.study(), FrontierResult)
    overview.draw(result)
    parts = {"Growth afterwards": details.afterwards} if result.posed.afterwards else {}
    parts |= {
        "Weights and risk": details.portfolio,
        "My own portfolio": overlays.own_portfolio,
        "Every point": details.every_point,
        "Estimates": details.estimates,
        "Allocation rules": rules.table,
        "Orders": details.order_list,
    }
    show.tabs({title: partial(draw, result) for title, draw in parts.items()})
