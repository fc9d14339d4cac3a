"""The tabs that fit the windows again with other settings."""

from collections.abc import Mapping
from functools import partial

import pandas as pd
import streamlit as st

from engine.core.phrases import counted
from engine.core.settings import Choice
from engine.plots.text import number, per_cent
from engine.plots.tracking import searches as charts
from engine.study import Study
from engine.study.kinds.tracking import plan_of
from engine.tracking.compare import Comparison, Key, by_method, by_size, by_width, compare, forecast
from engine.tracking.paths import Path, search_paths, validated
from engine.tracking.rolling import Plan, Rolled
from engine.tracking.settings import GROWING, MODELS, SEARCHES

from ..frame import state
from ..running import work
from ..widgets import controls, show
from .columns import FORMATS, TIPS, score_cells
from .overview import chosen
from .settings import LARGE_MARKET, LARGE_MARKET_STOCKS

_WINDOWS = 6
_ROOMY = 100
"""Stocks."""


def _compared(name: str, rolled: Rolled, plans: Mapping[Key, Plan]) -> Comparison[Key]:
    """On as many of the latest windows as the visitor asks for."""
    most = len(rolled.windows)
    last = min(state.view("windows compared", _WINDOWS), most)
    if most > 1:
        edit = controls.bound(f"tracking/{name}/windows", last, partial(state.set_view, "windows compared"))
        about = "More windows take longer, and leave less to luck."
        st.number_input("Latest windows to compare on", 1, most, width=220, help=about, **edit)
    key = ("tracking", name, work.key_of(state.study()), tuple(plans), last)
    job = partial(compare, plans, last, starts=[window.first for window in rolled.windows])
    return work.compute(key, job, forecast(plans.values(), last), "Compare")


def sizes(rolled: Rolled) -> None:
    found = _compared("sizes", rolled, by_size(rolled.plan))
    show.chart(charts.error_by_size(found.trials, rolled.plan.limits.max_assets), "Error against the number of stocks")
    (few, first), (many, last) = min(found.trials.items()), max(found.trials.items())
    errors = [
        per_cent(part.annual_tracking_error) for one in (first, last) for part in (one.in_sample, one.out_of_sample)
    ]
    show.sentence(
        f"From {counted(few, 'stock')} to {many:,}, the error goes from {errors[0]} to {errors[2]} in sample, and from "
        f"{errors[1]} to {errors[3]} out of sample. A gap that widens with more stocks is overfitting."
    )
    if found.refused:
        show.note(
            f"With {counted(max(found.refused), 'stock')} there is no portfolio. {found.refused[max(found.refused)]}"
        )


def widths(rolled: Rolled) -> None:
    found = _compared("widths", rolled, by_width(rolled.plan))
    figures = charts.error_and_stocks_by_width(found.trials)
    for column, figure, title in zip(st.columns(2), figures, ("Error by width", "Stocks by width"), strict=True):
        with column:
            show.chart(figure, title)
    (search, width), best = min(found.trials.items(), key=lambda pair: pair[1].out_of_sample.mse)
    text = f"{SEARCHES[search].title} at a width of {width}" if width > 1 else "A width of 1, which is hill climbing,"
    show.sentence(
        f"{text} did best out of sample, with an error of {per_cent(best.out_of_sample.annual_tracking_error, 2)}."
    )
    if not rolled.plan.settings.validation:
        show.note("Without a validation part, a search seldom stops before it holds as many stocks as it may.")


def _picked(label: str, menu: Mapping[str, Choice[str]], first: list[str]) -> list[str]:
    edit = controls.viewed(label, first)
    names: list[str] = st.multiselect(label, list(menu), format_func=lambda name: menu[name].title, **edit)
    return names


def methods(rolled: Rolled) -> None:
    left, right = st.columns(2)
    with left:
        searches = _picked("Searches", SEARCHES, ["auto", *GROWING, "none"])
    with right:
        models = _picked("Weight models", MODELS, ["mse", "tev", "gmv"])
    if not (searches and models):
        show.note("Choose at least one search and one weight model.")
        return
    found = _compared("methods", rolled, by_method(rolled.plan, searches, models))
    ranked = sorted(found.trials.items(), key=lambda pair: pair[1].out_of_sample.mse)
    rows: list[Mapping[str, object]] = [
        {"Search": SEARCHES[search].title, "Model": MODELS[model].title}
        | score_cells(trial.out_of_sample)
        | {"Turnover": trial.turnover, "Stocks held": trial.stocks, "Seconds": trial.seconds}
        for (search, model), trial in ranked
    ]
    if found.fund:
        rows.insert(0, {"Search": rolled.plan.settings.fund, "Model": "Existing fund"} | score_cells(found.fund))
    show.table(pd.DataFrame(rows), "Searches and models", FORMATS, TIPS)
    (search, model), best = next((pair for pair in ranked if pair[0][0] != "none"), ranked[0])
    show.sentence(
        f"Over the last {counted(found.windows, 'test part')}, the closest search for a few stocks was "
        f"{SEARCHES[search].title} with the model {MODELS[model].title}: a tracking error of "
        f"{per_cent(best.out_of_sample.annual_tracking_error, 2)} a year. Small differences between rows may be luck."
    )
    show.warnings(f"{SEARCHES[a].title}, {MODELS[b].title}. {why}" for (a, b), why in found.refused.items())


def _large_market(study: Study) -> Study:
    """The study's way of searching, on a market with room to spread out in."""
    tuning = {key: getattr(study.tracking, key) for key in ("width", "diversity", "distance")}
    data, limit = {"dataset": "synthetic", "synthetic": LARGE_MARKET}, {"max_assets": LARGE_MARKET_STOCKS}
    return Study.parse({"kind": "tracking", "data": data, "constraints": limit, "tracking": tuning})


def paths(rolled: Rolled) -> None:
    study, plan, first = state.study(), rolled.plan, chosen(rolled).first
    about = "A few stocks leave a search little room to spread out. Turn this off to see the paths among your own."
    if len(plan.panel.assets) < _ROOMY and st.toggle("Among 500 synthetic stocks", True, help=about):
        study = _large_market(study)
        plan = plan_of(study, work.source(study))
        first = plan.starts[-1]
    plan, key = validated(plan), ("tracking", "paths", work.key_of(study), first)
    seconds = forecast([plan.changed(search=search) for search in GROWING], 1)
    found: dict[str, Path] = work.compute(key, partial(search_paths, plan, first), seconds, "Draw the paths")
    for column, search in zip(st.columns(3), found, strict=True):
        with column:
            show.chart(charts.path_chart(search, found), f"The path of {SEARCHES[search].title.lower()}")
    beam, widened = found["beam"].apart, found["widened"].apart
    verdict = ": the beam crowds together, while widening spreads out" if widened > 1.25 * beam else ""
    show.sentence(
        f"Among {counted(len(plan.panel.assets), 'stock')}, the beam's sets at one step differ by {number(beam, 1)} "
        f"stocks on average, and widening's by {number(widened, 1)}{verdict}."
    )
    show.note(
        "Each dot is a set of stocks that the search kept, joined to the set that it grew from. The bold line leads to "
        f"the winner. Sets are scored on a validation part of {counted(plan.settings.validation, 'return')}."
    )
