"""The plan along the frontier, with its own portfolio and the best point."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...study.kinds.plan import POINTS, PlanResult
from ..catalogue import Chart, Table
from ..plain_table import PlainTable, Row
from ..style import BLUE, GREEN, MINE_COLOUR, Figure, axis, dots, figure, line
from ..text import chart_text
from ..weights import largest, top_holdings_of_each, weight_area
from .wealth import money

OWN, BEST = "This plan", "Best in hindsight"
_SUCCESS, _RATE = "Chance of success", "Safe withdrawal rate"
_HEIGHT = 380


def _risks(result: PlanResult) -> Floats:
    """As they are shown: the plan's own portfolio's, and then each point's."""
    return result.units.risk(np.append(result.efficient.problem.risk_of(result.weights), result.efficient.risks))


def _along(result: PlanResult, values: Floats, title: str, **y: Any) -> Figure:
    risks, frontier, best = _risks(result), result.efficient, result.best + 1
    holdings = top_holdings_of_each(result.assets, np.vstack([result.weights, frontier.weights]))
    hover = f"<b>{title} %{{y:.2%}}, risk %{{x:.1%}}</b><br>%{{text}}<extra></extra>"
    shared: dict[str, Any] = {"hovertemplate": hover, "unselected": {"marker": {"opacity": 1}}, "cliponaxis": False}
    curve = line(risks[POINTS], values[POINTS], "The frontier", BLUE, 2.5, text=holdings[POINTS], **shared)
    curve |= {"mode": "lines+markers", "marker": {"size": 5}, "customdata": list(range(len(frontier.points)))}
    traces = [
        curve,
        dots(risks[[best]], values[[best]], BEST, GREEN, 18, "star", text=[holdings[best]], **shared)
        | {"customdata": [result.best]},
        dots(risks[:1], values[:1], OWN, MINE_COLOUR, 12, "diamond", text=holdings[:1], **shared),
    ]
    x = axis(chart_text(result.units.risk_label), "%", showgrid=True)
    return figure(traces, x, axis(title, "%", **y), height=_HEIGHT, legend_rows=2, hovermode="closest")


def success(result: PlanResult) -> Chart:
    """Each point's chance of success, on the same paths."""
    chart = _along(result, result.outcomes.success, _SUCCESS, range=[0, 1.04])
    return Chart("The chance of success along the frontier", chart)


def safe_rates(result: PlanResult) -> Chart:
    """Each point's safe withdrawal rate, on the same paths."""
    return Chart("The safe withdrawal rate along the frontier", _along(result, result.outcomes.safe_rate, _RATE))


def weights(result: PlanResult) -> Chart:
    """The points' weights, by risk, with a line at the best one."""
    risks, frontier = _risks(result)[POINTS], result.efficient
    order, x = np.argsort(risks, kind="stable"), axis(chart_text(result.units.risk_label), "%")
    more: dict[str, Any] = {"marked": risks[result.best], "steps": not frontier.problem.limits.convex, "width": 300}
    chart = weight_area(risks[order], frontier.weights[order], result.assets, x, height=_HEIGHT, **more)
    return Chart("Weights along the frontier", chart)


def summary(result: PlanResult) -> PlainTable:
    """The plan's own portfolio beside the frontier's best point."""
    at, outcomes, plan = [0, result.best + 1], result.outcomes, result.study.plan
    held = np.vstack([result.weights, result.efficient.weights[result.best]])
    sure, (named, rest) = f"{100 * plan.confidence:g}% of the paths", largest(held)
    rate = f"The share of the capital that {sure} pay in every year."
    rows = [
        Row(_SUCCESS, outcomes.success[at].tolist(), ".1%" if result.paths <= 1000 else ".2%"),
        *[Row(_RATE, outcomes.safe_rate[at].tolist(), ".2%", tip=rate)] * result.is_plain,
        Row("Median wealth at the end", outcomes.median_ending[at].tolist(), ",.0f", f"in {money(result)}"),
        Row("Wealth at the end of a bad path", outcomes.safe_ending[at].tolist(), ",.0f", f"{sure} have at least this"),
        Row(result.units.risk_label, _risks(result)[at].tolist(), ".1%"),
        Row("Weights"),
    ]
    parts = [(result.assets[i], held[:, i]) for i in np.sort(named)]
    parts += [("Other", held[:, rest].sum(axis=1)), ("Cash", 1 - held.sum(axis=1))]
    rows += [Row(name, part.tolist(), ".1%") for name, part in parts if np.abs(part).max() > 5e-5]
    heads = ["Figure", OWN, BEST]
    frame = pd.DataFrame([[row.title, *row.cells] for row in rows if row.cells], columns=heads)
    return PlainTable("This plan and the best point", frame, heads=heads, rows=rows)


def points(result: PlanResult) -> Table:
    """Each point's outcomes and weights."""
    outcomes, frontier, units = result.outcomes, result.efficient, result.units
    figures = {
        _SUCCESS: (outcomes.success[POINTS], ".1%"),
        _RATE: (outcomes.safe_rate[POINTS], ".2%"),
        "Median wealth at the end": (outcomes.median_ending[POINTS], ",.0f"),
        units.mean_label: (units.mean(frontier.means), ".2%"),
        units.risk_label: (units.risk(frontier.risks), ".2%"),
    }
    held = np.flatnonzero(np.abs(frontier.weights).max(axis=0) > 0)
    figures |= {f"{result.assets[i]} (weight)": (frontier.weights[:, i], ".1%") for i in held}
    columns = {"Point": np.arange(len(frontier.points)) + 1} | {name: values for name, (values, _) in figures.items()}
    return Table("Every point", pd.DataFrame(columns), {name: spec for name, (_, spec) in figures.items()})
