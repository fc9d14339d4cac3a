"""The optimizer race: frontiers, gaps, convergence, weights, and the test out of sample."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...optimizers import OPTIMIZERS
from ...optimizers.heuristic import HEURISTICS
from ...problem.portfolio import PROVEN
from ...problem.units import Units
from ...race.entry import Entry
from ...race.race import Race
from ...study.kinds.optimizers import RaceResult
from ..catalogue import Chart, known
from ..risk_return import path, risk_return_chart
from ..style import GREY, SERIES, Figure, Trace, axis, dots, figure, line, translucent
from ..text import chart_text
from ..weights import weight_area

_SYMBOLS = ("circle-open", "diamond", "x-thin-open", "cross-thin-open", "square-open", "triangle-up")
_HEIGHT = 390


def height_for(racers: int) -> int:
    """A long legend must not squeeze the plot."""
    return _HEIGHT + 16 * max(racers - 4, 0)


def _legend_rows(race: Race) -> int:
    """Across half the page."""
    return 1 + len(race.entries) // 5


def colour_of(title: str, race: Race) -> str:
    return colour_among(title, [entry.title for entry in race.entries])


def colour_among(title: str, racing: Sequence[str]) -> str:
    """An optimizer keeps its colour whoever else races. Variants take those that are left, from the last."""
    registered = dict.fromkeys(each.title for each in [*HEURISTICS.built_in.values(), *OPTIMIZERS.values()])
    fixed = dict(zip(registered, SERIES, strict=False))
    free = [colour for colour in SERIES[::-1] if colour not in map(fixed.get, racing)]
    return fixed.get(title) or free[[each for each in racing if each not in fixed].index(title)]


def entry_of(optimizer: str, entries: Sequence[Entry]) -> Entry:
    """By its title, or else the first that has this name."""
    named = {entry.settings.name: entry for entry in reversed(entries)} | {entry.title: entry for entry in entries}
    return named[known("optimizer", optimizer, named)]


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


def frontiers(result: RaceResult) -> Chart:
    """Each optimizer's typical run over the reference."""
    race, units = result.race, result.formulation.units()
    traces = [reference_curve(race, units)]
    for position, entry in enumerate(race.entries):
        points = entry.typical.own_points or entry.typical.points
        means, risks = np.array([(point.mean, point.risk) for point in points]).T
        traces.append(marks(means, risks, units, entry.title, position, race))
    chart = risk_return_chart(traces, units, height_for(len(race.entries)), legend_rows=_legend_rows(race))
    return Chart("The optimizers' frontiers", chart)


def marks(means: Floats, risks: Floats, units: Units, title: str, position: int, race: Race) -> Trace:
    """Shapes that stay visible on top of one another."""
    colour, symbol = colour_of(title, race), _SYMBOLS[position % len(_SYMBOLS)]
    trace = dots(units.risk(risks), units.mean(means), chart_text(title), colour, 13 if "open" in symbol else 7, symbol)
    trace["marker"]["line"] = {"width": 2 if "open" in symbol else 0, "color": colour}
    return trace | {"hovertemplate": "Expected return %{y:.2%}, risk %{x:.3%}"}


def gaps(result: RaceResult) -> Chart:
    """Each optimizer's extra risk over the reference, at each target return."""
    race, units = result.race, result.formulation.units()
    order = np.argsort(race.instance.targets)
    if len(order) > 2 and all(entry.point_gaps[:, order[-1]].max() < PROVEN for entry in race.entries):
        order = order[:-1]  # The greatest mean leaves nothing to choose, and its gap of zero would squash the rest.
    x, traces = units.mean(race.instance.targets[order]), []
    for entry in race.entries:
        low, middle, high = np.quantile(entry.point_gaps[:, order], [0.25, 0.5, 0.75], axis=0)
        traces += _band(x, low, middle, high, entry.title, colour_of(entry.title, race))
    y = _gap_axis(f"Extra risk over the {race.instance.label.lower()}", traces)
    chart = figure(
        traces,
        axis(f"Target return ({units.mean_span})", "%"),
        y,
        height=height_for(len(race.entries)),
        legend_rows=_legend_rows(race),
        hovermode="x unified",
    )
    chart["layout"]["margin"]["l"] = 112  # For a tick such as 0.00001%.
    return Chart("The gap along the frontier", chart)


def convergence(result: RaceResult) -> Chart:
    """The gap against the evaluations spent."""
    return Chart("Convergence by evaluations", _convergence(result.race, by_seconds=False))


def convergence_by_seconds(result: RaceResult) -> Chart:
    """The gap against processor time."""
    return Chart("Convergence by seconds", _convergence(result.race, by_seconds=True))


def _convergence(race: Race, by_seconds: bool) -> Figure:
    traces: list[Trace] = []
    for entry in race.entries:
        if band := entry.convergence("seconds" if by_seconds else "evaluations"):
            x = band.x if by_seconds else band.x / len(race.instance.targets)
            traces += _band(x, band.low, band.median, band.high, entry.title, colour_of(entry.title, race))
    title = "Seconds for the whole frontier" if by_seconds else "Evaluations a point"
    return figure(
        traces, axis(title, ",.3~r", type="log", dtick="D2"), _gap_axis("Average gap", traces), hovermode="closest"
    )


def final_gaps(result: RaceResult) -> Chart:
    """A box of the seeds' gaps for each optimizer."""
    traces = [
        {
            "type": "box",
            "x": _floored(entry.gaps),
            "name": chart_text(entry.title),
            "marker": {"color": colour_of(entry.title, result.race)},
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.5,
            "hoveron": "points",
        }
        for entry in result.race.standings
    ]
    x, y = _gap_axis("Final gap of each seed", traces, "x"), axis(type="category", autorange="reversed")
    chart = figure(traces, x | {"showgrid": True}, y, height=80 + 42 * len(traces), showlegend=False)
    return Chart("The spread of final gaps", chart)


def weights(result: RaceResult, *, optimizer: str | None = None) -> Chart:
    """The weights along the reference frontier, or along an optimizer's typical run."""
    instance, units = result.race.instance, result.formulation.units()
    entry = None if optimizer is None else entry_of(optimizer, result.race.entries)
    title, held = (entry.title, entry.typical.weights) if entry else (f"{instance.label} frontier", instance.weights)
    order, steps = np.argsort(instance.targets), not instance.problem.limits.convex
    means, x = units.mean(instance.targets[order]), axis(f"Target return ({units.mean_span})", "%")
    layout: dict[str, Any] = {"title": chart_text(title), "height": 420, "width": 230}
    return Chart(f"Weights of {title}", weight_area(means, held[order], result.assets, x, steps=steps, **layout))


def out_of_sample(result: RaceResult) -> Chart:
    """The reference's and the optimizers' portfolios on the dates after the split."""
    race, realised, units = result.race, result.out_of_sample, result.formulation.units()
    assert realised
    label = race.instance.label
    in_sample: Trace = reference_curve(race, units) | {"name": f"{label}, in sample"}
    in_sample["line"] = {"color": GREY, "dash": "dot", "width": 2}
    traces = [in_sample, path(realised.means, realised.risks, units, f"{label}, out of sample", GREY, width=3)]
    for position, each in enumerate(realised.realised_frontiers):
        traces.append(marks(each.means, each.risks, units, each.title, position, race))
    chart = risk_return_chart(traces, units)
    chart["layout"]["yaxis"] |= axis(f"Expected or average return ({units.mean_span})", "%")
    return Chart("The portfolios out of sample", chart)
