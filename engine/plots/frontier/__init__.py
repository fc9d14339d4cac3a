"""The charts and tables of a frontier, whether it comes alone or in a study's result."""

from ..catalogue import Catalogue, Entry
from . import chart, compared, estimates, estimation_error, factors, limits, portfolio, robust, rules, summary
from .view import market_of

CATALOGUE = Catalogue(
    plots={
        "frontier": Entry(chart.frontier),
        "weights": Entry(chart.weights),
        "risk_contributions": Entry(portfolio.risk_bars),
        "return_distribution": Entry(portfolio.distribution, portfolio.needs_scenarios),
        "growth": Entry(portfolio.growth, portfolio.needs_history),
        "prior_and_posterior": Entry(estimates.prior_beside_posterior, estimates.needs_black_litterman),
        "resampled": Entry(estimation_error.resampled_frontier, estimation_error.needs_resamples),
        "resampled_weights": Entry(estimation_error.resampled_weights, estimation_error.needs_resamples),
        "periods": Entry(estimation_error.period_frontiers, estimation_error.needs_periods),
        "robust": Entry(robust.robust_frontier, robust.needs_uncertainty),
        "dendrogram": Entry(rules.tree),
        "correlations": Entry(rules.correlations),
        **factors.PLOTS,
    },
    tables={
        "portfolios": Entry(summary.portfolios),
        "points": Entry(estimates.points),
        "estimates": Entry(estimates.assets),
        "risk_contributions": Entry(portfolio.risk_table),
        "limits": Entry(limits.table, limits.needs_constraints),
        "other_rules": Entry(rules.table),
        "trades": Entry(portfolio.trades),
        "compared_frontiers": Entry(compared.table, compared.needs_no_split),
        "resampled": Entry(estimation_error.resampled_points, estimation_error.needs_resamples),
        "periods": Entry(estimation_error.period_table, estimation_error.needs_periods),
        **factors.TABLES,
    },
    market=market_of,
)
