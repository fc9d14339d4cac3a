"""The tuning maps. They need no finished race, and a click on a cell adopts its settings."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from engine.core.phrases import counted
from engine.optimizers import OptimizerSettings
from engine.plots.race.charts import gap_text
from engine.plots.race.tuning import heat_map
from engine.plots.text import duration
from engine.problem.portfolio import PROVEN
from engine.race.grids import GRIDS
from engine.race.settings import RaceSettings
from engine.race.tuning import TARGETS, TOLERANCE, TuningMap
from engine.study import Study
from engine.study.kinds.optimizers import RaceResult
from engine.study.runner import expected_seconds, run_on

from ..frame import state
from ..running import work
from ..widgets import controls, show

_LEAST_BUDGET = 20_000
"""On a small race's budget no cell would converge, and all would take the same time."""


def draw() -> None:
    left, right, _ = st.columns([2, 1, 3])
    edit = controls.viewed("tuning map", next(iter(GRIDS)))
    name = left.selectbox("Map", list(GRIDS), format_func=lambda name: GRIDS[name].title, **edit)
    with right:
        controls.count("race.map_seeds", "Seeds a cell")
    study = _study_of(name, state.study())
    source = work.source(study)
    key, seconds = ("map", work.key_of(study)), expected_seconds(study, source)
    result = work.compute(key, partial(run_on, study, source), seconds, "Draw the map")
    assert isinstance(result, RaceResult)
    (tuned,) = result.maps
    cells = list(np.ndindex(*tuned.error.shape))

    def adopt(point: dict[str, Any]) -> None:
        for key, value in tuned.keys(*cells[point["point_index"]]).items():
            state.put(f"optimizer.{key}", value)

    adopted = next(((row, column) for row, column in cells if _in_use(tuned.keys(row, column))), None)
    unfinished = np.where(tuned.converged.ravel() > 0.5, "", ">")
    panels = [
        ("Error (gap, %)", error := np.maximum(tuned.error, PROVEN), [_short(100 * gap) for gap in error.flat]),
        (
            "Time to converge (ms)",
            tuned.seconds,
            [f"{mark}{1000 * each:,.0f}" for mark, each in zip(unfinished, tuned.seconds.flat, strict=True)],
        ),
        ("Error × time (% × ms)", tuned.product, [_short(1e5 * product) for product in tuned.product.flat]),
    ]
    for (title, values, texts), column in zip(panels, st.columns(3), strict=True):
        with column:
            show.chart(heat_map(tuned.grid, values, title, texts, adopted), title, on_click=adopt)
    show.sentence(_summary(tuned))
    budget = (
        "its iterations"
        if "evaluations" in tuned.keys(0, 0)
        else f"{study.optimizer.evaluations:,} evaluations a point"
    )
    show.note(
        f"Paler is better. Click a cell to adopt its settings; the one in use is outlined. Each is the median of "
        f"{counted(study.race.map_seeds, 'seed')} on up to {TARGETS} targets. A run ends when its members' weights "
        f"agree to {study.optimizer.tolerance or TOLERANCE:g}, or else, marked >, after {budget}."
    )


def _study_of(name: str, study: Study) -> Study:
    """Without the settings that the map varies, so that adopting a cell leaves the map as it is."""
    varied = {key: OptimizerSettings.model_fields[key].default for key in GRIDS[name].keys(0, 0)}
    settings = study.optimizer.changed(**{"evaluations": max(study.optimizer.evaluations, _LEAST_BUDGET)} | varied)
    return study.changed(
        optimizer=settings, race=RaceSettings(optimizers=(), maps=(name,), map_seeds=study.race.map_seeds)
    )


def _in_use(keys: dict[str, object]) -> bool:
    return all(state.get(f"optimizer.{key}") == value for key, value in keys.items())


def _short(value: float) -> str:
    if value < 0.001:
        return "<.001"
    return np.format_float_positional(value, 1 if value < 0.01 else 2, fractional=False, trim="-")


def _summary(tuned: TuningMap) -> str:
    grid = tuned.grid
    row, column = np.unravel_index(tuned.product.argmin(), tuned.product.shape)
    gap, seconds = gap_text(tuned.error[row, column]), duration(tuned.seconds[row, column])
    return (
        f"The best trade of error against time is at {grid.x.title} {grid.x.values[column]:g} and {grid.y.title} "
        f"{grid.y.values[row]:g}: a gap of {gap} in {seconds}. The worst cell's gap is {gap_text(tuned.error.max())}."
    )
