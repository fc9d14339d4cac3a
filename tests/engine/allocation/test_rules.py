from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest
from scipy import stats

from engine import Constraints, CVaR, EstimateSettings, Problem, Volatility, estimate
from engine.allocation import RULES, Costs, RuleSettings, rules_on
from engine.allocation.costs import Friction
from engine.allocation.pro_rata import pro_rata
from engine.allocation.registry import allocate
from engine.allocation.rule_input import RuleInput
from engine.core.errors import SolverError
from engine.estimates import Estimates
from engine.estimates.sample import Sample
from tests.backtests import FREE, path_of, random_market

MARKET = random_market(500, 6)
KNOWN = estimate(MARKET)
CAPS = dict(zip(MARKET.assets, range(1, 7), strict=True))


def weights(method, estimates=KNOWN, risk=None, limits=None, friction=None, **keys):
    problem = Problem(estimates, risk or Volatility(), Constraints.parse(limits or {}))
    sample = Sample.of(MARKET.history(), EstimateSettings(), 0.0, CAPS)
    return allocate(RuleInput(problem, RuleSettings(method=method, **keys), sample, friction=friction)).vector


def shares(scores):
    return scores / scores.sum()


def test_the_closed_forms_hold():
    inverse = np.linalg.inv(KNOWN.covariance)
    assert weights("inverse_volatility") == pytest.approx(shares(1 / KNOWN.sd))
    assert weights("most_diversified", limits=FREE) == pytest.approx(shares(inverse @ KNOWN.sd), abs=1e-7)
    assert weights("max_ratio", limits=FREE) == pytest.approx(shares(inverse @ KNOWN.mean), abs=1e-7)
    assert weights("black_litterman") == pytest.approx(shares(np.arange(1, 7)), abs=1e-7)


def test_a_negative_sharpe_ratio_gets_nothing_unless_short_sales_are_allowed():
    three = Estimates(tuple("ABC"), np.array([0.3, 0.4, -0.1]), np.diag([1.0, 4, 1]))
    assert weights("sharpe_weighted", three) == pytest.approx([0.6, 0.4, 0])
    assert weights("sharpe_weighted", three, limits=FREE) == pytest.approx([0.75, 0.5, -0.25])
    with pytest.raises(SolverError, match="Sharpe ratios"):
        weights("sharpe_weighted", Estimates(three.assets, -three.mean, three.covariance), limits=FREE)


@pytest.mark.parametrize("seed", range(5))
def test_risk_parity_gives_every_asset_the_same_share_of_the_risk(seed):
    loadings = np.random.default_rng(seed).normal(size=(30, 33)) * np.geomspace(0.001, 0.1, 30)[:, None]
    covariance = loadings @ loadings.T
    found = weights("risk_parity", Estimates(tuple(map(str, range(30))), np.zeros(30), covariance))
    assert shares(found * (covariance @ found)) == pytest.approx(np.full(30, 1 / 30))
    assert found.min() > 0


def test_hierarchical_risk_parity_splits_between_clusters_and_then_within_them():
    # A goes with C, and B with D. The pairs hold 0.8 and 0.2, and half and half; their variances are 1.12 and 0.9.
    covariance = np.array([[1, 0, 1, 0], [0, 1, 0, 0.8], [1, 0, 4, 0], [0, 0.8, 0, 1]])
    first = 0.9 / 2.02
    expected = [0.8 * first, (1 - first) / 2, 0.2 * first, (1 - first) / 2]
    assert weights("hrp", Estimates(tuple("ABCD"), np.zeros(4), covariance)) == pytest.approx(expected)


@pytest.mark.parametrize("typed", [{}, {"A": 0.05, "C": -0.02}])
def test_treynor_black_follows_the_textbook(typed):
    returns = MARKET.table.pct_change().iloc[1:401]
    lines = [stats.linregress(returns["M"], returns[name]) for name in MARKET.assets]
    alpha, beta = np.array([line.intercept for line in lines]), np.array([line.slope for line in lines])
    yearly = (len(MARKET.table) - 1) * 365.25 / (MARKET.table.index[-1] - MARKET.table.index[0]).days
    alpha = np.array([typed.get(name, 0) / yearly for name in MARKET.assets]) if typed else alpha
    residual = (returns.iloc[:, :6] - np.outer(returns["M"], beta)).var().to_numpy()
    active = shares(alpha / residual)
    start = (active @ alpha / (active**2 @ residual)) / (returns["M"].mean() / returns["M"].var())
    share = start / (1 + (1 - active @ beta) * start)
    strategy = {"method": "treynor_black", "constraints": FREE, "annual_alphas": typed}
    assert path_of(MARKET, strategy, lookback=400).fits[0].weights == pytest.approx([*share * active, 1 - share])


@pytest.mark.parametrize("holdings", [{}, {"max_assets": 5, "min_holding": 0.1}])
@pytest.mark.parametrize("method", [method for method in RULES if method != "target_return"])
def test_every_rule_obeys_bounds_groups_and_limits_on_holdings(method, holdings):
    limits = {"max_weight": 0.25, "groups": [{"name": "Calm", "assets": ["A", "B"], "max": 0.15}], **holdings}
    strategy = {"method": method, "constraints": limits} | ({"weights": {"A": 1.0}} if method == "fixed" else {})
    found = path_of(MARKET, strategy, lookback=400, refit="never", caps=CAPS).fits[0].weights
    assert found.sum() == pytest.approx(1)
    assert found.min() >= -1e-8
    assert found.max() <= 0.25 + 1e-8
    assert found[:2].sum() <= 0.15 + 1e-8
    assert not holdings or (np.count_nonzero(found) <= 5 and found[found > 0].min() >= 0.1 - 1e-8)


