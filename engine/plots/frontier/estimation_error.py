"""The resampled frontier with its band, and the frontiers period by period."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...core.phrases import counted, listing
from ...frontier import landmarks
from ...frontier.resampling import COVERAGE, Resampled
from ...frontier.result import Period
from ...frontier.rounding import rounded
from ...problem import Portfolio, Problem
from ...problem.portfolio import units_of
from ...problem.units import Units
from ..catalogue import Chart, Table
from ..risk_return import frontier_curve, path, risk_return_chart, spot
from ..style import BLUE, GREY, RED, SERIES, Trace, axis, line, translucent
from ..text import number, per_cent
from ..weights import top_holdings_of_each, weight_area
from .titles import span
from .view import FrontierView, Plotted, view_of

_HEIGHT = 400
_HELD = 0.01
"""The least weight that a sentence counts as a holding."""


def needs_resamples(plotted: Plotted) -> str | None:
    return None if view_of(plotted).frontier.resampled else "frontier.resamples"


def needs_periods(plotted: Plotted) -> str | None:
    return None if view_of(plotted).frontier.periods else "frontier.periods"


def _resampled(view: FrontierView) -> Resampled:
    assert view.frontier.resampled is not None
    return view.frontier.resampled


def resampled_curve(view: FrontierView, units: Units) -> Trace:
    problem, weights = view.frontier.problem, _resampled(view).weights
    trace = path(*landmarks.scored(problem, weights, units.compounds), units, "Resampled", RED, customdata=None)
    holdings = top_holdings_of_each(problem.assets, weights)
    return trace | {"text": holdings, "hovertemplate": f"<b>{trace['hovertemplate']}</b><br>%{{text}}"}


def resampled_frontier(plotted: Plotted) -> Chart:
    """Both frontiers on the original estimates, in the band of the bootstrap frontiers; with a split, also after it."""
    view = view_of(plotted)
    units, resampled = view.units, _resampled(view)
    risk, low, high = (resampled.band[name].to_numpy() for name in ("risk", "low", "high"))
    outline = units.risk(np.append(risk, risk[::-1])), units.mean(np.append(low, high[::-1]))
    shading: Trace = {"fill": "toself", "fillcolor": translucent(BLUE, 0.16), "hoverinfo": "skip"}
    traces = [
        line(*outline, f"{COVERAGE:.0%} of bootstrap frontiers", BLUE, 0, **shading),
        frontier_curve(view.frontier, units, "Efficient frontier") | {"customdata": None},
        resampled_curve(view, units),
    ]
    if held_out := view.formulation.out_of_sample:
        for name, weights, colour in (
            ("Efficient", view.frontier.weights, BLUE),
            ("Resampled", resampled.weights, RED),
        ):
            landed = landmarks.scored(held_out.problem, weights)
            traces.append(path(*landed, units, f"{name}, out of sample", colour, dash="dot", mode="lines"))
    return Chart("The resampled frontier", risk_return_chart(traces, units, _HEIGHT, legend_rows=2))


def resampled_weights(plotted: Plotted) -> Chart:
    """The averaged weights, stacked by their expected return."""
    view = view_of(plotted)
    problem, weights = view.frontier.problem, _resampled(view).weights
    means = problem.mean_of(weights)
    order, across = np.argsort(means, kind="stable"), axis(view.units.mean_label, "%")
    area = weight_area(view.units.mean(means[order]), weights[order], problem.assets, across, height=_HEIGHT, width=300)
    return Chart("Weights along the resampled frontier", area)


def resampled_points(plotted: Plotted) -> Table:
    """Every resampled portfolio, with weights rounded so that they keep their sum and their limits."""
    view = view_of(plotted)
    problem, units, weights = view.frontier.problem, view.units, _resampled(view).weights
    means, risks = landmarks.scored(problem, weights)
    figures = {units.mean_label: units.mean(means), units.risk_label: units.risk(risks)}
    if held_out := view.formulation.out_of_sample:
        means, risks = landmarks.scored(held_out.problem, weights)
        figures["Average return out of sample"] = units.mean(means)
        figures[f"{units.measure.label} out of sample"] = units.risk(risks)
    shown = np.array([rounded(row, problem.limits) for row in weights])
    figures |= {f"Weight of {name}": one for name, one in zip(problem.assets, shown.T, strict=True) if one.any()}
    frame = pd.DataFrame({"Rank": np.arange(len(weights)) + 1} | figures)
    return Table("Resampled frontier", frame, dict.fromkeys(figures, ".2%"))


def _ratios(problem: Problem, units: Units, weights: Floats) -> Floats:
    """NaN where a portfolio has no risk."""
    pairs = zip(*landmarks.scored(problem, weights), strict=True)
    return np.array([units.ratio(mean, problem.estimates.risk_free, risk) for mean, risk in pairs], dtype=float)


def resampled_sentence(view: FrontierView) -> str:
    """How wide the band is, how the averaged weights differ, and how they fared after a split."""
    frontier, units, resampled = view.frontier, view.units, _resampled(view)
    middle = resampled.band.iloc[len(resampled.band) // 2]
    blocks = f", drawn in blocks of {resampled.block:,} returns," * (resampled.block > 1)
    told = (
        f"Where the {units.risk_name} is {per_cent(units.risk(middle['risk']))}, {COVERAGE:.0%} of the frontiers of "
        f"{counted(resampled.draws, 'bootstrap sample')}{blocks} expect a return of "
        f"{per_cent(units.mean(middle['low']))} to {per_cent(units.mean(middle['high']))}: that range is luck alone."
    )
    ratios = _ratios(frontier.problem, units, resampled.weights)
    if frontier.max_ratio is None or np.isnan(ratios).all():
        return told
    pair = np.array([resampled.weights[np.nanargmax(ratios)], frontier.max_ratio.vector])
    held, (own, plain) = (np.abs(pair) >= _HELD).sum(axis=1), _ratios(frontier.problem, units, pair)
    told += (
        f" The resampled portfolio with the highest {_ratio_name(units)} holds {counted(int(held[0]), 'asset')} at "
        f"{_HELD:.0%} or more, against {held[1]} for the efficient one. In sample its ratio is {number(own, 3)} "
        f"against {number(plain, 3)}"
    )
    if (held_out := view.formulation.out_of_sample) is None:
        return f"{told}."
    own, plain = _ratios(held_out.problem, units, pair)
    return f"{told}; out of sample it was {number(own, 3)} against {number(plain, 3)}."


def _ratio_name(units: Units) -> str:
    return units.ratio_label.replace("Return", "return", 1)


def _title(period: Period) -> str:
    return span(period.start, period.end)


def period_frontiers(plotted: Plotted) -> Chart:
    """Each period's own frontier with its tangency portfolio, and the frontier of all the dates."""
    view = view_of(plotted)
    unclickable: Trace = {"customdata": None}
    traces = [frontier_curve(view.frontier, view.units, "All periods", GREY, width=2, dash="dash") | unclickable]
    for position, period in enumerate(view.frontier.periods):
        frontier, title, colour = period.frontier, _title(period), SERIES[position % len(SERIES)]
        units = units_of(frontier.problem)
        traces.append(frontier_curve(frontier, units, title, colour, width=2, legendgroup=title) | unclickable)
        if best := frontier.max_ratio:
            name = f"{units.titles['max_ratio']}, {title}"
            traces.append(spot(best.mean, best.risk, units, name, colour, "star", showlegend=False, legendgroup=title))
    return Chart("Frontiers by period", risk_return_chart(traces, view.units, _HEIGHT + 40))


