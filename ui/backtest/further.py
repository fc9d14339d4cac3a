"""The tabs that ask the engine for more: the sensitivity map, the views, and orders."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from engine.backtest.contest import Contest
from engine.backtest.latest import latest_blend, latest_weights
from engine.backtest.measures import MEASURES
from engine.backtest.schedule import lookback_title, schedule_title
from engine.backtest.sensitivity import Cell, varied
from engine.backtest.settings import SensitivitySettings
from engine.market.frequency import PERIODS_PER_YEAR
from engine.study import Study
from engine.study.kinds.backtest import expected_seconds, map_seconds, run_map, terms_of

from .. import controls, show, state, work
from .. import orders as panel
from ..charts import backtest as charts
from ..sidebar import views
from ..text import number, per_cent
from .overview import pick
from .settings import LOOKBACKS, REFIT_TITLES


def contest_study() -> Study:
    """The settings without the sensitivity map, which has a tab and a Run button of its own."""
    study = state.study()
    return study.changed(backtest=study.backtest.changed(sensitivity=None))


def sensitivity(contest: Contest) -> None:
    study = state.study()
    asked = study.backtest.sensitivity or SensitivitySettings()
    coarser = [name for name, count in PERIODS_PER_YEAR.items() if 12 <= count <= contest.periods_per_year]
    source, terms = work.source(study), terms_of(study)
    with st.container(horizontal=True, gap="xsmall"):
        named = list(study.backtest.names)
        st.selectbox("Strategy to vary", named, width=200, **_bound(asked, "strategy", varied(terms, asked).name))
        titles = {name: measure.title for name, measure in MEASURES.items()}
        measure = st.selectbox(
            "Measure",
            list(titles),
            list(titles).index("sharpe"),
            titles.__getitem__,
            width=200,
            key="backtest/mapped",
            persist_state="session",
        )
        edit = _bound(asked, "frequencies", list(asked.frequencies))
        options = list(dict.fromkeys([*coarser, *asked.frequencies]))
        st.multiselect(
            "Frequencies", options, format_func=str.capitalize, placeholder=contest.frequency.capitalize(), **edit
        )
    left, right = st.columns(2)
    for column, key, usual, title in [
        (left, "lookbacks", LOOKBACKS, lookback_title),
        (right, "schedules", REFIT_TITLES, schedule_title),
    ]:
        chosen = list(getattr(asked, key))
        column.multiselect(
            key.capitalize(), list(dict.fromkeys([*usual, *chosen])), format_func=title, **_bound(asked, key, chosen)
        )
    job = partial(run_map, study, source, asked, contest.dates[0].date())
    mapped = work.compute(("sensitivity", work.key_of(study)), job, map_seconds(study, source, asked), "Draw the map")
    frequencies = list(dict.fromkeys(cell.frequency for cell in mapped.cells))
    for column, frequency in zip(st.columns(len(frequencies)), frequencies, strict=True):
        title = f"{MEASURES[measure].title}, on {frequency or contest.frequency} data"
        with column:
            show.chart(
                charts.sensitivity_map([c for c in mapped.cells if c.frequency == frequency], measure, title), title
            )
    show.sentence(_spread(mapped.strategy, mapped.cells, measure))
    show.warnings(mapped.warnings)


def _bound(asked: SensitivitySettings, key: str, shown: Any) -> dict[str, Any]:
    def store(value: Any) -> None:
        others = {name: kept for name, kept in asked.plain().items() if name != key}
        state.put("backtest.sensitivity", others | ({key: value} if value else {}))

    return controls.bound(f"sensitivity/{key}", shown, store) | {
        "help": SensitivitySettings.model_fields[key].description
    }


def _spread(strategy: str, cells: tuple[Cell, ...], measure: str) -> str:
    values = [cell.measures[measure] for cell in cells if np.isfinite(cell.measures[measure])]
    if not values:
        return "This measure is not known here. Choose another, or a benchmark."
    shown = per_cent if MEASURES[measure].shown_as == "percent" else number
    return (
        f"For {strategy}, it runs from {shown(min(values))} to {shown(max(values))} over {len(cells)} settings; blue is "
        "better. To pick the best cell afterwards is hindsight: count every cell among the strategies tried."
    )


def black_litterman(contest: Contest) -> None:
    study = contest_study()
    source = work.source(study)
    plan = next(plan for plan in terms_of(study).plans() if plan.terms.estimates.mean == "black_litterman")
    views.compare(latest_blend(source.market("A backtest"), plan, source.market_caps))
    show.note(
        f"For {plan.name}, on the lookback up to {contest.dates[-1]:%Y-%m-%d}. Its views are under Edit strategies."
    )


def orders(contest: Contest) -> None:
    study, outcome = contest_study(), pick(contest, "orders")
    source = work.source(study)
    market, plan = source.market("A backtest"), terms_of(study).plans()[contest.strategies.index(outcome)]
    job = partial(latest_weights, market, plan, source.market_caps)
    seconds = expected_seconds(study, source) / max(len(outcome.path.fits), 1)
    weights = work.compute(("latest", work.key_of(study), plan.name), job, seconds, "Fit it")
    show.note(f"The target is what {outcome.name} would choose on {contest.dates[-1]:%Y-%m-%d}, starting afresh.")
    count = len(contest.assets) + bool(weights[-1])
    panel.show(contest.columns[:count], weights[:count], market, outcome.name)
