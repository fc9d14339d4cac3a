"""The frontier in the plane of risk and mean, and what is drawn around it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from ..core.arrays import Bools, Floats
from ..frontier import Frontier
from ..frontier.holes import joined
from ..problem.growth import growth_of
from ..problem.units import Units
from .labels import placed
from .names import full
from .style import BLUE, GREY, MAIN_HEIGHT, Figure, Trace, asset_colours, axis, dots, figure, line
from .text import chart_text
from .weights import top_holdings_of_each, weight_area

_HOVER = "Return %{y:.2%}, risk %{x:.2%}"
_MOST_LABELS = 30
_CROWD = 500
"""More dots than this would hide the labels that cross them."""
K = TypeVar("K")
V = TypeVar("V")


def risk_return_chart(
    traces: Iterable[Trace],
    units: Units,
    height: int = MAIN_HEIGHT,
    beyond: Collection[str] = (),
    from_zero: bool = False,
    **layout: Any,
) -> Figure:
    """Traces named in `beyond` may run off the chart, so that they do not squeeze the others.

    `from_zero` starts the risk at zero, and takes in where those traces start.
    """
    traces = list(traces)
    x, y = axis(units.risk_label, "%", showgrid=True), axis(units.mean_label, "%")
    if traces:
        across, up = _range(traces, beyond, "x", 0.22, from_zero), _range(traces, beyond, "y", 0.07, from_zero)
        across[0] = min(across[0], 0) if from_zero else across[0]
        if units.compounds:
            across[1] = _range([_until_ruin(trace) for trace in traces], beyond, "x", 0.22, from_zero)[1]
            traces, up = [_as_growth(trace, units) for trace in traces], _above_ruin(traces, beyond, up)
        traces = placed(traces, across, up)
        if beyond:
            x["range"], y["range"] = across, up
    return figure(traces, x, y, height=height, hovermode="closest", **layout)


def _range(traces: Sequence[Trace], beyond: Collection[str], key: str, room_below: float, starts: bool) -> list[float]:
    values = [
        np.asarray(trace[key], dtype=float)[: None if trace["name"] not in beyond else int(starts)] for trace in traces
    ]
    least, most = float(np.nanmin(np.concatenate(values))), float(np.nanmax(np.concatenate(values)))
    span = most - least or abs(most) or 0.01
    return [least - (0.005 if abs(least) < 1e-9 else room_below) * span, most + 0.1 * span]


def _as_growth(trace: Trace, units: Units) -> Trace:
    hover = trace.get("hovertemplate")
    return trace | {"hovertemplate": hover.replace("Return %{y", f"{units.mean_name} %{{y")} if hover else trace


def _until_ruin(trace: Trace) -> Trace:
    """A curve without the points that follow its plunge to −100%."""
    ruined = np.asarray(trace["y"], dtype=float) <= -1
    hidden = ruined & np.append(False, ruined[:-1]) & ("lines" in trace["mode"])
    return trace | {"x": np.where(hidden, np.nan, trace["x"])}


def _above_ruin(traces: Sequence[Trace], beyond: Collection[str], whole: list[float]) -> list[float]:
    """Growth plunges to −100% at ruin. The range follows it only a little below the dots and the curves' starts."""
    heights = [(np.asarray(trace["y"], dtype=float), trace["mode"]) for trace in traces if trace["name"] not in beyond]
    every = np.concatenate([y for y, _ in heights])
    kept = np.concatenate([y[:1] if "lines" in mode else y for y, mode in heights])
    if not (kept > -1).any():
        return whole
    least, most = float(kept[kept > -1].min()), float(np.nanmax(every))
    plunging = np.nanmin(every) < least - 0.4 * (most - least)
    if not plunging or most <= least:
        return whole
    return [least - 0.45 * (most - least), most + 0.14 * (most - least)]


def remembered(solve: Callable[[K], V]) -> Callable[[K], V]:
    """Keeps each answer for as long as its argument lives, for what takes solves and is drawn again and again."""
    answers: WeakKeyDictionary[K, V] = WeakKeyDictionary()

    def recall(given: K) -> V:
        if given not in answers:
            answers[given] = solve(given)
        return answers[given]

    return recall


links = remembered(joined)
"""Which neighbours of a frontier a line may join."""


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
    heights = growth_of(frontier.weights, frontier.problem.estimates) if units.compounds else frontier.means
    trace = path(heights, frontier.risks, units, name, colour, links=links(frontier), **({"width": 3} | style))
    holdings = top_holdings_of_each(frontier.problem.assets, frontier.weights)
    return trace | {
        "text": [holdings[i] for i in trace["customdata"]],
        "hovertemplate": f"<b>{_HOVER}</b><br>%{{text}}",
    }


def spot(
    mean: float, risk: float, units: Units, name: str, colour: str, symbol: str, size: int = 12, **more: Any
) -> Trace:
    steady = {"unselected": {"marker": {"opacity": 1}}, "hovertemplate": _HOVER}
    return dots([units.risk(risk)], [units.mean(mean)], chart_text(name), colour, size, symbol, **(steady | more))


def marked_spot(
    mean: float,
    risk: float,
    units: Units,
    name: str,
    label: str,
    look: tuple[str, str, int],
    holdings: str,
    **more: Any,
) -> Trace:
    """A portfolio with a label in place of a line in the legend. `look` is its colour, symbol and size."""
    colour, symbol, size = look
    font = {"color": colour, "size": 13, "weight": 600}
    labelled: Trace = {"mode": "markers+text", "text": [chart_text(label)], "textfont": font, "cliponaxis": False}
    labelled |= {"showlegend": False, "unselected": {"marker": {"opacity": 1}, "textfont": {"color": colour}}}
    hover = f"<b>{chart_text(name)}</b><br>{_HOVER}<br>{holdings}<extra></extra>"
    return spot(mean, risk, units, name, colour, symbol, size, hovertemplate=hover, **labelled, **more)


def named_spots(
    names: Sequence[str], means: Floats, risks: Floats, units: Units, name: str, colours: Any, **more: Any
) -> Trace:
    """Dots with their names beside them, while those are few enough to read. The chart finds each name its side."""
    few = len(names) <= _MOST_LABELS
    labelled = {
        "mode": "markers+text" if few else "markers",
        "hovertext": [chart_text(full(text)) for text in names],
        "text": [chart_text(text) for text in names],
        "textfont": {"size": 11, "color": GREY},
        "cliponaxis": False,
        "unselected": {"marker": {"opacity": 1}, "textfont": {"color": GREY}},
        "hovertemplate": f"<b>%{{hovertext}}</b><br>{_HOVER}<extra></extra>",
    }
    return dots(units.risk(risks), units.mean(means), name, colours, 8 if few else 5, **(labelled | more))


def asset_spots(assets: Sequence[str], means: Floats, risks: Floats, units: Units) -> Trace:
    colours = asset_colours(assets, range(len(assets))) if len(assets) <= _MOST_LABELS else GREY
    spots = named_spots(assets, means, risks, units, "Assets", colours, showlegend=False)
    if len(assets) > _CROWD:
        faint = {"opacity": 0.3}
        spots |= {"marker": spots["marker"] | faint | {"size": 3}, "unselected": {"marker": faint}}
    return spots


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
