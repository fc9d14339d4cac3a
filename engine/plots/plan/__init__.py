"""The charts and tables of a plan."""

from ...study.kinds.plan import PlanResult
from ..catalogue import Catalogue, Entry
from . import frontier, wealth


def _runs(result: PlanResult) -> str | None:
    return None if result.starts else 'runs of history (plan.method = "history")'


CATALOGUE = Catalogue[PlanResult](
    plots={
        "wealth": Entry(wealth.fan),
        "success": Entry(frontier.success),
        "weights": Entry(frontier.weights),
        "safe_withdrawal_rate": Entry(frontier.safe_rates),
        "starts": Entry(wealth.by_start, _runs),
    },
    tables={
        "summary": Entry(frontier.summary),
        "percentiles": Entry(wealth.by_year),
        "frontier": Entry(frontier.points),
        "worst_starts": Entry(wealth.worst_starts, _runs),
    },
    market=lambda result: result.source.data,
)
