"""Which portfolio is selected: a notable one, or a point picked by a click or the slider."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from engine.frontier import Frontier
from engine.frontier.landmarks import nearest_point, notable
from engine.plots.frontier.titles import short
from engine.problem import Portfolio
from engine.problem.units import Units

from ..frame import state
from ..widgets import controls
from ..widgets.markdown import literal

# Puts change the minimum-risk portfolio most.
_FIRST = {"frontier": "max_ratio", "options": "min_risk"}
_AVERSION, _POINT = "frontier.risk_aversion", "Any point"


def _wanted() -> int | str:
    choice: int | str | None = state.view(f"{state.kind()} portfolio", None)
    return _FIRST[state.kind()] if choice is None else choice


def wants_kelly() -> bool:
    return _wanted() == "max_growth"


def chosen(frontier: Frontier, named: Mapping[str, Portfolio] | None = None) -> tuple[int | str, Portfolio]:
    """A point's position or a notable portfolio's name, and the portfolio."""
    choice, named = _wanted(), named or notable(frontier)
    if isinstance(choice, int):
        number = min(choice, len(frontier.points) - 1)
        return number, frontier.points[number]
    name = next(name for name in (choice, _FIRST[state.kind()], "min_risk") if name in named)
    return name, named[name]


def is_a_maximum_of(frontier: Frontier) -> bool:
    """Whether the selected portfolio is this frontier's own, even where the risky assets' is drawn beside it."""
    return wants_kelly() or _wanted() in notable(frontier).keys() - {"min_risk"}


def choose(choice: int | str | None) -> None:
    if choice is not None and choice != -1:
        state.set_view(f"{state.kind()} portfolio", choice)


def on_click(point: dict[str, Any]) -> None:
    """The traces that can be picked carry a point's number or a notable portfolio's name."""
    picked = point.get("customdata")
    choose(picked[0] if isinstance(picked, list) else picked)


def picker(frontier: Frontier, units: Units, named: Mapping[str, Portfolio] | None = None) -> None:
    named = named or notable(frontier)
    choice, portfolio = chosen(frontier, named)
    utility, point = _wanted() == "max_utility", isinstance(choice, int)
    nearest = choice if isinstance(choice, int) else nearest_point(frontier, portfolio)
    labels = {name: literal(short(title)) for name, title in units.titles.items() if name in (*named, "max_utility")}
    shown = "max_utility" if utility else _POINT if point else choice
    st.segmented_control(
        "Selected portfolio",
        [*labels, *[_POINT] * (len(frontier.points) > 1 or point)],
        format_func=lambda name: labels.get(name, name),
        required=True,
        label_visibility="collapsed",
        **controls.bound("notable", shown, lambda name: choose(nearest if name == _POINT else name)),
    )
    if utility:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
            about = controls.described(_AVERSION)["help"]
            st.markdown("Risk aversion, A", help=about, width="content")
            store = partial(state.put, _AVERSION)
            more: dict[str, Any] = {"label_visibility": "collapsed", "width": 70}
            controls.amount("aversion", "Risk aversion, A", state.get(_AVERSION), store, empty="Type", **more)
    elif point and len(frontier.points) > 1:
        st.slider(
            "Point on the frontier",
            1,
            len(frontier.points),
            format="Point %d",
            label_visibility="collapsed",
            **controls.bound("point", nearest + 1, lambda number: choose(number - 1)),
        )
