"""Which assets move alike: a dendrogram, and a map of correlations in the same order."""

from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from ..allocation import RuleSettings
from ..core.phrases import counted, listing
from ..stats.clustering import Tree
from . import names
from .catalogue import Chart
from .style import GREY, SERIES, axis, dots, figure, line
from .text import chart_text

MOST_CLUSTERED = 500
_MOST_LABELLED = 60


@dataclass(frozen=True, eq=False)
class Clusters:
    correlation: pd.DataFrame
    """In the tree's order. Cash has no correlation, and comes last."""
    tree: Tree
    tops: list[int]
    """The top node of each cluster."""

    @classmethod
    def of(cls, covariance: pd.DataFrame, linkage: str = "ward", count: int | None = None) -> "Clusters":
        """The clusters that HERC and NCO find."""
        rule = RuleSettings.parse({"method": "herc", "linkage": linkage, "clusters": count})
        sd = np.sqrt(np.maximum(np.diag(covariance), 0))
        risky = sd > max(1e-7 * sd.max(), 1e-12)
        scale = np.where(risky, sd, np.nan)
        correlation = (covariance / np.outer(scale, scale)).clip(-1, 1)
        tree = Tree.of(correlation.to_numpy()[np.ix_(risky, risky)], rule.linkage)
        order = np.append(np.flatnonzero(risky)[tree.order], np.flatnonzero(~risky))
        return cls(correlation.iloc[order, order], tree, tree.cut(rule.clusters) if risky.any() else [])

    @property
    def spans(self) -> list[tuple[int, int, str]]:
        """Each cluster's first place in the order, the place after its last, and its colour."""
        ends = np.cumsum([len(self.tree.members(node)) for node in self.tops]).tolist()
        return list(zip([0, *ends], ends, cycle(SERIES)))

    @property
    def sentence(self) -> str:
        assets, clustered = self.correlation.columns, len(self.tree.order)
        cash = f" With no risk, {listing(assets[clustered:])} can be in none." if clustered < len(assets) else ""
        return (
            f"The lower two branches join, the more alike their assets move. Colours mark "
            f"{counted(len(self.tops), 'cluster')}.{cash}"
        )


def dendrogram(clusters: Clusters) -> Chart:
    tree, count = clusters.tree, len(clusters.tree.order)
    assets = clusters.correlation.columns[:count]
    colours = [colour for first, end, colour in clusters.spans for _ in range(first, end)]
    x, y = np.argsort(tree.order).tolist(), [0.0] * count
    branches: dict[str, list[tuple[float, float]]] = {}
    for row, (left, right) in enumerate(tree.children):
        height = float(tree.merges[row, 2])
        colour = colours[int(x[left])] if row < count - len(clusters.tops) else GREY
        corners = [(x[left], y[left]), (x[left], height), (x[right], height), (x[right], y[right]), (np.nan, np.nan)]
        branches.setdefault(colour, []).extend(corners)
        x.append((x[left] + x[right]) / 2)
        y.append(height)
    labelled = count <= _MOST_LABELLED
    traces = [
        line(
            np.array(corners)[:, 0], np.array(corners)[:, 1], "Branches", colour, 2 if labelled else 1, hoverinfo="skip"
        )
        for colour, corners in branches.items()
    ]
    numbers = [number for number, (first, end, _) in enumerate(clusters.spans, 1) for _ in range(first, end)]
    hovers = [f"{chart_text(names.full(name))}<br>Cluster {n}" for name, n in zip(assets, numbers, strict=True)]
    leaves = dots(np.arange(count), np.zeros(count), "Assets", colours, 8 if labelled else 3, hovertext=hovers)
    ticks: dict[str, Any] = {"tickvals": list(range(count)), "ticktext": [chart_text(name) for name in assets]}
    across = axis(**ticks) if labelled else axis(f"{count:,} assets: hover for a name", showticklabels=False)
    drawn = figure(
        [*traces, leaves | {"hoverinfo": "text"}],
        across | {"range": [-0.5 - count / 200, count - 0.5 + count / 200]},
        axis("Distance between clusters", zeroline=False),
        title="Dendrogram",
        showlegend=False,
        hovermode="x",
    )
    return Chart("Dendrogram", drawn)


def clustered_map(clusters: Clusters) -> Chart:
    """With a frame round each cluster, in its colour in the dendrogram."""
    frames = [
        {"type": "rect", "x0": first - 0.5, "y0": first - 0.5, "x1": end - 0.5, "y1": end - 0.5}
        | {"line": {"color": colour, "width": 3}, "fillcolor": "rgba(0,0,0,0)", "opacity": 1}
        for first, end, colour in clusters.spans
    ]
    return correlation_map(clusters.correlation, shapes=frames)


def correlation_map(correlation: pd.DataFrame, **layout: Any) -> Chart:
    labels = [chart_text(name) for name in correlation.columns]
    cells = {
        "type": "heatmap",
        "x": labels,
        "y": labels,
        "z": correlation.to_numpy(np.float32),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, "#B35806"], [0.5, "#F7F7F7"], [1, "#08519C"]],
        "colorbar": {"thickness": 12, "outlinecolor": GREY},
        "hovertemplate": "%{y} with %{x}: %{z:.2f}<extra></extra>",
        "hoverongaps": False,
    } | ({"texttemplate": "%{z:.2f}", "textfont": {"size": 11}} if len(labels) <= 22 else {})
    x, y = axis(type="category"), axis(type="category", autorange="reversed", showgrid=False)
    return Chart("Correlations", figure([cells], x, y, height=min(260 + 16 * len(labels), 700), **layout))
