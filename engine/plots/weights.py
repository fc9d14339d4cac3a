"""Weights: stacked along a frontier or through time, and as bars for one portfolio."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import Floats, Ints
from .names import full
from .style import BLUE, GREY, HEIGHT, MOST_NAMED, ORANGE, Figure, Trace, asset_colours, axis, figure, rule
from .text import chart_text, per_cent

_VISIBLE = 5e-5
_LETTER = 7
"""Pixels."""
_NAME_SHARE = 0.036
"""Of the plot's height, that a name's letters take. In a thinner band they would stray onto the page's own ground."""
_INK, _CASH = "#111111", "#C9CDD3"


def largest(weights: Floats, most: int = MOST_NAMED) -> tuple[Ints, Ints]:
    """The positions of the assets to name, and of the other held ones, for weights with assets on the last axis."""
    sizes = np.abs(np.atleast_2d(weights))
    held = np.flatnonzero(sizes.max(axis=0) > _VISIBLE)
    ranked = held[np.argsort(-(sizes.max(axis=0) + sizes.mean(axis=0))[held], kind="stable")]
    return ranked[:most], ranked[most:]


def folded(assets: Sequence[str], values: Floats, named: Ints, rest: Ints) -> tuple[list[str], Floats]:
    """Labels and values for bars, with the rest as one."""
    labels = [chart_text(assets[i]) for i in named] + [f"Other ({len(rest)})"] * bool(len(rest))
    return labels, np.append(values[named], values[rest].sum())[: len(labels)]


def top_holdings(assets: Sequence[str], weights: Floats, most: int = 5) -> str:
    """For a hover."""
    return top_holdings_of_each(assets, weights[None], most)[0]


def top_holdings_of_each(assets: Sequence[str], weights: Floats, most: int = 5) -> list[str]:
    """The same for each row of weights."""
    sizes = np.abs(weights)
    order, counts = np.argsort(-sizes, axis=1)[:, :most], (sizes > _VISIBLE).sum(axis=1).tolist()
    titles = {at: chart_text(full(assets[at])) for at in set(order.ravel().tolist())}
    hovers = []
    for places, top, count in zip(order.tolist(), np.take_along_axis(weights, order, 1).tolist(), counts, strict=True):
        lines = [f"{per_cent(weight)}  {titles[at]}" for at, weight in zip(places[:count], top, strict=False)]
        hovers.append("<br>".join(lines + [f"and {count - most} more"] * (count > most)) or "All in cash")
    return hovers


def weight_area(
    x: Any,
    weights: Floats,
    assets: Sequence[str],
    x_axis: dict[str, Any],
    *,
    marked: Any = None,
    steps: bool = False,
    width: int | None = None,
    title: str | None = None,
    height: int = HEIGHT,
) -> Figure:
    """Rows of weights stacked over x: long positions up, short ones down. `steps` draws no blends between rows.

    Given about how many pixels its `width` will be, names go on the bands, and only the rest into a legend below.
    """
    # Holdings stand from their date on. A frontier's point is in the middle of its step, so that the last one shows.
    lone, shape = len(weights) == 1, "linear" if not steps else "hv" if x_axis.get("type") == "date" else "hvh"
    traces = [{"x": x} | band for band in _bands(weights, assets, lone, shape)]
    layout: dict[str, Any] = {
        "margin": {"l": 78, "r": 96, "t": 36 if title else 12, "b": 66 if "title" in x_axis else 34},
        "legend": {"traceorder": "reversed", "font": {"size": 12}, "tracegroupgap": 0},
    }
    if width and not lone:
        names = _band_names(np.asarray(x), traces, steps, width)
        traces = [*(band | ({"showlegend": False} if band["name"] in names["text"] else {}) for band in traces), names]
        room = 0.01 * np.ptp(x)  # So that a mark at either end shows.
        x_axis, layout = x_axis | {"range": [min(x) - room, max(x) + room]}, {"legend_rows": 2}
    return figure(
        traces,
        x_axis,
        axis("Weight", "%"),
        title=title,
        height=height,
        hovermode="x unified",
        barmode="relative",
        shapes=[] if marked is None or lone else [rule(x=marked, colour=_INK, dash="dash")],
        showlegend=True,
        **layout,
    )


