"""A frontier's assets and portfolios, regressed on the factors over the dates that it was estimated on."""

from functools import partial

import numpy as np

from ...core.errors import StudyError
from ...factors import FactorProfile
from ...study.factors import AssetRegressions
from .. import factors as parts
from ..catalogue import Chart, Entry, Table, known
from .view import EQUAL, MINE, Choice, Plotted, view_of


def regressions_of(plotted: Plotted) -> AssetRegressions | None:
    return None if (result := view_of(plotted).result) is None else result.regressions


def lacks(plotted: Plotted, rolling: bool = False) -> str | None:
    found = regressions_of(plotted)
    return parts.lacks(found.window if found else None, rolling)


def profile_of(plotted: Plotted, *, portfolio: Choice = None, asset: str | None = None) -> FactorProfile:
    """`portfolio` may also be "Equal weight" or "My portfolio"."""
    view, found = view_of(plotted), regressions_of(plotted)
    assert found is not None
    if asset is not None:
        if portfolio is not None:
            raise StudyError("Name a portfolio or an asset, and not both.")
        assets = view.frontier.problem.assets
        return found.profile(known("asset", asset, assets), np.array([name == asset for name in assets], dtype=float))
    if isinstance(portfolio, str) and portfolio in (EQUAL, MINE):
        return found.profile(portfolio, view.marked[known("portfolio", portfolio, view.marked)])
    title, selected = view_of(view, portfolio).selected
    return found.profile(title, selected.vector)


def rolling(
    plotted: Plotted, *, portfolio: Choice = None, asset: str | None = None, window: int | None = None
) -> Chart:
    """The loadings over a window of periods that ends on each date."""
    return parts.rolling(profile_of(plotted, portfolio=portfolio, asset=asset), window)


def exposures(plotted: Plotted) -> Table:
    """Each asset's loadings, alpha and R²."""
    found = regressions_of(plotted)
    assert found is not None and found.exposures is not None
    paired = found.window.paired
    return parts.exposures_table("Asset", paired.names, found.exposures, [paired.periods.per_year])


PLOTS = {
    "factor_loadings": parts.entry(parts.loadings, profile_of, lacks),
    "factor_attribution": parts.entry(parts.attribution, profile_of, lacks),
    "rolling_loadings": Entry(rolling, partial(lacks, rolling=True)),
}
TABLES = {"factor_loadings": parts.entry(parts.table, profile_of, lacks), "exposures": Entry(exposures, lacks)}
