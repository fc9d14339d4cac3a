"""One sentence on how the selected portfolio fared out of sample, and one on where the visitor's own stands."""

from functools import partial

import streamlit as st

from engine.core.errors import InputError
from engine.frontier import landmarks
from engine.frontier.comparison import figures
from engine.plots.text import number, per_cent
from engine.study.kinds.frontier import FrontierResult

from ..running import work
from ..running.cache import SHARED
from ..sidebar import testing
from ..widgets import controls, show
from . import heading, summary, wording
from .answer import EQUAL, Answer, fully_invested

_UNTESTED = "These figures are in sample: the weights were fitted on the dates that score them, which flatters them."


def draw(answer: Answer) -> None:
    formulation = answer.result.formulation
    if answer.result.own_weights is not None:
        show.sentence(_mine(answer))
    if formulation.history is not None:
        show.sentence(_tested(answer) if formulation.out_of_sample else _test(answer))
    with st.container(horizontal=True, gap="medium"):
        if formulation.history is not None and not formulation.out_of_sample:
            controls.button(
                "See the out-of-sample test", partial(heading.show_view, heading.TEST), icon=":material/science:"
            )
        show.download(show.report().table(summary.TITLE).frame, summary.TITLE, "This table as CSV")


def _test(answer: Answer) -> str:
    """The other view's verdict, if that is quick to reach."""
    split = st.session_state.get("last split", testing.SHARE)
    study = answer.study.changed(frontier=answer.study.frontier.changed(split=split))
    try:
        result = work.run_if_quick(study, FrontierResult)
        invested = None
        if result and answer.invested:
            invested = work.run_if_quick(fully_invested(study), FrontierResult)
    except InputError as error:
        return f"{_UNTESTED} They cannot be tested out of sample. {error}"
    if result is None or (answer.invested and invested is None):
        return _UNTESTED
    return _tested(Answer(study, result, invested.frontier if invested else None))


def _tested(answer: Answer) -> str:
    formulation, units, (title, selected) = answer.result.formulation, answer.units, answer.selected
    later, history = formulation.out_of_sample, formulation.history
    assert later is not None and history is not None
    before = figures(formulation.problem, history, units, selected.vector)
    after, equal = (
        figures(later.problem, later.history, units, one) for one in (selected.vector, answer.marked[EQUAL])
    )
    name, shown = "sharpe_ratio", number
    if selected is answer.notable["min_risk"]:
        name, shown = "risk", partial(per_cent, decimals=1 if units.measure.scales_with_time else 2)
    was, became, rival = (getattr(one, name) for one in (before, after, equal))
    if None in (was, became, rival):
        return _UNTESTED
    better = (became < rival) if name == "risk" else (became > rival)
    fared = "matched" if shown(became) == shown(rival) else "beat" if better else "trailed"
    measure = units.risk_name if name == "risk" else "Sharpe ratio"
    growth = "" if after.cagr is None else f"; its CAGR was {per_cent(after.cagr)} against {per_cent(equal.cagr)}"
    return (
        f"Fitted on {wording.dates(history)} alone, {wording.subject(title)} then {fared} equal weight on {measure} "
        f"out of sample, {shown(became)} against {shown(rival)}, after {shown(was)} in sample{growth}."
    )


def _mine(answer: Answer) -> str:
    weights, units = answer.result.own_weights, answer.units
    assert weights is not None
    key = ("distance", work.key_of(answer.study))
    found = SHARED.compute(key, lambda: landmarks.distance(answer.frontier, weights))
    mean, risk, gains = units.mean(found.mean), units.risk(found.risk), []
    if found.minimise_risk is not None and (least := units.risk(found.minimise_risk)) < risk - 5e-4:
        gains.append(
            f"cut the {units.risk_name} from {per_cent(risk)} to {per_cent(least)} with no less expected return"
        )
    if found.better_mean is not None and (most := units.mean(found.better_mean)) > mean + 5e-4:
        gains.append(f"raise the expected return from {per_cent(mean)} to {per_cent(most)} with no more risk")
    told = f"From my portfolio, a move to the frontier could {', or '.join(gains)}." if gains else ""
    if found.allowed:
        return told or "My portfolio is on the efficient frontier."
    if weights.sum() < answer.frontier.problem.limits.budget[0] - 1e-6:
        cash = f"My portfolio holds {per_cent(1 - weights.sum())} in cash, and the frontier may not"
        return f"{told} {cash}: switch on Hold cash to allow it.".strip()
    return f"{told} My portfolio is outside the limits in the sidebar. The frontier keeps to them.".strip()
