"""The charts and tables of a frontier with options."""

from ...study.kinds.options import OptionsResult
from ..catalogue import Catalogue, Entry
from . import diagnostics, overview, portfolio

CATALOGUE = Catalogue[OptionsResult](
    plots={
        "frontier": Entry(overview.frontiers),
        "weights": Entry(overview.weights),
        "distribution": Entry(portfolio.distribution),
        "against_index": Entry(portfolio.against_index),
        "lagged_levels": Entry(diagnostics.lagged_levels),
        "lagged_changes": Entry(diagnostics.lagged_changes),
        "paths": Entry(diagnostics.paths),
        "sampling_error": Entry(diagnostics.sampling_error),
        "fresh_scenarios": Entry(overview.fresh_scenarios),
    },
    tables={
        "outcomes": Entry(portfolio.outcomes),
        "weights": Entry(portfolio.weights),
        "contracts": Entry(overview.contracts, lambda result: None if result.scenario_set.options else "a contract"),
        "moments": Entry(diagnostics.moments),
    },
    market=lambda result: result.source.data,
)
