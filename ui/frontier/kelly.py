"""The sentence under the chart of CAGR: what the growth-optimal portfolio is here, and what it costs."""

import numpy as np

from engine.frontier.comparison import figures
from engine.plots.frontier.view import FrontierView
from engine.plots.text import per_cent
from engine.problem import Portfolio
from engine.problem.growth import growth_of, growth_of_assets

from ..widgets import show


def draw(view: FrontierView) -> None:
    if view.kelly and view.kelly.warning:
        show.warnings([view.kelly.warning])
    if best := view.notable.get("max_growth"):
        show.sentence(f"{_drag(view, best)}; {_shape(view, best)}.")
    if view.cagr and (notes := [*_basis(view), *_ruin(view)]):
        show.note(" ".join(notes))


def _drag(view: FrontierView, best: Portfolio) -> str:
    units = view.compound_units(view.formulation.history)
    steady, grown = units.mean(best.mean), units.mean(best.growth)
    drawdown = figures(view.frontier.problem, view.formulation.history, view.units, best.vector).max_drawdown
    found = "" if best.status == "optimal" else ", as far as a search found it,"
    span = units.mean_span + " in sample" * bool(view.formulation.out_of_sample)
    fall = "" if drawdown is None else f", with a max drawdown of {per_cent(drawdown)}"
    return (
        f"The growth-optimal (Kelly) portfolio{found} compounds at {per_cent(grown)} {span} ({per_cent(steady)} "
        f"before volatility drag){fall}"
    )


def _shape(view: FrontierView, best: Portfolio) -> str:
    frontier = view.frontier
    problem, top = frontier.problem, frontier.points[int(frontier.means.argmax())]
    if top.mean > best.mean and top.growth < best.growth - 1e-6 * problem.mean_scale:
        return "beyond it, more risk brings less growth"
    if problem.plain.top[0] > top.mean + 1e-6 * problem.mean_scale:
        return "the frontier ends before it bends down"
    held, place = np.flatnonzero(np.abs(best.vector) > 5e-5), "it is at the top end"
    if len(held) == 1 and (problem.limits.lower >= 0).all():
        place = f"it is {problem.assets[held[0]]} alone, at the top end, as is common with long-only weights"
    return f"{place}: to see the curve bend down, raise Max invested, under More constraints, and Max weight"


def _basis(view: FrontierView) -> list[str]:
    """Where the chart's CAGR is not what happened, which the table's is."""
    estimates, history = view.frontier.problem.estimates, view.fitted_history
    if estimates.scenarios is None:
        return ["Assumptions have no history, so growth is approximated as expected return less half the variance."]
    if history is None:
        return ["Growth is over the simulated scenarios, as if the horizon were repeated many times."]
    returns = history.returns.to_numpy()
    if returns.shape == estimates.scenarios.shape and np.allclose(returns, estimates.scenarios, rtol=0, atol=1e-12):
        return []
    return [
        "The chart and this sentence compound the past returns moved to your estimates of expected return. The "
        "table's CAGR is what happened, so the two differ."
    ]


def _ruin(view: FrontierView) -> list[str]:
    estimates = view.frontier.problem.estimates
    growths = np.append(growth_of(view.frontier.weights, estimates), growth_of_assets(estimates))
    told = "A portfolio or asset that loses everything in one period compounds at -100%, which is off the chart."
    return [told] if growths.min() <= -1 else []
