"""The tabs that ask the engine for more: the sensitivity map, the views, and orders."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import streamlit as st

from engine.backtest.backtest import Backtest
from engine.backtest.latest import latest_weights
from engine.backtest.performance import MEASURES
from engine.backtest.schedule import lookback_title, schedule_title
from engine.backtest.sensitivity import Sensitivity, varied
from engine.backtest.settings import SensitivitySettings, usual_sensitivity
from engine.market.frequency import PERIOD_NAMES, PERIODS_PER_YEAR
from engine.plots.backtest import latest
from engine.plots.backtest.sensitivity import heat_map, measure_text
from engine.study import Study
from engine.study.kinds.backtest import BacktestResult, expected_seconds, map_seconds, plans_of, run_map, terms_of

from ..frame import state
from ..running import work
from ..widgets import controls, show, trading
from . import strategies
from .overview import pick
from .settings import REFIT_TITLES, lookbacks, schedules


def backtest_study() -> Study:
    """Without the settings that only one tab reads, so that to change them does not run the backtest again."""
    study = strategies.titled_study()
    shared = {key: value for key, value in study.backtest if key not in ("sensitivity", "league", "baseline", "trials")}
    return study.changed(backtest=shared)


def sensitivity(result: BacktestResult) -> None:
    measure, study = _choices(result.backtest), strategies.titled_study()
    asked = study.backtest.sensitivity or usual_sensitivity(result.backtest.frequency)
    job = partial(run_map, study, result.source, asked, result.backtest.dates[0].date())
    key = ("sensitivity", work.key_of(result.study), repr(asked))
    mapped = work.compute(key, job, map_seconds(study, result.source, asked), "Draw the map")
    frequencies = dict.fromkeys(cell.frequency for cell in mapped.cells)
    show.side_by_side(*(heat_map(result, measure=measure, frequency=one, _map=mapped) for one in frequencies))
    show.sentence(_spread(mapped, measure))
    show.warnings(mapped.warnings)


def _choices(backtest: Backtest) -> str:
    """Draws the map's controls, and gives the measure to show."""
    study, titles = state.study(), strategies.titles()
    usual, own = usual_sensitivity(backtest.frequency), PERIODS_PER_YEAR[backtest.frequency]
    asked = study.backtest.sensitivity or usual
    coarser = [name for name, count in PERIODS_PER_YEAR.items() if min(own, 12) <= count <= own]
    period = "period" if backtest.frequency == "daily" else PERIOD_NAMES[backtest.frequency]
    measures = list(dict.fromkeys(["sharpe", *MEASURES]))
    first, second, third = st.columns([1, 1, 2])
    edit = _bound(asked, usual, "strategy", varied(terms_of(study), asked).name)
    first.selectbox("Strategy to vary", list(titles), format_func=titles.__getitem__, **edit)
    measure = second.selectbox(
        "Measure", measures, 0, lambda name: MEASURES[name].title, key="backtest/mapped", persist_state="session"
    )
    lists: list[tuple[str, Iterable[Any], Callable[[Any], str]]] = [
        ("frequencies", coarser, str.capitalize),
        ("lookbacks", lookbacks(backtest.frequency), lookback_title),
        ("schedules", schedules(REFIT_TITLES, backtest.frequency), partial(schedule_title, period=period)),
    ]
    for column, (key, offered, title) in zip([third, *st.columns(2)], lists, strict=True):
        chosen = list(getattr(asked, key))
        options, edit = list(dict.fromkeys([*offered, *chosen])), _bound(asked, usual, key, chosen)
        column.multiselect(key.capitalize(), options, format_func=title, placeholder="As in the backtest", **edit)
    return measure


def _bound(asked: SensitivitySettings, usual: SensitivitySettings, key: str, shown: Any) -> dict[str, Any]:
    def store(value: Any) -> None:
        others = {name: kept for name, kept in asked.plain().items() if name != key}
        emptied = {name: kept for name, kept in usual.plain().items() if name == key}
        state.put("backtest.sensitivity", others | ({key: value} if value else emptied))

    return controls.bound(f"sensitivity/{key}", shown, store) | {
        "help": SensitivitySettings.model_fields[key].description
    }


def _spread(mapped: Sensitivity, measure: str) -> str:
    values = mapped.known_values(measure)
    if not values:
        return "This measure is not known here. Choose another, or a benchmark."
    least, most = measure_text(measure, min(values)), measure_text(measure, max(values))
    return (
        f"For {mapped.strategy}, it runs from {least} to {most} over {len(mapped.cells)} settings; blue "
        "is better. To pick the best cell afterwards is hindsight: count every cell among the strategies tried."
    )


def black_litterman(result: BacktestResult) -> None:
    if not (names := latest.with_views(result)):
        show.note("None of these methods reads Black-Litterman's expected returns.")
        return
    name = st.selectbox("Whose views", names, width=260) if len(names) > 1 else names[0]
    blend, last = latest.blend_of(result, name), f"{result.backtest.dates[-1]:%Y-%m-%d}"
    show.part(latest.prior_and_posterior(result, _blend=blend))
    show.sentence(blend.explanation())
    show.note(f"For {name}, on the lookback up to {last}. To change its views, switch on Edit strategies.")


def orders(result: BacktestResult) -> None:
    study, source, backtest, outcome = result.study, result.source, result.backtest, pick(result, "orders")
    job = partial(latest_weights, source.market("A backtest"), plans_of(result)[outcome.name], source.market_caps)
    seconds = expected_seconds(study, source) / max(len(outcome.path.fits), 1)
    weights = work.compute(("latest", work.key_of(study), outcome.name), job, seconds, "Fit it")
    count = len(backtest.assets) + bool(weights[-1])
    toward = f"what {outcome.name} would choose on {backtest.dates[-1]:%Y-%m-%d}, starting afresh"
    trading.draw(study, backtest.columns[:count], weights[:count], toward)
