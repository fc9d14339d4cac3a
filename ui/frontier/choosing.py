"""Which portfolio the page describes: a notable one, or a point picked by a click or the slider."""

from typing import Any

import numpy as np
import streamlit as st

from engine.frontier import Frontier
from engine.problem import Portfolio
from engine.units import Units

from .. import controls, state
from ..text import per_cent

# Puts change the least-risk portfolio most.
_FIRST: dict[str, int | str] = {"frontier": "Best ratio", "options": "Least risk"}


def notable(frontier: Frontier) -> dict[str, Portfolio]:
    named = {"Least risk": frontier.min_risk, "Best ratio": frontier.max_ratio, "Best utility": frontier.max_utility}
    return {name: portfolio for name, portfolio in named.items() if portfolio is not None}


def chosen(frontier: Frontier) -> tuple[str, Portfolio]:
    """The portfolio, and what to call it."""
    choice, named = state.view(f"{state.kind()} portfolio", _FIRST[state.kind()]), notable(frontier)
    if isinstance(choice, int):
        number = min(choice, len(frontier.points) - 1)
        return f"Point {number + 1}", frontier.points[number]
    name = choice if choice in named else "Least risk"
    return name, named[name]


def _choose(choice: int | str | None) -> None:
    if choice is not None:
        state.set_view(f"{state.kind()} portfolio", choice)


def on_click(point: dict[str, Any]) -> None:
    """The traces that can be picked carry a point's number or a notable portfolio's name."""
    picked = point.get("customdata")
    _choose(picked[0] if isinstance(picked, list) else picked)


def picker(frontier: Frontier, units: Units) -> None:
    name, portfolio = chosen(frontier)
    named = notable(frontier)
    edit = controls.bound("notable", name if name in named else None, _choose)
    st.segmented_control("Portfolio", list(named), label_visibility="collapsed", **edit)
    if len(frontier.points) > 1:
        nearest = (
            int(name.split()[1]) - 1 if name not in named else int(np.abs(frontier.means - portfolio.mean).argmin())
        )
        st.slider(
            f"Point on the frontier, from a mean of {per_cent(units.mean(frontier.means[0]))} upward",
            1,
            len(frontier.points),
            format="Point %d",
            label_visibility="collapsed",
            **controls.bound("point", nearest + 1, lambda number: _choose(number - 1)),
        )
