"""The look that all charts share. Every colour reads on both the light and the dark theme."""

from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from copy import deepcopy
from textwrap import wrap
from typing import Any

Trace = dict[str, Any]
Figure = dict[str, Any]
"""As Plotly's JSON has it: "data", "layout" and perhaps "frames"."""

# Okabe and Ito's colour-blind-safe set.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = (
    "#1685C6",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#D9C832",
)
GREY, FAINT = "#868E99", "rgba(134,142,153,0.42)"
_TWELVE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW, "#7B68C8", "#A6761D", "#44AA99", "#AA4499", "#999933")
SERIES = (*_TWELVE, "#EE8866", "#CC6677", "#228833", "#B5A6E0")
"""For optimizers, strategies and the like, by their position in a list that does not change."""
# The same, and then more from Paul Tol's schemes.
_ASSET_COLOURS = (*_TWELVE, "#EE8866", "#99DDFF", "#BBCC33", "#CC6677", "#228833", "#FFAABB", "#B5A6E0", "#DDCC77")
_PLACES: ContextVar[dict[str, int]] = ContextVar("places of the assets")
EQUAL_WEIGHT, BENCHMARK, MINE_COLOUR = GREEN, GREY, "#E8366F"
MOST_NAMED = 12
"""Past this many assets, a chart folds the small ones into "Other"."""
MAIN_HEIGHT, HEIGHT = 440, 340
_TITLE_LETTERS = 50
"""As many as fit across a phone."""
_TEXT = "#31333F"
"""The style sheet turns text of this colour into the theme's own."""
_CLEAR, _GRID = "rgba(0,0,0,0)", "rgba(134,142,153,0.2)"


