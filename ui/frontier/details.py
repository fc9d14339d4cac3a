"""The Frontier page's tabs."""

import streamlit as st

from engine.core.phrases import listing
from engine.plots.frontier import estimates, portfolio, rules
from engine.plots.frontier.titles import dates, status
from engine.plots.frontier.view import FrontierView
from engine.plots.text import number, per_cent
from engine.study.kinds.frontier import with_split

from ..frame import state
from ..running import work
from ..widgets import clusters, price_only, show, trading
from . import current, wording


def trades(view: FrontierView) -> None:
    """Always toward weights fitted on all the dates: a split is for testing, and leaves out the latest."""
    if view.formulation.out_of_sample:
        view = current.of(with_split(state.study(), None))
    assert view.result is not None
    (title, selected), history = view.selected, view.formulation.history
    fitted = "" if history is None else f", fitted on all the dates, {dates(history)}"
    trading.draw(view.result.study, view.result.assets, selected.vector, f"{wording.subject(title)}{fitted}")


def risk(view: FrontierView) -> None:
    (title, selected), held = view.selected, portfolio.risk_table(view)
    left, right = st.columns(2)
    with left:
        show.part(portfolio.risk_bars(view))
    with right:
        if portfolio.needs_scenarios(view):
            show.note("Assumptions have no history, so there is no distribution of returns to draw.")
        else:
            show.part(portfolio.distribution(view))
    proven = f"It is {status(selected).lower()}."
    if selected is view.frontier.max_ratio and selected.status != "optimal":
        proven = "That no allowed portfolio has a higher ratio is not proven."
    if selected is view.notable.get("max_growth"):
        known = "proven" if selected.status == "optimal" else "not proven"
        proven = f"That no allowed portfolio has more growth is {known}."
    show.sentence(
        f"{wording.opening(wording.subject(title))} holds {len(held.frame)} of the assets, "
        f"{per_cent(selected.net)} net and {per_cent(selected.gross)} gross. {proven} A risk contribution is an "
        f"asset's share of the portfolio's {view.units.risk_name}."
    )
    show.part(held)


def growth(view: FrontierView) -> None:
    if portfolio.needs_history(view):
        show.note("There is no history of these portfolios to draw: the figures are assumed or simulated.")
        return
    wealth = portfolio.wealth_of(view)
    show.part(portfolio.growth(view, _wealth=wealth))
    ends = listing(f"{number(series.dropna().iloc[-1])} in {label}" for label, (series, _) in wealth.items())
    days = wealth[view.selected[0]][0].index
    show.sentence(f"From {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}, 1 became {ends}.")
    market = work.source(state.study()).market("Growth")
    price_only.note(market, [market.benchmark])


def all_points(view: FrontierView) -> None:
    show.part(estimates.points(view))


def each_asset(view: FrontierView) -> None:
    if not estimates.needs_black_litterman(view):
        blend = estimates.blend_of(view)
        show.part(estimates.prior_beside_posterior(view, _blend=blend))
        show.sentence(blend.explanation())
    show.part(estimates.assets(view))


def other_rules(view: FrontierView) -> None:
    found = current.rule_points(view)
    show.part(rules.table(view, _rules=found))
    for note in found.notes:
        show.note(note)
    show.sentence("HERC and NCO share the money out between clusters of assets that move alike.")
    clusters.draw(rules.clusters_of(view), len(view.frontier.problem.assets))
