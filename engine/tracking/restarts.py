"""Scores each restart of a window as if it had been the one chosen."""

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats
from .scores import Scores
from .window import Plan, Window


@dataclass(frozen=True, eq=False)
class Outcome:
    weights: Floats
    """Of all the panel's stocks."""
    objective: float
    chosen: bool
    apart: float
    """Half the summed differences from the chosen weights."""
    sortino: float | None
    in_sample: Scores
    out_of_sample: Scores


def outcomes(plan: Plan, window: Window) -> list[Outcome]:
    """In the order that they ran; none where one solve found the weights."""
    match, restarts, found = plan.task(window).match, window.tracker.restarts, []
    chosen = min(restarts, key=lambda restart: restart.objective, default=None)
    for restart in restarts:
        weights = window.of_panel(restart.weights)
        apart = float(np.abs(weights - window.weights).sum() / 2)
        sortino = float(match.ratio(restart.weights)) if match else None
        scores = plan.scores(weights, window.first)
        found.append(Outcome(weights, restart.objective, restart is chosen, apart, sortino, *scores))
    return found
