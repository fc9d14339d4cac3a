"""The tabs that ask the engine for more: the sensitivity map, the views, and orders."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from engine.backtest.backtest import Backtest
from engine.backtest.latest import latest_blend, latest_weights
from engine.backtest.performance import MEASURES
from engine.backtest.schedule import lookback_title, schedule_title
from engine.backtest.sensitivity import Cell, varied
from engine.backtest.settings import SensitivitySettings
from engine.market.frequency import PERIODS_PER_YEAR
from engine.plots.backtest import charts
from engine.study import Study
from engine.study.kinds.backtest import expected_seconds, map_seconds, run_map, terms_of

from ..frame import state
from ..running import work
from ..sidebar import views
from ..widgets import controls, show, trading
from . import strategies
from .overview import pick
from .settings import LOOKBACKS, REFIT_TITLES


def backtest_study() -> Study:
    """Without the settings that only one tab reads, so that to change them does not run the backtest again."""
    study = strategies.titled_study()
    shared = {key: value for key, value in study.backtest if key not in ("sensitivity", "league", "baseline", "trials")}
    return study.changed(backtest=shared)


def sensitivity(backtest: Backtest) -> None:
    measure, study = _choices(backtest), strategies.titled_study()
    source, asked = work.source(study), study.backtest.sensitivity or SensitivitySettings()
    job = partial(run_map, study, source, asked, backtest.dates[0].date())
    mapped = work.compute(
        ("sensitivity", work.key_of(backtest_study()), repr(asked)),
        job,
        map_seconds(study, source, asked),
        "Draw the map",
    )
    frequencies = list(dict.fromkeys(cell.frequency for cell in mapped.cells))
    for column, frequency in zip(st.columns(len(frequencies)), frequencies, strict=True):
        title = f"{MEASURES[measure].title}, on {frequency or backtest.frequency} data"
        with column:
            show.chart(
                charts.sensitivity_map([c for c in mapped.cells if c.frequency == frequency], measure, title), title
            )
    show.sentence(_spread(mapped.strategy, mapped.cells, measure))
    show.warnings(mapped.warnings)


def _choices(backtest: Backtest) -> str:
    """Draws the map's controls, and gives the measure to show."""
    study, titles = state.study(), strategies.titles()
    asked = study.backtest.sensitivity or SensitivitySettings()
    coarser = [name for name, count in PERIODS_PER_YEAR.items() if 12 <= count <= PERIODS_PER_YEAR[backtest.frequency]]
    measures = list(dict.fromkeys(["sharpe", *MEASURES]))
    first, second, third = st.columns([1, 1, 2])
    edit = _bound(asked, "strategy", varied(terms_of(study), asked).name)
    first.selectbox("Strategy to vary", list(titles), format_func=titles.__getitem__, **edit)
    measure = second.selectbox(
        "Measure", measures, 0, lambda name: MEASURES[name].title, key="backtest/mapped", persist_state="session"
    )
    lists: list[tuple[str, Iterable[Any], Callable[[Any], str]]] = [
        ("frequencies", coarser, str.capitalize),
        ("lookbacks", LOOKBACKS, lookback_title),
        ("schedules", REFIT_TITLES, schedule_title),
    ]
    for column, (key, usual, title) in zip([third, *st.columns(2)], lists, strict=True):
        chosen = list(getattr(asked, key))
        options, edit = list(dict.fromkeys([*usual, *chosen])), _bound(asked, key, chosen)
        column.multiselect(key.capitalize(), options, format_func=title, placeholder="As in the backtest", **edit)
    return measure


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
    shown = partial(charts.measure_text, measure)
    return (
        f"For {strategy}, it runs from {shown(min(values))} to {shown(max(values))} over {len(cells)} settings; blue "
        "is better. To pick the best cell afterwards is hindsight: count every cell among the strategies tried."
    )


def black_litterman(backtest: Backtest) -> None:
    study = backtest_study()
    source = work.source(study)
    plans = {plan.name: plan for plan in terms_of(study).plans() if plan.terms.estimates.mean == "black_litterman"}
    if not plans:
        show.note("None of these methods reads Black-Litterman's expected returns.")
        return
    plan = plans[st.selectbox("Whose views", list(plans), width=260) if len(plans) > 1 else next(iter(plans))]
    views.compare(latest_blend(source.market("A backtest"), plan, source.market_caps))
    last = f"{backtest.dates[-1]:%Y-%m-%d}"
    show.note(f"For {plan.name}, on the lookback up to {last}. To change its views, switch on Edit strategies.")


def orders(backtest: Backtest) -> None:
    study, outcome = backtest_study(), pick(backtest, "orders")
    source = work.source(study)
    plans = terms_of(study, source.holdings).plans()
    market, plan = source.market("A backtest"), plans[backtest.strategies.index(outcome)]
    job = partial(latest_weights, market, plan, source.market_caps)
    seconds = expected_seconds(study, source) / max(len(outcome.path.fits), 1)
    weights = work.compute(("latest", work.key_of(study), plan.name), job, seconds, "Fit it")
    count = len(backtest.assets) + bool(weights[-1])
    toward = f"what {outcome.name} would choose on {backtest.dates[-1]:%Y-%m-%d}, starting afresh"
    trading.draw(study, backtest.columns[:count], weights[:count], toward)
