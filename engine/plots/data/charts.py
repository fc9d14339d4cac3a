"""The Data page's charts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...descriptive.statistics import against_normal, normal_shares
from ...market.market import Market
from ..returns import days, histogram
from ..style import BENCHMARK, BLUE, GREY, ORANGE, RED, Figure, asset_colours, axis, dots, figure, line
from ..text import chart_text

_MOST_DATES = 1500


def lines_by_asset(table: pd.DataFrame, market: Market, y: dict[str, object], height: int) -> Figure:
    """A line for each column. One that is no asset is the benchmark."""
    assets = market.assets
    thinned = table.iloc[np.unique(np.linspace(0, len(table) - 1, _MOST_DATES).round().astype(int))]
    held = [name for name in table.columns if name in assets]
    colours = dict(zip(held, asset_colours(assets, map(assets.index, held)), strict=True))
    x = days(thinned.index)
    traces = [
        line(
            x,
            values.to_numpy(np.float32),
            chart_text(market.title_of(str(name))),
            colours.get(str(name), BENCHMARK),
            1.4 if name in colours else 3.5,
        )
        for name, values in thinned.items()
    ]
    return figure(traces, axis(type="date"), y, height=height, hovermode="closest", showlegend=True)


def timeline(spans: pd.DataFrame, jumps: pd.DataFrame, names: Sequence[str]) -> Figure:
    """A bar for each stretch with prices, and a cross on each suspicious jump."""
    spans, jumps = spans[spans["asset"].isin(names)], jumps[jumps["asset"].isin(names)]
    x = np.column_stack([days(pd.Index(spans["first"])), days(pd.Index(spans["last"])), np.full(len(spans), np.nan)])
    traces = [line(x.ravel(), np.repeat([chart_text(name) for name in spans["asset"]], 3), "Has prices", BLUE, 9)]
    if len(jumps):
        where = days(pd.Index(jumps["date"])), [chart_text(name) for name in jumps["asset"]]
        hover = {"customdata": jumps["move"].to_numpy(), "hovertemplate": "%{y}: %{customdata:+.0%} on %{x|%Y-%m-%d}"}
        traces.append(dots(*where, "Suspicious jump", RED, 11, "x", **hover))
    order = [chart_text(name) for name in names]
    y = axis(type="category", categoryorder="array", categoryarray=order, autorange="reversed", dtick=1)
    return figure(traces, axis(type="date"), y, height=110 + 19 * len(names))


def beside_normal(returns: Floats, span: str) -> Figure:
    edges = np.histogram_bin_edges(returns, min(max(len(returns) // 8, 10), 90))
    normal = line((edges[1:] + edges[:-1]) / 2, normal_shares(returns, edges), "Normal", ORANGE)
    traces = [histogram(returns, "Observed", BLUE, edges), normal]
    return figure(traces, axis(f"Return ({span})", "%"), axis("Share of periods", "%"), title="Histogram")


def quantile_plot(returns: Floats) -> Figure:
    expected, observed = against_normal(returns)
    ends = expected[[0, -1]]
    traces = [dots(expected, observed, "Observed", BLUE, 5), line(ends, ends, "Normal", ORANGE)]
    return figure(traces, axis("If normal", "%"), axis("Observed", "%"), title="Q-Q plot")


def correlation_map(correlation: pd.DataFrame) -> Figure:
    names = [chart_text(name) for name in correlation.columns]
    cells = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": correlation.to_numpy(np.float32),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, "#B35806"], [0.5, "#F7F7F7"], [1, "#08519C"]],
        "colorbar": {"thickness": 12, "outlinecolor": GREY},
        "hovertemplate": "%{y} with %{x}: %{z:.2f}<extra></extra>",
    } | ({"texttemplate": "%{z:.2f}", "textfont": {"size": 11}} if len(names) <= 22 else {})
    return figure(
        [cells],
        axis(type="category"),
        axis(type="category", autorange="reversed"),
        height=min(260 + 16 * len(names), 700),
    )
