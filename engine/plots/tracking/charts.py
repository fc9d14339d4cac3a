"""One tracking window: the portfolio against the index, and what it holds."""

from typing import Any

import numpy as np
import pandas as pd

from ...study.kinds.tracking import TrackingResult
from ...tracking.rolling import Rolled
from ...tracking.window import Window
from ..catalogue import Chart
from ..returns import days
from ..style import (
    BENCHMARK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    Trace,
    asset_colours,
    axis,
    figure,
    line,
    rule,
    translucent,
)
from ..text import chart_text
from ..weights import folded, largest
from .windows import Day, window_of

MAIN_HEIGHT = 380
_MOST_ROWS = 40
_SHADES = {"Training": translucent(GREY, 0), "Validation": translucent(GREEN, 0.1), "Test": translucent(ORANGE, 0.16)}


def _marked(rolled: Rolled, window: Window) -> dict[str, Any]:
    spans = [(name, 1000 * start.timestamp(), 1000 * end.timestamp()) for name, start, end in rolled.parts(window)]
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    label = {"yref": "paper", "y": 1, "yanchor": "top", "showarrow": False, "font": {"size": 13}}
    return {
        "shapes": [band | {"x0": start, "x1": end, "fillcolor": _SHADES[name]} for name, start, end in spans],
        "annotations": [label | {"x": (start + end) / 2, "text": name} for name, start, end in spans],
        "hovermode": "x unified",
    }


def growth(result: TrackingResult, *, window: Day = None) -> Chart:
    """A window's portfolio against the index, through its training and test parts."""
    rolled, chosen = result.rolled, window_of(result, window)
    levels, index, fund = rolled.levels(chosen), rolled.plan.panel.index_title, rolled.plan.settings.fund
    looks = {"index": (index, BENCHMARK, 2.0), "fund": (fund, PURPLE, 1.5), "portfolio": ("Portfolio", BLUE, 2.5)}
    traces = [
        line(days(levels.index), levels[key].to_numpy(), chart_text(name), colour, width, hovertemplate="%{y:.3f}")
        for key, (name, colour, width) in looks.items()
        if key in levels
    ]
    y = axis("Value, 1 on the day of purchase", ",.3~f")
    drawn = figure(traces, axis(type="date"), y, height=MAIN_HEIGHT, legend_rows=1, **_marked(rolled, chosen))
    return Chart("The portfolio against the index", drawn)


def period_returns(result: TrackingResult, *, window: Day = None) -> Chart:
    """Each period's return of the index, any fund and the portfolio, and the portfolio's less the index's."""
    rolled, chosen = result.rolled, window_of(result, window)
    returns, panel = rolled.returns(chosen), rolled.plan.panel
    x, title = days(returns.index), f"{panel.frequency.capitalize()} returns"
    traces = [
        line(x, returns["index"].to_numpy(), chart_text(panel.index_title), BENCHMARK, 1),
        line(x, returns["portfolio"].to_numpy(), "Portfolio", BLUE, 1),
        line(x, (returns["portfolio"] - returns["index"]).to_numpy(), "Difference", ORANGE, 1.5),
    ]
    if "fund" in returns:
        traces.insert(1, line(x, returns["fund"].to_numpy(), chart_text(str(rolled.plan.settings.fund)), PURPLE, 1))
    y = axis("Return", "%")
    return Chart(title, figure(traces, axis(type="date"), y, title=title, legend_rows=1, **_marked(rolled, chosen)))


def cumulative_difference(result: TrackingResult, *, window: Day = None) -> Chart:
    """The portfolio's returns less the index's, added up."""
    rolled, chosen = result.rolled, window_of(result, window)
    returns = rolled.returns(chosen)
    lead = (returns["portfolio"] - returns["index"]).cumsum().to_numpy()
    trace = line(days(returns.index), lead, "Lead", BLUE, fill="tozeroy", fillcolor=translucent(BLUE, 0.15))
    y = axis("Lead over the index", "%")
    title = "The differences, added up"
    drawn = figure([trace], axis(type="date"), y, title=title, legend_rows=1, **_marked(rolled, chosen))
    return Chart("The cumulative difference", drawn)


