"""A lesson's charts, and the table of its facts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..lessons.finding import Axis, Plot, Series
from ..lessons.result import LessonResult
from ..problem.quadratic import Volatility
from ..problem.units import Units
from . import style
from .catalogue import Catalogue, Chart, Entry, Table
from .returns import days
from .risk_return import named_spots, risk_return_chart
from .style import GREY, Trace, axis, dots, figure, line, translucent
from .text import chart_text

_HEIGHT, _FEW = 440, 4
_LINES = {"line": (3, "solid"), "thin": (1.2, "solid"), "dashed": (2, "dash")}
_MARKERS = {
    "cloud": (5, "circle"),
    "dots": (9, "circle"),
    "ring": (19, "circle-open"),
    "star": (18, "star"),
    "diamond": (13, "diamond"),
    "square": (12, "square"),
}
_AXES: dict[str, dict[str, Any]] = {
    "percent": {"ticks": "%"},
    "number": {"hoverformat": ",.3~f"},
    "names": {"type": "category"},
    "dates": {"type": "date"},
    "log": {"type": "log", "ticks": ",~g", "dtick": 1},
    "hidden": {"visible": False},
}


def main_chart(result: LessonResult) -> Chart:
    """The lesson's chart, or the left one of two."""
    return lesson_chart(result.finding.plots[0])


def side_chart(result: LessonResult) -> Chart:
    """The right one of two."""
    return lesson_chart(result.finding.plots[1])


def needs_two_charts(result: LessonResult) -> str | None:
    return None if len(result.finding.plots) > 1 else "a part that shows two charts"


def facts(result: LessonResult) -> Table:
    """The numbers that the lesson's text quotes, by their names in its file."""
    values = [(name, float(fact.value)) for name, fact in result.finding.facts.items()]
    return Table("Facts", pd.DataFrame(values, columns=["Fact", "Value"]))


CATALOGUE = Catalogue(
    plots={"main": Entry(main_chart), "side": Entry(side_chart, needs_two_charts)}, tables={"facts": Entry(facts)}
)


def lesson_chart(plot: Plot) -> Chart:
    traces = [_trace(series) for series in plot.series]
    for place, area in enumerate(trace for trace in traces if "fillcolor" in trace):
        area["fill"] = "tonexty" if place else "tozeroy"
    x, y = _axis(plot.x), _axis(plot.y)
    if plot.x.kind == "hidden":
        y["scaleanchor"] = "x"
        traces = [trace | {"hoverinfo": "skip"} for trace in traces]
    x["showgrid"] = plot.x.kind in ("percent", "number") and not plot.x.ticks
    right = 24 if any(series.labels for series in plot.series) else 10
    margin = {"l": 10 if plot.y.kind == "hidden" else 66, "r": right, "t": 38, "b": 10}
    chart = figure(traces, x, y, title=chart_text(plot.title), height=_HEIGHT, hovermode="closest", margin=margin)
    chart["layout"]["legend"]["traceorder"] = "normal"
    return Chart(plot.title, chart)


def _axis(given: Axis) -> dict[str, Any]:
    described = axis(chart_text(given.title), **_AXES[given.kind])
    if given.span:
        described["range"] = (np.log10(given.span) if given.kind == "log" else np.array(given.span)).tolist()
    if given.ticks:
        described |= {"tickvals": list(range(len(given.ticks))), "ticktext": list(map(chart_text, given.ticks))}
    return described


def _trace(series: Series) -> Trace:
    colour, name = getattr(style, series.colour.upper()), chart_text(series.name)
    x, y = np.asarray(series.x), np.asarray(series.y, dtype=np.float64)
    if x.dtype.kind == "M":
        x = days(pd.Index(x))
    elif x.dtype.kind in "UO":
        x = np.array(list(map(chart_text, x)))
    if series.style == "bars":
        return {"type": "bar", "x": x, "y": y, "name": name, "marker": {"color": colour}}
    if series.style == "area":
        return line(x, y, name, colour, 3, fillcolor=translucent(colour, 0.18))
    if series.style in _LINES:
        trace = line(x, y, name, colour, *_LINES[series.style])
    else:
        trace = dots(x, y, name, colour, *_MARKERS[series.style], opacity=0.55 if series.style == "cloud" else 1)
        trace["marker"]["line"] = {"width": 2.5 if series.style == "ring" else 0}
    if series.labels:
        trace |= {"mode": f"{trace['mode']}+text", "showlegend": False, "cliponaxis": False}
        trace |= _labels(series.labels, x, y)
    return trace


def _crowded(x: Floats, y: Floats) -> bool:
    """Whether two points lie so near that their labels would overlap."""
    across, up = (np.abs(np.subtract.outer(values, values)) < 0.1 * np.ptp(values) for values in (x, y))
    return bool(np.triu(across & up, 1).any())


def _labels(names: Sequence[str], x: Floats, y: Floats) -> Trace:
    if len(names) <= _FEW and not _crowded(x, y):
        sides = ["top center" if height > y.mean() else "bottom center" for height in y]
        return {"text": list(map(chart_text, names)), "textposition": sides, "textfont": {"size": 14, "color": GREY}}
    spots = risk_return_chart([named_spots(names, y, x, units := Units(1, Volatility()), "", GREY)], units)["data"][0]
    return {key: spots[key] for key in ("text", "textposition", "textfont") if key in spots}
