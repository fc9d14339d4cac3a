"""Limited holdings and VaR by brute force and by textbook mixed-integer models, apart from the engine."""

from itertools import combinations, product

import cvxpy as cp
import numpy as np

from engine.problem import RiskSettings
from tests.plain_models import SCALE, plain_model

BIG = 3.0
"""No weight in these tests is larger."""


def every_set(constraints, count):
    """The bounds on the weights for each choice of held assets, and of long or short."""
    least = constraints.min_holding or 0
    spans = [(least, BIG), (-BIG, -least)][: 1 + (constraints.min_weight < 0)] if least else [(-BIG, BIG)]
    most = constraints.max_assets or count
    for size in range(most + 1) if least else [most]:
        for held, chosen in product(combinations(range(count), size), product(spans, repeat=size)):
            bounds = np.zeros((count, 2))
            bounds[list(held)] = np.reshape(chosen, (-1, 2))
            yield bounds.T


def enumerated(estimates, risk, constraints, goals):
    """For each goal, a function of mean and risk that gives a cost and more rules, the least cost on any held set."""
    w, mean, value, rules = plain_model(estimates, risk, constraints)
    lower, upper = cp.Parameter(w.size), cp.Parameter(w.size)
    least = []
    for goal in goals:
        cost, more = goal(mean, value)
        model, costs = cp.Problem(cp.Minimize(cost), [*rules, *more, w >= lower, w <= upper]), []
        for lower.value, upper.value in every_set(constraints, w.size):
            costs.append(model.solve(cp.CLARABEL))
        least.append(min(costs) / SCALE)
    return least


def reaching(target):
    return lambda mean, value: (value, [mean >= SCALE * max(target, -1)])


def holding_rules(w, constraints):
    if not (constraints.max_assets or constraints.min_holding):
        return []
    long, short = cp.Variable(w.size, boolean=True), cp.Variable(w.size, boolean=True)
    least = constraints.min_holding or 0
    return [
        w >= least * long - BIG * short,
        w <= BIG * long - least * short,
        long + short <= 1,
        cp.sum(long + short) <= (constraints.max_assets or w.size),
    ]


def mixed_integer(estimates, risk, constraints, goal):
    """The least cost of a goal under a linear measure or VaR; inf where no portfolio is allowed."""
    w, mean, value, rules = plain_model(estimates, RiskSettings() if risk.measure == "var" else risk, constraints)
    if risk.measure == "var":
        periods = len(estimates.scenarios)
        value, beyond = cp.Variable(), cp.Variable(periods, boolean=True)
        losses = -SCALE * (estimates.scenarios - estimates.mean) @ w - mean
        big = 2 * SCALE * np.abs(estimates.scenarios).max() * (1 if constraints.min_weight >= 0 else BIG)
        rules += [losses <= value + big * beyond, cp.sum(beyond) <= periods - np.ceil(risk.confidence * periods - 1e-9)]
    cost, more = goal(mean, value)
    model = cp.Problem(cp.Minimize(cost), [*rules, *more, *holding_rules(w, constraints)])
    return model.solve(cp.HIGHS, mip_rel_gap=1e-8, mip_feasibility_tolerance=1e-9, threads=1) / SCALE
