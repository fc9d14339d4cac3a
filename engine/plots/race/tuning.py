"""A tuning map as a heat map whose cells can be clicked."""

import numpy as np

from ...optimizers import OptimizerSettings
from ...problem.portfolio import PROVEN
from ...race.grids import GRIDS, Axis
from ...race.settings import RaceSettings
from ...study import Study
from ...study.kinds.optimizers import RaceResult
from ...study.runner import run_on
from ..catalogue import Chart, known
from ..style import axis, figure

_PALE_IS_BEST = [[0, "#F4FAD2"], [0.35, "#8FD3BE"], [0.7, "#2C8FBF"], [1, "#1F3A84"]]
_LEAST_BUDGET = 20_000
"""On a small race's budget no cell would converge, and all would take the same time."""
MEASURES = {"error": "Error (gap, %)", "time": "Time to converge (ms)", "product": "Error × time (% × ms)"}


def map_study(study: Study, grid: str) -> Study:
    """The study of one map, without the settings that it varies, so that adopting a cell leaves the map as it is."""
    varied = {key: OptimizerSettings.model_fields[key].default for key in GRIDS[grid].keys(0, 0)}
    settings = study.optimizer.changed(**{"evaluations": max(study.optimizer.evaluations, _LEAST_BUDGET)} | varied)
    race = RaceSettings(optimizers=(), maps=(grid,), map_seeds=study.race.map_seeds)
    return study.changed(optimizer=settings, race=race)


def heat_map(
    result: RaceResult, *, grid: str | None = None, measure: str = "error", _in_use: OptimizerSettings | None = None
) -> Chart:
    """Error or time over two settings, coloured by the logarithm. A map that is not in `race.maps` is run now."""
    title, maps = MEASURES[known("measure", measure, MEASURES)], result.study.race.maps
    name = next(iter(maps or GRIDS)) if grid is None else known("grid", grid, GRIDS)
    mapped = result if name in maps else run_on(map_study(result.study, name), result.source)
    assert isinstance(mapped, RaceResult)
    tuned = next(each for each in mapped.maps if each.name == name)
    if measure == "time":
        values, unfinished = tuned.seconds, np.where(tuned.converged.ravel() > 0.5, "", ">")
        texts = [f"{mark}{1000 * seconds:,.0f}" for mark, seconds in zip(unfinished, values.flat, strict=True)]
    else:
        values, scale = (np.maximum(tuned.error, PROVEN), 100) if measure == "error" else (tuned.product, 1e5)
        texts = [_short(scale * value) for value in values.flat]
    x, y = tuned.grid.x, tuned.grid.y
    logs = np.log10(values)
    shades = (logs - logs.min()) / (np.ptp(logs) or 1)
    rows, columns = (each.ravel() for each in np.indices(values.shape))
    colours = {"type": "heatmap", "z": shades, "colorscale": _PALE_IS_BEST, "showscale": False, "hoverinfo": "skip"}
    font = {"size": 11, "color": np.where(shades.ravel() > 0.55, "#FFFFFF", "#1A1F27").tolist()}
    # Plotly cannot select a heat map's cells, so unseen squares take the clicks, as `point_index` row after row.
    cells = {
        "x": columns,
        "y": rows,
        "mode": "markers+text",
        "marker": {"symbol": "square", "size": 38, "color": "rgba(0,0,0,0)"},
        "text": texts,
        "textfont": font,
        "unselected": {"textfont": {"color": "#1A1F27"}},
        "customdata": [[x.values[column], y.values[row]] for row, column in zip(rows, columns, strict=True)],
        "hovertemplate": f"{x.title} %{{customdata[0]}}<br>{y.title} %{{customdata[1]}}<br><b>%{{text}}</b>"
        f"{'<br>Click to adopt' if _in_use else ''}<extra></extra>",
    }
    shapes = []
    if adopted := tuned.cell_of(_in_use or result.study.optimizer):
        row, column = adopted
        box = {"x0": column - 0.5, "x1": column + 0.5, "y0": row - 0.5, "y1": row + 0.5}
        shapes.append({"type": "rect", "line": {"color": "#D55E00", "width": 3}} | box)
    traces = [colours | {"xgap": 2, "ygap": 2}, cells]
    chart = figure(traces, _axis(x), _axis(y), title=title, shapes=shapes, showlegend=False, hovermode="closest")
    return Chart(title, chart)


def _short(value: float) -> str:
    if value < 0.001:
        return "<.001"
    return np.format_float_positional(value, 1 if value < 0.01 else 2, fractional=False, trim="-")


def _axis(side: Axis) -> dict[str, object]:
    count = len(side.values)
    ticks = {"tickvals": list(range(count)), "ticktext": [f"{value:g}" for value in side.values]}
    return axis(side.title, None, range=[-0.55, count - 0.45], fixedrange=True, showgrid=False, zeroline=False, **ticks)
