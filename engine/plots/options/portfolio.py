"""What options do to one portfolio's returns."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.phrases import percent
from ...frontier.landmarks import notable
from ...frontier.rounding import rounded
from ...problem import Portfolio
from ...scenarios.outcomes import Outcomes
from ...study.kinds.options import OptionsResult
from ..catalogue import Chart, Table, known
from ..returns import histogram
from ..selection import select
from ..style import BLUE, ORANGE, axis, dots, figure, line, rule, translucent
from ..text import chart_text, per_cent

WITH, WITHOUT = "With options", "Without options"
LEAST_HELD = 1e-6
_COLOURS = {WITH: BLUE, WITHOUT: ORANGE}
_MOST_DOTS = 2048


def selected(result: OptionsResult, portfolio: int | str) -> tuple[str, Portfolio]:
    return select(portfolio, result.frontier.points, notable(result.frontier), result.units.titles)


def compared(result: OptionsResult, portfolio: int | str, versus: str) -> dict[str, Outcomes]:
    """Without its options it holds its `own_assets`, or is the `efficient` portfolio nearest in expected return."""
    scenario_set, plain, held = result.scenario_set, result.without_options, selected(result, portfolio)[1]
    rivals = {"own_assets": scenario_set.stripped(held.vector)}
    if plain is not None and plain.points:
        rivals["efficient"] = plain.points[int(np.abs(plain.means - held.mean).argmin())].vector
    rows = {WITHOUT: rivals[known("comparison", versus, rivals)], WITH: held.vector}
    if scenario_set.in_options(held.vector) <= LEAST_HELD:
        rows = {WITHOUT: held.vector}
    returns_of, confidence = scenario_set.estimates.returns_of, result.study.risk.confidence
    return {title: Outcomes.of(returns_of(row), confidence) for title, row in rows.items()}


def distribution(result: OptionsResult, *, portfolio: int | str = "min_risk", versus: str = "own_assets") -> Chart:
    """Histograms on the same bins, with VaR dotted and CVaR dashed. The last bin takes the best half per cent too."""
    both = compared(result, portfolio, versus)
    every = np.concatenate([each.returns for each in both.values()])
    top = float(np.quantile(every, 0.995))
    edges = np.histogram_bin_edges(np.minimum(every, top), 60)
    traces, rules = [], []
    for name, each in both.items():
        colour = _COLOURS[name]
        traces.append(histogram(np.minimum(each.returns, top), name, translucent(colour, 0.55), edges))
        for measure, loss, dash in [("VaR", each.var, "dot"), ("CVaR", each.cvar, "dash")]:
            label = f"{measure} {percent(each.confidence)}: {per_cent(loss)}"
            traces.append(line([None], [None], label, colour, dash=dash))
            rules.append(rule(x=-loss, colour=colour, dash=dash))
    x, y = axis(f"Return ({result.units.span})", "%"), axis("Share of scenarios", "%")
    legend = {"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(0,0,0,0)"}
    layout: dict[str, Any] = {"barmode": "overlay", "shapes": rules, "legend": legend, "legend_rows": 0}
    return Chart("Distribution of returns", figure(traces, x, y, title="How its returns are spread", **layout))


def against_index(
    result: OptionsResult, *, portfolio: int | str = "min_risk", versus: str = "own_assets", _most: int = _MOST_DOTS
) -> Chart:
    """The portfolio's return against the index's, with a dot for each scenario, or for each of the first."""
    index = result.scenario_set.returns_of_series(result.scenario_set.index)
    name = chart_text(result.source.market("A simulation").title_of(result.scenario_set.index))
    hover = f"{name} %{{x:.1%}}, portfolio %{{y:.1%}}"
    traces = [
        dots(index[:_most], each.returns[:_most], title, translucent(_COLOURS[title], 0.55), 4, hovertemplate=hover)
        for title, each in compared(result, portfolio, versus).items()
    ]
    x, y = axis(f"Return of {name} {result.units.span}", "%"), axis("Return of the portfolio", "%")
    legend = {"x": 0.02, "y": 1, "itemsizing": "constant", "bgcolor": "rgba(0,0,0,0)"}
    heading = f"Against {name}" + f", in {_most:,} scenarios" * (_most < len(index))
    chart = figure(traces, x, y, title=heading, legend=legend, legend_rows=0, hovermode="closest")
    return Chart("Against the index", chart)


def outcomes(result: OptionsResult, *, portfolio: int | str = "min_risk", versus: str = "own_assets") -> Table:
    """The expected return and the losses, with and without options."""
    columns = ["Expected return", "VaR", "CVaR", "Worst return", "Chance of a loss"]
    rows = [
        (title, each.mean, each.var, each.cvar, each.worst, each.chance_of_loss)
        for title, each in compared(result, portfolio, versus).items()
    ]
    tips = dict.fromkeys(["VaR", "CVaR"], "A loss, so below zero it is a gain.")
    return Table("Outcomes", pd.DataFrame(rows, columns=["Portfolio", *columns]), dict.fromkeys(columns, ".1%"), tips)


def weights(result: OptionsResult, *, portfolio: int | str = "min_risk") -> Table:
    """What the portfolio holds, largest first, rounded within its limits."""
    title, held = selected(result, portfolio)
    frame = pd.DataFrame({"Asset": result.assets, "Weight": rounded(held.vector, result.frontier.problem.limits)})
    frame = frame.query("Weight != 0").sort_values("Weight", ascending=False)
    return Table(f"Weights of {title}", frame, {"Weight": ".2%"})
