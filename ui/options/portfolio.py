"""The chosen portfolio's returns, beside those of one without options."""

import numpy as np
import pandas as pd
import streamlit as st

from engine.core.arrays import Floats
from engine.core.phrases import percent
from engine.frontier.rounding import rounded
from engine.plots.options.charts import against_index, distributions
from engine.plots.style import BLUE, ORANGE
from engine.plots.text import per_cent
from engine.problem import Portfolio
from engine.scenarios.outcomes import Outcomes
from engine.study.kinds.options import OptionsResult

from ..frame import state
from ..frontier import choosing, wording
from ..running import work
from ..widgets import controls, price_only, show
from .overview import WITH, WITHOUT

_SAME_HOLDINGS, _SAME_MEAN = "Its own assets", "The efficient portfolio nearest in expected return"


def draw(result: OptionsResult) -> None:
    frontier, scenario_set = result.frontier, result.scenario_set
    choice, chosen = choosing.chosen(frontier)
    name = choosing.title_of(choice, result.units.titles)
    weights = {WITHOUT: chosen.vector}
    if np.abs(chosen.vector - scenario_set.stripped(chosen.vector)).max() > 1e-6:
        weights = {WITHOUT: _rival(result, chosen), WITH: chosen.vector}
    confidence, colours = state.get("risk.confidence"), {WITH: BLUE, WITHOUT: ORANGE}
    outcomes = {
        title: Outcomes.of(scenario_set.estimates.returns_of(row), confidence) for title, row in weights.items()
    }
    compared = {title: (each, colours[title]) for title, each in outcomes.items()}
    left, right = st.columns(2)
    with left:
        show.chart(distributions(compared, scenario_set.simulation.span), "Distribution of returns")
    with right:
        index, market = (
            scenario_set.returns_of_series(scenario_set.index),
            work.source(state.study()).market("A simulation"),
        )
        show.chart(
            against_index(compared, index, market.title_of(scenario_set.index), scenario_set.simulation.span),
            "Against the index",
        )
    show.sentence(_sentence(name, outcomes))
    price_only.note(market, [scenario_set.index])
    left, right = st.columns([3, 2])
    with left:
        _figures(outcomes)
    with right:
        held = pd.DataFrame({"Asset": result.assets, "Weight": rounded(chosen.vector, frontier.problem.limits)})
        show.table(
            held.query("Weight != 0").sort_values("Weight", ascending=False), f"Weights of {name}", {"Weight": ".2%"}
        )


def _sentence(name: str, outcomes: dict[str, Outcomes]) -> str:
    own, plain = outcomes.get(WITH, outcomes[WITHOUT]), outcomes[WITHOUT]
    subject = wording.opening(wording.subject(name))
    tail = f"the worst {percent(1 - own.confidence)} of scenarios"
    told = f"has an expected return of {per_cent(own.mean)}, and averages {per_cent(-own.cvar)} in {tail}."
    if own is plain:
        return f"{subject} holds no option. It {told}"
    rival = state.view("rival", _SAME_HOLDINGS).lower()
    return (
        f"{subject} {told} For {rival}, without options, these are {per_cent(plain.mean)} and {per_cent(-plain.cvar)}."
    )


def _rival(result: OptionsResult, chosen: Portfolio) -> Floats:
    plain = result.without_options
    if plain is not None and plain.points:
        about = "Its own assets share out the money that the contracts took, which may break your constraints."
        ways = [_SAME_HOLDINGS, _SAME_MEAN]
        way = st.radio("Without options, hold", ways, horizontal=True, help=about, **controls.viewed("rival", ways[0]))
        if way == _SAME_MEAN:
            return plain.points[int(np.abs(plain.means - chosen.mean).argmin())].vector
    return result.scenario_set.stripped(chosen.vector)


def _figures(outcomes: dict[str, Outcomes]) -> None:
    columns = {
        "Expected return": "mean",
        "VaR": "var",
        "CVaR": "cvar",
        "Worst return": "worst",
        "Chance of a loss": "chance_of_loss",
    }
    figures = {title: [getattr(each, key) for each in outcomes.values()] for title, key in columns.items()}
    tips = dict.fromkeys(["VaR", "CVaR"], "A loss, so below zero it is a gain.")
    show.table(pd.DataFrame({"Portfolio": list(outcomes)} | figures), "Outcomes", dict.fromkeys(figures, ".1%"), tips)
