"""One tracking window: the portfolio against the index, and what it holds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ..returns import days
from ..style import (
    BENCHMARK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    Figure,
    Trace,
    asset_colours,
    axis,
    figure,
    line,
    rule,
    translucent,
)
from ..text import chart_text
from ..weights import folded, largest

Parts = Sequence[tuple[str, pd.Timestamp, pd.Timestamp]]
"""The names and the dates of a window's parts."""

MAIN_HEIGHT = 380
_MOST_ROWS = 40
_SHADES = {"Training": translucent(GREY, 0), "Validation": translucent(GREEN, 0.1), "Test": translucent(ORANGE, 0.16)}


def _marked(parts: Parts) -> dict[str, Any]:
    spans = [(name, 1000 * start.timestamp(), 1000 * end.timestamp()) for name, start, end in parts]
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    label = {"yref": "paper", "y": 1, "yanchor": "top", "showarrow": False, "font": {"size": 13}}
    return {
        "shapes": [band | {"x0": start, "x1": end, "fillcolor": _SHADES[name]} for name, start, end in spans],
        "annotations": [label | {"x": (start + end) / 2, "text": name} for name, start, end in spans],
        "hovermode": "x unified",
    }


def against_index(levels: pd.DataFrame, parts: Parts, index: str, fund: str | None) -> Figure:
    looks = {"index": (index, BENCHMARK, 2.0), "fund": (fund, PURPLE, 1.5), "portfolio": ("Portfolio", BLUE, 2.5)}
    traces = [
        line(days(levels.index), levels[key].to_numpy(), chart_text(name), colour, width, hovertemplate="%{y:.3f}")
        for key, (name, colour, width) in looks.items()
        if key in levels
    ]
    y = axis("Value, 1 on the day of purchase", ",.3~f")
    return figure(traces, axis(type="date"), y, height=MAIN_HEIGHT, **_marked(parts))


def period_returns(returns: pd.DataFrame, parts: Parts, index: str, title: str) -> Figure:
    x = days(returns.index)
    traces = [
        line(x, returns["index"].to_numpy(), chart_text(index), BENCHMARK, 1),
        line(x, returns["portfolio"].to_numpy(), "Portfolio", BLUE, 1),
        line(x, (returns["portfolio"] - returns["index"]).to_numpy(), "Difference", ORANGE, 1.5),
    ]
    return figure(traces, axis(type="date"), axis("Return", "%"), title=title, **_marked(parts))


def cumulative_difference(returns: pd.DataFrame, parts: Parts) -> Figure:
    lead = (returns["portfolio"] - returns["index"]).cumsum().to_numpy()
    trace = line(days(returns.index), lead, "Lead", BLUE, fill="tozeroy", fillcolor=translucent(BLUE, 0.15))
    y = axis("Lead over the index", "%")
    return figure([trace], axis(type="date"), y, title="The differences, added up", **_marked(parts))


def held_now(assets: Sequence[str], weights: Floats) -> Figure:
    named, rest = largest(weights, 60)
    labels, values = folded(assets, weights, named, rest)
    colours = asset_colours(assets, named) if len(named) <= 20 else [BLUE] * len(named) + [GREY]
    bars = {"type": "bar", "orientation": "h", "name": "Holdings", "marker": {"color": colours}, "y": labels}
    bars |= {"x": values}
    y = axis(type="category", autorange="reversed", tickfont={"size": 13 if len(labels) <= 20 else 9})
    y |= {"dtick": 1} if len(labels) <= 36 else {}
    hover = {"hovertemplate": "%{y}: %{x:.1%}<extra></extra>"}
    return figure([bars | hover], axis("Weight", "%", showgrid=True), y, height=MAIN_HEIGHT, bargap=0.25)


def holdings_map(assets: Sequence[str], weights: Floats, dates: pd.DatetimeIndex, chosen: pd.Timestamp) -> Figure:
    """Stocks by windows, with the stocks that weigh most over all the windows on top."""
    held = np.flatnonzero(weights.any(axis=0))
    rows = held[np.argsort(-np.abs(weights[:, held]).mean(axis=0), kind="stable")][:_MOST_ROWS]
    shown, most = weights[:, rows].T, float(np.abs(weights).max())
    scale = [[0, translucent(BLUE, 0.15)], [1, BLUE]]
    if shorts := bool((shown < 0).any()):
        scale = [[0, ORANGE], [0.5, translucent(GREY, 0.15)], [1, BLUE]]
    cells: Trace = {
        "type": "heatmap",
        "x": days(dates),
        "y": [chart_text(assets[i]) for i in rows],
        "colorscale": scale,
    }
    cells |= {"z": np.where(shown == 0, np.nan, shown), "zmin": -most * shorts, "zmax": most, "ygap": 1}
    cells |= {"hoverongaps": False, "hovertemplate": "%{y}: %{z:.1%} from %{x|%Y-%m-%d}<extra></extra>"}
    return figure(
        [cells | {"colorbar": {"tickformat": ".0%", "thickness": 12, "outlinewidth": 0}}],
        axis("Day of purchase", type="date"),
        axis(type="category", autorange="reversed", showgrid=False, dtick=1, tickfont={"size": 12}),
        title="Weights in each window" + f" (the largest {len(rows)} of {len(held)})" * (len(held) > len(rows)),
        height=max(340, 110 + 15 * len(rows)),
        shapes=[rule(x=1000 * chosen.timestamp())],
    )


def turnover_bars(dates: pd.DatetimeIndex, turnovers: Floats) -> Figure:
    bars = {"type": "bar", "x": days(dates), "y": turnovers, "name": "Turnover", "marker": {"color": ORANGE}}
    y = axis("Share of the portfolio replaced", "%")
    return figure([bars], axis("Day of purchase", type="date"), y, title="Turnover at each refit")
