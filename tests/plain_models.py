"""Textbook cvxpy models and random problems, written apart from the engine so that they can judge it."""

import cvxpy as cp
import numpy as np

from engine.estimates import Estimates
from engine.problem import Constraints

CONVEX_MEASURES = ["volatility", "semideviation", "mad", "cvar", "worst_loss", "cdar", "max_drawdown"]
CONVEX_MEASURES += ["lower_partial_moment", "average_drawdown"]
SCALE = 100


def estimates_of(returns, **more):
    names = tuple(f"A{i}" for i in range(returns.shape[1]))
    more.setdefault("benchmark", returns.mean(axis=1) + 0.002 * np.cos(np.arange(len(returns)) ** 2))
    return Estimates(names, returns.mean(axis=0), np.atleast_2d(np.cov(returns.T)), returns, 252, **more)


def random_returns(rng, periods, assets):
    market = rng.standard_t(4, (periods, 1)) * rng.uniform(0, 1.3, assets)
    own = rng.standard_t(4, (periods, assets)) * rng.uniform(0.3, 1.5, assets)
    return 0.008 * (market + own) + rng.normal(0.001, 0.001, assets)


def random_constraints(rng, names):
    """Limits of every convex kind. Equal weights always meet them."""
    n = len(names)
    given = {"min_weight": rng.choice([0, 0, 0, 0.3 / n, -0.2, -1.0]), "max_weight": rng.choice([1, 1, min(3 / n, 1)])}
    given = {key: float(value) for key, value in given.items()}
    if rng.random() < 0.4:
        given["budget"] = [(0.0, 1.0), (0.7, 1.0), (0.5, 1.5), (1.0, 1.3)][rng.integers(4)]
    if rng.random() < 0.4:
        given["bounds"] = {names[0]: (0.5 / n, 1.5 / n), names[-1]: (1 / n, 1 / n)}
    if rng.random() < 0.4:
        share = (n // 2) / n
        given["groups"] = [
            {"name": "first", "assets": names[: n // 2], "min": 0.8 * share, "max": 1.1 * share},
            {"name": "odd", "assets": names[1::2], "max": share},
        ]
    if given["min_weight"] < 0 and rng.random() < 0.6:
        given["max_gross"] = float(rng.uniform(1, 2))
    return Constraints.parse(given)


def plain_model(estimates, risk, constraints, portfolio=None):
    """The weights, and their mean, risk and rules, with mean and risk times SCALE. The mandate's rules come last."""
    returns, names = SCALE * estimates.scenarios, estimates.assets
    periods = len(returns)
    w = cp.Variable(len(names))
    cash = 1 - cp.sum(w)
    interest = SCALE * (estimates.risk_free * cash - estimates.borrowing_spread * cp.neg(cash))
    r = returns @ w + interest
    centred = (returns - returns.mean(axis=0)) @ w

    spans = [
        (w[i], *constraints.bounds.get(name, (constraints.min_weight, constraints.max_weight)))
        for i, name in enumerate(names)
    ]
    spans += [
        (sum(w[names.index(name)] for name in group.assets), group.min, group.max) for group in constraints.groups
    ]
    spans += [(cp.sum(w), *constraints.budget), (cp.norm1(w), None, constraints.max_gross)]
    rules = [value >= least for value, least, _ in spans if least is not None]
    rules += [value <= most for value, _, most in spans if most is not None]

    losses = -r
    if risk.measure in ("edar", "ulcer", "cdar", "max_drawdown", "average_drawdown"):
        losses = cp.Variable(periods, nonneg=True)
        rules += [losses[0] >= -r[0], losses[1:] >= losses[:-1] - r[1:]]
    z = cp.Variable()
    tail = z + cp.sum(cp.pos(losses - z)) / ((1 - risk.confidence) * periods)
    below = centred if risk.hurdle is None else r - SCALE * risk.hurdle
    if risk.measure in ("evar", "edar", "ulcer", "gini", "tracking_error"):
        value = _smooth_measure(risk, losses, estimates.benchmark, rules, returns @ w)
    else:
        value = {
            "volatility": cp.norm(centred) / np.sqrt(periods - 1),
            "semideviation": cp.norm(cp.neg(below)) / np.sqrt(periods - 1),
            "mad": cp.norm1(centred) / periods,
            "lower_partial_moment": cp.sum(cp.neg(below)) / periods,
            "average_drawdown": cp.sum(losses) / periods,
            "cvar": tail,
            "cdar": tail,
            "worst_loss": cp.max(losses),
            "max_drawdown": cp.max(losses),
        }[risk.measure]
    for limit in constraints.limits:
        scores = np.array([limit.values.get(name, 0) for name in names])
        size = np.abs(scores).max()
        rules += [] if limit.min is None else [scores / size @ w >= limit.min / size]
        rules += [] if limit.max is None else [scores / size @ w <= limit.max / size]
    if constraints.max_turnover is not None:
        sold = sum(abs(weight) for name, weight in portfolio.items() if name not in names)
        rules += [cp.norm1(w - np.array([portfolio.get(name, 0) for name in names])) + sold <= constraints.max_turnover]
    if constraints.max_annual_tracking_error is not None:
        known = ~np.isnan(estimates.benchmark)
        lead = returns[known] @ w - SCALE * estimates.benchmark[known]
        yearly = np.sqrt(estimates.periods_per_year / (known.sum() - 1)) / SCALE
        rules += [cp.norm(lead - cp.sum(lead) / known.sum()) * (yearly / constraints.max_annual_tracking_error) <= 1]
    return w, SCALE * estimates.mean @ w + interest, value, rules


def _smooth_measure(risk, losses, benchmark, rules, risky):
    """Appends to the rules. `risky` are the returns without interest, which moves no deviation."""
    periods = losses.size
    if risk.measure == "ulcer":
        return cp.norm(losses) / np.sqrt(periods)
    if risk.measure == "gini":
        first, second = np.triu_indices(periods, 1)
        return cp.norm1(risky[first] - risky[second]) / len(first)
    if risk.measure == "tracking_error":
        known = np.flatnonzero(~np.isnan(benchmark))
        leads = risky[known] - SCALE * benchmark[known]
        return cp.norm(leads - cp.mean(leads)) / np.sqrt(len(known) - 1)
    t, z, u, above = cp.Variable(), cp.Variable(nonneg=True), cp.Variable(periods), cp.Variable(periods)
    rules += [above >= losses, cp.ExpCone(above - t, z * np.ones(periods), u), cp.sum(u) <= z]
    return t - z * np.log((1 - risk.confidence) * periods)


def solved(objective, rules):
    model = cp.Problem(objective, rules)
    model.solve(cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10, tol_feas=1e-10)
    assert model.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
    return model.value / SCALE