def marked_real(figure: Figure) -> Figure:
    """With a corner that says so, which a downloaded chart keeps."""
    mark = {"text": "Net of inflation", "font": {"size": 11, "color": GREY}, "showarrow": False}
    mark |= {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom"}
    return figure | {"layout": figure["layout"] | {"annotations": [*figure["layout"].get("annotations", ()), mark]}}


def figure(
    traces: Iterable[Trace],
    x: dict[str, Any] | None = None,
    y: dict[str, Any] | None = None,
    *,
    title: str | None = None,
    height: int = HEIGHT,
    legend_rows: int | None = None,
    frames: Sequence[dict[str, Any]] | None = None,
    **layout: Any,
) -> Figure:
    """Plotly's validation takes longer than most studies, so tests do it instead. Write nested dicts in full.

    Plotly draws a chart again each time that its margins prove too small. With `legend_rows`, they start large enough.
    """
    title_lines = wrap(title or "", _TITLE_LETTERS, break_long_words=False)
    top = 14 + 20 * len(title_lines) if title else 10
    shared: dict[str, Any] = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": top, "b": 10},
        "colorway": SERIES,
        "paper_bgcolor": "#FFFFFF",  # For a download. On the page, the style sheet makes it clear.
        "plot_bgcolor": _CLEAR,
        "font": {"size": 13, "color": _TEXT, "family": '"Source Sans", system-ui, sans-serif'},
        "legend": {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom", "font": {"size": 13}},
        "hoverlabel": {"namelength": -1, "align": "left", "bgcolor": "#262730", "font": {"color": "#FAFAFA"}},
        "modebar": {"bgcolor": _CLEAR, "color": GREY, "activecolor": BLUE},
        "xaxis": {"showgrid": False, "zeroline": False, "spikecolor": GREY, "spikethickness": -1} | (x or {}),
        "yaxis": y or {},
    }
    if legend_rows is not None:
        shared |= _room(x or {}, y or {}, height, top, legend_rows)
        for name in ("xaxis", "yaxis"):  # Per cent always fit, and to measure them takes the browser long.
            shared[name] = shared[name] | ({"automargin": False} if "%" in shared[name].get("tickformat", "") else {})
    if title:
        corner = {"x": 0, "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"t": 8, "l": 4}}
        if len(title_lines) > 1:  # Plotly then anchors the first line's foot, not its top.
            corner["pad"] = {"t": 19, "l": 4}
        shared["title"] = {"text": "<br>".join(title_lines), "font": {"size": 15, "weight": 600}} | corner
    shared |= layout
    shared["margin"] = {"pad": 8} | shared["margin"] | {"t": max(top, shared["margin"]["t"])}
    described = {"data": [{"type": "scatter", **trace} for trace in traces], "layout": shared}
    return described | ({"frames": frames} if frames else {})


def _room(x: dict[str, Any], y: dict[str, Any], height: int, top: int, legend_rows: int) -> dict[str, Any]:
    ticks = 58 if "title" in x else 34
    bottom = ticks + (21 * legend_rows + 22 if legend_rows else 0)
    legend = {"orientation": "h", "x": 0, "y": -ticks / (height - top - bottom), "yanchor": "top", "font": {"size": 13}}
    return {"margin": {"l": 78 if "title" in y else 52, "r": 18, "t": top + 2, "b": bottom}, "legend": legend}


def axis(title: str | None = None, ticks: str | None = None, **more: Any) -> dict[str, Any]:
    """`ticks` is a d3 format; "%" stands for per cent with as many decimals as the range needs."""
    described: dict[str, Any] = {
        "automargin": True,
        "tickfont": {"size": 13},
        "gridcolor": _GRID,
        "zerolinecolor": FAINT,
    }
    if title:
        described["title"] = {"text": title, "font": {"size": 14}, "standoff": 16}
    if ticks:
        described |= {"tickformat": ",.3~%", "hoverformat": ",.2%"} if ticks == "%" else {"tickformat": ticks}
    return described | more


def log_scale(spread: float) -> dict[str, Any]:
    """For an axis whose greatest value is `spread` times its least. Plotly's own ticks, at every digit, would touch."""
    return {"type": "log"} | ({"dtick": "D2" if spread < 1e3 else 1} if spread > 8 else {})


def line(x: Any, y: Any, name: str, colour: str, width: float = 2, dash: str = "solid", **more: Any) -> Trace:
    return {
        "x": x,
        "y": y,
        "name": name,
        "mode": "lines",
        "line": {"color": colour, "width": width, "dash": dash},
    } | more


def dots(x: Any, y: Any, name: str, colour: Any, size: Any = 8, symbol: Any = "circle", **more: Any) -> Trace:
    marker = {"color": colour, "size": size, "symbol": symbol}
    return {"x": x, "y": y, "name": name, "mode": "markers", "marker": marker} | more


def rule(*, x: Any = None, y: Any = None, colour: str = GREY, dash: str = "dot") -> dict[str, Any]:
    """A layout shape: a line across the chart, at an x or at a y."""
    at = (
        {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
        if y is None
        else {"y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1}
    )
    return {"type": "line", "line": {"color": colour, "width": 1.5, "dash": dash}} | at


def translucent(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(int(colour[i : i + 2], 16)) for i in (1, 3, 5))},{opacity})"


def colour_by(columns: Sequence[str]) -> None:
    """From now on in this thread, an asset's colour follows its place among these, whichever others are chosen."""
    _PLACES.set({name: place for place, name in enumerate(columns)})


def asset_colours(assets: Sequence[str], shown: Iterable[int]) -> list[str]:
    """For the assets at the positions `shown`. Only where two of them would match does the later one give way."""
    known, count = _PLACES.get({}), len(_ASSET_COLOURS)
    places = [known.get(assets[at], len(known) + at) for at in shown]
    slots: dict[int, int] = {}
    for place in sorted(places):
        free = (slot for step in range(count) if (slot := (place + step) % count) not in slots.values())
        slots[place] = next(free, place % count)
    return [_ASSET_COLOURS[slots[place]] for place in places]


def enlarged(chart: Figure) -> Figure:
    """A copy with larger type, lines and markers, for a projector."""
    plain = deepcopy(chart)

    def grow(node: object, parent: str = "") -> None:
        for key, value in node.items() if isinstance(node, dict) else ():
            sized = key == "size" and (parent.endswith("font") or parent == "marker")
            if (sized or (key, parent) == ("width", "line")) and isinstance(value, int | float):
                node[key] = value * (1.3 if sized else 1.7)  # type: ignore[index]
            else:
                grow(value, key)
        for item in node if isinstance(node, list | tuple) else ():
            grow(item, parent)

    grow(plain)
    layout = plain["layout"]
    if layout["legend"].get("yref") == "container":  # Such a legend takes its rows from the plot, and now has more.
        layout["height"] += 22 * min(sum(trace.get("showlegend", True) for trace in plain["data"]), 6)
    else:
        layout["margin"] |= {side: round(1.2 * layout["margin"][side]) for side in "lb"}
        layout["legend"] |= {"y": 1.3 * layout["legend"]["y"]} if "y" in layout["legend"] else {}
    return plain
