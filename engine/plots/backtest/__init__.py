"""The charts and tables of a backtest."""

from ..catalogue import Catalogue, Entry
from . import charts, factors, latest, overfitting, sensitivity, tables

CATALOGUE = Catalogue(
    plots={
        "growth": Entry(charts.growth),
        "sharpe_differences": Entry(charts.sharpe_differences, tables.lacks_tests),
        "overfitting": Entry(overfitting.logits, lambda result: result.backtest.overfitting.lacking),
        "drawdowns": Entry(charts.drawdowns),
        "rolling_volatility": Entry(charts.rolling_volatility),
        "rolling_sharpe": Entry(charts.rolling_sharpe),
        "yearly_returns": Entry(charts.yearly_returns),
        "weights": Entry(charts.weights),
        "turnover": Entry(charts.turnover),
        "costs": Entry(charts.costs),
        "expected_vs_realised": Entry(charts.expected_vs_realised, tables.lacks_estimates),
        "sensitivity": Entry(sensitivity.heat_map),
        "prior_and_posterior": Entry(latest.prior_and_posterior, latest.lacks_views),
        **factors.PLOTS,
    },
    tables={
        "performance": Entry(tables.performance),
        "wealth": Entry(tables.wealth),
        "ranking": Entry(tables.ranking, tables.lacks_measures),
        "significance": Entry(tables.significance),
        "yearly_returns": Entry(tables.yearly_returns),
        "weights": Entry(tables.weights),
        "expected_vs_realised": Entry(tables.expected_vs_realised, tables.lacks_estimates),
        "latest_weights": Entry(latest.weights),
        "trades": Entry(latest.trades),
        **factors.TABLES,
    },
    market=lambda result: result.source.data,
)
