"""The charts and tables of a backtest."""

from ..catalogue import Catalogue, Entry
from . import charts, comparisons, factors, flows, latest, overfitting, periods, sensitivity, tables

CATALOGUE = Catalogue(
    plots={
        "balance": Entry(flows.balance_chart, flows.lacks_flows),
        "growth": Entry(charts.growth),
        "sharpe_differences": Entry(charts.sharpe_differences, tables.lacks_tests),
        "overfitting": Entry(overfitting.logits, lambda result: result.backtest.overfitting.lacking),
        "drawdowns": Entry(charts.drawdowns),
        "rolling_volatility": Entry(charts.rolling_volatility),
        "rolling_sharpe": Entry(charts.rolling_sharpe),
        "yearly_returns": Entry(charts.yearly_returns),
        "rolling_returns": Entry(periods.rolling_chart, periods.lacks_a_year),
        "monthly_returns": Entry(periods.monthly_map, periods.lacks_months),
        "weights": Entry(charts.weights),
        "fit_weights": Entry(comparisons.fit_weights),
        "all_weights": Entry(comparisons.all_weights),
        "performance": Entry(comparisons.measure_bars),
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
        "flows": Entry(flows.summary, flows.lacks_flows),
        "balance": Entry(flows.balance_table, flows.lacks_flows),
        "ranking": Entry(tables.ranking, tables.lacks_measures),
        "significance": Entry(tables.significance),
        "yearly_returns": Entry(tables.yearly_returns),
        "rolling_returns": Entry(periods.rolling_table, periods.lacks_a_year),
        "monthly_returns": Entry(periods.monthly_table, periods.lacks_months),
        "drawdowns": Entry(periods.drawdown_table),
        "weights": Entry(tables.weights),
        "all_weights": Entry(comparisons.all_weights_table),
        "expected_vs_realised": Entry(tables.expected_vs_realised, tables.lacks_estimates),
        "latest_weights": Entry(latest.weights),
        "trades": Entry(latest.trades),
        **factors.TABLES,
    },
    market=lambda result: result.source.data,
)
