"""The allocation rules as points beside the frontier, and the clusters that some of them build on."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...allocation import RulePoints, rules_on
from ...core.errors import DataError
from ...market import yahoo
from ...problem.units import Units
from ..catalogue import Chart, Table
from ..clusters import MOST_CLUSTERED, Clusters, clustered_map, dendrogram
from ..risk_return import named_spots
from ..style import PURPLE, Trace
from .view import FrontierView, Plotted, view_of

MarketCaps = tuple[Mapping[str, float] | None, tuple[str, ...]]
"""Capitalisations, and why they could not be fetched."""


def market_caps(view: FrontierView) -> MarketCaps:
    """Yahoo's are fetched here if the study names them and the frontier itself did not need them."""
    if view.result is None:
        return None, ()
    source, data = view.result.source, view.result.study.data
    if source.market_caps is not None or data.market_caps != "yahoo" or view.fitted_history is None:
        return source.market_caps, ()
    try:
        return yahoo.fetch_market_caps(source.assets, currency=data.currency), ()
    except DataError as error:
        return None, (f"Black-Litterman is not shown. {error}",)


def points_of(view: FrontierView, fetched: MarketCaps | None = None) -> RulePoints:
    caps, failure = fetched or market_caps(view)
    settings = None if view.result is None else view.result.study.estimates
    found = rules_on(view.frontier.problem, view.fitted_history, settings, caps)
    return replace(found, notes=(*found.notes, *failure))


def spots(found: RulePoints, units: Units) -> Trace:
    means, risks = np.array(
        [(point.growth if units.compounds else point.mean, point.risk) for point in found.portfolios.values()]
    ).T
    named = named_spots(list(found.portfolios), means, risks, units, "Other rules (hover for names)", PURPLE)
    # The rules lie too close together for labels.
    return named | {"mode": "markers", "marker": {"symbol": "hexagon", "size": 13, "color": PURPLE, "opacity": 0.85}}


def table(plotted: Plotted, *, _rules: RulePoints | None = None) -> Table:
    """The expected return, risk and weights of risk parity and the other allocation rules."""
    view = view_of(plotted)
    units = view.units
    figures = {
        name: {units.mean_label: units.mean(point.mean), units.risk_label: units.risk(point.risk)}
        | {f"Weight of {asset}": weight for asset, weight in zip(point.assets, point.vector, strict=True)}
        for name, point in (_rules or points_of(view)).portfolios.items()
    }
    frame = pd.DataFrame.from_dict(figures, orient="index").fillna(0.0)
    return Table("Other rules", frame.reset_index(names="Rule"), dict.fromkeys(frame.columns, ".2%"))


def clusters_of(view: FrontierView, linkage: str = "ward", count: int | None = None) -> Clusters:
    """Of the first 500 assets, by the estimated covariance."""
    estimates = view.frontier.problem.estimates
    shown = estimates.subset(np.arange(min(len(estimates.assets), MOST_CLUSTERED)))
    return Clusters.of(shown.covariance_frame(), linkage, count)


def correlations(plotted: Plotted, *, linkage: str = "ward", clusters: int | None = None) -> Chart:
    """The estimated correlations of the first 500 assets, with each cluster framed."""
    return clustered_map(clusters_of(view_of(plotted), linkage, clusters))


def tree(plotted: Plotted, *, linkage: str = "ward", clusters: int | None = None) -> Chart:
    """The dendrogram of the first 500 assets, with the clusters that HERC and NCO find."""
    return dendrogram(clusters_of(view_of(plotted), linkage, clusters))
