"""The optimizer and its budget."""

from engine.core.settings import Choice
from engine.optimizers import OPTIMIZERS
from engine.optimizers.heuristic import HEURISTICS
from engine.problem import MEASURES

from ..frame import state
from ..widgets import controls
from . import heuristics
from .loaded import Loaded

_AUTO = Choice("Automatic", "The best method for the problem; the page says which, and why.", None)


def choose() -> None:
    controls.choice("optimizer.name", "Optimizer", {"auto": _AUTO, **OPTIMIZERS})


def draw(loaded: Loaded) -> None:
    name = state.get("optimizer.name")
    controls.count("frontier.points", "Points on the frontier", step=10)
    controls.number("frontier.risk_aversion", "Risk aversion", step=1, empty="No maximum utility")
    limited = state.get("constraints.max_assets") or state.get("constraints.min_holding")
    hard = limited or not MEASURES[state.get("risk.measure")]().provable
    if name == "exact":
        off = None if hard else "This problem is convex, and needs no time limit."
        controls.number("optimizer.seconds", "Seconds for each point", step=1, off=off)
    if name in HEURISTICS or hard:
        controls.count("optimizer.seed", "Seed")
    if name in HEURISTICS:
        heuristics.draw(name)
