"""A tuning map as a heat map whose cells can be clicked."""

import numpy as np

from ...core.arrays import Floats
from ...race.grids import Axis, Grid
from ..style import Figure, axis, figure

_PALE_IS_BEST = [[0, "#F4FAD2"], [0.35, "#8FD3BE"], [0.7, "#2C8FBF"], [1, "#1F3A84"]]


def heat_map(grid: Grid, values: Floats, title: str, texts: list[str], adopted: tuple[int, int] | None) -> Figure:
    """Coloured by the logarithm. A click gives its cell's place, row after row, as `point_index`."""
    logs = np.log10(values)
    shades = (logs - logs.min()) / (np.ptp(logs) or 1)
    rows, columns = (each.ravel() for each in np.indices(values.shape))
    colours = {"type": "heatmap", "z": shades, "colorscale": _PALE_IS_BEST, "showscale": False, "hoverinfo": "skip"}
    font = {"size": 11, "color": np.where(shades.ravel() > 0.55, "#FFFFFF", "#1A1F27").tolist()}
    # Plotly cannot select a heat map's cells, so unseen squares take the clicks.
    cells = {
        "x": columns,
        "y": rows,
        "mode": "markers+text",
        "marker": {"symbol": "square", "size": 38, "color": "rgba(0,0,0,0)"},
        "text": texts,
        "textfont": font,
        "unselected": {"textfont": {"color": "#1A1F27"}},
        "customdata": [[grid.x.values[column], grid.y.values[row]] for row, column in zip(rows, columns, strict=True)],
        "hovertemplate": f"{grid.x.title} %{{customdata[0]}}<br>{grid.y.title} %{{customdata[1]}}<br><b>%{{text}}</b>"
        "<br>Click to adopt<extra></extra>",
    }
    shapes = []
    if adopted:
        row, column = adopted
        box = {"x0": column - 0.5, "x1": column + 0.5, "y0": row - 0.5, "y1": row + 0.5}
        shapes.append({"type": "rect", "line": {"color": "#D55E00", "width": 3}} | box)
    traces = [colours | {"xgap": 2, "ygap": 2}, cells]
    return figure(
        traces, _axis(grid.x), _axis(grid.y), title=title, shapes=shapes, showlegend=False, hovermode="closest"
    )


def _axis(side: Axis) -> dict[str, object]:
    count = len(side.values)
    ticks = {"tickvals": list(range(count)), "ticktext": [f"{value:g}" for value in side.values]}
    return axis(side.title, None, range=[-0.55, count - 0.45], fixedrange=True, showgrid=False, zeroline=False, **ticks)
