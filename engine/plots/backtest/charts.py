"""The Backtest page's charts. A strategy has the colour of its position, and the benchmark is grey."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from ...backtest.backtest import Backtest
from ...backtest.outcome import Outcome
from ...backtest.performance import MEASURES
from ...backtest.schedule import lookback_title, schedule_title
from ...backtest.sensitivity import Cell
from ...backtest.significance import Significance
from ...core.arrays import Floats
from ...study.portfolio import NAME
from ..returns import days
from ..style import (
    BENCHMARK,
    EQUAL_WEIGHT,
    MINE_COLOUR,
    SERIES,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    line,
    log_scale,
    rule,
)
from ..text import chart_text, number, per_cent
from ..weights import weight_area

_COLOURS = tuple(dict.fromkeys([EQUAL_WEIGHT, *SERIES]))
"""Presets start with equal weight, which then has the colour that it has on the other pages."""
_MAIN_HEIGHT = 410
_MOST_ROWS = 600
"""Of the weights through time. More would slow the browser, and show nothing more."""


def _coloured(backtest: Backtest) -> list[tuple[Outcome, str]]:
    return [
        (outcome, BENCHMARK if outcome is backtest.benchmark else MINE_COLOUR if outcome.name == NAME else colour)
        for outcome, colour in zip(backtest.outcomes, cycle(_COLOURS))
    ]


def _lines(backtest: Backtest, values: Mapping[Outcome, Floats], hover: str, width: float = 1.8) -> list[Trace]:
    """Each outcome's values, which start on the first date."""
    x = days(backtest.dates)
    return [
        line(
            x[: len(values[outcome])],
            values[outcome].astype(np.float32),
            chart_text(outcome.title),
            colour,
            width,
            hovertemplate=f"%{{y:{hover}}}",
        )
        for outcome, colour in _coloured(backtest)
    ]


def _through_time(traces: Sequence[Trace], y: dict[str, Any], title: str | None, **layout: Any) -> Figure:
    return figure(traces, axis(type="date", hoverformat="%Y-%m-%d"), y, title=title, hovermode="x unified", **layout)


def growth(backtest: Backtest, capital: float, log: bool) -> Figure:
    """Fits without a solution are crosses."""
    money = ",.0f" if capital >= 1000 else ",.2f"
    traces = _lines(backtest, {outcome: capital * outcome.path.wealth for outcome in backtest.outcomes}, money, 2)
    failed = [(outcome, fit.row - outcome.start) for outcome in backtest.strategies for fit in outcome.failures]
    if failed:
        x, y = days(backtest.dates)[[row for _, row in failed]], [capital * one.path.wealth[row] for one, row in failed]
        cross = {"color": "#1A1A1A", "size": 11, "symbol": "x", "line": {"color": "#FFFFFF", "width": 1}}
        traces.append(dots(x, y, "No solution: holdings kept", None, hoverinfo="name", marker=cross))
    wealth = np.concatenate([outcome.path.wealth for outcome in backtest.outcomes])
    scale = log_scale(wealth.max() / wealth[wealth > 0].min()) if log else {}
    title = f"What {capital:,.15g} grew to" + " (log scale)" * log
    return _through_time(traces, axis(title, ",.6~r", **scale), None, height=_MAIN_HEIGHT)


def drawdowns(backtest: Backtest) -> Figure:
    traces = _lines(backtest, {outcome: -outcome.drawdowns for outcome in backtest.outcomes}, ".1%", 1.3)
    return _through_time(traces, axis(None, "%"), "Drawdown: the fall from the highest wealth so far")


def rolling(backtest: Backtest, periods: int, span: str) -> tuple[Figure, Figure]:
    """The volatility, and the Sharpe ratio."""
    tables = {outcome: outcome.rolling(periods) for outcome in backtest.outcomes}

    def lines(column: str, hover: str) -> list[Trace]:
        return _lines(backtest, {one: np.append(np.nan, table[column]) for one, table in tables.items()}, hover, 1.3)

    return (
        _through_time(lines("volatility", ".1%"), axis(None, "%"), f"Yearly volatility over the last {span}"),
        _through_time(lines("sharpe", ".2f"), axis(), f"Sharpe ratio over the last {span}"),
    )


def year_labels(backtest: Backtest, years: pd.Index) -> list[str]:
    """A year of which the backtest lacks over a fortnight is marked."""
    first, last = backtest.dates[0], backtest.dates[-1]
    partial = {first.year} if first.day_of_year > 14 else set()
    partial |= {last.year} if last.day_of_year < 351 else set()
    return [f"{year}{' (part)' * (year in partial)}" for year in years]


