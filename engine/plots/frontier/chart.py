"""The efficient frontier with all that is drawn around it, and the weights along it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...allocation import RulePoints
from ...core.errors import StudyError
from ...core.phrases import suggestion
from ...frontier import landmarks
from ...problem.growth import approximate_growth
from .. import risk_return
from ..catalogue import Chart
from ..risk_return import asset_spots, frontier_curve, links, marked_spot, path, remembered, spot
from ..style import BENCHMARK, BLUE, EQUAL_WEIGHT, FAINT, GREY, MINE_COLOUR, ORANGE, PURPLE, Trace, dots, line
from ..weights import top_holdings
from . import compared, estimation_error, rules
from .titles import short
from .view import EQUAL, MINE, Choice, FrontierView, Plotted, view_of

EXTRAS = ("benchmark", "random_portfolios", "other_rules")
_HEIGHT = 400
_EX_POST, _LINE = "Ex-post frontier", "Capital allocation line"
_LOOKS = {
    "max_ratio": (BLUE, "star", 16),
    "min_risk": (BLUE, "diamond", 12),
    "max_utility": (BLUE, "triangle-up", 13),
    "max_growth": (BLUE, "hexagram", 15),
    EQUAL: (EQUAL_WEIGHT, "square", 10),
    MINE: (MINE_COLOUR, "cross", 14),
}
_LABELS = {"Maximum growth": "Max growth (Kelly)"}
_inefficient_branch = remembered(landmarks.inefficient_branch)


def frontier(
    plotted: Plotted,
    *,
    portfolio: Choice = None,
    also: str | Collection[str] = (),
    compare: compared.Others = (),
    cagr: bool = False,
    _compared: Sequence[compared.Compared] = (),
    _rules: RulePoints | None = None,
) -> Chart:
    """The frontier, the assets, the capital allocation line and the marked portfolios. `also` takes `EXTRAS`.

    `cagr` draws all against compound growth in place of expected return, and marks the Kelly portfolio.
    """
    view = view_of(plotted, portfolio)
    if not isinstance(cagr, bool | np.bool_):
        raise StudyError("cagr is True or False.")
    view = replace(view, cagr=True) if cagr else view
    curves = [other.curve for other in _compared or compared.beside(view, compare)]
    extras = _extras(view, also if isinstance(also, list | tuple | set) else [str(also)], _rules)
    traces = [*extras, *curves, *_frontiers(view), *_landmarks(view), _ring(view)]
    # With cash or with assumptions, the line is seen to start from the risk-free rate.
    from_zero = view.risky_only is not None or view.frontier.problem.estimates.scenarios is None
    legend_rows = 2 if view.formulation.out_of_sample else 1
    figure = risk_return.risk_return_chart(
        traces, view.chart_units, _HEIGHT, beyond=(_EX_POST, _LINE), from_zero=from_zero, legend_rows=legend_rows
    )
    return Chart("The efficient frontier", figure)


def weights(plotted: Plotted, *, portfolio: Choice = None) -> Chart:
    """The weights stacked by expected return, with a line at the selected portfolio."""
    view = view_of(plotted, portfolio)
    figure = risk_return.frontier_weights(view.frontier, view.units, view.selected[1].mean, _HEIGHT)
    return Chart("Weights along the frontier", figure)


def benchmark(view: FrontierView) -> Trace | None:
    formulation = view.formulation
    if view.result is None or formulation.history is None:
        return None
    found = landmarks.benchmark_spot(
        formulation.problem, formulation.history, formulation.simulated_benchmark, view.cagr
    )
    market = view.result.source.market("A benchmark")
    return found and spot(*found, view.chart_units, market.title_of(str(market.benchmark)), BENCHMARK, "x", 11)


def _extras(view: FrontierView, wanted: Collection[str], known_rules: RulePoints | None) -> Iterator[Trace]:
    problem, units = view.frontier.problem, view.chart_units
    if unknown := [str(name) for name in wanted if name not in EXTRAS]:
        raise StudyError(f'The chart cannot also show "{unknown[0][:40]}". {suggestion(unknown[0], EXTRAS)}')
    if "other_rules" in wanted and (found := known_rules or rules.points_of(view)).portfolios:
        yield rules.spots(found, units)
    if "random_portfolios" in wanted:
        means, risks = landmarks.scored(problem, landmarks.random_portfolios(problem), view.cagr)
        yield dots(units.risk(risks), units.mean(means), "Random portfolios", FAINT, 3, hoverinfo="skip")
    if "benchmark" in wanted:
        if (trace := benchmark(view)) is None:
            raise StudyError("There is no benchmark to show. It needs a study whose benchmark covers 90% of its dates.")
        yield trace


def _frontiers(view: FrontierView) -> Iterator[Trace]:
    own, units, held_out = view.frontier, view.chart_units, view.formulation.out_of_sample
    risky = view.risky_only or own
    if risky.problem.estimates.scenarios is None and risky.problem.convex and risky.problem.limits.budget[0] >= 1:
        means, risks = _inefficient_branch(risky.problem)
        means = approximate_growth(means, risks) if view.cagr else means
        if len(means) > 1:
            style: Trace = {"dash": "dash", "mode": "lines", "customdata": None, "legendrank": 4}
            yield path(means, risks, units, "Inefficient branch", GREY, **style)
    if view.risky_only:
        yield frontier_curve(risky, units, "Risky assets only", GREY, width=2, legendrank=2) | {"customdata": None}
    if own.resampled:  # Beneath the frontier and without a hover, so that a click still selects an efficient point.
        quiet = {"legendrank": 2, "hoverinfo": "skip", "hovertemplate": None}
        yield estimation_error.resampled_curve(view, units) | quiet
    yield frontier_curve(own, units, "In sample" if held_out else "Efficient frontier", legendrank=1)
    later = view.out_of_sample_units
    if held_out:
        means, risks = landmarks.scored(held_out.problem, own.weights, view.cagr)
        landed = path(means, risks, later, "Out of sample", ORANGE, links=links(own), width=3, legendrank=2)
        yield landed | ({"mode": "lines"} if len(means) > 2 and links(own).all() else {})
    if view.result and view.result.ex_post:
        style = {"width": 1.5, "dash": "dash", "mode": "lines", "legendrank": 3}
        yield frontier_curve(view.result.ex_post, later, _EX_POST, GREY, **style) | {"customdata": None}


def _landmarks(view: FrontierView) -> Iterator[Trace]:
    problem, units = view.frontier.problem, view.chart_units
    yield asset_spots(problem.assets, *landmarks.each_asset(problem, view.cagr), units)
    # Cash has a tracking error of its own, so mixing it in gives no straight line.
    # And Omega's line starts from its hurdle, where there is nothing to hold.
    risk_free = problem.estimates.risk_free
    straight = not problem.risk.needs_benchmark and problem.risk.ratio_base(risk_free) == risk_free
    if (tangency := view.notable.get("max_ratio")) and straight and not view.formulation.out_of_sample:
        means, risks = landmarks.allocation_line(problem, tangency, view.cagr)
        yield line(units.risk(risks), units.mean(means), _LINE, PURPLE, 1.5, "dot", hoverinfo="skip")
    names = {title: name for name, title in view.titles.items()}
    title, selected = view.selected
    marked = view.marked | ({title: selected.vector} if title in names else {})
    for title, held in marked.items():
        alike = [other for other, its in marked.items() if np.abs(its - held).max() < 5e-4]
        label = " = ".join(_LABELS.get(one) or short(one) for one in alike) if title == alike[0] else ""
        mean, risk = landmarks.spot_of(problem, held, view.cagr)
        look, holdings = _LOOKS[names.get(title, title)], top_holdings(problem.assets, held)
        yield marked_spot(mean, risk, units, title, label, look, holdings, customdata=[names.get(title, -1)])


def _ring(view: FrontierView) -> Trace:
    """Round the selected portfolio, with a line to where it landed out of sample."""
    selected = view.selected[1]
    heights = [view.chart_units.mean(selected.growth if view.cagr else selected.mean)]
    risks = [selected.risk]
    if held_out := view.formulation.out_of_sample:
        height, risk = landmarks.spot_of(held_out.problem, selected.vector, view.cagr)
        heights.append(view.out_of_sample_units.mean(height))
        risks.append(risk)
    ring: Trace = {"mode": "lines+markers", "hoverinfo": "skip", "showlegend": False}
    ring["marker"] = {"symbol": "circle-open", "size": 22, "color": ORANGE, "line": {"width": 2}}
    x, y = view.units.risk(np.array(risks)), np.array(heights)
    return line(x, y, "Selected", ORANGE, 1, unselected={"marker": {"opacity": 1}}, **ring)
