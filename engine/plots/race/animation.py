"""A population, generation by generation, with a play button and a slider."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...problem.units import Units
from ...race.replay import Frame
from ...race.triangle import CORNERS, TriangleSearch
from ..style import GREY, RED, Figure, Trace, axis, dots, figure, line
from ..text import chart_text, per_cent

_HEIGHT = 540
_MOST_DOTS = 1_000


def closing_in(frames: Sequence[Frame], reference: Trace, units: Units, title: str, colour: str) -> Figure:
    """In the plane of risk and mean."""
    places = [np.column_stack([units.risk(frame.risks), units.mean(frame.means)]) for frame in frames]
    seen = np.vstack(
        [np.column_stack([reference["x"], reference["y"]]), *np.quantile(np.vstack(places), [0.005, 0.995], axis=0)]
    )
    low, high = np.nanmin(seen, axis=0), np.nanmax(seen, axis=0)
    margin = 0.04 * np.maximum(high - low, 1e-4)
    x_range, y_range = np.column_stack([low - margin, high + margin]).tolist()
    x, y = axis(units.risk_label, "%", range=x_range, showgrid=True), axis(units.mean_label, "%", range=y_range)
    return _animated([reference], frames, places, title, colour, x, y)


def on_triangle(search: TriangleSearch, units: Units, title: str, colour: str) -> Figure:
    """Over the contours of the risk, on the triangle of weights."""
    triangle = search.triangle
    rings = [
        _segments(segments, "Equal risk", GREY, 1)
        | {"showlegend": not place, "legendgroup": "rings"}
        | {"hovertemplate": f"{units.risk_label} {per_cent(units.risk(level), 2)}<extra></extra>"}
        for place, (level, segments) in enumerate(triangle.contours.items())
    ]
    names = {
        "mode": "lines+text",
        "text": [*(f" {chart_text(name)} " for name in search.problem.assets), ""],
        "textposition": ["middle left", "middle right", "top center", "top center"],
        "textfont": {"size": 15},
        "cliponaxis": False,
    }
    x, y = CORNERS[[0, 1, 2, 0]].T
    behind = [*rings, line(x, y, "Assets", GREY, 2, showlegend=False, hoverinfo="skip") | names]
    if len(triangle.edge):
        behind.append(_segments(triangle.edge, "The target return", RED, 2) | {"hoverinfo": "skip"})
    x, y = (search.optimum.vector[None] @ CORNERS).T
    behind.append(
        dots(x, y, "The optimum" if search.optimum.status == "optimal" else "The best known", RED, 20, "star")
    )
    places = [frame.weights @ CORNERS for frame in search.frames]
    across = axis(visible=False, range=[-0.15, 1.15])
    return _animated(
        behind, search.frames, places, title, colour, across, axis(visible=False, range=[-0.04, 0.96], scaleanchor="x")
    )


def _segments(ends: Floats, name: str, colour: str, width: float) -> Trace:
    x, y = np.insert(ends @ CORNERS, 2, np.nan, axis=1).reshape(-1, 2).astype(np.float32).T
    return line(x, y, name, colour, width)


def _animated(
    behind: list[Trace],
    frames: Sequence[Frame],
    places: list[Floats],
    title: str,
    colour: str,
    x: dict[str, Any],
    y: dict[str, Any],
) -> Figure:
    every = -(-len(places[0]) // _MOST_DOTS)
    steps: list[dict[str, Any]] = []
    for frame, place in zip(frames, places, strict=True):
        symbols = (
            "circle" if frame.feasible.all() else np.where(frame.feasible, "circle", "circle-open")[::every].tolist()
        )
        across, up = place[::every].astype(np.float32).T.tolist()
        swarm = dots(across, up, chart_text(title), colour, 7, symbols, type="scatter", opacity=0.75, hoverinfo="skip")
        steps.append({"name": str(frame.generation.number), "data": [swarm], "traces": [len(behind)]})
    buttons = [
        {"label": "▶ Play", "method": "animate", "args": [None, _pace(260) | {"fromcurrent": True}]},
        {"label": "Pause", "method": "animate", "args": [[None], _pace(0)]},
    ]
    menu = {"type": "buttons", "direction": "left", "buttons": buttons, "showactive": False, "bordercolor": GREY}
    slider = {
        "steps": [{"label": step["name"], "method": "animate", "args": [[step["name"]], _pace(0)]} for step in steps],
        "currentvalue": {"prefix": "Generation ", "xanchor": "right"},
        "bordercolor": GREY,
        "tickcolor": GREY,
        "bgcolor": GREY,
    }
    above = {"y": 1, "yanchor": "bottom", "xanchor": "left"}
    return figure(
        [*behind, *steps[0]["data"]],
        x,
        y,
        height=_HEIGHT,
        frames=steps,
        updatemenus=[menu | above | {"x": 0, "pad": {"b": 66}, "font": {"color": GREY, "size": 14}}],
        sliders=[slider | above | {"x": 0, "len": 1, "pad": {"b": 8}}],
    )


def _pace(milliseconds: int) -> dict[str, Any]:
    glide = {"duration": 0.8 * milliseconds, "easing": "linear"}
    return {"frame": {"duration": milliseconds, "redraw": False}, "transition": glide, "mode": "immediate"}
