"""What a visitor adds to the frontier's chart: pinned frontiers, their own portfolio, and a random cloud."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from engine.arrays import Bools, Floats
from engine.errors import InputError
from engine.frontier import landmarks
from engine.market.files import DataFile, read_amounts
from engine.study.kinds.frontier import FrontierResult

from .. import controls, show, state
from ..charts.frontier import links, path, spot
from ..charts.style import FAINT, RED, SERIES, Trace, dots
from ..report import Table
from ..text import literal, per_cent
from . import rules, wording

_MOST_PINS = 5
_CLOUD, _RULES = "Random cloud", "Allocation rules"


@dataclass(frozen=True, eq=False)
class _Pin:
    label: str
    assets: tuple[str, ...]
    weights: Floats
    links: Bools


def _pins() -> list[_Pin]:
    return state.kept("pins", [])


def _own() -> dict[str, float]:
    return state.kept("own portfolio", {})


def _own_weights(result: FrontierResult) -> Floats:
    return landmarks.on_assets(result.frontier.problem, list(_own()), np.array(list(_own().values())))


def pin_button(result: FrontierResult) -> None:
    def pin() -> None:
        frontier = result.frontier
        limits = frontier.problem.limits
        traits = [frontier.problem.risk.label, "short sales" if (limits.lower < 0).any() else "long-only"]
        traits += [f"cap {per_cent(limits.upper.max(), 0)}"] * bool(limits.upper.max() < 1)
        traits += [f"{limits.max_assets} held"] * (limits.max_assets < len(result.assets))
        number = st.session_state["pins made"] = st.session_state.get("pins made", 0) + 1
        _pins().append(_Pin(f"Pin {number}: {', '.join(traits)}", result.assets, frontier.weights, links(frontier)))
        del _pins()[:-_MOST_PINS]

    about = "Keeps these portfolios on the chart, scored on whatever data and risk measure come next."
    st.button("Pin", on_click=pin, icon=":material/push_pin:", help=about)
    if _pins():
        controls.button("Unpin all", _pins().clear)
    about = "The cloud is long-only, fully invested mixes drawn by chance; it ignores the other constraints."
    options = {"selection_mode": "multi", "label_visibility": "collapsed", "persist_state": "session", "help": about}
    st.pills("Also show", [_CLOUD, _RULES], key="overlays", **options)  # type: ignore[call-overload]


def traces(result: FrontierResult) -> tuple[list[Trace], list[str]]:
    """The overlays, scored in the present measure, and why any could not be."""
    problem, units = result.frontier.problem, result.posed.units()
    drawn, remarks = [], []
    wanted = st.session_state.get("overlays") or ()
    if _RULES in wanted and rules.points(result).portfolios:
        drawn.append(rules.trace(result))
    if _CLOUD in wanted:
        means, risks = landmarks.scored(problem, landmarks.random_portfolios(problem))
        drawn.append(dots(units.risk(risks), units.mean(means), "Random", FAINT, 3, hoverinfo="skip"))
    for pin, colour in zip(_pins(), SERIES[7:], strict=False):
        try:
            means, risks = landmarks.scored(problem, landmarks.on_assets(problem, pin.assets, pin.weights))
            drawn.append(path(means, risks, units, pin.label, colour, links=pin.links, dash="dash", customdata=None))
        except InputError as error:
            remarks.append(f"{pin.label} is not drawn. {error}")
    if _own():
        try:
            mine = _own_weights(result)
            drawn.append(
                spot(float(problem.mean_of(mine)), float(problem.risk_of(mine)), units, "Mine", RED, "cross", 14)
            )
        except InputError as error:
            remarks.append(f"Your own portfolio is not drawn. {error}")
    return drawn, remarks


def own_portfolio(result: FrontierResult) -> None:
    def store(weights: dict[str, float]) -> None:
        st.session_state["own portfolio"] = {name: weight for name, weight in weights.items() if weight}

    def uploaded() -> None:
        if (file := st.session_state["own file"]) is not None:
            with show.errors():
                holdings = read_amounts(DataFile(file.name, file.getvalue()), "holding")
                store(landmarks.as_shares(holdings.by_asset))
                show.warnings(holdings.warnings)

    left, right = st.columns([2, 3])
    with left:
        controls.amounts("own weights", "Weight (%)", result.assets, _own(), store)
    with right:
        if _own():
            with show.errors():
                show.sentence(_verdict(result))
            mine = pd.DataFrame({"Asset": list(_own()), "Weight": list(_own().values())})
            show.report().parts.append(Table("My own portfolio", mine, {"Weight": ".2%"}))
            controls.button("Clear my portfolio", _own().clear)
        else:
            st.markdown(literal("Type your weights, and your portfolio appears on the chart above."))
        about = "Each asset with its value or weight. They are scaled to sum to 100%."
        st.file_uploader("Or upload your holdings", key="own file", on_change=uploaded, help=about)


def _verdict(result: FrontierResult) -> str:
    units, found = result.posed.units(), landmarks.distance(result.frontier, _own())
    cash = 1 - sum(_own().values())
    parts = [f"Your portfolio has {wording.mean_and_risk(found.mean, found.risk, units)}."]
    if abs(cash) > 1e-6:
        parts.append(f"The other {per_cent(cash)} is cash." if cash > 0 else f"It borrows {per_cent(-cash)}.")
    if found.least_risk is not None:
        parts.append(f"The frontier has at least that mean at a risk of {per_cent(units.risk(found.least_risk))}.")
    if found.better_mean is not None:
        parts.append(f"At no more than your risk, it has a mean of {per_cent(units.mean(found.better_mean))}.")
    if not found.allowed:
        parts.append("Your weights break the constraints in the sidebar, which the frontier keeps to.")
    if later := result.posed.afterwards:
        means, risks = landmarks.scored(later.problem, _own_weights(result)[None])
        parts.append(f"After the split, it had {wording.mean_and_risk(means[0], risks[0], units)}.")
    return " ".join(parts)
