"""Whether the limits allow, at any size, a position that gains in some scenario and loses in none."""

import numpy as np

from .highs import OPTIMAL, linear_program, run_model, unsolved
from .problem import Problem


def has_arbitrage(problem: Problem, thorough: bool) -> bool:
    """By a linear program over the directions in which the legs can move without end. Holdings are not limited.

    That takes seconds on hundreds of assets. Unless `thorough`, it is left out, and False proves nothing.
    """
    polytope, estimates = problem.polytope, problem.estimates
    rises, falls = np.isinf(polytope.upper), np.isinf(polytope.lower)
    long = polytope.sign > 0
    # The legs sum to 1, so one position must be able to grow, and another to pay for it.
    if not (np.where(long, rises, falls).any() and np.where(long, falls, rises).any()):
        return False
    if problem.limits.max_gross < np.inf or problem.limits.max_turnover < np.inf:
        return False
    at = np.flatnonzero(rises | falls)
    returns = polytope.for_legs(estimates.require_scenarios(), estimates)[:, at]
    returns = returns / (np.abs(returns).max() or 1)
    rows, means = polytope.rows[:, at], returns.mean(axis=0)
    lower, upper = (np.where(np.isinf(side), side, 0.0) for side in (polytope.row_lower, polytope.row_upper))
    most = np.inf
    if problem.limits.tracks:  # Only a sure gain leaves the tracking error as it is.
        returns, most = returns - means, 0.0
    elif len(free := np.flatnonzero((rises & falls)[at])) >= len(returns) + len(rows):
        # With more assets than periods some position mostly gains 1 in each, which is far quicker to find.
        system = np.vstack([returns, rows])[:, free[: 2 * (len(returns) + len(rows))]]
        wanted = np.append(np.ones(len(returns)), np.zeros(len(rows)))
        if np.abs(system @ np.linalg.lstsq(system, wanted, rcond=1e-9)[0] - wanted).max() < 1e-9:
            return True
    if not thorough:
        return False
    model = linear_program(
        -means / (np.abs(means).max() or 1),
        -1.0 * falls[at],
        1.0 * rises[at],
        np.vstack([rows, returns]),
        np.append(lower, np.zeros(len(returns))),
        np.append(upper, np.full(len(returns), most)),
    )
    if (status := run_model(model)) != OPTIMAL:
        raise unsolved(status)
    return bool(model.getObjectiveValue() < -1e-6)
