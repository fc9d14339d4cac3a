"""Other portfolios in a frontier's plane, all scored by the frontier's own problem."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats
from ..core.progress import Progress, silent
from ..market.history import History
from ..optimizers import OptimizerSettings, optimizer_for
from ..problem import Portfolio, Problem
from ..problem.constraints import TOLERANCE
from ..problem.growth import compound, growth_of, growth_of_assets
from ..problem.quadratic import Volatility
from .result import TRACED, Frontier
from .settings import FrontierSettings
from .trace import solve_points, trace_frontier


def notable(frontier: Frontier) -> dict[str, Portfolio]:
    """Those that it has, by their names in a result."""
    named = {name: getattr(frontier, name) for name in TRACED}
    return {name: portfolio for name, portfolio in named.items() if portfolio is not None}


def nearest_point(frontier: Frontier, portfolio: Portfolio) -> int:
    """By expected return."""
    return int(np.abs(frontier.means - portfolio.mean).argmin())


def risky_only(
    problem: Problem, points: int, optimizer: OptimizerSettings | None = None, progress: Progress = silent
) -> Frontier:
    """The frontier of the same problem, fully invested."""
    invested = replace(problem, constraints=replace(problem.limits, budget=(1.0, 1.0)))
    return trace_frontier(invested, points, optimizer=optimizer, progress=progress)


def scored(problem: Problem, weights: Floats, compounds: bool = False) -> tuple[Floats, Floats]:
    """Means, or else growth, and risks, a few hundred portfolios at a time to spare memory."""
    batches = np.array_split(weights, len(weights) // 500 + 1)
    heights = growth_of(weights, problem.estimates) if compounds else problem.mean_of(weights)
    return heights, np.concatenate([problem.risk_of(batch) for batch in batches])


def spot_of(problem: Problem, weights: Floats, compounds: bool = False) -> tuple[float, float]:
    """The same for one portfolio."""
    height = growth_of(weights, problem.estimates) if compounds else problem.mean_of(weights)
    return float(height), float(problem.risk_of(weights))


def each_asset(problem: Problem, compounds: bool = False) -> tuple[Floats, Floats]:
    """The mean, or else the growth, and the risk of each asset alone."""
    estimates, count = problem.estimates, len(problem.assets)
    heights = growth_of_assets(estimates) if compounds else estimates.mean
    if isinstance(problem.risk, Volatility):
        return heights, estimates.sd
    batches = np.array_split(np.arange(count), count // 200 + 1)
    return heights, np.concatenate([problem.risk.value(np.eye(len(at)), estimates.subset(at)) for at in batches])


def equal_weights(problem: Problem) -> Floats:
    return np.full(len(problem.assets), 1 / len(problem.assets))


def benchmark_spot(
    problem: Problem, history: History, simulated: Floats | None, compounds: bool = False
) -> tuple[float, float] | None:
    """The benchmark's mean, or growth, and risk: on its simulated returns, or on its history if nearly whole."""
    returns = simulated
    if problem.estimates.sequential and history.benchmark is not None:
        known = np.asarray(history.benchmark.dropna(), dtype=np.float64)
        returns = known if len(known) >= max(0.9 * len(history.benchmark), 2) else None
    if returns is None:
        return None
    height = compound(returns) if compounds else returns.mean()
    return float(height), float(problem.risk.against(returns).of_returns(returns))


def random_portfolios(problem: Problem, count: int = 1500, seed: int = 0) -> Floats:
    """Long-only and fully invested, from near-equal to concentrated. They ignore the other constraints."""
    rng = np.random.default_rng(seed)
    assets = len(problem.assets)
    concentration = np.exp(rng.uniform(np.log(1 / assets), np.log(max(20 / assets, 1)), (count, 1)))
    draws = rng.gamma(concentration, size=(count, assets)) + 1e-300
    return np.asarray(draws / draws.sum(axis=1, keepdims=True))


def inefficient_branch(problem: Problem, points: int = 25) -> tuple[Floats, Floats]:
    """The least risk at each mean below the minimum-risk portfolio's: the frontier of the means turned upside down."""
    given = problem.plain.estimates
    mirrored = replace(given, mean=-given.mean, risk_free=-given.risk_free, borrowing_spread=0.0)
    solved = solve_points(optimizer_for(replace(problem, estimates=mirrored)), FrontierSettings(points=points))[1]
    return scored(problem, np.array([point.vector for point in solved]))


@dataclass(frozen=True)
class Distance:
    """How a portfolio stands to a frontier."""

    mean: float
    risk: float
    allowed: bool
    cash: float
    minimise_risk: float | None
    """With at least its mean; None where the constraints allow no such mean."""
    better_mean: float | None
    """A mean that the frontier reaches with no more than its risk; None where all of the frontier is riskier."""


def distance(frontier: Frontier, weights: Floats) -> Distance:
    problem = frontier.problem.plain
    mean, risk = float(problem.mean_of(weights)), float(problem.risk_of(weights))
    points = sorted([frontier.min_risk, *frontier.points], key=lambda point: point.mean)
    means, risks = np.array([point.mean for point in points]), np.array([point.risk for point in points])
    least = min(risks[means >= mean], default=None)
    better = max(means[risks <= risk], default=None)
    if problem.convex and mean <= problem.top[0]:
        least = optimizer_for(problem).minimise_risk(np.array([mean]))[0].risk
    if problem.convex and better is not None:
        # A blend of two neighbours is allowed too, and is no riskier than the line between them.
        better = max(better, np.interp(risk, np.maximum.accumulate(risks), means))
    allowed = bool(problem.limits.violation(weights) <= TOLERANCE)
    return Distance(mean, risk, allowed, float(1 - weights.sum()), least, better)


def allocation_line(problem: Problem, tangency: Portfolio, compounds: bool = False) -> tuple[Floats, Floats]:
    """The means and risks of its ends. It passes the tangency only where borrowing costs the risk-free rate.

    In growth it is a curve, and has more points.
    """
    risk_free, reach = problem.estimates.risk_free, np.array([0, 1 if problem.estimates.borrowing_spread else 1.4])
    if compounds:
        shares = np.linspace(0, reach[1], 30)
        return growth_of(np.outer(shares, tangency.vector), problem.estimates), shares * tangency.risk
    return risk_free + reach * (tangency.mean - risk_free), reach * tangency.risk


def risk_shares(problem: Problem, portfolio: Portfolio) -> Floats:
    """Each asset's share of the portfolio's risk; NaN where it has none."""
    parts = problem.risk.contributions(portfolio.vector, problem.estimates)
    return parts / portfolio.risk if abs(portfolio.risk) > 1e-9 else np.full(len(parts), np.nan)
