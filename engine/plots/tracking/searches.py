"""Searches compared: error against size and width, and the paths that they took."""

from collections.abc import Callable, Mapping, Sequence
from textwrap import wrap

from ...study.kinds.tracking import TrackingResult
from ...tracking.compare import USUAL_WINDOWS, WITH_A_WIDTH, Comparison, Trial, by_size, by_width
from ...tracking.paths import Path, Stop, search_paths, validated
from ...tracking.settings import GROWING, MODELS, SEARCHES
from ..catalogue import Chart, known, known_all
from ..style import BLUE, GREEN, ORANGE, PURPLE, SERIES, Trace, axis, dots, figure, line, rule, translucent
from ..text import chart_text
from .windows import Day, compared, window_of

COLOURS = {"hill_climbing": GREEN, "beam": ORANGE, "widened": PURPLE}
_ERROR = "Tracking error (a year)"
_Widths = Comparison[tuple[str, str, int]]


def _dotted(x: list[int], y: list[float], name: str, colour: str, dash: str = "solid") -> Trace:
    return line(x, y, name, colour, 2.5, dash, mode="lines+markers", marker={"size": 7, "color": colour})


def error_by_holdings(
    result: TrackingResult, *, last: int = USUAL_WINDOWS, _found: Comparison[int] | None = None
) -> Chart:
    """The tracking error on the `last` windows, fitted again with more and fewer stocks."""
    plan = result.rolled.plan
    trials = (_found or compared(result, by_size(plan), last)).trials
    sizes, each = list(trials), trials.values()
    traces = [
        _dotted(sizes, [one.in_sample.annual_tracking_error for one in each], "In sample", BLUE),
        _dotted(sizes, [one.out_of_sample.annual_tracking_error for one in each], "Out of sample", ORANGE),
    ]
    x, y = axis("Max holdings", "d"), axis(_ERROR, "%", rangemode="tozero")
    drawn = figure(traces, x, y, hovermode="x unified", shapes=[rule(x=plan.limits.max_assets)])
    return Chart("Error against the number of stocks", drawn)


def _widths(result: TrackingResult, searches: Sequence[str], models: Sequence[str] | None, last: int) -> _Widths:
    plan = result.rolled.plan
    searches = known_all("search with a width", searches, WITH_A_WIDTH)
    models = known_all("model", plan.settings.model if models is None else models, MODELS)
    return compared(result, by_width(plan, searches, models), last)


def _by_width(found: _Widths, value: Callable[[Trial], float], aside: str = "") -> list[Trace]:
    """A line for each search and model. The searches often coincide, so one is dashed; an `aside` is dotted."""
    searches, models = ([*dict.fromkeys(key[place] for key in found.trials)] for place in (0, 1))
    traces: list[Trace] = []
    for search, model in dict.fromkeys(key[:2] for key in found.trials):
        own = {key[2]: value(trial) for key, trial in found.trials.items() if key[:2] == (search, model)}
        name, colour = SEARCHES[search].title, COLOURS[search]
        if len(models) > 1:
            name = f"{name}, {MODELS[model].title}" if len(searches) > 1 else MODELS[model].title
            colour = SERIES[models.index(model)]
        dash = "dot" if aside else "solid" if search == searches[0] else "dash"
        traces.append(_dotted(list(own), list(own.values()), name + aside, colour, dash))
    return traces


def error_by_width(
    result: TrackingResult,
    *,
    searches: Sequence[str] = WITH_A_WIDTH,
    models: Sequence[str] | None = None,
    last: int = USUAL_WINDOWS,
    _found: _Widths | None = None,
) -> Chart:
    """The tracking error at widths up to 15, on the `last` windows. A single model also shows its error in sample."""
    found = _found or _widths(result, searches, models, last)
    traces = _by_width(found, lambda trial: trial.out_of_sample.annual_tracking_error)
    if len({model for _, model, _ in found.trials}) == 1:
        before = _by_width(found, lambda trial: trial.in_sample.annual_tracking_error, ", in sample")
        traces = [trace for pair in zip(traces, before, strict=True) for trace in pair]
    x, y = axis("Width", "d"), axis(_ERROR, "%")
    return Chart("Error by width", figure(traces, x, y, title="Error against width", hovermode="x unified"))


def holdings_by_width(
    result: TrackingResult,
    *,
    searches: Sequence[str] = WITH_A_WIDTH,
    models: Sequence[str] | None = None,
    last: int = USUAL_WINDOWS,
    _found: _Widths | None = None,
) -> Chart:
    """How many stocks are held at widths up to 15, on the `last` windows."""
    traces = _by_width(_found or _widths(result, searches, models, last), lambda trial: trial.stocks)
    x, y = axis("Width", "d"), axis("Average count", ".1~f", rangemode="tozero")
    return Chart("Stocks by width", figure(traces, x, y, title="Stocks held", hovermode="x unified"))


def search_path(
    result: TrackingResult, *, search: str = "widened", window: Day = None, _paths: Mapping[str, Path] | None = None
) -> Chart:
    """The sets that a search kept, on axes that suit all three searches. The winner's line of descent is bold."""
    colour, title = COLOURS[known("search with a path", search, GROWING)], SEARCHES[search].title
    paths = _paths or search_paths(validated(result.rolled.plan), window_of(result, window).first)
    path = paths[search]
    stops, descent = path.stops, [path.stops[path.winner]]
    while (parent := descent[-1].parent) is not None:
        descent.append(stops[parent])
    edges = [end for stop in stops if stop.parent is not None for end in (stops[stop.parent], stop, None)]
    steps, offsets = [end and end.step for end in edges], [end and end.offset for end in edges]
    hover = {"text": [_described(stop) for stop in stops], "hovertemplate": "%{text}<extra></extra>"}
    traces = [
        line(steps, offsets, "Steps", translucent(colour, 0.5), 1.2, hoverinfo="skip"),
        line(
            [stop.step for stop in descent], [stop.offset for stop in descent], "Winner", colour, 3.5, hoverinfo="skip"
        ),
        dots([stop.step for stop in stops], [stop.offset for stop in stops], "Kept sets", colour, 6, **hover),
        dots([descent[0].step], [descent[0].offset], "Best set", colour, 15, "star", hoverinfo="skip"),
    ]
    every = [stop for one in paths.values() for stop in one.stops]
    reach = 1.1 * max(1.0, *(abs(stop.offset) for stop in every))
    x = axis("Step", "d", range=[0.5, 1.03 * max(stop.step for stop in every) + 0.5])
    y = axis("Stocks apart", range=[-reach, reach], zeroline=False)
    return Chart(f"The path of {title.lower()}", figure(traces, x, y, title=title, showlegend=False))


def _described(stop: Stop) -> str:
    return f"<b>Step {stop.step}</b><br>" + "<br>".join(map(chart_text, wrap(", ".join(stop.stocks), 50, max_lines=8)))
