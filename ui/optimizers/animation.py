"""A population at work: closing in on the frontier, or on one portfolio of three assets."""

from functools import partial

import numpy as np
import streamlit as st

from engine.optimizers.heuristic import HEURISTICS
from engine.optimizers.heuristic.methods import PopulationOptimizer
from engine.plots.race.animation import closing_in, on_triangle
from engine.plots.race.charts import colour_of, reference_curve
from engine.plots.text import per_cent
from engine.plots.weights import largest
from engine.race.entry import Entry
from engine.race.replay import replay
from engine.race.triangle import search_triangle
from engine.study.kinds.optimizers import RaceResult

from ..frame import state
from ..running import work
from ..widgets import controls, show

_MOST_TARGETS = 12
_VIEWS = ("The frontier", "Three assets")


def draw(result: RaceResult) -> None:
    entries = {
        entry.title: entry
        for entry in result.race.entries
        if entry.settings.name in HEURISTICS and issubclass(HEURISTICS[entry.settings.name], PopulationOptimizer)
    }
    if not entries:
        show.sentence("None of these optimizers has a population to watch. Add DE or PSO to the race.")
        return
    who, view, assets, height = st.columns([2, 2, 3.5, 2.5])
    title = who.selectbox("Watch", list(entries), **controls.viewed("watched", next(iter(entries)), entries))
    views = _VIEWS if len(result.assets) >= 3 else _VIEWS[:1]
    if view.selectbox("On", views, **controls.viewed("watched on", views[len(result.assets) == 3], views)) == _VIEWS[0]:
        _frontier(result, entries[title])
        return
    held = [result.assets[at] for at in largest(result.race.instance.weights)[0]]
    first = list(dict.fromkeys([*held, *result.assets]))[:3]
    three = assets.multiselect("Assets", result.assets, max_selections=3, **controls.viewed(f"three/{first}", first))
    about = "From the minimum-risk portfolio's expected return, at 0%, toward the highest. At 0% there is no target."
    share = height.slider(
        "Target return", 0, 90, step=10, format="%d%%", help=about, **controls.viewed("target height", 0)
    )
    _triangle(result, entries[title], [name for name in three if name in result.assets], share / 100)


def _frontier(result: RaceResult, entry: Entry) -> None:
    race, units = result.race, result.formulation.units()
    instance = race.instance if len(race.instance.targets) <= _MOST_TARGETS else race.instance.sample(_MOST_TARGETS)
    key = ("replay", work.key_of(state.study()), entry.title)
    job = partial(replay, instance.problem, entry.settings.changed(seed=entry.typical.seed), instance.targets)
    seconds = entry.typical.seconds * len(instance.targets) / len(race.instance.targets)
    frames = work.compute(key, job, seconds, "Record the search")
    figure = closing_in(frames, reference_curve(race, units), units, entry.title, colour_of(entry.title, race))
    show.chart(figure, "A population closing in on the frontier")
    start, end = (per_cent(units.risk(float(np.median(frame.risks)))) for frame in (frames[0], frames[-1]))
    show.sentence(
        f"In {frames[-1].generation.number:,} generations, the median risk of {entry.title}'s "
        f"{len(frames[0].risks):,} portfolios goes from {start} to {end}. Hollow dots, if any, break a limit."
    )


def _triangle(result: RaceResult, entry: Entry, three: list[str], height: float) -> None:
    units = result.formulation.units()
    key = ("triangle", work.key_of(state.study()), entry.title, tuple(three), height)
    job = partial(search_triangle, result.race.instance.problem, three, entry.settings, height)
    search = work.compute(key, job, 0.5, "Record the search")
    show.chart(
        on_triangle(search, units, entry.title, colour_of(entry.title, result.race)), "A search among three assets"
    )
    mix = ", ".join(f"{per_cent(weight, 0)} {name}" for name, weight in search.optimum.weights.items())
    show.sentence(
        f"Each point of the triangle is a long-only portfolio, and each ring joins those of equal risk. The star is "
        f"{mix}, with a risk of {per_cent(units.risk(search.optimum.risk))}. The sidebar's limits do not apply here."
    )
