"""The best-ratio and best-utility portfolios, solved for and not picked from a grid."""

from collections.abc import Sequence

from ..core.errors import SolverError
from ..core.progress import Progress, silent
from ..optimizers import Optimizer
from ..optimizers.exact.convex import search_start
from ..problem import MaxRatio, MaxUtility, Portfolio, Problem
from ..problem.units import Units


def max_ratio(optimizer: Optimizer, known: Sequence[Portfolio], progress: Progress = silent) -> Portfolio | None:
    """The most excess mean for each unit of risk. Where there is none, the optimizer's warnings say why.

    `known` are frontier points, the least-risk portfolio first.
    """
    problem = optimizer.problem
    objective = MaxRatio.of(problem)
    risk_free, rounding = objective.risk_free, 1e-8 * problem.mean_scale
    base, move = ("the risk-free rate", "lower") if problem.risk.omega_hurdle is None else ("the hurdle", "change")
    riskless = 1e-7 * problem.risk_scale
    wanted = _ratio_portfolio(problem)
    if problem.top[0] <= risk_free + rounding:
        optimizer.warn(f"No allowed portfolio's {problem.mean_name} beats {base}, so there is no {wanted}.")
        return None
    first = search_start(optimizer, objective, known[0]) if problem.convex else known[0]
    points = [first, *(point for point in known[1:] if point.counted_mean > first.counted_mean)]
    free_lunch = first.risk < -riskless or (first.risk <= riskless and first.counted_mean > risk_free + rounding)
    try:
        best = None if free_lunch and problem.convex else optimizer.best(objective, points, progress)
    except SolverError as error:
        # The climb may go far beyond the points asked for, and its failure there must not cost them.
        optimizer.warn(f"No {wanted} was found. {error}")
        return None
    if (free_lunch and problem.convex) or (best is not None and best.risk <= riskless):
        optimizer.warn(
            f"Some portfolio beats {base} with a {problem.risk.label} of zero or less, so the ratio of "
            f"return to risk has no upper bound, and there is no {wanted}."
        )
        return None
    if best is None:
        optimizer.warn(
            f"The ratio of excess return to risk keeps rising as short positions grow, so there is no {wanted}. "
            f"Bound the weights, or {move} {base}."
        )
        return None
    return optimizer.ties.tangency(best)


def max_utility(
    optimizer: Optimizer, aversion: float, known: Sequence[Portfolio], progress: Progress = silent
) -> Portfolio | None:
    """The greatest mean − aversion × variance/2; under other measures, mean − aversion × risk."""
    best = optimizer.best(MaxUtility.of(optimizer.problem, aversion), known, progress)
    if best is None:
        optimizer.warn(
            "At this risk aversion more leverage is always better, so there is no maximum utility portfolio."
        )
    return best


def _ratio_portfolio(problem: Problem) -> str:
    """Its title, inside a sentence."""
    title = Units(problem.estimates.periods_per_year, problem.risk).titles["max_ratio"]
    return f"{title[0].lower()}{title[1:]} portfolio"
