"""The chart of the probability of backtest overfitting."""

import numpy as np

from ...study.kinds.backtest import BacktestResult
from ..catalogue import Chart
from ..style import BLUE, RED, axis, figure, rule


def logits(result: BacktestResult) -> Chart:
    """How the best strategy on half of the dates ranked on the other half, over all the ways to halve them."""
    found = result.backtest.overfitting
    # There are only as many logits as places, so each has its own bar.
    values, counts = np.unique(found.logits, return_counts=True)
    places = (found.strategies + 1) / (1 + np.exp(values))
    width = 0.8 * np.diff(values, prepend=-np.inf, append=np.inf).clip(max=0.4)
    bars = [
        {
            "type": "bar",
            "x": values[side],
            "y": counts[side] / counts.sum(),
            "width": np.minimum(width[:-1], width[1:])[side],
            "customdata": places[side],
            "name": name,
            "marker": {"color": colour},
            "hovertemplate": f"Place %{{customdata:.3~f}} of {found.strategies} in %{{y:.1%}} of splits<extra></extra>",
        }
        for name, colour, side in [("No better than the median", RED, values <= 0), ("Better", BLUE, values > 0)]
    ]
    reach = np.log(found.strategies) + 0.3
    x = axis("Logit of its rank on the other half (right is better)", range=[-reach, reach])
    title = "Did the winner of one half keep winning?"
    y, zero = axis("Share of splits", "%"), rule(x=0, dash="dash")
    return Chart("Overfitting", figure(bars, x, y, title=title, barmode="overlay", showlegend=True, shapes=[zero]))
