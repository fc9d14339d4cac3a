"""The top of the Tracking page, and the tabs that need no further fits."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from engine.core.phrases import counted, percent
from engine.plots.text import duration, number, per_cent
from engine.plots.tracking import charts
from engine.study.kinds.tracking import TrackingResult
from engine.tracking.rolling import Rolled, Window

from ..frame import state
from ..running import work
from ..widgets import controls, price_only, show
from .columns import FORMATS, TIPS, score_cells


def chosen(rolled: Rolled) -> Window:
    """The window that the visitor picked, or else the latest."""
    day = state.view("window", "")
    return next((window for window in rolled.windows if _day(rolled, window.bought) == day), rolled.windows[-1])


def _day(rolled: Rolled, position: int) -> str:
    return f"{rolled.plan.panel.dates[position]:%Y-%m-%d}"


def draw(result: TrackingResult) -> None:
    rolled = result.rolled
    window, panel = chosen(rolled), rolled.plan.panel
    left, right = st.columns([5, 2])
    with left:
        levels, parts = rolled.levels(window), rolled.parts(window)
        figure = charts.against_index(levels, parts, panel.index_title, rolled.plan.settings.fund)
        show.chart(figure, "The portfolio against the index")
    with right:
        show.chart(charts.held_now(panel.assets, window.weights), "The portfolio's holdings")
    show.sentence(_sentence(rolled))
    if len(rolled.windows) > 1:
        st.select_slider(
            "The window on show, by its day of purchase",
            [_day(rolled, one.bought) for one in rolled.windows],
            **controls.bound("window", _day(rolled, window.bought), partial(state.set_view, "window")),
        )
    show.warnings(result.warnings)
    show.note(_proof(rolled, window))
    price_only.note(work.source(state.study()).market("Index tracking"), [panel.index_name])


def _error(value: float, rmse: float) -> str:
    """A single test return has no volatility, only a size."""
    return f"{per_cent(value)} a year" if np.isfinite(value) else f"{per_cent(rmse, 2)} a period"


def _sentence(rolled: Rolled) -> str:
    panel, after, before = rolled.plan.panel, rolled.out_of_sample, rolled.in_sample
    text = (
        f"With {rolled.stocks:,.0f} of {counted(len(panel.assets), 'stock')}, the tracking error against "
        f"{panel.index_title} was {_error(after.annual_tracking_error, after.rmse)} over "
        f"{counted(len(rolled.windows), 'test part')} ({_error(before.annual_tracking_error, before.rmse)} in training)"
    )
    if rolled.fund:
        text += f", where {rolled.plan.settings.fund} had {_error(rolled.fund.annual_tracking_error, rolled.fund.rmse)}"
    if len(rolled.windows) == 1:
        return f"{text}."
    return (
        f"{text}; each refit replaced {per_cent(rolled.turnover, 0)} of the portfolio, which costs "
        f"{per_cent(rolled.annual_cost, 2)} a year at {percent(rolled.plan.settings.cost)} a trade."
    )


def _proof(rolled: Rolled, window: Window) -> str:
    tracker = window.tracker
    text = "These weights meet every limit; that no others fit the training part better is not proven."
    if tracker.status == "optimal":
        text = "These weights meet every limit, and are proven the best for the model on the training part."
    if tracker.sortino:
        own, index = (number(ratio, 4) for ratio in tracker.sortino)
        text += f" Their Sortino ratio for one period was {own} in training, and the index's {index}."
    return f"{text} A fit took {duration(rolled.seconds)}. Errors hold the weights constant, and are before costs."


def differences(rolled: Rolled) -> None:
    window, panel = chosen(rolled), rolled.plan.panel
    returns, parts = rolled.returns(window), rolled.parts(window)
    left, right = st.columns(2)
    with left:
        title = f"{panel.frequency.capitalize()} returns"
        show.chart(charts.period_returns(returns, parts, panel.index_title, title), title)
    with right:
        show.chart(charts.cumulative_difference(returns, parts), "The cumulative difference")
    after, before = window.out_of_sample, window.in_sample
    show.sentence(
        f"In this window, the portfolio's {panel.frequency} return missed the index's by {per_cent(before.mae, 2)} on "
        f"average in training, and by {per_cent(after.mae, 2)} in the test part."
    )


def holdings(rolled: Rolled) -> None:
    window, panel = chosen(rolled), rolled.plan.panel
    weights = rolled.weights
    dates = panel.dates[[one.bought for one in rolled.windows]]
    if len(dates) > 1:
        left, right = st.columns([3, 2])
        with left:
            show.chart(
                charts.holdings_map(panel.assets, weights, dates, panel.dates[window.bought]), "Holdings by window"
            )
        with right:
            show.chart(charts.turnover_bars(dates[1:], rolled.turnovers), "Turnover by window")
        ever, always = int(weights.any(axis=0).sum()), int(weights.all(axis=0).sum())
        show.sentence(f"The windows held {counted(ever, 'stock')} in all, and {always} of them in every window.")
    held = np.argsort(-np.abs(window.weights), kind="stable")[: window.stocks]
    columns = {"Stock": np.array(panel.assets)[held], "Weight": window.weights[held]}
    frame = pd.DataFrame(columns | {"Share of windows held": (weights[:, held] != 0).mean(axis=0)})
    show.table(frame, "This window's holdings", {"Weight": ".2%", "Share of windows held": ".0%"})
    used = np.flatnonzero(weights.any(axis=0))
    every = pd.DataFrame(weights[:, used], columns=[panel.assets[i] for i in used])
    every.insert(0, "Day of purchase", dates, allow_duplicates=True)
    show.download(every, "Weights in every window", "Every window's weights")


def every_window(rolled: Rolled) -> None:
    dates = rolled.plan.panel.dates
    rows = [
        {
            "Bought": dates[window.bought],
            "Tested to": dates[window.last],
            "In-sample MSE × 10⁴": 1e4 * window.in_sample.mse,
        }
        | score_cells(window.out_of_sample)
        | {"Turnover": turnover, "Stocks held": window.stocks, "Stocks usable": len(window.usable)}
        | {"Proven best": "Yes" if window.tracker.status == "optimal" else "No"}
        for window, turnover in zip(rolled.windows, [np.nan, *rolled.turnovers], strict=True)
    ]
    show.table(pd.DataFrame(rows), "Every window", FORMATS | {"Stocks held": ",d"}, TIPS)
