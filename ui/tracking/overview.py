"""The top of the Tracking page, and the tabs that need no further fits."""

from functools import partial
from math import isfinite

import streamlit as st

from engine.core.phrases import counted, percent
from engine.plots.text import duration, number, per_cent
from engine.plots.tracking import charts, tables
from engine.study.kinds.tracking import TrackingResult
from engine.tracking.rolling import Rolled
from engine.tracking.window import Window

from ..frame import state
from ..widgets import controls, price_only, show


def chosen_day(result: TrackingResult) -> str:
    """The day of purchase of the window that the visitor picked, or else of the latest."""
    days = list(result.rolled.by_day)
    return state.view("window", days[-1], days)


def draw(result: TrackingResult) -> None:
    rolled, day = result.rolled, chosen_day(result)
    show.side_by_side(charts.growth(result, window=day), charts.weights(result, window=day), widths=[5, 2])
    show.sentence(_sentence(rolled))
    if len(rolled.windows) > 1:
        edit = controls.bound("window", day, partial(state.set_view, "window"))
        st.select_slider("The window on show, by its day of purchase", list(rolled.by_day), **edit)
    show.warnings(result.warnings)
    show.note(_proof(rolled, rolled.by_day[day]))
    price_only.note(result.source.market("Index tracking"), [rolled.plan.panel.index_name])


def _error(value: float, rmse: float) -> str:
    """A single test return has no volatility, only a size."""
    return f"{per_cent(value)} a year" if isfinite(value) else f"{per_cent(rmse, 2)} a period"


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


def differences(result: TrackingResult) -> None:
    day = chosen_day(result)
    show.side_by_side(charts.period_returns(result, window=day), charts.cumulative_difference(result, window=day))
    window, frequency = result.rolled.by_day[day], result.rolled.plan.panel.frequency
    show.sentence(
        f"In this window, the portfolio's {frequency} return missed the index's by {per_cent(window.in_sample.mae, 2)} "
        f"on average in training, and by {per_cent(window.out_of_sample.mae, 2)} in the test part."
    )


def holdings(result: TrackingResult) -> None:
    day = chosen_day(result)
    if not charts.lacks_index_weights(result):
        _against_index(result, day)
    if not charts.lacks_refits(result):
        show.side_by_side(charts.weights_by_window(result, window=day), charts.turnover(result), widths=[3, 2])
        ever, always = result.rolled.ever_and_always_held
        show.sentence(f"The windows held {counted(ever, 'stock')} in all, and {always} of them in every window.")
    show.part(tables.weights(result, window=day))
    every = tables.weights_by_window(result)
    show.download(every.frame, every.title, "Every window's weights")


def _against_index(result: TrackingResult, day: str) -> None:
    show.part(charts.weights_against_index(result, window=day))
    both = charts.beside_the_index(result, day)
    covered, active = both["index"][both["portfolio"] != 0].sum(), (both["portfolio"] - both["index"]).abs().sum() / 2
    show.sentence(
        f"The stocks held make up {per_cent(covered, 0)} of the index's weight. The active share, which is half the "
        f"summed differences in weight, is {per_cent(active, 0)}."
    )
    if not result.study.tracking.index_weights:
        show.note(
            "The index's weights are taken to be these stocks' shares of their capitalisations, whatever the window's "
            "date. The index itself may hold other stocks too."
        )


def every_window(result: TrackingResult) -> None:
    show.part(tables.windows(result))
