"""Heuristics on a window's weight model: each restart's result, a race, and population against iterations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.errors import StudyError
from ...optimizers.heuristic import HEURISTICS
from ...problem.portfolio import PROVEN
from ...race.race import Race
from ...race.tracker_race import SIZE_MAPS, USUAL_RACERS, USUAL_SEEDS, race_trackers, size_map
from ...race.tuning import TuningMap
from ...study.kinds.tracking import TrackingResult
from ...tracking.restarts import Outcome, outcomes
from ..catalogue import Chart, Table, known, known_all
from ..race.charts import colour_of, gap_text
from ..style import GREY, Trace, asset_colours, axis, figure, line, log_scale, translucent
from ..text import chart_text
from ..weights import folded, largest
from .windows import Day, window_of

_RESTARTS_NEED = "a heuristic optimizer, or the Sortino match without its tie-break"
_PALE_IS_BEST = [[0, "#F4FAD2"], [0.5, "#8FD3BE"], [1, "#2C8FBF"]]


def lacks_restarts(result: TrackingResult) -> str | None:
    return None if result.rolled.windows[-1].tracker.restarts else _RESTARTS_NEED


def lacks_race(result: TrackingResult) -> str | None:
    return None if result.rolled.windows[-1].stocks > 1 else "a tracker of more than one stock"


def _outcomes(result: TrackingResult, day: Day) -> list[Outcome]:
    if not (found := outcomes(result.rolled.plan, window_of(result, day))):
        raise StudyError(f"This window has no restarts. They need {_RESTARTS_NEED}.")
    return found


def restart_weights(result: TrackingResult, *, window: Day = None) -> Chart:
    """The weights that each restart ended on."""
    every = np.array([one.weights for one in _outcomes(result, window)])
    named, rest = largest(every, 20)
    labels = folded(result.assets, every[0], named, rest)[0]
    heights = np.array([folded(result.assets, weights, named, rest)[1] for weights in every]).T
    bar = {"type": "bar", "x": list(range(1, len(every) + 1)), "hovertemplate": "%{y:.1%}"}
    traces = [
        bar | {"y": y, "name": label, "marker": {"color": colour}}
        for label, y, colour in zip(labels, heights, [*asset_colours(result.assets, named), GREY], strict=False)
    ]
    x, title = axis("Restart", type="category"), "Each restart's weights"
    return Chart(title, figure(traces, x, axis("Weight", "%"), title=title, barmode="relative", height=400))


def restarts(result: TrackingResult, *, window: Day = None) -> Table:
    """What each restart reached, and how it tracked."""
    rows = [
        {"Restart": number, "Chosen": "Yes" if one.chosen else "No", "Objective": one.objective}
        | ({} if one.sortino is None else {"Sortino ratio": one.sortino})
        | {
            "In-sample error (a year)": one.in_sample.annual_tracking_error,
            "Tracking error (a year)": one.out_of_sample.annual_tracking_error,
            "Stocks held": np.count_nonzero(one.weights),
            "Apart from the chosen": one.apart,
        }
        for number, one in enumerate(_outcomes(result, window), 1)
    ]
    formats = {"Objective": ".3e", "Sortino ratio": ".4f", "Apart from the chosen": ".1%"}
    formats |= dict.fromkeys(["In-sample error (a year)", "Tracking error (a year)"], ".2%")
    tips = {
        "Objective": "What the weight model minimises, in training and with any of Auto's shrinkage. The least wins.",
        "Sortino ratio": "For one period, in training.",
        "Tracking error (a year)": "In the test part.",
        "Apart from the chosen": "The share of the portfolio to replace in order to hold the chosen restart's weights.",
    }
    return Table("Every restart", pd.DataFrame(rows), formats, tips)


def _raced(result: TrackingResult, day: Day, optimizers: Sequence[str], seeds: int) -> Race:
    names = known_all("heuristic", optimizers, HEURISTICS)
    return race_trackers(result.rolled.plan, window_of(result, day), names, seeds)


def convergence(
    result: TrackingResult,
    *,
    window: Day = None,
    optimizers: Sequence[str] = USUAL_RACERS,
    seeds: int = USUAL_SEEDS,
    _race: Race | None = None,
) -> Chart:
    """Each heuristic's gap against the evaluations spent: the median of the seeds, within their middle half."""
    race = _race or _raced(result, window, optimizers, seeds)
    traces: list[Trace] = []
    for entry in race.entries:
        if band := entry.convergence("evaluations"):
            name, colour = chart_text(entry.title), colour_of(entry.title, race)
            low, median, high = np.maximum([band.low, band.median, band.high], PROVEN)
            around = line(
                np.append(band.x, band.x[::-1]), np.append(high, low[::-1]), f"{name}: middle half", colour, 0
            )
            around |= {"fill": "toself", "fillcolor": translucent(colour, 0.2), "hoverinfo": "skip"}
            middle = line(band.x, median, name, colour, 2.5) | ({"mode": "markers"} if len(median) == 1 else {})
            traces += [around | {"showlegend": False, "legendgroup": name}, middle | {"legendgroup": name}]
    gaps = np.concatenate([trace["y"] for trace in traces])
    x = axis("Evaluations", ",.3~r", type="log", dtick="D2")
    y = axis("Gap", ".1~p", hoverformat=".2p", **log_scale(gaps.max() / gaps.min()))
    return Chart(
        "Convergence on the tracking objective", figure(traces, x, y, title="Convergence", hovermode="closest")
    )


