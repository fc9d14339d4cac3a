"""A population, generation by generation, with a play button and a slider."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import StudyError
from ...optimizers.heuristic import HEURISTICS
from ...optimizers.heuristic.methods import PopulationOptimizer
from ...race.entry import Entry
from ...race.replay import Frame, replay_typical
from ...race.triangle import CORNERS, TriangleSearch, search_triangle
from ...study.kinds.optimizers import RaceResult
from ..catalogue import Chart, known_all
from ..style import GREY, RED, Figure, Trace, axis, dots, figure, line
from ..text import chart_text, per_cent
from ..weights import largest
from .charts import colour_of, entry_of, reference_curve

_HEIGHT = 540
_MOST_DOTS = 1_000


def with_population(result: RaceResult) -> list[Entry]:
    names = [name for name, kind in HEURISTICS.items() if issubclass(kind, PopulationOptimizer)]
    return [entry for entry in result.race.entries if entry.settings.name in names]


def _watched(result: RaceResult, optimizer: str | None) -> Entry:
    entries = with_population(result)
    return entries[0] if optimizer is None else entry_of(optimizer, entries)


def largest_three(result: RaceResult) -> list[str]:
    """The reference's largest holdings, and then other assets if it holds fewer."""
    held = [result.assets[at] for at in largest(result.race.instance.weights)[0]]
    return list(dict.fromkeys([*held, *result.assets]))[:3]


def on_frontier(result: RaceResult, *, optimizer: str | None = None, _frames: Sequence[Frame] = ()) -> Chart:
    """An optimizer's typical run, replayed by risk and expected return."""
    entry, units = _watched(result, optimizer), result.formulation.units()
    frames, reference = _frames or replay_typical(entry), reference_curve(result.race, units)
    positions = [np.column_stack([units.risk(frame.risks), units.mean(frame.means)]) for frame in frames]
    seen = np.vstack(
        [np.column_stack([reference["x"], reference["y"]]), *np.quantile(np.vstack(positions), [0.005, 0.995], axis=0)]
    )
    low, high = np.nanmin(seen, axis=0), np.nanmax(seen, axis=0)
    margin = 0.04 * np.maximum(high - low, 1e-4)
    x_range, y_range = np.column_stack([low - margin, high + margin]).tolist()
    x, y = axis(units.risk_label, "%", range=x_range, showgrid=True), axis(units.mean_label, "%", range=y_range)
    chart = _animated([reference], frames, positions, entry.title, colour_of(entry.title, result.race), x, y)
    return Chart("A population closing in on the frontier", chart)


def on_triangle(
    result: RaceResult,
    *,
    optimizer: str | None = None,
    assets: Sequence[str] | None = None,
    target: float = 0.0,
    _search: TriangleSearch | None = None,
) -> Chart:
    """A search among three assets. `target` runs from 0, the minimum-risk portfolio's return, to 1, the highest."""
    entry, units = _watched(result, optimizer), result.formulation.units()
    three = largest_three(result) if assets is None else list(dict.fromkeys(known_all("asset", assets, result.assets)))
    if not (isinstance(target, int | float) and 0 <= target <= 1):
        raise StudyError(f"The target is a share of the way to the highest return, from 0 to 1, not {target!r}.")
    search = _search or search_triangle(result.race.instance.problem, three, entry.settings, target)
    triangle = search.triangle
    rings = [
        _segments(segments, "Equal risk", GREY, 1)
        | {"showlegend": not number, "legendgroup": "rings"}
        | {"hovertemplate": f"{units.risk_label} {per_cent(units.risk(level), 2)}<extra></extra>"}
        for number, (level, segments) in enumerate(triangle.contours.items())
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
    positions = [frame.weights @ CORNERS for frame in search.frames]
    across, up = axis(visible=False, range=[-0.15, 1.15]), axis(visible=False, range=[-0.04, 0.96], scaleanchor="x")
    chart = _animated(behind, search.frames, positions, entry.title, colour_of(entry.title, result.race), across, up)
    return Chart("A search among three assets", chart)


def _segments(ends: Floats, name: str, colour: str, width: float) -> Trace:
    x, y = np.insert(ends @ CORNERS, 2, np.nan, axis=1).reshape(-1, 2).astype(np.float32).T
    return line(x, y, name, colour, width)


def _animated(
    behind: list[Trace],
    frames: Sequence[Frame],
    positions: list[Floats],
    title: str,
    colour: str,
    x: dict[str, Any],
    y: dict[str, Any],
) -> Figure:
    every = -(-len(positions[0]) // _MOST_DOTS)
    steps: list[dict[str, Any]] = []
    for frame, position in zip(frames, positions, strict=True):
        symbols = (
            "circle" if frame.feasible.all() else np.where(frame.feasible, "circle", "circle-open")[::every].tolist()
        )
        across, up = position[::every].astype(np.float32).T.tolist()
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
