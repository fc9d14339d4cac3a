"""The controls above the race: who runs, how often, and on what budget."""

from typing import Any

import streamlit as st

from engine.optimizers import OPTIMIZERS
from engine.optimizers.heuristic import HEURISTICS
from engine.race.settings import entry_title

from ..frame import state
from ..sidebar import heuristics
from ..widgets import controls

_VARIANTS: list[dict[str, Any]] = [
    {"title": "DE by penalty", "name": "de", "constraint_handling": "penalty"},
    {"title": "DE without kicks", "name": "de", "kick": False},
    {"title": "DE by weighted sum", "name": "de", "tracing": "weighted_sum"},
    {"title": "PSO on a ring", "name": "pso", "neighbourhood": "ring"},
    {"title": "PSO with falling inertia", "name": "pso", "velocity_rule": "falling"},
]


def _plugin_entry(name: str) -> str | dict[str, str]:
    title = OPTIMIZERS.distinct_title(name)
    return name if title == OPTIMIZERS[name].title else {"name": name, "title": title}


def draw() -> None:
    entered = state.get("race.optimizers")
    others = [name for name in OPTIMIZERS if name not in HEURISTICS and name != "exact"]
    offered: list[Any] = [
        *HEURISTICS.built_in,
        *map(_plugin_entry, HEURISTICS.plugged_in),
        *others,
        *_VARIANTS,
        *entered,
    ]
    entries = {entry_title(entry): entry for entry in offered}

    def enter(titles: list[str]) -> None:
        state.put("race.optimizers", [entries[title] for title in titles])

    who, seeds, budget, points, more = st.columns([4.6, 1.1, 1.7, 1.1, 1.3], gap="xsmall", vertical_alignment="bottom")
    edit = controls.bound("race.optimizers", [entry_title(entry) for entry in entered], enter)
    who.multiselect("Optimizers", list(entries), **edit, **controls.described("race.optimizers"))
    with seeds:
        controls.count("race.seeds", "Seeds")
    with budget:
        heuristics.budget()
    with points:
        controls.count("frontier.points", "Points", place="race/")
    with more:
        box = controls.popover("Tuning", "race/tuning", icon=":material/tune:", width="stretch")
    if box.open:
        names = [entry if isinstance(entry, str) else entry["name"] for entry in entered]
        with box:
            heuristics.tuning([name for name in names if name in HEURISTICS], columns=3)
            controls.count("optimizer.seed", "Seed of the seeds", place="race/")
