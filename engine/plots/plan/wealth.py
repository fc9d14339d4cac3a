"""What became of the plan's own portfolio: by year, and by start."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Floats, Ints
from ...planning.wealth import schedule
from ...study.kinds.plan import PlanResult
from ..catalogue import Chart, Table
from ..plain_table import PlainTable
from ..style import BLUE, GREEN, RED, Trace, axis, figure, line, rule, translucent

_WORST_SHOWN = 10
_MONEY = {"exponentformat": "B", "hoverformat": ",.0f", "rangemode": "tozero"}
_NAMES = {5: "5th percentile", 25: "25th percentile", 50: "Median", 75: "75th percentile", 95: "95th percentile"}


def money(result: PlanResult) -> str:
    return "today's money" if result.has_inflation else "nominal money"


def sole_withdrawal(result: PlanResult) -> float | None:
    """Its yearly amount, if the plan has just one."""
    amounts = [-flow.annual_amount for flow in result.study.plan.flows if flow.annual_amount < 0]
    return amounts[0] if len(amounts) == 1 else None


def worst_first(result: PlanResult) -> Ints:
    """The paths, by the withdrawals that they could pay; or, without any, by what they ended with."""
    each = result.each_path
    return np.lexsort([each.wealth[:, -1], np.nan_to_num(each.multiple), each.succeeded])


def fan(result: PlanResult) -> Chart:
    """Percentiles of wealth in each year, and the run of history that did worst."""
    wealth, plan = result.percentiles, result.study.plan
    years = np.arange(plan.years + 1)

    def band(low: int, high: int, opacity: float) -> list[Trace]:
        name, edge = f"{high - low}% of paths", {"legendgroup": str(low)}
        hover = {level: {"hovertemplate": f"{_NAMES[level]}: %{{y:,.0f}}<extra></extra>"} for level in (low, high)}
        filled = {"fill": "tonexty", "fillcolor": translucent(BLUE, opacity)}
        return [
            line(years, wealth[low], _NAMES[low], BLUE, 0) | edge | hover[low] | {"showlegend": False},
            line(years, wealth[high], f"Middle {name}", BLUE, 0) | edge | hover[high] | filled,
        ]

    traces = [*band(5, 95, 0.16), *band(25, 75, 0.28), line(years, wealth[50], "Median", BLUE, 3)]
    if result.starts:
        worst = worst_first(result)[0]
        traces.append(line(years, result.each_path.wealth[worst], f"Worst start, {result.starts[worst]}", RED))
    if plan.goal:
        traces.append(line(years[[0, -1]], [plan.goal] * 2, "Goal", GREEN, 1.5, "dash"))
    x, y = axis("Years from today"), axis(f"Wealth, in {money(result)}") | _MONEY
    return Chart("Wealth by year", figure(traces, x, y, legend_rows=2, height=380, hovermode="x unified"))


def by_year(result: PlanResult) -> Table:
    """Each year's flows, the share of the paths that had run out by its end, and the percentiles of wealth then."""
    flows, each = schedule(result.study.plan), result.each_path
    net, years = flows.paid_in - flows.taken_out, np.arange(1, result.study.plan.years + 1)
    ran_out = np.bincount(each.ran_out, minlength=len(years) + 1)[1:].cumsum() / result.paths
    columns: dict[str, Any] = {"Year": years, "Indexed flows": net[0]}
    columns |= {"Fixed flows (nominal)": net[1]} if net[1].any() else {}
    columns |= {"Ran out": ran_out} | {_NAMES[level]: wealth[1:] for level, wealth in result.percentiles.items()}
    tips = {name: f"Of wealth at the end of the year, in {money(result)}." for name in _NAMES.values()} | {
        "Indexed flows": "Contributions less withdrawals, of those that rise with inflation.",
        "Fixed flows (nominal)": "Contributions less withdrawals, of those that do not. They buy less each year.",
        "Ran out": "The share of the paths that had missed a withdrawal by then.",
    }
    formats = dict.fromkeys(list(columns)[1:], ",.0f") | {"Ran out": ".1%"}
    return Table(f"Year by year, in {money(result)}", pd.DataFrame(columns), formats, tips)


def _affordable(result: PlanResult) -> tuple[str, Floats, float, str] | None:
    """What each path could have paid: a heading, the figures, what was planned, and their format."""
    if np.isnan(multiple := result.each_path.multiple).all():
        return None
    if amount := sole_withdrawal(result):
        return "Could have paid a year", amount * multiple, amount, ",.0f"
    return "Share of withdrawals it could pay", multiple, 1.0, ".0%"


def by_start(result: PlanResult) -> Chart:
    """The greatest withdrawals that each run of history could pay, with the plan's other flows and its goal."""
    each, left = result.each_path, f"Left at the end, in {money(result)}"
    title, values, planned, spec = _affordable(result) or (left, each.wealth[:, -1], result.study.plan.goal, ",.0f")
    starts, bars = np.array(result.starts), []
    for name, colour, chosen in (("Succeeded", BLUE, each.succeeded), ("Failed", RED, ~each.succeeded)):
        if chosen.any():
            bar = {"type": "bar", "name": name, "x": starts[chosen].tolist(), "y": values[chosen]}
            bars.append(bar | {"marker": {"color": colour, "line": {"width": 0}}})
    x = axis("Start", type="linear" if result.drawn.steps_a_year == 1 else "date")
    y = axis(title, "%") if spec.endswith("%") else axis(title) | _MONEY
    chart = figure(bars, x, y, legend_rows=1, showlegend=True, barmode="overlay", shapes=[rule(y=planned)])
    return Chart("Each start in history", chart)


def worst_starts(result: PlanResult) -> Table:
    """The ten worst starting years. Of several starts in one year, the worst stands for it."""
    each, of_year = result.each_path, dict[str, int]()
    for path in worst_first(result).tolist():
        of_year.setdefault(result.starts[path][:4], path)
    worst = list(of_year.values())[:_WORST_SHOWN]
    outcomes = [
        f"Ran out in year {each.ran_out[i]}" if each.ran_out[i] else "Lasted" if each.succeeded[i] else "Below the goal"
        for i in worst
    ]
    columns: dict[str, Any] = {"Start": [result.starts[i] for i in worst], "Outcome": outcomes}
    figures = {f"Left at the end, in {money(result)}": (each.wealth[:, -1], ",.0f")}
    if affordable := _affordable(result):
        title, values, _, spec = affordable
        figures[title] = values, spec
    if result.is_plain:
        figures["Greatest withdrawal rate"] = each.rate, ".2%"
    columns |= {name: values[worst] for name, (values, _) in figures.items()}
    formats = {name: spec for name, (_, spec) in figures.items()}
    return PlainTable.of(Table("The worst starts", pd.DataFrame(columns), formats), ["", *formats.values()])
