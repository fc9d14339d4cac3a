"""The frontier within limits on each weight, beside the frontier with none."""

import math
from dataclasses import replace

import numpy as np

from ..assets import Assets
from ..controls import Slider
from ..finding import Fact, Finding, share
from ..glossary import tooltip
from ..markets import UNLIMITED, assets_of, us_stocks
from ..mean_variance import closed_form, mean_variance_plot, padded, placed, sharpe, weight_facts, yearly

CONTROLS = {
    "cap": Slider("Max weight", tooltip("constraints.max_weight"), 0.3, 0.06, 0.6, 0.02, percent=True),
    "floor": Slider("Min weight", tooltip("constraints.min_weight"), 0, -0.3, 0.04, 0.02, percent=True),
}
_USUAL = assets_of(us_stocks())


def controls_for(assets: Assets) -> dict[str, Slider]:
    """Equal weights always stay within the limits."""
    assets.require(2)
    above, below = math.ceil(100 / len(assets.names)) / 100, math.floor(100 / len(assets.names)) / 100
    return {
        "cap": replace(CONTROLS["cap"], first=round(min(above + 0.2, 1), 2), least=above, most=1, step=0.01),
        "floor": replace(CONTROLS["floor"], most=below, step=0.01),
    }


def run(cap: float, floor: float, assets: Assets = _USUAL) -> Finding:
    limited = assets.frontier(study := assets.study(constraints={"min_weight": floor, "max_weight": cap}))
    free = assets.frontier(assets.study(constraints=UNLIMITED, frontier={"points": 2}))
    estimates, best, best_free = limited.problem.estimates, limited.max_sharpe.vector, free.max_sharpe.vector
    # The scale is set by what no control moves, so that the limited frontier is seen to shrink.
    marked = [free.min_risk.vector, best_free, np.eye(len(best))[assets.means.argmax()]]
    risks, heights = yearly(estimates, np.array([*marked, best]))
    across, up = ((0.1, 0.4), (0.05, 0.55)) if assets is _USUAL else (padded(risks), padded(heights))
    means = np.linspace(heights[0], up[1], 60)
    series = [
        placed("No limits", estimates, closed_form(estimates, means), "orange"),
        placed("Your limits", estimates, limited.weights),
        placed("Maximum Sharpe, no limits", estimates, best_free, "orange", "star"),
        placed("Maximum Sharpe, your limits", estimates, best, "blue", "star"),
    ]
    facts = {
        "sharpe": Fact(float(sharpe(estimates, best))),
        "free_sharpe": Fact(float(sharpe(estimates, best_free))),
        "free_short": share(-np.minimum(best_free, 0).sum(), 0),
        **weight_facts(best),
    }
    return Finding(
        [mean_variance_plot("What the limits cost", series, (max(across[0], 0), across[1]), up)],
        facts,
        study,
        assets.files,
    )