def scoreboard(
    result: TrackingResult,
    *,
    window: Day = None,
    optimizers: Sequence[str] = USUAL_RACERS,
    seeds: int = USUAL_SEEDS,
    _race: Race | None = None,
) -> Table:
    """The heuristics on a window's weight model, the best first."""
    race = _race or _raced(result, window, optimizers, seeds)
    rows = [
        {"Optimizer": entry.title, "Median objective": float(np.median([run.risks[0] for run in entry.runs]))}
        | {"Median gap": max(entry.median_gap, 0.0), "Worst gap": max(entry.worst_gap, 0.0)}
        | {"Seconds": entry.median("seconds")}
        for entry in race.standings
    ]
    formats = {"Median objective": ".3e", "Median gap": ".4%", "Worst gap": ".4%", "Seconds": ".3f"}
    tips = {
        "Median gap": "How far the objective ends above the best known; the median of the seeds.",
        "Worst gap": "The same, for the unluckiest seed.",
        "Seconds": "The median processor time of one run.",
    }
    return Table("The race on the tracking objective", pd.DataFrame(rows), formats, tips)


def population_map(
    result: TrackingResult, *, window: Day = None, optimizer: str = "pso", _map: TuningMap | None = None
) -> Chart:
    """The final gap of "pso" or "de" for each population and count of iterations, coloured by its logarithm."""
    name = known("optimizer with a map", optimizer, SIZE_MAPS)
    tuned = _map or size_map(result.rolled.plan, window_of(result, window), name)
    grid, texts = tuned.grid, [[gap_text(gap).replace("under ", "&lt;") for gap in row] for row in tuned.error]
    cells: Trace = {"type": "heatmap", "z": np.log10(np.maximum(tuned.error, PROVEN)), "text": texts}
    cells |= {"x": [f"{size:g}" for size in grid.x.values], "y": [f"{count:g}" for count in grid.y.values]}
    cells |= {"colorscale": _PALE_IS_BEST, "showscale": False, "xgap": 2, "ygap": 2, "texttemplate": "%{text}"}
    cells |= {"textfont": {"size": 13, "color": "#1A1F27"}}
    cells |= {"hovertemplate": "Population %{x}, %{y} iterations: a gap of %{text}<extra></extra>"}
    x, y = (axis(side.title, type="category", showgrid=False) for side in (grid.x, grid.y))
    return Chart("Population against iterations", figure([cells], x, y, title=grid.title))
