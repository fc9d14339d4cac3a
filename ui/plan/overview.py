"""The plan's own portfolio: its figures, its fan of wealth, its worst starts, and what they leave out."""

import math
from functools import partial

import numpy as np
import streamlit as st

from engine.core.phrases import counted, listing
from engine.market.bundled import DATASETS
from engine.planning.paths import ShortHistory
from engine.plots.plan import wealth
from engine.plots.text import number
from engine.study import Study
from engine.study.kinds.plan import PlanResult

from ..frame import state
from ..running import work
from ..sidebar import origin
from ..sidebar.series import USUAL_INFLATION
from ..widgets import controls, show
from . import wording

_CENTURY = "Use stocks and bonds since 1928"


def run(study: Study) -> PlanResult:
    """Where the data cannot give the paths, says so, with the remedies."""
    if study.data.assumptions is not None and study.plan.method != "normal":
        st.info("Assumptions have no history to take paths from.", icon=":material/info:")
        _remedies("Draw lognormal paths", "normal")
        raise work.Waiting
    try:
        return work.run(study, PlanResult)
    except ShortHistory as error:
        show.warnings([str(error)])
        _remedies("Bootstrap these data", "bootstrap")
        raise work.Waiting from error


def _offer_century() -> None:
    if origin.current() != origin.CENTURY:
        about = "Changes the data on every page. Yours are set aside until you return to them."
        # Someone who has entered a portfolio came to test that one.
        kind = "secondary" if state.study().portfolio.given else "primary"
        controls.button(_CENTURY, partial(origin.switch, origin.CENTURY), type=kind, help=about)


def _remedies(label: str, method: str) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        _offer_century()
        controls.button(label, partial(state.put, "plan.method", method))
        if origin.current() in DATASETS and (state.get("data.start") or state.get("data.end")):
            controls.button("Use all the dates", partial(state.clear, "data.start", "data.end"))


def draw(result: PlanResult) -> None:
    aside = [f"This plan does not hold My portfolio, but {wording.portfolio(result)}. The sidebar says why."]
    show.warnings([*aside * bool(st.session_state.get("portfolio aside")), *result.warnings])
    too_short = result.outruns_history
    if too_short or not result.has_inflation:
        with st.container(horizontal=True, gap="xsmall"):
            if not result.has_inflation:
                assume = partial(state.put, "data.inflation", USUAL_INFLATION)
                label = f"Assume inflation of {USUAL_INFLATION:.1%} a year"
                controls.button(label, assume, type="primary", help="More has other rates, and consumer prices.")
            if too_short:
                _offer_century()
    _figures(result)
    show.sentence(wording.outcome(result))
    show.part(wealth.fan(result))
    show.sentence(wording.evidence(result))
    safe = f"“Safe” means that {100 * result.study.plan.confidence:g}% of the paths pay it, before taxes."
    show.note(f"{wording.plan(result)} {safe}")


def _figures(result: PlanResult) -> None:
    plan, amount = result.study.plan, wealth.sole_withdrawal(result)
    sure = f"{100 * plan.confidence:g}% of the paths"
    figures = [
        (
            "Chance of success" + " (too little history to tell)" * result.outruns_history,
            wording.chance(result.success),
            "The share of the paths that paid every withdrawal in full, and ended at the goal or above.",
        )
    ]
    if result.is_plain:
        about = f"The greatest share of today's savings that {sure} pay each year, rising with inflation."
        figures.append(("Safe withdrawal rate", wording.safe_rate(result), about))
    if not np.isnan(multiple := result.safe_multiple):
        about = f"The most with which {sure} succeed, with your other flows and your goal as they are."
        if amount:
            label = "Safe spending a year, any pension included" if result.nets_flows else "Safe withdrawal a year"
            figures.append((label, wording.rounded_down(amount * multiple), about))
        else:
            figures.append(("Safe withdrawals", f"{math.floor(100 * multiple):,}% of yours", about))
    median = wording.rounded_down(result.percentiles[50][-1])
    figures.append(
        ("Median left at the end", median, f"Half of the paths end with less. In {wealth.money(result)}, rounded down.")
    )
    with st.container(key="plan-figures", horizontal=True, gap="medium"):
        for label, value, about in figures:
            st.metric(label, value, help=about, width="content")


def starts(result: PlanResult) -> None:
    show.part(wealth.by_start(result))
    show.note(
        "The dotted line is what the plan asks for. Starts differ by sequence risk: poor returns or high inflation in "
        "the first years of spending do harm that later gains cannot undo. A start is the plan's year 1, which is "
        "before retirement if you save first."
    )
    show.part(worst := wealth.worst_starts(result))
    show.download(worst.frame, worst.title)


def years(result: PlanResult) -> None:
    show.part(wealth.by_year(result))


def caveats(result: PlanResult) -> None:
    fee = result.study.plan.annual_fee
    left_out = listing(["Taxes", "trading costs", *["fees"] * (not fee)])
    charged = f" Fees take {number(100 * fee)}% a year." if fee else ""
    show.note(
        f"{left_out} are left out: add the tax that you expect to your withdrawals.{charged} The plan never adapts, "
        f"though people spend less after bad years, and it ends after {counted(result.study.plan.years, 'year')}, "
        f"though you may live longer. {' '.join(result.notes)} None of this is investment advice."
    )