def yearly_bars(backtest: Backtest, column: str, title: str) -> Figure:
    """A column of `Outcome.by_year`."""
    traces = []
    for outcome, colour in _coloured(backtest):
        if column == "returns" or outcome is not backtest.benchmark:
            values = outcome.by_year()[column]
            bars = {"type": "bar", "x": year_labels(backtest, values.index), "y": values.to_numpy()}
            traces.append(bars | {"name": chart_text(outcome.title), "marker": {"color": colour}})
    return figure(traces, axis(type="category"), axis(None, "%"), title=title, hovermode="x unified")


def costs_paid(backtest: Backtest, capital: float) -> Figure:
    paid = {outcome: capital * outcome.path.costs.cumsum() for outcome in backtest.outcomes}
    traces = _lines(backtest, paid, ",.2f")[: len(backtest.strategies)]
    return _through_time(traces, axis(None, ",.6~r", rangemode="nonnegative"), "Costs paid so far")


def weights_through_time(backtest: Backtest, outcome: Outcome) -> Figure:
    count = len(backtest.dates)
    fitted = [fit.row - outcome.start for fit in outcome.path.fits]
    rows = np.unique([*range(0, count, -(-count // _MOST_ROWS)), *fitted[:: len(fitted) // _MOST_ROWS + 1], count - 1])
    rows = rows[outcome.path.wealth[rows] > 0]
    x_axis, title = axis(type="date", hoverformat="%Y-%m-%d"), f"What {chart_text(outcome.name)} held"
    weights = outcome.path.weights[rows].astype(np.float32).astype(np.float64)
    return weight_area(
        days(backtest.dates)[rows], weights, backtest.columns, x_axis, steps=True, title=title, height=380
    )


def expected_vs_realised(backtest: Backtest) -> Figure:
    """From what each strategy's fits expected, a ring, to what was realised, a dot."""
    traces = []
    for outcome, colour in _coloured(backtest):
        if ends := outcome.expected_and_realised:
            x, y = [end.annual_volatility for end in ends], [end.annual_mean for end in ends]
            marker = {"color": colour, "size": 13, "symbol": ["circle-open", "circle"], "line": {"width": 2}}
            more = {"mode": "lines+markers", "marker": marker, "text": ["Expected", "Realised average"]}
            hover = "%{text}: %{y:.1%} at a volatility of %{x:.1%}"
            traces.append(line(x, y, chart_text(outcome.name), colour, 1.5, "dot", hovertemplate=hover) | more)
    x_axis, y_axis = axis("Volatility (a year)", "%"), axis("Expected or average return (a year)", "%")
    return figure(traces, x_axis, y_axis, title="Expected (rings) and realised (dots)", height=400)


def differences(significance: Significance, baseline: str) -> Figure:
    traces = []
    for chance, colour in zip(significance.strategies, cycle(_COLOURS)):
        if np.isfinite(chance.p_value):
            reach = {
                "type": "data",
                "array": [chance.high - chance.sharpe_difference],
                "color": colour,
                "thickness": 2.5,
            }
            name, hover = chart_text(chance.name), f"%{{x:.2f}}, from {chance.low:.2f} to {chance.high:.2f}"
            traces.append(
                dots([chance.sharpe_difference], [name], name, colour, 12, error_x=reach, hovertemplate=hover)
            )
    return figure(
        traces,
        axis(f"Sharpe ratio less that of {chart_text(baseline)}<br>with a 95% interval"),
        axis(type="category", autorange="reversed"),
        height=125 + 42 * len(traces),
        showlegend=False,
        shapes=[rule(x=0, dash="dash")],
    )


def measure_text(measure: str, value: float) -> str:
    return per_cent(value) if MEASURES[measure].shown_as == "percent" else number(value)


def sensitivity_map(cells: Sequence[Cell], measure: str, title: str) -> Figure:
    """Blue is better."""
    lookbacks, schedules = (list(dict.fromkeys(getattr(c, key) for c in cells)) for key in ("lookback", "schedule"))
    values = np.array([cell.measures[measure] for cell in cells]).reshape(len(lookbacks), len(schedules))
    heat = {
        "type": "heatmap",
        "x": [schedule_title(schedule) for schedule in schedules],
        "y": [lookback_title(lookback) for lookback in lookbacks],
        "z": values,
        "text": [[measure_text(measure, value) for value in row] for row in values.tolist()],
        "texttemplate": "%{text}",
        "textfont": {"size": 15, "color": "#1A1A1A"},
        "hovertemplate": "%{y}, %{x}: %{text}<extra></extra>",
        "colorscale": [[0, "#F2BC4B"], [0.5, "#EEEEEE"], [1, "#6DB8E8"]],
        "reversescale": not MEASURES[measure].higher_wins,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    return figure([heat], axis("Refitted", type="category"), axis("Lookback", type="category"), title=title)
