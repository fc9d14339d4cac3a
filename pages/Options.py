"""The Options page."""

from functools import partial

import streamlit as st

from engine.study.kinds.options import OptionsResult
from ui.frame import shell, state
from ui.options import checks, contracts, overview, portfolio
from ui.running import work
from ui.sidebar.loaded import chosen_market
from ui.widgets import show

OPENING = {
    "data.assets": ["AAPL", "BAC", "CVX", "GE", "JNJ", "JPM", "KO", "PFE", "WMT", "XOM", "SP500"],
    "data.start": "2014-01-03",
    "data.end": "2018-06-29",
    "data.frequency": "weekly",
    "risk.measure": "cvar",
    "frontier.points": 20,
}
TABS = {
    "Selected portfolio": portfolio.draw,
    "Lag plots": checks.lags,
    "Paths": checks.paths,
    "Moments": checks.moments,
    "Sobol or random": checks.samplers,
    "Fresh scenarios": checks.fresh,
}

with shell.page("Options", OPENING | contracts.opening()):
    top, middle, bottom = st.container(key="options-top"), st.container(), st.container()
    market = chosen_market()
    with top, show.errors():
        contracts.suit_examples(market)
    with middle:
        st.subheader("Contracts", anchor=False)
        contracts.editor(market)
    with top, show.errors():
        result = work.run(state.study(), OptionsResult)
        overview.draw(result)
        with bottom:
            overview.prices(result)
            show.tabs({title: partial(draw, result) for title, draw in TABS.items()})
    show.note(checks.LEFT_OUT)
