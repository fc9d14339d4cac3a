"""The tabs that fit the windows again with other settings."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from engine.core.phrases import counted
from engine.core.settings import Choice
from engine.plots.text import number, per_cent
from engine.plots.tracking import searches as charts
from engine.plots.tracking import tables
from engine.study import Study
from engine.study.kinds.tracking import TrackingResult, plan_of
from engine.tracking import compare
from engine.tracking.compare import Comparison, Key, by_method, by_size, by_width, forecast
from engine.tracking.paths import Path, search_paths, validated
from engine.tracking.rolling import Rolled
from engine.tracking.settings import GROWING, MODELS, SEARCHES
from engine.tracking.window import Plan

from ..frame import state
from ..running import work
from ..widgets import controls, show
from .overview import chosen_day
from .settings import LARGE_MARKET, LARGE_MARKET_STOCKS

_ROOMY = 100
"""Stocks."""


def _compared(name: str, rolled: Rolled, plans: Mapping[Key, Plan]) -> Comparison[Key]:
    """On as many of the latest windows as the visitor asks for."""
    most = len(rolled.windows)
    last = min(state.view("windows compared", compare.USUAL_WINDOWS), most)
    if most > 1:
        edit = controls.bound(f"tracking/{name}/windows", last, partial(state.set_view, "windows compared"))
        about = "More windows take longer, and leave less to luck."
        st.number_input("Latest windows to compare on", 1, most, width=220, help=about, **edit)
    key = ("tracking", name, work.key_of(state.study()), tuple(plans), last)
    job = partial(compare.compare, plans, last, starts=[window.first for window in rolled.windows])
    return work.compute(key, job, forecast(plans.values(), last), "Compare")


def sizes(result: TrackingResult) -> None:
    found = _compared("sizes", result.rolled, by_size(result.rolled.plan))
    show.part(charts.error_by_holdings(result, _found=found))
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


def widths(result: TrackingResult) -> None:
    plan, (left, right) = result.rolled.plan, st.columns(2)
    with left:
        wide = {name: SEARCHES[name] for name in compare.WITH_A_WIDTH}
        searches = _picked("Searches to vary", wide, compare.WITH_A_WIDTH)
    with right:
        models = _picked("A line for each model", MODELS, [plan.settings.model])
    if not (searches and models):
        show.note("Choose at least one search and one weight model.")
        return
    found = _compared("widths", result.rolled, by_width(plan, searches, models))
    show.side_by_side(charts.error_by_width(result, _found=found), charts.holdings_by_width(result, _found=found))
    (search, model, width), best = found.ranked[0]
    text = f"{SEARCHES[search].title} at a width of {width}" if width > 1 else "A width of 1, which is hill climbing,"
    text += f" with the model {MODELS[model].title}" * (len(models) > 1)
    show.sentence(
        f"{text} did best out of sample, with an error of {per_cent(best.out_of_sample.annual_tracking_error, 2)}."
    )
    reasons = {model: why for (_, model, _), why in found.refused.items()}
    show.warnings(f"{MODELS[model].title} is missing at some or all widths. {why}" for model, why in reasons.items())
    if not plan.settings.validation:
        show.note("Without a validation part, a search seldom stops before it holds as many stocks as it may.")


def _picked(label: str, menu: Mapping[str, Choice[str]], first: Sequence[str]) -> list[str]:
    edit = controls.viewed(label, list(first))
    names: list[str] = st.multiselect(label, list(menu), format_func=lambda name: menu[name].title, **edit)
    return names


def methods(result: TrackingResult) -> None:
    left, right = st.columns(2)
    with left:
        searches = _picked("Searches", SEARCHES, compare.USUAL_SEARCHES)
    with right:
        models = _picked("Weight models", MODELS, compare.USUAL_MODELS)
    if not (searches and models):
        show.note("Choose at least one search and one weight model.")
        return
    found = _compared("methods", result.rolled, by_method(result.rolled.plan, searches, models))
    show.part(tables.searches_and_models(result, _found=found))
    (search, model), best = next((pair for pair in found.ranked if pair[0][0] != "none"), found.ranked[0])
    show.sentence(
        f"Over the last {counted(found.windows, 'test part')}, the closest search for a few stocks was "
        f"{SEARCHES[search].title} with the model {MODELS[model].title}: a tracking error of "
        f"{per_cent(best.out_of_sample.annual_tracking_error, 2)} a year. Small differences between rows may be luck."
    )
    show.warnings(f"{SEARCHES[a].title}, {MODELS[b].title}. {why}" for (a, b), why in found.refused.items())


def _large_market(study: Study) -> Study:
    """The study's way of searching, on a market with many stocks to choose from."""
    tuning = {key: getattr(study.tracking, key) for key in ("width", "diversity", "distance", "grow_on")}
    data, limit = {"dataset": "synthetic", "synthetic": LARGE_MARKET}, {"max_assets": LARGE_MARKET_STOCKS}
    return Study.parse({"kind": "tracking", "data": data, "constraints": limit, "tracking": tuning})


def paths(result: TrackingResult) -> None:
    study, plan, first = result.study, result.rolled.plan, result.rolled.by_day[chosen_day(result)].first
    about = "Among a few stocks, the searches find much the same sets. Turn this off to see the paths among your own."
    if len(plan.panel.assets) < _ROOMY and st.toggle("Among 500 synthetic stocks", True, help=about):
        study = _large_market(study)
        plan = plan_of(study, work.source(study))
        first = plan.starts[-1]
    plan, key = validated(plan), ("tracking", "paths", work.key_of(study), first)
    seconds = forecast([plan.changed(search=search) for search in GROWING], 1)
    found: dict[str, Path] = work.compute(key, partial(search_paths, plan, first), seconds, "Draw the paths")
    show.side_by_side(*(charts.search_path(result, search=search, _paths=found) for search in found))
    beam, widened = found["beam"].apart, found["widened"].apart
    show.sentence(
        f"Among {counted(len(plan.panel.assets), 'stock')}, the beam's sets at one step differ by {number(beam, 1)} "
        f"stocks on average, and widening's by {number(widened, 1)}. Widening guards against overfitting more than it "
        f"explores: the validation part judges only {counted(plan.settings.width, 'extension')} of a set, where a "
        "beam lets it pick the luckiest of them all."
    )
    show.note(
        "Each dot is a set of stocks that the search kept, joined to the set that it grew from. The bold line leads to "
        f"the winner. Sets are scored on a validation part of {counted(plan.settings.validation, 'return')}."
    )
