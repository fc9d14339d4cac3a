"""The frontier in the plane of risk and mean, and what is drawn around it."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from engine.arrays import Bools, Floats
from engine.frontier import Frontier
from engine.frontier.holes import joined
from engine.units import Units

from ..text import chart_text
from .style import BLUE, GREY, MAIN_HEIGHT, Figure, Trace, asset_colours, axis, dots, figure, line
from .weights import top_holdings, weight_area

_HOVER = "Mean %{y:.2%}, risk %{x:.2%}"
_MOST_LABELS = 30
_LINKS: "WeakKeyDictionary[Frontier, Bools]" = WeakKeyDictionary()


def plane(
    traces: Iterable[Trace], units: Units, height: int = MAIN_HEIGHT, beyond: Collection[str] = (), **layout: Any
) -> Figure:
    """Traces named in `beyond` may run off the chart, so that they do not squeeze the others."""
    traces = list(traces)
    x, y = axis(units.risk_label, "%", showgrid=True), axis(units.mean_label, "%")
    if beyond:
        x["range"], y["range"] = (_range(traces, beyond, key, room) for key, room in (("x", 0.2), ("y", 0.06)))
    return figure(traces, x, y, height=height, hovermode="closest", **layout)


def _range(traces: Sequence[Trace], beyond: Collection[str], key: str, room_below: float) -> list[float]:
    """Of the other traces it takes in only the first point, and that only where it is near."""
    values = np.concatenate([np.asarray(trace[key], dtype=float) for trace in traces if trace["name"] not in beyond])
    least, most = float(np.nanmin(values)), float(np.nanmax(values))
    firsts = [float(trace[key][0]) for trace in traces if trace["name"] in beyond]
    near = [first for first in firsts if abs(first - (least + most) / 2) <= 1.1 * (most - least)]
    least, most = min([least, *near]), max([most, *near])
    span = most - least or abs(most) or 0.01
    return [least - (0.01 if least == 0 else room_below) * span, most + 0.08 * span]


def links(frontier: Frontier) -> Bools:
    """Which neighbours a line may join. Finding holes takes solves, so it is done once for a frontier."""
    if frontier not in _LINKS:
        _LINKS[frontier] = joined(frontier)
    return _LINKS[frontier]


def path(
    means: Floats, risks: Floats, units: Units, name: str, colour: str, *, links: Bools | None = None, **style: Any
) -> Trace:
    """A line through portfolios, broken wherever `links` is false. A click gives a point's number as `customdata`."""
    breaks = np.zeros(0, dtype=np.intp) if links is None else np.flatnonzero(~links) + 1
    x, y = (np.insert(values, breaks, np.nan) for values in (units.risk(risks), units.mean(means)))
    numbers = np.insert(np.arange(len(means)), breaks, -1).tolist()
    marked = {"mode": "lines+markers", "marker": {"size": 6 if len(breaks) or len(means) < 3 else 3, "color": colour}}
    steady = {"unselected": {"marker": {"opacity": 1}}, "hovertemplate": _HOVER, "customdata": numbers}
    options: dict[str, Any] = {**marked, **steady, **style}
    return line(x, y, chart_text(name), colour, **options)


def frontier_curve(frontier: Frontier, units: Units, name: str, colour: str = BLUE, **style: Any) -> Trace:
    """With each point's top holdings in its hover, and no line across a hole."""
    trace = path(frontier.means, frontier.risks, units, name, colour, links=links(frontier), **({"width": 3} | style))
    holdings = [top_holdings(frontier.problem.assets, row) for row in frontier.weights]
    return trace | {
        "text": [holdings[i] for i in trace["customdata"]],
        "hovertemplate": f"<b>{_HOVER}</b><br>%{{text}}",
    }


def spot(
    mean: float, risk: float, units: Units, name: str, colour: str, symbol: str, size: int = 12, **more: Any
) -> Trace:
    steady = {"unselected": {"marker": {"opacity": 1}}, "hovertemplate": _HOVER}
    return dots([units.risk(risk)], [units.mean(mean)], chart_text(name), colour, size, symbol, **(steady | more))


def named_spots(
    names: Sequence[str], means: Floats, risks: Floats, units: Units, name: str, colours: Any, **more: Any
) -> Trace:
    """Dots with their names beside them, while those are few enough to read."""
    few = len(names) <= _MOST_LABELS
    texts, sides = [chart_text(text) for text in names], _label_sides(risks, means) if few else [None] * len(names)
    labelled = {
        "mode": "markers+text" if few else "markers",
        "hovertext": texts,
        "text": [text if side else "" for text, side in zip(texts, sides, strict=True)],
        "textposition": [side or "top center" for side in sides],
        "textfont": {"size": 11, "color": GREY},
        "cliponaxis": False,
        "unselected": {"marker": {"opacity": 1}, "textfont": {"color": GREY}},
        "hovertemplate": f"<b>%{{hovertext}}</b><br>{_HOVER}<extra></extra>",
    }
    return dots(units.risk(risks), units.mean(means), name, colours, 8 if few else 5, **(labelled | more))


def asset_spots(assets: Sequence[str], means: Floats, risks: Floats, units: Units) -> Trace:
    colours = asset_colours(assets, range(len(assets))) if len(assets) <= _MOST_LABELS else GREY
    return named_spots(assets, means, risks, units, "Assets", colours, showlegend=False)


def _label_sides(x: Floats, y: Floats) -> list[str | None]:
    """For each label, the side on which it covers the least of the dots and earlier labels; None in a crowd."""
    # In label widths and heights, on a chart that holds about 13 by 24 of them.
    at = np.column_stack([13 * x / (np.ptp(x) or 1), 24 * y / (np.ptp(y) or 1)])
    offsets = {"middle right": (0.7, 0), "top center": (0, 0.9), "bottom center": (0, -0.9), "middle left": (-0.7, 0)}
    taken, sides = at, list[str | None]()
    for own, centre in enumerate(at):
        overlap = np.maximum(1 - np.abs(centre + np.array(list(offsets.values()))[:, None] - taken), 0).prod(axis=2)
        overlap[:, own] = 0
        side = list(offsets)[int(overlap.sum(axis=1).argmin())]
        free = overlap.sum(axis=1).min() < 0.08 or len(at) <= 10
        sides.append(side if free else None)
        taken = np.vstack([taken, centre + offsets[side]]) if free else taken
    return sides


def frontier_weights(
    frontier: Frontier, units: Units, marked: float | None = None, height: int = MAIN_HEIGHT
) -> Figure:
    """The weight area plot, by mean. `marked` is a mean for one period."""
    order = np.argsort(frontier.means, kind="stable")
    return weight_area(
        units.mean(frontier.means[order]),
        frontier.weights[order],
        frontier.problem.assets,
        axis(units.mean_label, "%"),
        marked=None if marked is None else units.mean(marked),
        steps=not frontier.problem.limits.convex,
        height=height,
        width=300,
    )
