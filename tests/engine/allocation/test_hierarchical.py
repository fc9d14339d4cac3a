"""HERC and NCO, against plain versions of the papers' steps."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage, to_tree

from engine import Problem, Study
from engine.allocation import RuleSettings, rules_on
from engine.allocation.registry import allocate
from engine.allocation.rule_input import RuleInput
from engine.core.errors import StudyError
from engine.estimates import Estimates
from engine.stats.clustering import Tree
from tests.engine.allocation.test_limits_and_cash import LIMITS, WITH_CASH

SECTORS = np.array([0, 1, 2, 0, 1, 2, 3, 3, 0, 1, 2, 0])
_RANDOM = np.random.default_rng(0)
RETURNS = _RANDOM.normal(size=(300, 1)) + 1.5 * _RANDOM.normal(size=(300, 4))[:, SECTORS]
RETURNS = (RETURNS + _RANDOM.normal(size=(300, 12))) * _RANDOM.uniform(0.003, 0.012, 12)
COVARIANCE = np.cov(RETURNS.T)
CASES = [("ward", 4), ("single", 2), ("average", 7), ("complete", 1), ("ward", 12)]


def estimates_of(returns):
    count = returns.shape[1]
    return Estimates(tuple(map(str, range(count))), np.zeros(count), np.atleast_2d(np.cov(returns.T)), None, 252)


def weights(method, estimates=None, limits=None, **keys):
    problem = Problem(estimates or estimates_of(RETURNS), constraints=limits or {})
    return allocate(RuleInput(problem, RuleSettings(method=method, **keys))).vector


def plain_clusters(method, count):
    merges = linkage(np.sqrt((1 - np.corrcoef(RETURNS.T)[np.triu_indices(12, 1)]) / 2), method)
    labels = fcluster(merges, count, "maxclust")
    return to_tree(merges), [np.flatnonzero(labels == label) for label in set(labels)]


@pytest.mark.parametrize(("method", "count"), CASES)
def test_herc_splits_at_each_fork_by_the_clusters_variances(method, count):
    root, clusters = plain_clusters(method, count)
    naive = [np.isin(range(12), one) / np.diag(COVARIANCE) for one in clusters]
    naive = [one / one.sum() for one in naive]

    def under(node):
        return [w for w, one in zip(naive, clusters, strict=True) if one[0] in node.pre_order()]

    def portfolio(node):
        if len(under(node)) == 1:
            return under(node)[0]
        left, right = (sum(w @ COVARIANCE @ w for w in under(side)) for side in (node.left, node.right))
        return (right * portfolio(node.left) + left * portfolio(node.right)) / (left + right)

    assert weights("herc", linkage=method, clusters=count) == pytest.approx(portfolio(root))


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize(("method", "count"), CASES)
def test_nco_minimises_the_variance_within_and_then_between_clusters(method, count, short):
    def least(covariance):
        if short:
            return (w := np.linalg.solve(covariance, np.ones(len(covariance)))) / w.sum()
        w = cp.Variable(len(covariance), nonneg=True)
        cp.Problem(cp.Minimize(cp.quad_form(w, 1e6 * covariance)), [cp.sum(w) == 1]).solve(cp.CLARABEL)
        return w.value

    within = np.array(
        [least(COVARIANCE[np.ix_(one, one)]) @ np.eye(12)[one] for one in plain_clusters(method, count)[1]]
    )
    limits = {"min_weight": "none", "max_weight": "none"} if short else {}
    found = weights("nco", limits=limits, linkage=method, clusters=count)
    assert found == pytest.approx(least(within @ COVARIANCE @ within.T) @ within, abs=1e-5)


def test_the_automatic_count_finds_the_sectors():
    tree = Tree.of(np.corrcoef(RETURNS.T))
    found = sorted(sorted(tree.members(node)) for node in tree.cut())
    assert found == sorted(np.flatnonzero(sector == SECTORS).tolist() for sector in range(4))


@pytest.mark.parametrize("method", ["herc", "nco"])
@pytest.mark.parametrize("count", [None, 50])
def test_twins_share_alike_however_many_clusters_are_asked_for(method, count):
    calmest = int(np.argmin(np.diag(COVARIANCE)))
    found = weights(method, estimates_of(RETURNS[:, [*range(12), calmest]]), clusters=count)
    assert found[12] == pytest.approx(found[calmest], abs=1e-7) and found[12] > 0.01
    assert weights(method, estimates_of(RETURNS[:, [0, 0, 0]]), clusters=count) == pytest.approx([1 / 3] * 3)


@pytest.mark.parametrize("method", ["herc", "nco"])
@pytest.mark.parametrize("limits", [{}, *LIMITS])
def test_limits_are_met_and_cash_is_left_out(method, limits):
    found = weights(method, WITH_CASH, limits)
    assert Problem(WITH_CASH, constraints=limits).limits.violation(found) < 1e-8
    assert found[5] == pytest.approx(limits.get("min_weight", 0))


@pytest.mark.parametrize("method", ["herc", "nco"])
@pytest.mark.parametrize("assets", [[5], [2], [2, 5]])
def test_one_asset_takes_everything(method, assets):
    assert weights(method, WITH_CASH.subset(np.array(assets)))[0] == 1


def test_what_a_cap_on_bills_frees_is_shared_as_if_there_were_none():
    bills = np.random.default_rng(1).normal(0, 1e-4, (300, 1))
    found = weights("nco", estimates_of(np.hstack([RETURNS, bills])), {"bounds": {"12": [0, 0.3]}})
    assert found == pytest.approx([*0.7 * weights("nco"), 0.3])


def test_both_are_among_the_other_rules():
    found = rules_on(Problem(estimates_of(RETURNS))).portfolios
    assert found["Hierarchical equal risk (HERC)"].vector == pytest.approx(weights("herc", linkage="ward", clusters=4))
    assert found["Nested clusters (NCO)"].vector == pytest.approx(weights("nco", linkage="ward", clusters=4))


def test_the_linkage_survives_a_link_or_a_file():
    strategies = [{"method": "herc"}, {"method": "nco", "linkage": "single"}, {"method": "hrp"}]
    again = Study.parse(Study.parse({"kind": "backtest", "backtest": {"strategies": strategies}}).plain())
    assert [one.linkage for one in again.backtest.strategies] == ["ward", "single", "single"]
    with pytest.raises(StudyError, match='only with method = "herc" or "nco"'):
        RuleSettings.parse({"method": "hrp", "clusters": 3})
