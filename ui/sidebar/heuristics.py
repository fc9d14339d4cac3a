"""The heuristics' settings: in the sidebar's "Optimizer" section for the chosen one, and above a race for all."""

from collections.abc import Callable, Collection
from functools import partial

import streamlit as st

from engine.optimizers.heuristic import HEURISTICS
from engine.optimizers.heuristic_settings import AT_BOUND, CONSTRAINT_HANDLING, NEIGHBOURHOODS, TRACING, VELOCITY_RULES

from ..frame import state
from ..widgets import controls

_WIDGETS: dict[str, dict[str, Callable[..., object]]] = {
    "For all": {
        "population": partial(controls.count, label="Population", step=10),
        "tolerance": partial(controls.number, label="Tolerance", step=0.001, empty="Off"),
        "tracing": partial(controls.choice, label="Trace the frontier by", options=TRACING),
        "constraint_handling": partial(controls.choice, label="Meet the limits by", options=CONSTRAINT_HANDLING),
        "penalty_epsilon": partial(controls.number, label="Penalty ε", step=0.0001),
        "kick": partial(controls.switch, label="Random kicks"),
    },
    "DE, JADE and Pareto DE": {
        "adaptive": partial(controls.switch, label="Pareto DE adapts F and CR"),
        "mutation": partial(controls.number, label="Mutation F"),
        "crossover": partial(controls.number, label="Crossover CR"),
        "elite_share": partial(controls.per_cent, label="Elite share p", step=5),
        "adaptation_rate": partial(controls.number, label="Adaptation rate c"),
        "archive": partial(controls.switch, label="Archive of replaced parents"),
    },
    "PSO": {
        "velocity_rule": partial(controls.choice, label="Damping", options=VELOCITY_RULES),
        "inertia": partial(controls.number, label="Inertia ω", step=0.05),
        "cognitive": partial(controls.number, label="Own pull c₁"),
        "social": partial(controls.number, label="Neighbours' pull c₂"),
        "constriction_phi": partial(controls.number, label="Constriction φ"),
        "neighbourhood": partial(controls.choice, label="Neighbourhood", options=NEIGHBOURHOODS),
        "velocity_cap": partial(controls.per_cent, label="Velocity cap", step=5, empty="No cap"),
        "at_bound": partial(controls.choice, label="At a bound", options=AT_BOUND),
    },
    "CMA-ES": {
        "step_size": partial(controls.number, label="First step size σ", step=0.05),
        "repair_charge": partial(controls.number, label="Charge for repair"),
    },
    "L-SHADE": {
        "history_size": partial(controls.count, label="History size H"),
        "pbest_share": partial(controls.per_cent, label="p-best share"),
        "archive_rate": partial(controls.number, label="Archive rate"),
    },
    "GA and NSGA-II": {
        "crossover_probability": partial(controls.per_cent, label="Crossover probability", step=5),
        "crossover_index": partial(controls.number, label="Crossover index", step=5),
        "mutation_index": partial(controls.number, label="Mutation index", step=5),
    },
    "Annealing": {
        "temperature": partial(controls.number, label="First temperature", step=0.05),
        "cooling": partial(controls.number, label="Cooling", step=0.0001),
        "chain_length": partial(controls.count, label="Chain length"),
    },
}


def draw(name: str) -> None:
    if state.kind() == "optimizers":
        st.caption("On this page, the budget and the tuning are above the race.")
        return
    budget()
    tuning([name])


def budget() -> None:
    controls.count("optimizer.evaluations", "Evaluations a point", step=500)


def tuning(names: Collection[str], columns: int = 1) -> None:
    """The settings that any of these heuristics reads."""
    for group, widgets in _WIDGETS.items():
        keys = [key for key in widgets if any(key in HEURISTICS[name].keys for name in names)]
        if keys and len(names) > 1:
            st.caption(group)
        for start in range(0, len(keys), columns):
            row = st.columns(columns, vertical_alignment="bottom")
            for key, column in zip(keys[start : start + columns], row, strict=False):
                with column:
                    widgets[key](f"optimizer.{key}", off=_why_off(key, names))


def _why_off(key: str, names: Collection[str]) -> str | None:
    rule, adaptive = state.get("optimizer.velocity_rule"), state.get("optimizer.adaptive")
    if key == "penalty_epsilon" and state.get("optimizer.constraint_handling") != "penalty":
        return "Limits are met by repair, with no penalty."
    if key in ("mutation", "crossover") and adaptive and "de" not in names:
        return "Pareto DE is adapting it."
    if key == "adaptation_rate" and not adaptive and "jade" not in names:
        return "F and CR are fixed."
    if key == "inertia" and rule != "constant":
        return "The damping rule sets it."
    if key in ("cognitive", "social") and rule == "constriction":
        return "Constriction sets it from φ."
    return "It applies under constriction." if key == "constriction_phi" and rule != "constriction" else None
