"""The choice of factors, wherever something needs them."""

import streamlit as st

from ..frame import state
from ..widgets.markdown import literal
from . import series
from .loaded import Loaded, load

_ABOUT = (
    "Factors are returns that many assets share, such as those of the market, of small stocks and of cheap ones. A "
    "regression on them shows what a portfolio is a bet on, and what it earned beyond those bets (alpha)."
)


def names(loaded: Loaded) -> list[str]:
    given = state.get("data.factors")
    return list(loaded.market.usual.factors if loaded.market and given is None else given or ())


def choose_in_tab() -> bool:
    """Whether there are any. Where there are none, it says what they are for, and offers some."""
    loaded = load()
    if loaded.no_history:
        st.caption(f"{_ABOUT} {loaded.no_history}")
        return False
    if not (chosen := names(loaded)):
        st.markdown(f"{_ABOUT} These data have none yet. Kenneth French's are those of US stocks.")
        series.offer_factors(loaded)
    with st.container(width=520):
        series.factors(loaded, place="tab/")
    if meanings := _meanings(loaded, chosen):
        st.caption(literal(meanings))
    return bool(chosen)


def _meanings(loaded: Loaded, chosen: list[str]) -> str:
    homes = (loaded.market, *loaded.market.beside) if loaded.market else ()
    titles = {name: title for home in reversed(homes) for name, title in home.long_names.items()}
    return " ".join(f"{name} · {titles[name].rstrip('.')}." for name in chosen if name in titles)
