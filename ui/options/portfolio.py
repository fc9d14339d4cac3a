"""The chosen portfolio's returns, beside those of one without options."""

from typing import Any

import streamlit as st

from engine.core.phrases import percent
from engine.plots.options import portfolio
from engine.plots.options.portfolio import WITH, WITHOUT
from engine.plots.text import per_cent
from engine.scenarios.outcomes import Outcomes
from engine.study.kinds.options import OptionsResult

from ..frontier import choosing, wording
from ..widgets import controls, price_only, show

_WAYS = {"Its own assets": "own_assets", "The efficient portfolio nearest in expected return": "efficient"}
_DOTS = 512
"""Enough to show the shape. The browser draws each dot on its own, and every change waits for them."""


def draw(result: OptionsResult) -> None:
    choice, chosen = choosing.chosen(result.frontier)
    way, plain = next(iter(_WAYS)), result.without_options
    if result.scenario_set.in_options(chosen.vector) > portfolio.LEAST_HELD and plain is not None and plain.points:
        about = "Its own assets share out the money that the contracts took, which may break your constraints."
        way = st.radio("Without options, hold", _WAYS, horizontal=True, help=about, **controls.viewed("rival", way))
    options: dict[str, Any] = {"portfolio": choice, "versus": _WAYS[way]}
    against = portfolio.against_index(result, **options, _most=_DOTS)
    show.side_by_side(portfolio.distribution(result, **options), against)
    name = portfolio.selected(result, choice)[0]
    show.sentence(_sentence(name, portfolio.compared(result, **options), way.lower()))
    price_only.note(result.source.market("A simulation"), [result.scenario_set.index])
    show.side_by_side(portfolio.outcomes(result, **options), portfolio.weights(result, portfolio=choice), widths=[3, 2])


def _sentence(name: str, outcomes: dict[str, Outcomes], rival: str) -> str:
    own, plain = outcomes.get(WITH, outcomes[WITHOUT]), outcomes[WITHOUT]
    subject = wording.opening(wording.subject(name))
    tail = f"the worst {percent(1 - own.confidence)} of scenarios"
    told = f"has an expected return of {per_cent(own.mean)}, and averages {per_cent(-own.cvar)} in {tail}."
    if own is plain:
        return f"{subject} holds no option. It {told}"
    return (
        f"{subject} {told} For {rival}, without options, these are {per_cent(plain.mean)} and {per_cent(-plain.cvar)}."
    )
