"""The Frontier page's Factors tab."""

import streamlit as st

from engine.plots.frontier import factors as plots
from engine.plots.frontier.view import EQUAL, MINE, FrontierView

from ..sidebar.factors import choose_in_tab
from ..widgets import controls, factors, show

_SELECTED = "The selected portfolio"


def draw(view: FrontierView) -> None:
    if not choose_in_tab():
        return
    portfolios = {_SELECTED: None} | {name: name for name in (MINE, EQUAL) if name in view.marked}
    assets = {f"{name} (asset)" if name in portfolios else name: name for name in view.frontier.problem.assets}
    options = [*portfolios, *assets]
    chosen = st.selectbox(
        "Regress",
        options,
        width=260,
        **controls.viewed("regressed", MINE if MINE in portfolios else _SELECTED, options),
    )
    profile = plots.profile_of(view, portfolio=portfolios.get(chosen), asset=assets.get(chosen))
    caveat = "These are the dates before the split. " * bool(view.formulation.out_of_sample)
    caveat += "The portfolio was chosen with hindsight on these dates, which can flatter its alpha." * (
        chosen == _SELECTED
    )
    factors.draw(profile, caveat)
    show.part(plots.exposures(view))
