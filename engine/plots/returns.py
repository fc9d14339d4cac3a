"""Charts of a series of returns: growth, and the distribution."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..core.arrays import Floats
from ..core.phrases import percent
from ..scenarios.outcomes import Outcomes
from .style import BLUE, ORANGE, RED, Figure, Trace, axis, figure, line, log_scale, rule
from .text import chart_text, per_cent

_LINEAR_SPREAD = 50
"""Over more growth than this, a linear axis would flatten all but the last years."""


def days(index: pd.Index) -> np.ndarray[tuple[int, ...], np.dtype[np.float64]]:
    """Dates as milliseconds, which Plotly need not parse. The axis needs `type="date"`."""
    return index.to_numpy().astype("datetime64[ms]").astype(np.float64)


def growth_chart(series: Mapping[str, tuple["pd.Series[float]", str]], title: str) -> Figure:
    """Each name's wealth by date, in its colour."""
    traces = [
        line(
            days(wealth.index),
            wealth.to_numpy(np.float32),
            chart_text(name),
            colour,
            connectgaps=True,
            hovertemplate="%{y:,.2f}",
        )
        for name, (wealth, colour) in series.items()
    ]
    y = axis("Growth of 1", ",~g", nticks=8)
    least, most = min(one.min() for one, _ in series.values()), max(one.max() for one, _ in series.values())
    if least > 0 and most > _LINEAR_SPREAD * least:
        y = axis("Growth of 1 (log scale)", ",~g") | log_scale(most / least)
    return figure(traces, axis(type="date"), y, title=title, hovermode="x unified", legend_rows=1)


def histogram(returns: Floats, name: str, colour: str, edges: Floats | None = None, **more: object) -> Trace:
    """Bars of the share of periods."""
    counts, edges = np.histogram(returns, min(max(len(returns) // 8, 10), 80) if edges is None else edges)
    bars = {"type": "bar", "x": (edges[1:] + edges[:-1]) / 2, "y": counts / len(returns), "width": np.diff(edges)}
    return bars | {"name": name, "marker": {"color": colour}, "hovertemplate": "%{y:.1%} near %{x:.2%}"} | more


def tail_histogram(outcomes: Outcomes, span: str) -> Figure:
    """The distribution, with the losses that VaR and CVaR name."""
    marks = [
        (f"{name} {percent(outcomes.confidence)}: {per_cent(loss, 2)}", loss, colour)
        for name, loss, colour in [("VaR", outcomes.var, ORANGE), ("CVaR", outcomes.cvar, RED)]
    ]
    keys = [line([None], [None], name, colour, dash="dash") for name, _, colour in marks]
    return figure(
        [histogram(outcomes.returns, "Returns", BLUE, showlegend=False), *keys],
        axis(f"Return ({span})", "%"),
        axis("Share of periods", "%"),
        title="How its returns were spread",
        shapes=[rule(x=-loss, colour=colour, dash="dash") for _, loss, colour in marks],
    )
