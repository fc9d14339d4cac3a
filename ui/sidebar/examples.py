"""The sidebar's examples of data: bundled prices, textbook assumptions, and well-known portfolios on live prices."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from engine.market.bundled import DATASETS
from engine.market.yahoo import PRESETS

from ..frame import state
from ..widgets import controls
from ..widgets.markdown import literal
from . import assumptions, origin, portfolio


def draw() -> None:
    box = controls.popover("Examples", "examples", size="small")
    if not box.open:
        return
    with box, st.container(key="examples", width=400, gap="xsmall"):
        bundled = {one.title: (one.description, partial(_bundled, name)) for name, one in DATASETS.items()}
        large = "Five years of an invented market, with as many stocks as a study can hold."
        bundled["5,000 invented stocks"] = (large, partial(_large_universe))
        _group("Bundled prices, for teaching", bundled)
        live = {title: (preset.description, partial(_preset, title)) for title, preset in PRESETS.items()}
        _group("Live prices from Yahoo, with the weights as My portfolio", live)
        two = "Bonds at 8% and stocks at 13%, volatilities of 12% and 20%, a correlation of 0.3 and a rate of 5%."
        four = "Invented figures for stocks, bonds, property and gold."
        assumed = {
            "Textbook: two funds": (two, partial(_two_funds)),
            "Four asset classes": (four, partial(assumptions.use, assumptions.EXAMPLE)),
        }
        _group("Assumptions, with no history", assumed)
        st.page_link("pages/Examples.py", label="Whole studies are in the gallery", icon=":material/arrow_forward:")


def _group(heading: str, choices: Mapping[str, tuple[str, Callable[[], None]]]) -> None:
    def choose(action: Callable[[], None]) -> None:
        controls.close("examples")
        st.session_state.pop("unplaced", None)
        action()

    st.caption(heading)
    with st.container(horizontal=True, gap="xsmall"):
        for title, (about, action) in choices.items():
            controls.button(literal(title), partial(choose, action), help=literal(about), key=f"example/{title}")


def _bundled(name: str) -> None:
    origin.switch(name)
    state.clear("data.assets", "data.synthetic")
    st.session_state["no assets picked"] = False


def _large_universe() -> None:
    _bundled("synthetic")
    state.put("data.synthetic", {"stocks": 5_000, "years": 5})


def _preset(title: str) -> None:
    origin.go_live(list(PRESETS[title].weights))
    portfolio.replace(PRESETS[title].weights)


def _two_funds() -> None:
    assumptions.use(assumptions.TWO_FUNDS)
    state.put("estimates.risk_free", assumptions.TWO_FUNDS_RATE)