def _largest(portfolio: Portfolio) -> str:
    weights = portfolio.weights[np.abs(portfolio.vector) >= _HELD].sort_values(key=np.abs, ascending=False)
    return listing((f"{name} {per_cent(weight, 0)}" for name, weight in weights.items()), 4)


def _carried_over(earlier: Period, later: Period) -> float:
    """The ratio that one period's tangency portfolio had in another."""
    best, problem = earlier.frontier.max_ratio, later.frontier.problem
    return np.nan if best is None else float(_ratios(problem, units_of(problem), best.vector[None])[0])


def period_table(plotted: Plotted) -> Table:
    """Each period's lowest risk and its tangency portfolio, and how that portfolio fared in the next period."""
    view = view_of(plotted)
    periods, ratio, risk = view.frontier.periods, _ratio_name(view.units), view.units.risk_name
    rows = []
    for period, following in zip(periods, [*periods[1:], None], strict=True):
        units, best = units_of(period.frontier.problem), period.frontier.max_ratio
        rows.append(
            {
                "Period": _title(period),
                f"Lowest {risk}": units.risk(period.frontier.min_risk.risk),
                f"Highest {ratio}": _carried_over(period, period),
                "Its expected return": units.mean(best.mean) if best else np.nan,
                f"Its {risk}": units.risk(best.risk) if best else np.nan,
                "Its ratio in the next period": _carried_over(period, following) if following else np.nan,
                "Its largest holdings": _largest(best) if best else None,
            }
        )
    frame = pd.DataFrame(rows)
    return Table("Periods", frame, dict(zip(frame.columns[1:6], (".2%", ".3f", ".2%", ".2%", ".3f"), strict=True)))


def period_sentence(view: FrontierView) -> str:
    """How far the frontier moved, and what one period's tangency portfolio was worth in the next."""
    periods, units = view.frontier.periods, view.units
    lowest = [units_of(period.frontier.problem).risk(period.frontier.min_risk.risk) for period in periods]
    told = (
        f"Over {counted(len(periods), 'period')}, the lowest {units.risk_name} ran from {per_cent(min(lowest))} to "
        f"{per_cent(max(lowest))}."
    )
    adjoining = [(one, after) for one, after in pairwise(periods) if one.end == after.start]
    ratios = np.array([(_carried_over(one, one), _carried_over(one, after)) for one, after in adjoining])
    if not len(ratios) or not len(ratios := ratios[~np.isnan(ratios).any(axis=1)]):
        return told
    own, later = ratios.mean(axis=0)
    return (
        f"{told} A period's tangency portfolio (its star) had on average a {_ratio_name(units)} of {number(own, 3)} "
        f"there, and of {number(later, 3)} in the period after it."
    )
