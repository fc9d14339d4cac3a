"""The Tracking page."""

from functools import partial

from engine.study.kinds.tracking import TrackingResult
from ui.frame import shell, state
from ui.running import work
from ui.tracking import comparisons, frontiers, heuristics, overview, settings
from ui.widgets import show

OPENING = {"data.start": "2018-01-01", "constraints.max_assets": settings.BUNDLED_STOCKS}
TABS = {
    "Day by day": overview.differences,
    "Holdings": overview.holdings,
    "How many stocks": comparisons.sizes,
    "Searches and models": comparisons.methods,
    "Search width": comparisons.widths,
    "Search paths": comparisons.paths,
    "Heuristics": heuristics.draw,
    "Roll and Jorion": frontiers.draw,
    "Every window": overview.every_window,
}

with shell.page("Tracking", OPENING, settings.suited):
    settings.draw()
    result = work.run(state.study(), TrackingResult)
    overview.draw(result)
    show.tabs({title: partial(draw, result) for title, draw in TABS.items()})
