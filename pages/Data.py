"""The Data page."""

from functools import partial

from engine.market.assumptions import Assumptions
from ui.data import checks, returns
from ui.frame import shell, state
from ui.running import work
from ui.widgets import show

with shell.page("Data"):
    source = work.source(state.study())
    if isinstance(source.data, Assumptions):
        checks.assumptions(source.data)
    else:
        checks.offer_to_drop(source.data)
        with show.errors():
            returns.growth(source.data)
        show.warnings(source.warnings)
        parts = {
            "What was read": checks.what_was_read,
            "Coverage": checks.coverage,
            "Jumps and gaps": checks.faults,
            "Statistics": returns.statistics,
            "Distribution": returns.distribution,
            "Correlations": returns.correlations,
            "Rolling volatility": returns.volatility,
        }
        show.tabs({title: partial(draw, source.data) for title, draw in parts.items()})