def test_pro_rata_weights_are_those_of_a_plain_model():
    wanted = np.array([0.9, -0.5, 0.4, 0.3, 0.1, -0.2])
    limits = Constraints(min_weight=-0.3, max_weight=0.5, budget=(0.5, 0.8), max_gross=1.2)
    w = cp.Variable(6)
    rules = [w >= -0.3, w <= 0.5, cp.sum(w) >= 0.5, cp.sum(w) <= 0.8, cp.norm1(w) <= 1.2]
    cp.Problem(cp.Minimize(cp.sum_squares((w - wanted) / np.abs(wanted) ** 0.5)), rules).solve(
        cp.CLARABEL, tol_gap_abs=1e-12, tol_gap_rel=1e-12
    )
    assert pro_rata(wanted, limits.on(MARKET.assets), MARKET.assets) == pytest.approx(w.value, abs=1e-5)


def test_resampling_spreads_the_weights_and_repeats():
    plain, resampled = weights("max_utility"), weights("max_utility", resamples=20)
    assert np.count_nonzero(resampled) > np.count_nonzero(plain)
    assert np.array_equal(resampled, weights("max_utility", resamples=20))


@pytest.mark.parametrize("held", [[0.5, 0.4, -0.1, 0.2, 0, 0], [0.7, -0.25, 0.3, 0.25, 0.1, -0.1]])
@pytest.mark.parametrize("risk", [Volatility(), CVaR(0.9)])
@pytest.mark.parametrize("method", ["min_risk", "max_utility", "target_return"])
def test_a_cap_on_turnover_and_costs_give_the_optimum_of_a_plain_model(method, risk, held):
    friction = Friction(np.array(held), Costs(0.002, short_fee=1e-4), 20, 0.5)
    w, z, target = cp.Variable(6), cp.Variable(), float(KNOWN.mean @ held) + 1e-5
    drag = 0.002 / 20 * cp.norm1(w - held) + 1e-4 * cp.sum(cp.neg(w))
    sd = cp.norm(np.linalg.cholesky(KNOWN.covariance).T @ w)
    tail = z + cp.sum(cp.pos(-KNOWN.scenarios @ w + drag - z)) / (0.1 * len(KNOWN.scenarios))
    rules = [cp.sum(w) == 1, w >= -0.2, w <= 0.6, cp.norm1(w) <= 1.3, cp.norm1(w - held) <= 0.5]
    deviation, net = risk == Volatility(), KNOWN.mean @ w - drag
    loss, keys = {
        "min_risk": (sd + drag if deviation else tail, {}),
        "max_utility": ((4 * sd**2 / 2 if deviation else 4 * tail) - net, {"risk_aversion": 4}),
        "target_return": (sd if deviation else tail, {"target": target}),
    }[method]
    rules += [1e3 * net >= 1e3 * target] * (method == "target_return")
    best = cp.Problem(cp.Minimize(100 * loss), rules).solve(cp.CLARABEL)
    limits = {"min_weight": -0.2, "max_weight": 0.6, "max_gross": 1.3}
    found = weights(method, risk=risk, limits=limits, friction=friction, **keys)
    assert cp.Problem(cp.Minimize(100 * loss), [w == found]).solve(cp.CLARABEL) == pytest.approx(best, abs=2e-6)
    assert np.abs(found - held).sum() <= 0.5 + 1e-8


def test_a_fixed_cost_that_outweighs_the_gain_stops_the_trade():
    held = 0.9 * weights("max_utility", risk_aversion=10) + 0.1 / 6
    for fixed, stays in [(1e-9, False), (0.001, True)]:
        found = weights("max_utility", friction=Friction(held, Costs(fixed=fixed), 20), risk_aversion=10)
        assert np.array_equal(found, held) == stays


def test_limited_holdings_stay_limited_under_a_cap_on_turnover():
    for pair in list(combinations(range(6), 2))[::4]:
        held = np.isin(np.arange(6), pair) / 2
        found = weights("min_risk", limits={"max_assets": 2}, friction=Friction(held, Costs(), 20, 0.3))
        assert np.count_nonzero(found) <= 2
        assert np.abs(found - held).sum() <= 0.3 + 1e-8


def test_the_rules_become_points_of_the_problem_or_say_why_not():
    problem = Problem(KNOWN, CVaR(), Constraints(max_weight=0.2))
    points = rules_on(problem, MARKET.history(), None, CAPS)
    assert len(points.portfolios) == 11
    assert points.portfolios["Equal weight"].risk == pytest.approx(CVaR().of_returns(KNOWN.scenarios.mean(axis=1)))
    assert points.portfolios["Treynor-Black"].assets[-1] == "M"
    assert any("keep their proportions" in note for note in points.notes)
    losing = rules_on(Problem(Estimates(("A", "B"), np.array([-0.1, -0.2]), np.eye(2))))
    assert any(note.startswith("Sharpe-weighted is not shown") for note in losing.notes)
