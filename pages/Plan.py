"""The Plan page."""

from functools import partial

from ui.frame import shell
from ui.plan import along, holding, overview, settings
from ui.widgets import show

OPENING = {"plan.flows": [settings.FOUR_PER_CENT], "frontier.risk_aversion": 4.0}

with shell.page("Plan", OPENING, arrive=holding.arrive, settle=holding.settle):
    settings.draw()
    result = overview.run(holding.study())
    overview.draw(result)
    along.draw(result)
    tabs = {"Worst starts": overview.starts} if result.starts else {}
    tabs |= {"Year by year": overview.years, "Every point": along.every_point}
    show.tabs({title: partial(draw, result) for title, draw in tabs.items()})
    overview.caveats(result)
