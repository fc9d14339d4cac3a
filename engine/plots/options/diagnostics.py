"""Charts by which to judge a simulation."""

from typing import Any

import numpy as np
import pandas as pd

from ...scenarios.checks import Fan, Lagged
from ..style import BLUE, FAINT, ORANGE, Figure, axis, dots, figure, line, translucent
from ..text import chart_text, number


def lag_plot(lagged: Lagged, what: str, period: str, ticks: str, colour: str) -> Figure:
    cloud = dots(
        lagged.before, lagged.after, what, translucent(colour, 0.6), 5, hovertemplate="%{x}, then %{y}<extra></extra>"
    )
    title = f"{what}: correlation {number(lagged.correlation)}"
    return figure(
        [cloud], axis(f"One {period}", ticks), axis(f"The next {period}", ticks), title=title, showlegend=False
    )


def fan_chart(fan: Fan, name: str, period: str) -> Figure:
    steps = np.arange(fan.quantiles.shape[1])
    lowest, low, median, high, highest = fan.quantiles
    traces = []
    for title, under, over, opacity in [("90% of paths", lowest, highest, 0.18), ("Half of them", low, high, 0.3)]:
        edge = {"legendgroup": title, "hovertemplate": "%{y:,.2f}"}
        traces.append(line(steps, under, title, BLUE, 0, showlegend=False, **edge))
        traces.append(line(steps, over, title, BLUE, 0, fill="tonexty", fillcolor=translucent(BLUE, opacity), **edge))
    for position, path in enumerate(fan.examples):
        listed: dict[str, Any] = {"legendgroup": "paths", "showlegend": position == 0}
        traces.append(line(steps, path, "A few paths", FAINT, 1.2, hoverinfo="skip", **listed))
    traces.append(line(steps, median, "Median", BLUE, 3, hovertemplate="%{y:,.2f}"))
    return figure(traces, axis(f"{period.title()}s ahead"), axis(chart_text(name), ",~g"), hovermode="x unified")


def sampling_chart(errors: pd.DataFrame) -> Figure:
    counts = errors.index.to_numpy()
    traces = [
        line(counts, errors[key].to_numpy(), name, colour, 3, mode="lines+markers", hovertemplate="%{y:.3%}")
        for key, name, colour in [("pseudo_random", "Pseudo-random", ORANGE), ("sobol", "Sobol", BLUE)]
    ]
    x = axis("Scenarios (log scale)", ",d", type="log", tickvals=counts.tolist())
    y = axis("Error of expected return (log scale)", "%", type="log", dtick="D2")
    return figure(traces, x, y, hovermode="x unified")
