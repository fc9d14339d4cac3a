import numpy as np
import pytest

from engine.core.errors import StudyError
from engine.optimizers import OptimizerSettings, optimizer_for
from engine.optimizers.exact.convex import ConvexOptimizer
from engine.optimizers.search.optimizer import LocalSearch
from engine.problem import Constraints, Problem, RiskSettings
from tests.plain_holdings import enumerated, mixed_integer, reaching
from tests.plain_models import CONVEX_MEASURES, estimates_of, random_returns

EXACT = OptimizerSettings(name="exact", seconds=60)


def sample(periods, assets):
    return estimates_of(random_returns(np.random.default_rng(2), periods, assets))


@pytest.mark.parametrize("measure", [*CONVEX_MEASURES, "var"])
def test_the_solver_finds_and_proves_the_optimum_from_a_poor_start(measure, monkeypatch):
    # With no search, the start is the portfolio of the greatest mean.
    monkeypatch.setattr(LocalSearch, "_solve", lambda self, targets, progress: np.full(len(targets), -np.inf))
    estimates, risk = sample(30, 4), RiskSettings(measure=measure, confidence=0.9)
    constraints = Constraints(max_assets=2, min_holding=0.2, min_weight=-0.5, max_weight=1.5, max_gross=1.6)
    target = float(estimates.mean.mean())
    point = optimizer_for(Problem(estimates, risk.build(), constraints), EXACT).minimise_risk(np.array([target]))[0]
    if measure == "var":
        expected = mixed_integer(estimates, risk, constraints, reaching(target))
    else:
        [expected] = enumerated(estimates, risk, constraints, [reaching(target)])
    assert (point.status, point.risk) == ("optimal", pytest.approx(expected, rel=1e-5))


@pytest.mark.parametrize("measure", ["volatility", "cvar"])
def test_a_proof_that_runs_out_of_time_leaves_a_gap_and_a_warning(measure):
    problem = Problem(sample(150, 60), RiskSettings(measure=measure).build(), Constraints(max_assets=6))
    optimizer = optimizer_for(problem, EXACT.changed(seconds=0.01))
    point = optimizer.min_risk()
    assert point.status == "feasible"
    assert 0 < point.gap <= 1 - optimizer_for(problem.relaxed()).min_risk().risk / point.risk + 1e-9
    assert "did not finish in 0.01 s" in optimizer.warnings[0]


def test_the_modified_measures_are_refused():
    with pytest.raises(StudyError, match=r"Modified VaR 95%.*no exact method.*auto"):
        optimizer_for(Problem(sample(30, 3), RiskSettings(measure="modified_var").build()), EXACT)


def test_a_convex_problem_keeps_the_convex_optimizer():
    assert isinstance(optimizer_for(Problem(sample(30, 3)), EXACT), ConvexOptimizer)
