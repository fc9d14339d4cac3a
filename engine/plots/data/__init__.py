"""The charts and tables of a market."""

from ...core.errors import DataError
from ...market.market import Market
from ..catalogue import Catalogue, Entry
from . import checks, returns


def _history(market: Market) -> str | None:
    try:
        market.history()
    except DataError as error:
        return f"returns on common dates. {str(error).removesuffix('.')}"
    return None


CATALOGUE = Catalogue[Market](
    plots={
        "growth": Entry(returns.growth, _history),
        "coverage": Entry(checks.timeline),
        "distribution": Entry(returns.distribution, _history),
        "qq": Entry(returns.qq_plot, _history),
        "correlations": Entry(returns.correlations, _history),
        "dendrogram": Entry(returns.tree, _history),
        "rolling_volatility": Entry(returns.volatility, _history),
    },
    tables={
        "statistics": Entry(returns.statistics, _history),
        "coverage": Entry(checks.coverage),
        "jumps": Entry(checks.jumps),
        "gaps": Entry(checks.gaps),
        "stale_runs": Entry(checks.stale_runs),
        "notes": Entry(checks.notes),
    },
    market=lambda market: market,
)
