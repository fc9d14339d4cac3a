"""The table of portfolios, with sentences on the selected one's cash, its out-of-sample test and the visitor's own."""

from functools import partial

import numpy as np
import streamlit as st

from engine.core.errors import InputError
from engine.core.phrases import listing
from engine.frontier import landmarks
from engine.frontier.comparison import figures, share_in
from engine.plots.frontier.summary import portfolios
from engine.plots.frontier.titles import dates
from engine.plots.frontier.view import EQUAL, MINE, FrontierView
from engine.plots.text import number, per_cent
from engine.problem import Constraints
from engine.problem.stated import stated_limits
from engine.study import Study
from engine.study.kinds.frontier import expected_seconds, with_split, without_ex_post

from ..running import work
from ..running.cache import SHARED
from ..sidebar import testing
from ..widgets import controls, show
from . import choosing, current, heading, wording

_NO_BORROWING = (
    "At this risk aversion no cash is held, and borrowing is not allowed. To borrow along the capital allocation line, "
    "raise Max invested, under More constraints, and Max weight."
)
_UNTESTED = "These figures are in sample: the weights were fitted on the dates that score them, which flatters them."


def draw(view: FrontierView) -> None:
    formulation, table = view.formulation, portfolios(view)
    if cash := _cash(view):
        show.sentence(cash)
    show.part(table)
    if MINE in view.marked:
        show.sentence(_mine(view))
    if formulation.history is not None:
        show.sentence(_tested(view) if formulation.out_of_sample else _test(view))
    with st.container(horizontal=True, gap="medium"):
        if formulation.history is not None and not formulation.out_of_sample:
            controls.button(
                "See the out-of-sample test", partial(heading.show_view, heading.TEST), icon=":material/science:"
            )
        if MINE in view.marked and (point := _at_my_risk(view)) is not None:
            about = "Selects the frontier point with the highest expected return and no more risk than My portfolio."
            controls.button("Select the best at my risk", partial(choosing.choose, point), help=about)
        show.download(table.frame, table.title, "This table as CSV")


def _cash(view: FrontierView) -> str | None:
    """How the selected portfolio is split, where it holds cash or borrows."""
    (title, selected), tangency = view.selected, view.notable.get("max_ratio")
    if abs(selected.net - 1) < 5e-4:
        capped = view.risky_only and view.frontier.problem.limits.budget[1] <= 1
        bold = selected is view.frontier.max_utility and tangency is not None and selected.mean >= tangency.mean
        return _NO_BORROWING if capped and bold else None
    share = None if tangency is None else share_in(tangency.vector, selected.vector)
    risky = f"{per_cent(selected.net)} in {'risky assets' if share is None else 'the tangency portfolio'}"
    rest = f"{per_cent(abs(1 - selected.net))} {'in cash' if selected.net < 1 else 'borrowed'}"
    return f"{wording.opening(wording.subject(title))} has {risky}, {rest}."


def _test(view: FrontierView) -> str:
    """What the other view finds, if that is quick to reach. Only the frontiers that the sentence needs are traced."""
    assert view.result is not None
    study, source = _split_study(view), view.result.source
    try:
        fit, risky = partial(without_ex_post, study, source), None
        result = work.compute_if_quick(("tested", work.key_of(study)), fit, expected_seconds(study, source))
        if result is None:
            return _UNTESTED
        needs_risky = view.risky_only and not choosing.is_a_maximum_of(result.frontier)
        if needs_risky and (risky := current.risky_only(result, work.compute_if_quick)) is None:
            return _UNTESTED
    except InputError as error:
        return f"{_UNTESTED} They cannot be tested out of sample. {error}"
    earlier = current.selecting(FrontierView(result.frontier, result, lambda: risky))
    lacks_kelly = view.portfolio == "max_growth" and earlier.portfolio != "max_growth"
    return _UNTESTED if lacks_kelly else _tested(earlier)


def _split_study(view: FrontierView) -> Study:
    """An exact solver finds these two portfolios without the frontier's points. A search would start from them."""
    assert view.result is not None
    study, split = view.result.study, st.session_state.get("last split", testing.SHARE)
    exact = view.frontier.problem.convex and study.optimizer.name in ("auto", "exact")
    if exact and view.portfolio in ("max_ratio", "min_risk"):
        return study.changed(frontier={"split": split, "points": 1})
    return with_split(study, split)


def _tested(view: FrontierView) -> str:
    formulation, units, (title, selected) = view.formulation, view.units, view.selected
    held_out, history = formulation.out_of_sample, formulation.history
    assert held_out is not None and history is not None
    before = figures(formulation.problem, history, units, selected.vector)
    after, equal = (
        figures(held_out.problem, held_out.history, units, one) for one in (selected.vector, view.marked[EQUAL])
    )
    name, shown = "sharpe_ratio", number
    if title == view.titles["min_risk"]:
        name, shown = "risk", partial(per_cent, decimals=1 if units.measure.scales_with_time else 2)
    was, became, rival = (getattr(one, name) for one in (before, after, equal))
    if None in (was, became, rival):
        return _UNTESTED
    better = (became < rival) if name == "risk" else (became > rival)
    fared = "matched" if shown(became) == shown(rival) else "beat" if better else "trailed"
    measure = units.risk_name if name == "risk" else "Sharpe ratio"
    growth = "" if after.cagr is None else f"; its CAGR was {per_cent(after.cagr)} against {per_cent(equal.cagr)}"
    return (
        f"Fitted on {dates(history)} alone, {wording.subject(title)} then {fared} equal weight on {measure} "
        f"out of sample, {shown(became)} against {shown(rival)}, after {shown(was)} in sample{growth}."
    )


def _at_my_risk(view: FrontierView) -> int | None:
    frontier = view.frontier
    within = np.flatnonzero(frontier.risks <= frontier.problem.risk_of(view.marked[MINE]))
    return int(within[frontier.means[within].argmax()]) if len(within) else None


def _mine(view: FrontierView) -> str:
    assert view.result is not None
    weights, units, key = view.marked[MINE], view.units, ("distance", work.key_of(view.result.study))
    found = SHARED.compute(key, lambda: landmarks.distance(view.frontier, weights))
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
    if 1 - found.cash < view.frontier.problem.limits.budget[0] - 1e-6:
        cash = f"My portfolio holds {per_cent(found.cash)} in cash, and the frontier may not"
        return f"{told} {cash}: switch on Hold cash to allow it.".strip()
    problem = view.frontier.problem
    assert isinstance(problem.constraints, Constraints)
    stated = stated_limits(problem.constraints, problem.assets, problem.estimates)
    broken = listing([limit.name for limit in stated if limit.is_broken(weights)]) or "the limits in the sidebar"
    return f"{told} My portfolio breaks {broken}, which the frontier keeps to.".strip()
