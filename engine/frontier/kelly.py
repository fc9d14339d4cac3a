"""The growth-optimal portfolio, by Kelly's exact objective: the greatest mean of ln(1 + r) within the limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import Floats
from ..core.errors import SolverError
from ..core.progress import Progress, silent
from ..optimizers import optimizer_for
from ..optimizers.exact.newton import Newton
from ..optimizers.exact.rough_start import rough_start
from ..optimizers.ties import Ties
from ..problem import MaxUtility, Portfolio, Problem, check
from ..problem.arbitrage import has_arbitrage
from ..problem.growth import LogLoss, growth_of
from ..problem.portfolio import with_basis
from ..problem.quadratic import Volatility

_FLOORS = (0.2, 0.02, 1e-3, 1e-5)
"""Of `LogLoss`. A high one keeps the steps well scaled, and few optima lose 80% in one period."""
_REACH = 1e6
_RUNAWAY = 1e3
"""The size of a position that prompts a search for an arbitrage."""
_NONE = "so there is no maximum growth portfolio."
_ENDLESS = (
    f"Some long-short position gains on these returns without ever losing, and nothing limits its size, {_NONE} "
    "Bound the weights, or use a longer history."
)


@dataclass(frozen=True, eq=False)
class Kelly:
    portfolio: Portfolio | None
    """Its status says whether its growth is proven the greatest. Its risk need not be the least for its mean."""
    warning: str | None = None
    """Why there is none."""


def max_growth(problem: Problem, known: Sequence[Portfolio] = (), progress: Progress = silent) -> Kelly:
    """Neither the risk measure nor a doubt about the means has a say. The best of the `known` is the start."""
    estimates = problem.estimates
    start = problem.plain.top[1]
    if known:
        weights = np.array([point.vector for point in known])
        start = weights[growth_of(weights, estimates).argmax()]
    plain = Problem(replace(estimates, mean_doubt=None), Volatility(), problem.limits)
    try:
        best = _on_moments(plain, progress) if estimates.scenarios is None else _on_scenarios(plain, start, progress)
    except SolverError as error:
        return Kelly(None, str(error))
    proven = best.status == "optimal"
    # A search can miss what the frontier's own search found.
    vector = best.vector if proven else max(best.vector, start, key=lambda one: float(growth_of(one, estimates)))
    if (checked := check(problem, vector[None])[0]) is None:
        return Kelly(None, f"The weights that were found do not pass the check of the constraints, {_NONE}")
    found = with_basis(problem, [replace(checked, status=best.status, gap=0.0 if proven else None)])[0]
    if found.growth <= -1:
        searched = "allowed portfolio" if problem.limits.convex else "portfolio that the search found"
        return Kelly(None, f"Every {searched} loses everything in some period, {_NONE}")
    return Kelly(found)


def _on_moments(problem: Problem, progress: Progress) -> Portfolio:
    """mean − variance/2 is the utility at a risk aversion of 1."""
    solver = optimizer_for(problem)
    best = solver.best(MaxUtility(1.0, quadratic=True), [solver.min_risk(progress)], progress)
    if best is None:
        raise SolverError(f"More leverage always adds growth, {_NONE} Bound the weights.")
    return best


def _on_scenarios(problem: Problem, start: Floats, progress: Progress) -> Portfolio:
    _refuse_arbitrage(problem, thorough=False)
    runaway = _RUNAWAY
    for floor in _FLOORS:
        progress(0.0, "Finding the growth-optimal portfolio")
        logarithmic = replace(problem, risk=LogLoss(floor))
        best = _by_newton(logarithmic.relaxed(), start, runaway, progress)
        if runaway < np.inf and (best.status != "optimal" or np.abs(best.vector).max() > runaway):
            _refuse_arbitrage(problem, thorough=True)
            runaway = np.inf
            best = _by_newton(logarithmic.relaxed(), best.vector, runaway, progress)
        if not (problem.limits.convex or check(logarithmic, best.vector[None])[0]):
            best = optimizer_for(logarithmic).min_risk(progress)
        start = best.vector
        if 1 + problem.estimates.returns_of(start).min() >= floor:
            return best
    return replace(best, status="feasible")


def _refuse_arbitrage(problem: Problem, thorough: bool) -> None:
    if has_arbitrage(problem, thorough):
        relaxed = "" if problem.limits.convex else "The search starts without the limits on holdings. "
        raise SolverError(relaxed + _ENDLESS)


def _by_newton(problem: Problem, start: Floats, runaway: float, progress: Progress) -> Portfolio:
    """The tangent at the answer bounds the loss from below, and `check` holds the answer to that bound."""
    polytope = problem.polytope
    newton = Newton(problem, problem.scaled_means[0], _REACH)
    near = newton.start(rough_start(newton, polytope, polytope.legs(start), progress))
    found = newton.minimise(polytope, -np.inf, near, runaway=runaway)
    best = None
    if found is not None:
        bound = newton.bound(polytope, -np.inf, found) * problem.risk_scale if found.sound else -np.inf
        weights = polytope.weights(np.clip(found.legs, polytope.lower, polytope.upper))
        best = check(problem, weights[None], bounds=np.array([bound]))[0]
    if (best := best or check(problem, start[None])[0]) is None:
        raise SolverError(f"No solver found weights that pass the check, {_NONE}")
    return Ties(problem).settled(best)