def stacked_bars(x: Any, weights: Floats, assets: Sequence[str]) -> list[Trace]:
    """A bar for each row of weights, for a figure whose `barmode` is "relative"."""
    return [{"x": x} | band for band in _bands(weights, assets, True, "linear")]


def _bands(weights: Floats, assets: Sequence[str], lone: bool, shape: str) -> Iterator[Trace]:
    named, rest = largest(weights)
    named = np.sort(named)
    colours = asset_colours(assets, named)
    bands = [(chart_text(assets[i]), colour, weights[:, [i]]) for i, colour in zip(named, colours, strict=True)]
    bands += [("Other", GREY, weights[:, rest]), ("Cash", _CASH, 1 - weights.sum(axis=1, keepdims=True))]
    for name, colour, band in bands:
        sides = {"long": np.maximum(band, 0).sum(axis=1), "short": np.minimum(band, 0).sum(axis=1)}
        drawn = [(side, part) for side, part in sides.items() if np.abs(part).max() > _VISIBLE]
        for number, (side, part) in enumerate(drawn):
            edge = {"width": 0, "color": colour, "shape": shape}
            area: Trace = {"mode": "lines", "stackgroup": side, "fillcolor": colour, "line": edge}
            listed = {"name": name, "legendgroup": name, "showlegend": number == 0}
            hover = {"hovertemplate": "%{y:.1%}" + " short" * (side == "short")}
            yield {"y": part} | listed | hover | ({"type": "bar", "marker": {"color": colour}} if lone else area)


def _band_names(x: Floats, bands: Sequence[Trace], steps: bool, width: int) -> Trace:
    """Each name goes where its band leaves the most room for it, if that is enough."""
    across = np.linspace(x.min(), x.max(), width // _LETTER)
    nearest = np.searchsorted((x[1:] + x[:-1]) / 2, across)
    stacked, edges = {"long": 0 * across, "short": 0 * across}, []
    for band in bands:
        before = stacked[band["stackgroup"]]
        stacked[band["stackgroup"]] = after = before + (
            band["y"][nearest] if steps else np.interp(across, x, band["y"])
        )
        edges.append((np.minimum(before, after), np.maximum(before, after)))
    enough = _NAME_SHARE * (stacked["long"].max() - stacked["short"].min())
    placed = []
    for band, (low, high) in zip(bands, edges, strict=True):
        if (length := len(band["name"]) + 2) > len(across):
            continue
        floor, ceiling = sliding_window_view(low, length).max(axis=1), sliding_window_view(high, length).min(axis=1)
        at = int((ceiling - floor).argmax())
        if ceiling[at] - floor[at] > enough:
            placed.append((across[at : at + length].mean(), (floor[at] + ceiling[at]) / 2, band["name"]))
    spots = {key: [spot[i] for spot in placed] for i, key in enumerate(("x", "y", "text"))}
    style = {"mode": "text", "textfont": {"color": _INK, "size": 12}, "cliponaxis": False, "hoverinfo": "skip"}
    return {"name": "Names", "showlegend": False} | spots | style


def weight_bars(assets: Sequence[str], series: Mapping[str, Floats], title: str | None = None) -> Figure:
    """Side-by-side shares of the largest holdings. The first series decides which those are."""
    named, rest = largest(next(iter(series.values())))
    traces = [
        {
            "type": "bar",
            **dict(zip("xy", folded(assets, values, named, rest), strict=True)),
            "name": name,
            "marker": {"color": colour},
        }
        for (name, values), colour in zip(series.items(), (BLUE, ORANGE, GREY), strict=False)
    ]
    return figure(traces, axis(type="category"), axis(None, "%"), title=title, hovermode="x unified", legend_rows=1)
