"""The tuning maps. They need no finished race, and a click on a cell adopts its settings."""

from functools import partial
from typing import Any

import streamlit as st

from engine.core.phrases import counted
from engine.plots.race.charts import gap_text
from engine.plots.race.tuning import MEASURES, heat_map, map_study
from engine.plots.text import duration
from engine.race.grids import GRIDS
from engine.race.tuning import TARGETS, TOLERANCE, TuningMap
from engine.study.kinds.optimizers import RaceResult
from engine.study.runner import expected_seconds, run_on

from ..frame import state
from ..running import work
from ..widgets import controls, show


def draw() -> None:
    left, right, _ = st.columns([2, 1, 3])
    edit = controls.viewed("tuning map", next(iter(GRIDS)))
    name = left.selectbox("Map", list(GRIDS), format_func=lambda name: GRIDS[name].title, **edit)
    with right:
        controls.count("race.map_seeds", "Seeds a cell")
    study = map_study(state.study(), name)
    source = work.source(study)
    key, seconds = ("map", work.key_of(study)), expected_seconds(study, source)
    result = work.compute(key, partial(run_on, study, source), seconds, "Draw the map")
    assert isinstance(result, RaceResult)
    (tuned,) = result.maps

    def adopt(point: dict[str, Any]) -> None:
        for key, value in tuned.keys(*tuned.cells[point["point_index"]]).items():
            state.put(f"optimizer.{key}", value)

    for measure, column in zip(MEASURES, st.columns(3), strict=True):
        with column:
            show.part(heat_map(result, measure=measure, _in_use=state.study().optimizer), on_click=adopt)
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


def _summary(tuned: TuningMap) -> str:
    grid, (row, column) = tuned.grid, tuned.best_cell
    gap, seconds = gap_text(tuned.error[row, column]), duration(tuned.seconds[row, column])
    return (
        f"The best trade of error against time is at {grid.x.title} {grid.x.values[column]:g} and {grid.y.title} "
        f"{grid.y.values[row]:g}: a gap of {gap} in {seconds}. The worst cell's gap is {gap_text(tuned.error.max())}."
    )
