"""The risk measure and its parameters."""

from typing import NamedTuple

from engine.problem import MEASURES, RiskSettings

from ..frame import state
from ..widgets import controls
from .loaded import Loaded

_FAMILIES = {
    "how widely returns spread": ("volatility", "mad", "gini"),
    "how far they fall short": ("semideviation", "lower_partial_moment"),
    "the loss in a bad period": ("cvar", "var", "modified_cvar", "modified_var", "evar", "worst_loss"),
    "the fall from a peak": ("max_drawdown", "cdar", "edar", "average_drawdown", "ulcer"),
    "the distance from the benchmark": ("tracking_error",),
}
"""What each family measures, with its best-known member first."""


class _Option(NamedTuple):
    title: str
    description: str


def menu() -> dict[str, _Option]:
    """The measures, family by family, and then the plug-ins. Each tooltip ends with a guide to the families."""
    guide = "; ".join(f"{what} ({MEASURES[names[0]].title})" for what, names in _FAMILIES.items())
    grouped = [name for names in _FAMILIES.values() for name in names if name in MEASURES]
    return {
        name: _Option(
            MEASURES[name].title, f"{MEASURES[name].description} The menu runs through five families: {guide}."
        )
        for name in dict.fromkeys([*grouped, *MEASURES])
    }


def draw(loaded: Loaded) -> None:
    off = loaded.no_history if state.get("risk.measure") == "volatility" else None
    if state.kind() == "tracking":
        off = "On this page the weight model says what counts as risk."
    measure = controls.choice("risk.measure", "Risk measure", menu(), off=off, then=_swap_aversion)
    used = RiskSettings(measure=measure).keys_used
    if "confidence" in used:
        controls.per_cent("risk.confidence", "Confidence")
    if "hurdle" in used:
        controls.per_cent(
            "risk.hurdle",
            "Hurdle for one period",
            step=0.01,
            empty="The mean" if measure in MEASURES.built_in else "Default",
        )


def _swap_aversion(old: str, new: str) -> None:
    """Risk aversion is in the measure's own units, so each measure keeps its own."""
    each: dict[str, float | None] = state.kept("aversions", {})
    each[old] = state.get("frontier.risk_aversion")
    state.put("frontier.risk_aversion", each.get(new))
