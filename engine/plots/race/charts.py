"""The optimizer race: frontiers, gaps, convergence, and the periods afterwards."""

from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...optimizers import OPTIMIZERS
from ...optimizers.heuristic import HEURISTICS
from ...problem.portfolio import PROVEN
from ...problem.units import Units
from ...race.out_of_sample import OutOfSampleRace
from ...race.race import Race
from ..risk_return import path, risk_return_chart
from ..style import GREY, SERIES, Figure, Trace, axis, dots, figure, line, translucent
from ..text import chart_text

_TITLES = list(dict.fromkeys(each.title for each in [*HEURISTICS.values(), *OPTIMIZERS.values()]))
_SYMBOLS = ("circle-open", "diamond", "x-thin-open", "cross-thin-open", "square-open", "triangle-up")
_HEIGHT = 390


def colour_of(title: str, race: Race | None = None) -> str:
    """An optimizer keeps its colour whoever else races. Variants take those that are left, from the last."""
    if title in _TITLES:
        return SERIES[_TITLES.index(title) % len(SERIES)]
    titles = [entry.title for entry in race.entries] if race else [title]
    free = [colour for colour in SERIES[::-1] if colour not in [colour_of(each) for each in titles if each in _TITLES]]
    return free[[each for each in titles if each not in _TITLES].index(title)]


def gap_text(gap: float) -> str:
    return f"under {_plain_per_cent(PROVEN)}" if abs(gap) < PROVEN else _plain_per_cent(gap)


def _plain_per_cent(fraction: float) -> str:
    return np.format_float_positional(100 * fraction, 2, fractional=False, trim="-").replace("-", "−") + "%"


def _gap_axis(title: str, traces: list[Trace], side: str = "y") -> dict[str, Any]:
    """Logarithmic. Gaps below what the reference proves are drawn at that floor."""
    decades = np.ptp(np.log10(np.concatenate([trace[side] for trace in traces]))) if traces else 0
    return axis(title, ".1~p", type="log", hoverformat=".2p", dtick=1 if decades > 2.5 else "D2")


def _floored(gaps: Floats) -> Floats:
    return np.maximum(gaps, PROVEN)


def _band(x: Floats, low: Floats, middle: Floats, high: Floats, title: str, colour: str) -> list[Trace]:
    name, group = chart_text(title), {"legendgroup": title}
    around = line(
        np.append(x, x[::-1]), _floored(np.append(high, low[::-1])), f"{name}: middle half", colour, 0, **group
    )
    shaded = {"fill": "toself", "fillcolor": translucent(colour, 0.2), "hoverinfo": "skip", "showlegend": False}
    return [
        around | shaded,
        line(x, _floored(middle), name, colour, 2.5, **group) | ({"mode": "markers"} if len(x) == 1 else {}),
    ]


def reference_curve(race: Race, units: Units) -> Trace:
    instance = race.instance
    means = np.array([point.mean for point in instance.reference])
    links = None if instance.problem.limits.convex else np.zeros(len(means) - 1, dtype=bool)
    return path(means, instance.risks, units, instance.label, GREY, links=links, width=3)


def frontiers(race: Race, units: Units) -> Figure:
    """Each optimizer's typical run over the reference."""
    traces = [reference_curve(race, units)]
    for place, entry in enumerate(race.entries):
        points = entry.typical.own_points or entry.typical.points
        means, risks = np.array([(point.mean, point.risk) for point in points]).T
        traces.append(_marks(means, risks, units, entry.title, place, race))
    return risk_return_chart(traces, units, _HEIGHT)


def _marks(means: Floats, risks: Floats, units: Units, title: str, place: int, race: Race) -> Trace:
    """Shapes that stay visible on top of one another."""
    colour, symbol = colour_of(title, race), _SYMBOLS[place % len(_SYMBOLS)]
    trace = dots(units.risk(risks), units.mean(means), chart_text(title), colour, 13 if "open" in symbol else 7, symbol)
    trace["marker"]["line"] = {"width": 2 if "open" in symbol else 0, "color": colour}
    return trace | {"hovertemplate": "Expected return %{y:.2%}, risk %{x:.3%}"}


def gaps_along(race: Race, units: Units) -> Figure:
    order = np.argsort(race.instance.targets)
    if len(order) > 2 and all(entry.point_gaps[:, order[-1]].max() < PROVEN for entry in race.entries):
        order = order[:-1]  # The greatest mean leaves nothing to choose, and its gap of zero would squash the rest.
    x, traces = units.mean(race.instance.targets[order]), []
    for entry in race.entries:
        low, middle, high = np.quantile(entry.point_gaps[:, order], [0.25, 0.5, 0.75], axis=0)
        traces += _band(x, low, middle, high, entry.title, colour_of(entry.title, race))
    y = _gap_axis(f"Extra risk over the {race.instance.label.lower()}", traces)
    return figure(traces, axis(f"Target return ({units.mean_span})", "%"), y, height=_HEIGHT, hovermode="x unified")


def convergence(race: Race, by_seconds: bool) -> Figure:
    traces: list[Trace] = []
    for entry in race.entries:
        if band := entry.convergence("seconds" if by_seconds else "evaluations"):
            x = band.x if by_seconds else band.x / len(race.instance.targets)
            traces += _band(x, band.low, band.median, band.high, entry.title, colour_of(entry.title, race))
    title = "Seconds for the whole frontier" if by_seconds else "Evaluations a point"
    return figure(
        traces, axis(title, ",.3~r", type="log", dtick="D2"), _gap_axis("Average gap", traces), hovermode="closest"
    )


def final_gaps(race: Race) -> Figure:
    traces = [
        {
            "type": "box",
            "x": _floored(entry.gaps),
            "name": chart_text(entry.title),
            "marker": {"color": colour_of(entry.title, race)},
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.5,
            "hoveron": "points",
        }
        for entry in race.standings
    ]
    x, y = _gap_axis("Final gap of each seed", traces, "x"), axis(type="category", autorange="reversed")
    return figure(traces, x | {"showgrid": True}, y, height=80 + 42 * len(traces), showlegend=False)


def realised_frontiers(race: Race, later: OutOfSampleRace, units: Units) -> Figure:
    label = race.instance.label
    promised: Trace = reference_curve(race, units) | {"name": f"{label}, in sample"}
    promised["line"] = {"color": GREY, "dash": "dot", "width": 2}
    traces = [promised, path(later.means, later.risks, units, f"{label}, out of sample", GREY, width=3)]
    traces += [
        _marks(each.means, each.risks, units, each.title, place, race)
        for place, each in enumerate(later.realised_frontiers)
    ]
    chart = risk_return_chart(traces, units)
    chart["layout"]["yaxis"] |= axis(f"Expected or average return ({units.mean_span})", "%")
    return chart
