"""Weights: stacked along a frontier or through time, and as bars for one portfolio."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from engine.arrays import Floats, Ints

from ..text import chart_text, per_cent
from .style import BLUE, FAINT, GREY, HEIGHT, MOST_NAMED, ORANGE, Trace, asset_colours, axis, figure, rule

_VISIBLE = 5e-5


def largest(weights: Floats, most: int = MOST_NAMED) -> tuple[Ints, Ints]:
    """The positions of the assets to name, and of the other held ones, for weights with assets on the last axis."""
    sizes = np.abs(np.atleast_2d(weights))
    held = np.flatnonzero(sizes.max(axis=0) > _VISIBLE)
    ranked = held[np.argsort(-(sizes.max(axis=0) + sizes.mean(axis=0))[held], kind="stable")]
    return ranked[:most], ranked[most:]


def top_holdings(assets: Sequence[str], weights: Floats, most: int = 5) -> str:
    """For a hover."""
    order = [i for i in np.argsort(-np.abs(weights))[: most + 1].tolist() if abs(weights[i]) > _VISIBLE]
    lines = [f"{chart_text(assets[i])}  {per_cent(weights[i])}" for i in order[:most]]
    more = int(np.count_nonzero(np.abs(weights) > _VISIBLE)) - most
    return "<br>".join(lines + [f"and {more} more"] * (more > 0)) or "All in cash"


def weight_area(
    x: Any,
    weights: Floats,
    assets: Sequence[str],
    x_axis: dict[str, Any],
    *,
    marked: Any = None,
    steps: bool = False,
    title: str | None = None,
    height: int = HEIGHT,
) -> go.Figure:
    """Rows of weights stacked over x: long positions up, short ones down. `steps` draws no blends between rows."""
    named, rest = largest(weights)
    named = np.sort(named)
    cash = 1 - weights.sum(axis=1, keepdims=True)
    bands = [
        (chart_text(assets[i]), colour, weights[:, [i]]) for i, colour in zip(named, asset_colours(named), strict=True)
    ]
    bands += [("Other", GREY, weights[:, rest]), ("Cash", FAINT, cash)]
    lone = len(weights) == 1
    traces: list[Trace] = []
    for name, colour, band in bands:
        listed = False
        for side, part in (("long", np.maximum(band, 0).sum(axis=1)), ("short", np.minimum(band, 0).sum(axis=1))):
            if np.abs(part).max() <= _VISIBLE:
                continue
            shape = (
                {"type": "bar", "marker": {"color": colour}}
                if lone
                else {
                    "mode": "lines",
                    "stackgroup": side,
                    "fillcolor": colour,
                    "line": {"width": 0, "color": colour, "shape": "hv" if steps else "linear"},
                }
            )
            hover = "%{y:.1%}" + (" short" if side == "short" else "")
            traces.append(
                {"x": x, "y": part, "name": name, "legendgroup": name, "showlegend": not listed, "hovertemplate": hover}
                | shape
            )
            listed = True
    return figure(
        traces,
        x_axis,
        axis("Weight", "%"),
        title=title,
        height=height,
        hovermode="x unified",
        barmode="relative",
        margin={"l": 78, "r": 96, "t": 36 if title else 12, "b": 66 if "title" in x_axis else 34},
        shapes=[] if marked is None or lone else [rule(x=marked, colour="#222222", dash="dash")],
        legend={"traceorder": "reversed", "font": {"size": 12}, "tracegroupgap": 0},
    )


def weight_bars(assets: Sequence[str], series: Mapping[str, Floats], title: str | None = None) -> go.Figure:
    """Side-by-side shares of the largest holdings. The first series decides which those are."""
    named, rest = largest(next(iter(series.values())))
    labels = [chart_text(assets[i]) for i in named] + [f"Other ({len(rest)})"] * bool(len(rest))
    traces = [
        {
            "type": "bar",
            "x": labels,
            "y": np.append(values[named], values[rest].sum())[: len(labels)],
            "name": name,
            "marker": {"color": colour},
        }
        for (name, values), colour in zip(series.items(), (BLUE, ORANGE, GREY), strict=False)
    ]
    return figure(traces, axis(type="category"), axis(None, "%"), title=title, hovermode="x unified", legend_rows=1)
