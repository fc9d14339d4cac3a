"""A population at work: closing in on the frontier, or on one portfolio of three assets."""

from functools import partial

import streamlit as st

from engine.plots.race import animation
from engine.plots.text import per_cent
from engine.race.entry import Entry
from engine.race.replay import MOST_TARGETS, replay_typical
from engine.race.triangle import search_triangle
from engine.study.kinds.optimizers import RaceResult

from ..running import work
from ..widgets import controls, show

_VIEWS = ("The frontier", "Three assets")


def draw(result: RaceResult) -> None:
    entries = {entry.title: entry for entry in animation.with_population(result)}
    if not entries:
        show.sentence("None of these optimizers has a population to watch. Add DE or PSO to the race.")
        return
    who, view, assets, height = st.columns([2, 2, 3.5, 2.5])
    title = who.selectbox("Watch", list(entries), **controls.viewed("watched", next(iter(entries)), entries))
    views = _VIEWS if len(result.assets) >= 3 else _VIEWS[:1]
    if view.selectbox("On", views, **controls.viewed("watched on", views[len(result.assets) == 3], views)) == _VIEWS[0]:
        _frontier(result, entries[title])
        return
    first = animation.largest_three(result)
    three = assets.multiselect("Assets", result.assets, max_selections=3, **controls.viewed(f"three/{first}", first))
    about = "From the minimum-risk portfolio's expected return, at 0%, toward the highest. At 0% there is no target."
    share = height.slider(
        "Target return", 0, 90, step=10, format="%d%%", help=about, **controls.viewed("target height", 0)
    )
    _triangle(result, entries[title], [name for name in three if name in result.assets], share / 100)


def _frontier(result: RaceResult, entry: Entry) -> None:
    key, units = ("replay", work.key_of(result.study), entry.title), result.formulation.units()
    seconds = entry.typical.seconds * min(MOST_TARGETS / len(entry.instance.targets), 1)
    frames = work.compute(key, partial(replay_typical, entry), seconds, "Record the search")
    show.part(animation.on_frontier(result, optimizer=entry.title, _frames=frames))
    start, end = (per_cent(units.risk(frame.median_risk)) for frame in (frames[0], frames[-1]))
    first, last = len(frames[0].risks), len(frames[-1].risks)
    remark = f" The population shrinks to {last:,} on the way." if last < first else ""
    if entry.settings.name in ("pareto_de", "nsga2"):
        remark += " They spread along the whole frontier, so that median need not fall."
    show.sentence(
        f"In {frames[-1].generation.number:,} generations, the median risk of {entry.title}'s "
        f"{first:,} portfolios goes from {start} to {end}.{remark} Hollow dots, if any, break a limit."
    )


def _triangle(result: RaceResult, entry: Entry, three: list[str], height: float) -> None:
    units = result.formulation.units()
    key = ("triangle", work.key_of(result.study), entry.title, tuple(three), height)
    job = partial(search_triangle, result.race.instance.problem, three, entry.settings, height)
    search = work.compute(key, job, 0.5, "Record the search")
    show.part(animation.on_triangle(result, optimizer=entry.title, _search=search))
    mix = ", ".join(f"{per_cent(weight, 0)} {name}" for name, weight in search.optimum.weights.items())
    show.sentence(
        f"Each point of the triangle is a long-only portfolio, and each ring joins those of equal risk. The star is "
        f"{mix}, with a risk of {per_cent(units.risk(search.optimum.risk))}. The sidebar's limits do not apply here."
    )