def weights(result: TrackingResult, *, window: Day = None) -> Chart:
    """What a window holds."""
    assets, held = result.assets, window_of(result, window).weights
    named, rest = largest(held, 60)
    labels, values = folded(assets, held, named, rest)
    colours = asset_colours(assets, named) if len(named) <= 20 else [BLUE] * len(named) + [GREY]
    bars = {"type": "bar", "orientation": "h", "name": "Holdings", "marker": {"color": colours}, "y": labels}
    bars |= {"x": values}
    y = axis(type="category", autorange="reversed", tickfont={"size": 13 if len(labels) <= 20 else 9})
    y |= {"dtick": 1} if len(labels) <= 36 else {}
    hover = {"hovertemplate": "%{y}: %{x:.1%}<extra></extra>"}
    x, margin = axis("Weight", "%", showgrid=True), {"l": 64, "r": 18, "t": 12, "b": 58}
    drawn = figure([bars | hover], x, y, height=MAIN_HEIGHT, legend_rows=0, margin=margin, bargap=0.25)
    return Chart("The portfolio's holdings", drawn)


def lacks_index_weights(result: TrackingResult) -> str | None:
    needed = "the index's weights (tracking.index_weights) or every stock's capitalisation (data.market_caps)"
    return None if result.index_weights else needed


def beside_the_index(result: TrackingResult, window: Day = None) -> pd.DataFrame:
    """The portfolio's weights and the index's, of every stock in either."""
    held = pd.Series(window_of(result, window).weights, list(result.assets))
    return pd.DataFrame({"portfolio": held, "index": pd.Series(result.index_weights)}).fillna(0.0)


def weights_against_index(result: TrackingResult, *, window: Day = None) -> Chart:
    """A window's weights beside the index's, in the index's order."""
    both = beside_the_index(result, window)
    named, rest = largest(both.to_numpy().T, _MOST_ROWS)
    named = named[np.argsort(-both["index"].to_numpy()[named], kind="stable")]
    index = "The index" if result.study.tracking.index_weights else "By capitalisation"
    traces = []
    for key, name, colour in [("portfolio", "Portfolio", BLUE), ("index", index, GREY)]:
        labels, values = folded(list(both.index), both[key].to_numpy(), named, rest)
        traces.append({"type": "bar", "x": labels, "y": values, "name": name, "marker": {"color": colour}})
    x, title = axis(type="category", dtick=1), "Weights beside the index's"
    return Chart(title, figure(traces, x, axis("Weight", "%"), title=title, hovermode="x unified"))


def lacks_refits(result: TrackingResult) -> str | None:
    return None if len(result.rolled.windows) > 1 else "more than one window"


def weights_by_window(result: TrackingResult, *, window: Day = None) -> Chart:
    """Stocks by windows, with the stocks that weigh most over all the windows on top. A line marks `window`."""
    every, bought = result.rolled.weights, result.rolled.plan.panel.dates[window_of(result, window).bought]
    held = np.flatnonzero(every.any(axis=0))
    rows = held[np.argsort(-np.abs(every[:, held]).mean(axis=0), kind="stable")][:_MOST_ROWS]
    shown, most = every[:, rows].T, float(np.abs(every).max())
    scale = [[0, translucent(BLUE, 0.15)], [1, BLUE]]
    if shorts := bool((shown < 0).any()):
        scale = [[0, ORANGE], [0.5, translucent(GREY, 0.15)], [1, BLUE]]
    labels = [chart_text(result.assets[i]) for i in rows]
    cells: Trace = {"type": "heatmap", "x": days(result.rolled.purchases), "y": labels, "colorscale": scale}
    cells |= {"z": np.where(shown == 0, np.nan, shown), "zmin": -most * shorts, "zmax": most, "ygap": 1}
    cells |= {"hoverongaps": False, "hovertemplate": "%{y}: %{z:.1%} from %{x|%Y-%m-%d}<extra></extra>"}
    drawn = figure(
        [cells | {"colorbar": {"tickformat": ".0%", "thickness": 12, "outlinewidth": 0}}],
        axis("Day of purchase", type="date"),
        axis(type="category", autorange="reversed", showgrid=False, dtick=1, tickfont={"size": 12}),
        title="Weights in each window" + f" (the largest {len(rows)} of {len(held)})" * (len(held) > len(rows)),
        height=max(340, 110 + 15 * len(rows)),
        shapes=[rule(x=1000 * bought.timestamp())],
    )
    return Chart("Holdings by window", drawn)


def turnover(result: TrackingResult) -> Chart:
    """The share of the portfolio that each refit replaced."""
    refits, turnovers = days(result.rolled.purchases[1:]), result.rolled.turnovers
    bars = {"type": "bar", "x": refits, "y": turnovers, "name": "Turnover", "marker": {"color": ORANGE}}
    x, y = axis("Day of purchase", type="date"), axis("Share of the portfolio replaced", "%")
    return Chart("Turnover by window", figure([bars], x, y, title="Turnover at each refit"))
