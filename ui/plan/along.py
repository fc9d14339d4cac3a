"""The chance of success along the frontier, and the button that adopts its best point."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from engine.plots.plan import frontier
from engine.study.kinds.plan import POINTS, PlanResult

from ..sidebar import portfolio
from ..widgets import controls, show
from . import holding, wording


def draw(result: PlanResult) -> None:
    st.subheader("Would another portfolio have done better?", anchor=False)
    best = result.efficient.weights[result.best]
    show.sentence(_sentence(result))
    left, right = st.columns([3, 2])
    with left:
        show.part(frontier.success(result), on_click=_on_click)
    with right:
        show.part(frontier.weights(result))
    show.note(
        "The best point is chosen with hindsight: the frontier was fitted to the same returns that test it, so expect "
        "less from it. A few points of success either way are noise. Low volatility is not safety here, since a "
        "portfolio that grows too slowly runs out too. Click a point to try it."
    )
    adopted = holding.chosen() == holding.MINE and np.allclose(result.weights, best, atol=1e-9, rtol=0)
    controls.button(
        "Make the best point My portfolio",
        partial(_adopt, holding.as_weights(result.assets, best)),
        disabled=adopted,
        help="It is then on every page, with these data. Under My portfolio, you can bring back one that it replaces.",
    )
    show.part(frontier.summary(result))


def _sentence(result: PlanResult) -> str:
    own, success, best = result.success, result.outcomes.success[POINTS], result.best
    if not success[best]:
        return "No point of the frontier succeeds on any path. Spend less, save more, or retire later."
    point, tied = result.efficient.points[best], int((success == success[best]).sum())
    text = f"The frontier's best point, {wording.holdings(result.assets, point.vector)}, succeeds on "
    text += f"{wording.chance(success[best])} of the same paths"
    text += f", against this plan's {wording.chance(own)}." if own != success[best] else ", as this plan does."
    if tied > 1:
        margin = "greatest safe withdrawal rate" if result.ties_by_rate else "most wealth on a bad path"
        text += f" Of the {tied:,} points that do as well, it has the {margin}."
    if point.risk - (risk := float(result.efficient.problem.risk_of(result.weights))) > 0.05 * abs(risk):
        text += " It swings more than this plan, and succeeds only for someone who holds it through every crash."
    return text


def _on_click(point: dict[str, Any]) -> None:
    picked = point.get("customdata")
    if isinstance(picked := picked[0] if isinstance(picked, list) else picked, int):
        holding.choose(picked)


def _adopt(weights: dict[str, float]) -> None:
    portfolio.replace(weights)
    holding.choose(holding.MINE)


def every_point(result: PlanResult) -> None:
    show.part(frontier.safe_rates(result))
    show.note(
        f"This portfolio's safe withdrawal rate is {wording.safe_rate(result)} of today's savings, taken from year 1 "
        f"to year {result.study.plan.years} with no other flow. It leaves out any contributions, pension and goal."
    )
    show.part(frontier.points(result))
