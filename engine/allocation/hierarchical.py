"""Rules that cluster the assets by their correlations, and share the money out between and within the clusters.

Limits are met pro rata. Clipping each split instead would hand a capped bill fund's share to its neighbour in the
tree, however wild that is.
"""

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..estimates import Estimates
from ..optimizers import optimizer_for
from ..problem import Constraints, Portfolio, Problem
from ..stats.clustering import Tree
from .rule_input import RuleInput, among

_STILL = 1e-12
_SLIVER = 1e-4


def hierarchical_risk_parity(inputs: RuleInput) -> Portfolio:
    """López de Prado (2016): order the assets by the tree, then halve the list by inverse variance."""
    risky = inputs.risky()
    covariance, tree = _clustered(inputs, risky)
    weights, lists = np.ones(len(covariance)), [tree.order]
    while lists:
        if len(assets := lists.pop()) > 1:
            halves = assets[: len(assets) // 2], assets[len(assets) // 2 :]
            _split(weights, *halves, _variance(covariance, halves[0]) / _variance(covariance, halves[1]))
            lists += halves
    return inputs.in_proportion(among(risky, weights))


def hierarchical_equal_risk(inputs: RuleInput) -> Portfolio:
    """Raffinot (2018): split the money at each fork of the tree down to the clusters, and then by inverse variance.

    A branch's share is inverse to the sum of its clusters' variances.
    """
    risky = inputs.risky()
    if not risky.any():
        return inputs.in_proportion(np.ones(len(risky)))
    covariance, tree = _clustered(inputs, risky)
    weights, variances = np.ones(len(covariance)), {}
    for node in tree.cut(inputs.rule.clusters):
        cluster = tree.members(node)
        weights[cluster], variances[node] = _inverse_variance(covariance, cluster), _variance(covariance, cluster)
    for fork, (left, right) in enumerate(tree.children, len(covariance)):
        if left in variances:
            variances[fork] = variances[left] + variances[right]
            _split(weights, tree.members(left), tree.members(right), variances[left] / variances[right])
    return inputs.in_proportion(among(risky, weights))


def nested_clusters(inputs: RuleInput) -> Portfolio:
    """López de Prado (2019): the minimum variance within each cluster, and then that of the clusters' portfolios."""
    risky = inputs.risky()
    if not risky.any():
        return inputs.in_proportion(np.ones(len(risky)))
    weights, others = _nested(inputs, risky), risky & ~inputs.near_cash
    if (risky & ~others).any() and not inputs.obeys(inputs.invested * weights):
        # Beside bills the others' weights are slivers that hedge them, and no guide to sharing out what a cap frees.
        weights[others] = max(weights[others].sum(), _SLIVER) * _nested(inputs, others)[others]
    return inputs.in_proportion(weights)


def _nested(inputs: RuleInput, which: Bools) -> Floats:
    """Of every asset. A cluster may be sold short only as far as each of its assets may."""
    covariance, tree = _clustered(inputs, which)
    floors = np.minimum(inputs.problem.limits.lower[which], 0)
    clusters = [tree.members(node) for node in tree.cut(inputs.rule.clusters)]
    within = np.zeros((len(covariance), len(clusters)))
    for column, cluster in enumerate(clusters):
        within[cluster, column] = _least_variance(covariance[np.ix_(cluster, cluster)], floors[cluster])
    between = _least_variance(within.T @ covariance @ within, np.array([floors[one].max() for one in clusters]))
    return among(which, within @ between)


def _least_variance(covariance: Floats, floors: Floats) -> Floats:
    if len(floors) == 1:
        return np.ones(1)
    names = tuple(map(str, range(len(floors))))
    limits = Constraints(max_weight=None).on(names)
    limits.lower[:] = floors
    problem = Problem(Estimates(names, np.zeros(len(names)), covariance), constraints=limits)
    return optimizer_for(problem).min_risk().vector


def _clustered(inputs: RuleInput, which: Bools) -> tuple[Floats, Tree]:
    sd, covariance = inputs.problem.estimates.sd[which], inputs.problem.estimates.covariance[np.ix_(which, which)]
    return covariance, Tree.of(covariance / np.outer(sd, sd), inputs.rule.linkage)


def _inverse_variance(covariance: Floats, cluster: Ints) -> Floats:
    precisions = 1 / covariance[cluster, cluster]
    return np.asarray(precisions / precisions.sum())


def _variance(covariance: Floats, cluster: Ints) -> float:
    """Of the cluster's assets, held by inverse variance."""
    weights = _inverse_variance(covariance, cluster)
    return max(float(weights @ covariance[np.ix_(cluster, cluster)] @ weights), _STILL**2)


def _split(weights: Floats, left: Ints, right: Ints, odds: float) -> None:
    """The right side gets `odds` times the left side's share."""
    weights[left] *= 1 / (1 + odds)
    weights[right] *= odds / (1 + odds)
