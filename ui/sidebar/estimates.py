"""Estimators, and the rates that cash earns and costs."""

from functools import partial

import streamlit as st

from engine.estimates.covariances import COVARIANCES
from engine.estimates.means import MEANS
from engine.market.long_run import BILL_RATE

from ..frame import state, uploads
from ..widgets import controls
from . import factors, series, simulation, views
from .loaded import Loaded

_HISTORIES = {"common": "Common dates", "all": "Whole history (Stambaugh)"}


def draw(loaded: Loaded) -> None:
    fixed = "Tracking fits the returns themselves." if state.kind() == "tracking" else loaded.no_history
    mean = controls.choice("estimates.mean", "Expected returns", MEANS, off=fixed, then=_swap_inputs)
    if mean == "typed":
        with st.popover("Type the expected returns", icon=":material/edit:", width="stretch"):
            _typed_means(loaded)
    if mean == "black_litterman":
        views.draw(loaded)
    covariance = controls.choice("estimates.covariance", "Covariance", COVARIANCES, off=fixed)
    if "exponential" in (mean, covariance):
        controls.number("estimates.decay", "Decay", step=0.01)
    if "factor_model" in (mean, covariance) and not fixed:
        series.factors(loaded, place="estimates/")
        if not factors.names(loaded):
            series.offer_factors(loaded, place="estimates/")
    if covariance == "factors":
        controls.count("estimates.factors", "Factors")
    unused = fixed or ("Simulated scenarios are drawn from the common dates." if _simulated() else None)
    controls.choice("estimates.history", "History", _HISTORIES, off=_unless_set("estimates.history", unused))
    for path, label, step in (("frontier.resamples", "Resamples", 50), ("frontier.periods", "Periods", 1)):
        controls.count(path, label, step=step, empty="None", off=_unless_set(path, why_not(path, loaded.no_history)))
    path = "estimates.mean_uncertainty"
    controls.number(path, "Mean uncertainty", step=0.5, empty="None", off=_unless_set(path, why_not(path, fixed)))
    _risk_free(loaded)
    most = state.get("constraints.budget")[1]
    unused = "Raise the max invested above 100% to borrow." if isinstance(most, int | float) and most <= 1 else None
    off = unused if state.get("estimates.borrowing_rate") is None else None
    controls.per_cent("estimates.borrowing_rate", "Borrowing rate", step=0.25, empty="The risk-free rate", off=off)
    simulation.draw(loaded)


def _simulated() -> bool:
    return bool(state.kind() == "options" or (state.get("scenarios.simulate") and state.kind() != "backtest"))


def why_not(path: str, no_history: str | None) -> str | None:
    """The reason why the frontier cannot be resampled, robust, or traced period by period, if there is one."""
    if path == "estimates.mean_uncertainty":
        return "Simulated scenarios have no standard error of their own." if _simulated() else no_history
    if state.kind() != "frontier":
        return "Only the Frontier page shows this."
    if state.get("scenarios.simulate"):
        return "Simulated scenarios are all drawn from one fit to the history."
    if path == "frontier.resamples" and (state.get("constraints.max_assets") or state.get("constraints.min_holding")):
        return "An average of portfolios cannot keep to max holdings or a min position."
    return no_history


def _unless_set(path: str, off: str | None) -> str | None:
    """A setting that is in the way must stay open to change."""
    return None if state.get(path) and state.get(path) != state.field(path).default else off


def _swap_inputs(old: str, new: str) -> None:
    """Typed means and views are refused with any other estimator, so they wait until theirs is chosen again."""
    waiting: dict[str, object] = state.kept("inputs of means", {})
    for name, path in {"typed": "estimates.annual_means", "black_litterman": "estimates.views"}.items():
        if old == name:
            waiting[path] = state.get(path)
            state.clear(path)
        if new == name and path in waiting:
            state.put(path, waiting[path])


def _risk_free(loaded: Loaded) -> None:
    rate = state.get("estimates.risk_free")
    column = rate if isinstance(rate, str) else None
    market = loaded.market
    if market and (column or market.beside or state.get("data.files") or state.get("data.tickers")):
        names = ["^IRX"] if state.get("data.tickers") else [] if market.bundled else list(market.table.columns)
        names += [
            name for name in market.series_beside if name == BILL_RATE or market.home_of(name).name in uploads.every()
        ]
        st.selectbox(
            "Risk-free rates from a column",
            list(dict.fromkeys([*names, *filter(None, [column])])),
            index=None,
            placeholder="None: use the fixed rate",
            help="A column of yearly rates in per cent, which is then no asset.",
            **controls.bound("rate column", column, lambda name: state.put("estimates.risk_free", name or 0.0)),
        )


def _typed_means(loaded: Loaded) -> None:
    path = "estimates.annual_means"
    st.caption("An empty cell keeps the historical average.")
    controls.amounts(
        "typed means", "Expected return (% a year)", loaded.assets, state.get(path), partial(state.put, path)
    )
