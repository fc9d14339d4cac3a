import numpy as np

from engine.estimates import Estimates
from engine.frontier import trace_frontier
from engine.frontier.holes import joined
from engine.problem import Constraints, Problem

ESTIMATES = Estimates(("A", "B", "C"), np.array([0.01, 0.02, 0.03]), np.diag([0.01, 0.04, 0.09]))


def frontier(**limits):
    return trace_frontier(Problem(ESTIMATES, constraints=Constraints(**limits)), 21)


def test_a_convex_frontier_has_no_hole():
    assert joined(frontier()).tolist() == [True] * 20


def test_single_assets_are_not_joined():
    traced = frontier(max_assets=1)
    assert (joined(traced) == (np.diff(traced.means) == 0)).all()
    assert (~joined(traced)).sum() == 2


def test_a_least_holding_cuts_off_the_last_asset():
    # No mean lies between that of 70% in C with 30% in B, and that of C alone.
    traced = frontier(min_holding=0.3)
    across = (traced.means[:-1] <= 0.027 + 1e-12) & (traced.means[1:] > 0.027 + 1e-12)
    assert joined(traced)[across].tolist() == [False]


def test_a_set_that_starts_at_its_own_least_risk_leaves_a_hole():
    # B with C has its least risk at a mean of 0.0231, and A with C passes that risk at 0.0207.
    traced = trace_frontier(Problem(ESTIMATES, constraints=Constraints(max_assets=2)), targets=[0.02, 0.028])
    assert joined(traced).tolist() == [False]


def test_held_sets_whose_curves_cross_are_joined():
    # At a mean of 0.014, A with B and A with C both have a variance of 0.01.
    traced = trace_frontier(Problem(ESTIMATES, constraints=Constraints(max_assets=2)), targets=[0.012, 0.019])
    assert (traced.weights > 0).tolist() == [[True, True, False], [True, False, True]]
    assert joined(traced).tolist() == [True]
