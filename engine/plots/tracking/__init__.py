"""The charts and tables of index tracking."""

from ..catalogue import Catalogue, Entry
from . import charts, frontiers, heuristics, searches, tables

CATALOGUE = Catalogue(
    plots={
        "growth": Entry(charts.growth),
        "weights": Entry(charts.weights),
        "returns": Entry(charts.period_returns),
        "cumulative_difference": Entry(charts.cumulative_difference),
        "weights_by_window": Entry(charts.weights_by_window, charts.lacks_refits),
        "weights_against_index": Entry(charts.weights_against_index, charts.lacks_index_weights),
        "turnover": Entry(charts.turnover, charts.lacks_refits),
        "error_by_holdings": Entry(searches.error_by_holdings),
        "error_by_width": Entry(searches.error_by_width),
        "holdings_by_width": Entry(searches.holdings_by_width),
        "search_path": Entry(searches.search_path),
        "restarts": Entry(heuristics.restart_weights, heuristics.lacks_restarts),
        "convergence": Entry(heuristics.convergence, heuristics.lacks_race),
        "population_map": Entry(heuristics.population_map, heuristics.lacks_race),
        "frontiers": Entry(frontiers.roll_and_jorion, frontiers.lacks_frontier),
    },
    tables={
        "weights": Entry(tables.weights),
        "weights_by_window": Entry(tables.weights_by_window),
        "windows": Entry(tables.windows),
        "searches_and_models": Entry(tables.searches_and_models),
        "restarts": Entry(heuristics.restarts, heuristics.lacks_restarts),
        "race": Entry(heuristics.scoreboard, heuristics.lacks_race),
    },
    market=lambda result: result.source.data,
)
