"""The risk measure and its parameters."""

from engine.problem import MEASURES, RiskSettings

from ..frame import state
from ..widgets import controls
from .loaded import Loaded


def draw(loaded: Loaded) -> None:
    off = loaded.no_history if state.get("risk.measure") == "volatility" else None
    if state.kind() == "tracking":
        off = "On this page the weight model says what counts as risk."
    measure = controls.choice("risk.measure", "Risk measure", MEASURES, off=off, then=_swap_aversion)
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
