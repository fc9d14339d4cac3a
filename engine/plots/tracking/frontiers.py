"""Roll's frontiers and Jorion's ellipse, with the ordinary frontier and the index."""

import numpy as np

from ...problem.units import Units
from ...tracking.frontiers import ActiveSpace, Curve
from ..risk_return import risk_return_chart, spot
from ..style import BENCHMARK, BLUE, GREEN, ORANGE, PURPLE, RED, Figure, Trace, line, translucent
from ..text import number, per_cent


def tracking_frontiers(
    space: ActiveSpace, error: float, beta: float, tracker: Curve, index: str, units: Units
) -> Figure:
    """`error` is the ellipse's tracking error, for one period."""

    def drawn(curve: Curve, name: str, colour: str, width: float = 2.5, dash: str = "solid") -> Trace:
        facts = zip(units.deviation(curve.tracking_error), curve.beta, strict=True)
        text = [f"Tracking error {per_cent(apart)}, beta {number(slope)}" for apart, slope in facts]
        hover = "Expected return %{y:.1%}, volatility %{x:.1%}<br>%{text}"
        x, y = units.deviation(curve.volatility), units.mean(curve.mean)
        return line(x, y, name, colour, width, dash, text=text, hovertemplate=hover)

    ellipse = space.jorion(error)
    spanned = np.append(ellipse.mean, [space.index_mean, float(tracker.mean)])
    margin = 0.8 * float(np.ptp(spanned))
    means = np.linspace(spanned.min() - margin, spanned.max() + margin, 121)
    traces = [
        drawn(ellipse, f"Jorion: tracking error {per_cent(units.deviation(error))}", PURPLE, 2)
        | {"fill": "toself", "fillcolor": translucent(PURPLE, 0.12), "hoveron": "points"},
        drawn(space.efficient(means), "Mean-variance frontier", BLUE),
        drawn(space.roll(means), "Roll", ORANGE),
        drawn(space.roll(means, beta), f"Roll, beta {number(beta)}", GREEN, 2, "dash"),
        spot(space.index_mean, space.index_variance**0.5, units, index, BENCHMARK, "square"),
        spot(float(tracker.mean), float(tracker.volatility), units, "Portfolio", BLUE, "diamond"),
    ]
    if best := space.jorion_point(error):
        traces.append(spot(best.mean[0], best.volatility[0], units, "Jorion's point", RED, "star", 16))
    return risk_return_chart(traces, units)
