"""Searches compared: error against size and width, and the paths that they took."""

from collections.abc import Mapping
from textwrap import wrap

from ...tracking.compare import Trial
from ...tracking.paths import Path, Stop
from ...tracking.settings import SEARCHES
from ..style import BLUE, GREEN, ORANGE, PURPLE, Figure, Trace, axis, dots, figure, line, rule, translucent
from ..text import chart_text

COLOURS = {"hill_climbing": GREEN, "beam": ORANGE, "widened": PURPLE}
_ERROR = "Tracking error (a year)"


def _dotted(x: list[int], y: list[float], name: str, colour: str, dash: str = "solid") -> Trace:
    return line(x, y, name, colour, 2.5, dash, mode="lines+markers", marker={"size": 7, "color": colour})


def error_by_size(trials: Mapping[int, Trial], chosen: int) -> Figure:
    sizes, each = list(trials), trials.values()
    traces = [
        _dotted(sizes, [one.in_sample.annual_tracking_error for one in each], "In sample", BLUE),
        _dotted(sizes, [one.out_of_sample.annual_tracking_error for one in each], "Out of sample", ORANGE),
    ]
    x, y = axis("Max holdings", "d"), axis(_ERROR, "%", rangemode="tozero")
    return figure(traces, x, y, hovermode="x unified", shapes=[rule(x=chosen)])


def error_and_stocks_by_width(trials: Mapping[tuple[str, int], Trial]) -> tuple[Figure, Figure]:
    errors, stocks = list[Trace](), list[Trace]()
    for search in dict.fromkeys(search for search, _ in trials):
        own = {width: trial for (name, width), trial in trials.items() if name == search}
        widths, each, title, colour = list(own), own.values(), SEARCHES[search].title, COLOURS[search]
        after, before = (
            [getattr(one, part).annual_tracking_error for one in each] for part in ("out_of_sample", "in_sample")
        )
        dash = "dash" if stocks else "solid"  # The two often coincide.
        errors.append(_dotted(widths, after, title, colour, dash))
        errors.append(_dotted(widths, before, f"{title}, in sample", colour, "dot"))
        stocks.append(_dotted(widths, [one.stocks for one in each], title, colour, dash))
    x = axis("Width", "d")
    return (
        figure(errors, x, axis(_ERROR, "%"), title="Error against width", hovermode="x unified"),
        figure(
            stocks, x, axis("Average count", ".1~f", rangemode="tozero"), title="Stocks held", hovermode="x unified"
        ),
    )


def path_chart(search: str, paths: Mapping[str, Path]) -> Figure:
    """One search's kept sets, on axes that suit all of `paths`. The winner's line of descent is bold."""
    path, colour = paths[search], COLOURS[search]
    stops, descent = path.stops, [path.stops[path.winner]]
    while (parent := descent[-1].parent) is not None:
        descent.append(stops[parent])
    edges = [end for stop in stops if stop.parent is not None for end in (stops[stop.parent], stop, None)]
    steps, places = [end and end.step for end in edges], [end and end.place for end in edges]
    hover = {"text": [_described(stop) for stop in stops], "hovertemplate": "%{text}<extra></extra>"}
    traces = [
        line(steps, places, "Steps", translucent(colour, 0.5), 1.2, hoverinfo="skip"),
        line(
            [stop.step for stop in descent], [stop.place for stop in descent], "Winner", colour, 3.5, hoverinfo="skip"
        ),
        dots([stop.step for stop in stops], [stop.place for stop in stops], "Kept sets", colour, 6, **hover),
        dots([descent[0].step], [descent[0].place], "Best set", colour, 15, "star", hoverinfo="skip"),
    ]
    every = [stop for one in paths.values() for stop in one.stops]
    reach = 1.1 * max(1.0, *(abs(stop.place) for stop in every))
    x = axis("Step", "d", range=[0.5, 1.03 * max(stop.step for stop in every) + 0.5])
    y = axis("Stocks apart", range=[-reach, reach], zeroline=False)
    return figure(traces, x, y, title=SEARCHES[search].title, showlegend=False)


def _described(stop: Stop) -> str:
    return f"<b>Step {stop.step}</b><br>" + "<br>".join(map(chart_text, wrap(", ".join(stop.stocks), 50, max_lines=8)))
