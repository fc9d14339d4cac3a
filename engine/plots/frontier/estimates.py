"""The expected return and the risk of each point and of each asset, and Black-Litterman's prior."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from ...core.arrays import Floats
from ...estimates import Blend, Sample, prior_and_posterior
from ...frontier import landmarks
from ...frontier.rounding import rounded
from ...problem import Problem
from ..black_litterman import prior_against_posterior
from ..catalogue import Chart, Table
from .titles import status
from .view import FrontierView, Plotted, view_of


def points(plotted: Plotted) -> Table:
    """Every point of the frontier, with weights rounded so that they keep their sum and their limits."""
    view = view_of(plotted)
    frontier, problem = view.frontier, view.frontier.problem
    weights = np.array([rounded(row, problem.limits) for row in frontier.weights])
    held = {f"Weight of {name}": one for name, one in zip(problem.assets, weights.T, strict=True) if one.any()}
    figures = _in_and_out_of_sample(view, partial(landmarks.scored, weights=frontier.weights))
    if problem.estimates.mean_doubt is not None:
        figures[f"Robust return ({view.units.mean_span})"] = view.units.mean(problem.counted_mean_of(frontier.weights))
    figures |= held
    described = {"Point": np.arange(len(weights)) + 1, "Status": [status(point) for point in frontier.points]}
    return Table("Frontier", pd.DataFrame(described | figures), dict.fromkeys(figures, ".2%"))


def assets(plotted: Plotted) -> Table:
    """Each asset's expected return and risk."""
    view = view_of(plotted)
    names = view.frontier.problem.assets
    figures = _in_and_out_of_sample(view, landmarks.each_asset)
    return Table("Estimates", pd.DataFrame({"Asset": names} | figures), dict.fromkeys(figures, ".2%"))


def _in_and_out_of_sample(view: FrontierView, score: Callable[[Problem], tuple[Floats, Floats]]) -> dict[str, Floats]:
    units = view.units
    means, risks = score(view.frontier.problem)
    figures = {units.mean_label: units.mean(means), units.risk_label: units.risk(risks)}
    if held_out := view.formulation.out_of_sample:
        means, risks = score(held_out.problem)
        figures["Average return out of sample"] = units.mean(means)
        figures[f"{units.measure.label} out of sample"] = units.risk(risks)
    return figures


def needs_black_litterman(plotted: Plotted) -> str | None:
    view = view_of(plotted)
    blended = view.result and view.fitted_history and view.result.study.estimates.mean == "black_litterman"
    return None if blended else "a study with Black-Litterman means, on a history"


def blend_of(view: FrontierView) -> Blend:
    result, history, risk_free = view.result, view.fitted_history, view.frontier.problem.estimates.risk_free
    assert result is not None and history is not None
    return prior_and_posterior(Sample.of(history, result.study.estimates, risk_free, result.source.market_caps))


def prior_beside_posterior(plotted: Plotted, *, _blend: Blend | None = None) -> Chart:
    """Black-Litterman's expected returns before and after the views."""
    return Chart("Prior and posterior", prior_against_posterior(_blend or blend_of(view_of(plotted))))
