"""The weight models and the searches, against plain cvxpy models and enumeration."""

from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

from engine.core.errors import ConstraintError, DataError, StudyError
from engine.market.files import DataFile, read_prices
from engine.optimizers import OptimizerSettings
from engine.problem import Constraints
from engine.tracking.denoise import infer_index
from engine.tracking.diversity import Extensions, most_unlike
from engine.tracking.fit import fit_tracker, track
from engine.tracking.settings import DISTANCES, DIVERSITIES, GROWING, MODELS, TrackingSettings
from tests.plain_models import random_constraints, random_returns

CONVEX = [name for name in MODELS if name != "sortino_match"]


def names(count):
    return tuple(f"A{i}" for i in range(count))


def market(seed, periods=120, stocks=8):
    """Returns, and an index of them and of as many again that cannot be bought."""
    rng = np.random.default_rng(seed)
    returns = random_returns(rng, periods, 2 * stocks)
    index = returns @ rng.dirichlet(np.full(2 * stocks, 3.0))
    return returns[:, :stocks], index - index.mean() + returns[:, :stocks].mean()


def fit(returns, index, constraints=None, optimizer=None, held=None, **settings):
    limits = Constraints.parse(constraints or {}).on(names(returns.shape[1]))
    tracking, optimizer = TrackingSettings.parse(settings), OptimizerSettings.parse(optimizer or {})
    return fit_tracker(returns, index, limits, tracking, optimizer, 252, held)


def loss(model, returns, index, weights):
    own, gap = returns @ weights, returns @ weights - index
    if model == "downside":
        return np.mean(np.minimum(gap, 0) ** 2)
    return np.mean(gap**2) if model == "mse" else np.var(gap if model in ("tev", "temv") else own)


def plain(model, returns, index, members=None, upper=1.0, lower=0.0, extra=lambda w: 0):
    """The least loss on some of the stocks, by cvxpy; inf where nothing is allowed."""
    members = list(range(returns.shape[1]) if members is None else members)
    chosen = cp.Variable(len(members))
    w = np.eye(returns.shape[1])[:, members] @ chosen
    series = 100 * (returns @ w if model in ("gmv", "mv") else returns @ w - index)
    if model != "mse":
        series = cp.neg(series) if model == "downside" else series - cp.mean(series)
    rules = [cp.sum(w) == 1, chosen >= lower, chosen <= upper]
    rules += [1e3 * returns.mean(axis=0) @ w == 1e3 * index.mean()] if model in ("temv", "mv") else []
    return cp.Problem(cp.Minimize(cp.sum_squares(series) / len(index) + 1e4 * extra(w)), rules).solve(cp.CLARABEL) / 1e4


@pytest.mark.parametrize("model", CONVEX)
@pytest.mark.parametrize("search", ["none", "hill_climbing", "auto"])
def test_without_a_limit_on_holdings_each_model_reaches_its_textbook_optimum(model, search):
    returns, index = market(1)
    weights = fit(returns, index, {"max_weight": 0.3}, model=model, search=search, shrinkage=0.0).weights
    assert loss(model, returns, index, weights) == pytest.approx(plain(model, returns, index, upper=0.3), rel=1e-5)


@pytest.mark.parametrize("model", ["mse", "temv", "downside"])
def test_the_exact_search_equals_enumeration(model):
    returns, index = market(2, stocks=6)
    found = fit(returns, index, {"max_assets": 3, "max_weight": 0.5}, model=model, search="exact")
    best = min(plain(model, returns, index, members, 0.5) for members in combinations(range(6), 3))
    assert found.status == "optimal"
    assert loss(model, returns, index, found.weights) == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_unshrunk_auto_equals_the_exact_search_on_small_cases(seed):
    returns, index = market(seed, stocks=12)
    limits = {"max_assets": 4, "max_weight": 0.35, "min_holding": 0.15}
    auto, exact = (fit(returns, index, limits, search=name, shrinkage=0.0).weights for name in ("auto", "exact"))
    assert auto == pytest.approx(exact, abs=1e-5)


@pytest.mark.parametrize("settings", [{"search": "exact"}, {"shrinkage": 0.0}, {}])
@pytest.mark.parametrize("most", [5, 8])
def test_an_index_of_five_known_stocks_is_recovered(settings, most):
    returns = random_returns(np.random.default_rng(3), 150, 30)
    truth = np.zeros(30)
    truth[[2, 7, 11, 20, 29]] = [0.35, 0.25, 0.2, 0.15, 0.05]
    weights = fit(returns, returns @ truth, {"max_assets": most}, **settings).weights
    assert weights == pytest.approx(truth, abs=1e-5)


@pytest.mark.parametrize("lower", [0.0, -1.0])
def test_hill_climbing_takes_the_stock_that_a_solver_for_each_candidate_would(lower):
    returns, index = market(4)
    chosen = []
    for _ in range(4):
        others = [j for j in range(8) if j not in chosen]
        chosen.append(min(others, key=lambda j: plain("mse", returns, index, [*chosen, j], lower=lower)))
    weights = fit(returns, index, {"max_assets": 4, "min_weight": lower}, search="hill_climbing").weights
    assert set(np.flatnonzero(weights)) == set(chosen)


@pytest.mark.parametrize("validation", [0, 30])
@pytest.mark.parametrize("search", ["beam", "widened"])
def test_a_width_of_one_is_hill_climbing(search, validation):
    returns, index = market(5, stocks=40)
    climbed = fit(returns, index, {"max_assets": 10}, search="hill_climbing", validation=validation).weights
    assert fit(returns, index, {"max_assets": 10}, search=search, width=1, validation=validation).weights == (
        pytest.approx(climbed, abs=1e-12)
    )


def test_a_beam_as_wide_as_all_the_sets_finds_the_best():
    returns, index = market(6, stocks=6)
    weights = fit(returns, index, {"max_assets": 3}, search="beam", width=20).weights
    best = min(plain("mse", returns, index, members) for members in combinations(range(6), 3))
    assert loss("mse", returns, index, weights) == pytest.approx(best, rel=1e-5)


def test_a_validation_part_scores_the_sets_but_does_not_fit_the_weights():
    returns, index = market(7, stocks=30)
    found = fit(returns, index, search="hill_climbing", validation=40)
    members = np.flatnonzero(found.weights)
    fitted = loss("mse", returns[:80], index[:80], found.weights)
    assert fitted == pytest.approx(plain("mse", returns[:80], index[:80], members), rel=1e-5)
    steps = sorted(found.trail, key=lambda node: node.step)
    errors = [loss("mse", returns[80:], index[80:], node.fit.spread(30)) for node in steps]
    assert len(errors) > 2
    assert errors == sorted(errors, reverse=True)
    assert len(members) < np.count_nonzero(fit(returns, index, search="hill_climbing").weights)


@pytest.mark.parametrize("diversity", DIVERSITIES)
def test_widening_overfits_its_validation_part_less_than_a_beam(diversity):
    def errors(search, seed):
        returns, index = market(seed, 700, 250)
        settings = {"search": search, "diversity": diversity, "validation": 30}
        weights = fit(returns[:300], index[:300], {"min_weight": None, "max_assets": 20}, **settings).weights
        return [loss("mse", returns[part], index[part], weights) for part in (slice(270, 300), slice(300, None))]

    beam, widened = (np.mean([errors(search, seed) for seed in range(3)], axis=0) for search in ("beam", "widened"))
    assert beam[0] < widened[0]
    assert widened[1] < 0.8 * beam[1]


def test_on_the_sp500_widening_has_under_half_the_error_of_a_beam(reference):
    market = read_prices([DataFile.open(reference / "sp500" / "adjclose_2013_2018.csv.gz")]).market()
    returns = market.table.loc["2015-01-26":"2018-01-31"].dropna(axis=1).pct_change().iloc[1:]
    index, stocks = returns.pop("GSPC").to_numpy(), returns.to_numpy()

    def error(search, end):
        train, test = slice(end - 500, end), slice(end, end + 60)
        found = fit(stocks[train], index[train], {"min_weight": None, "max_weight": None}, search=search, validation=60)
        return loss("mse", stocks[test], index[test], found.weights)

    beam, widened = (sum(error(search, end) for end in (500, 600, 700)) for search in ("beam", "widened"))
    assert widened < beam / 2


@pytest.mark.parametrize("distance", DISTANCES)
def test_the_validation_part_has_no_say_in_which_extensions_widening_offers(distance):
    returns, index = market(8, stocks=60)
    limits = {"min_weight": None, "max_weight": None, "max_assets": 2}
    settings = {"search": "widened", "distance": distance, "validation": 30, "width": 2}
    returns[90:, 0] = index[90:] + 1e-4
    returns[90:, 1] = index[90:] - 1e-4
    alone = {node.fit.key for node in fit(returns, index, limits, **settings).trail if node.step == 1}
    assert alone == {frozenset([0]), frozenset([1])}

    offered = set()
    for seed in range(12):
        returns[90:, 2:] = np.random.default_rng(seed).permutation(returns[90:, 2:], axis=1)
        offered |= {node.fit.key for node in fit(returns, index, limits, grow_on=True, **settings).trail}
    assert 2 <= len(offered - alone) <= 4


@pytest.mark.parametrize("search", GROWING)
@pytest.mark.parametrize("lower", [0.0, None])
def test_growing_on_passes_the_best_score_and_ends_at_max_assets(search, lower):
    returns, index = market(7, stocks=60)
    given = returns, index, {"max_assets": 25, "min_weight": lower}
    stopped, grown = (fit(*given, search=search, validation=10, grow_on=on) for on in (False, True))
    assert np.count_nonzero(stopped.weights) < np.count_nonzero(grown.weights) == 25
    full = [node.fit.spread(60) for node in grown.trail if len(node.fit.members) == 25]
    assert grown.weights == pytest.approx(min(full, key=lambda w: loss("mse", returns[110:], index[110:], w)))


@pytest.mark.parametrize("search", GROWING)
@pytest.mark.parametrize("lower", [0.0, None])
def test_growing_on_ends_where_no_stock_improves_the_fit(search, lower):
    returns, index = market(3, periods=30, stocks=80)
    found = fit(returns, index, {"min_weight": lower}, search=search, validation=10, grow_on=True)
    assert loss("mse", returns[:20], index[:20], found.weights) < 1e-6 * np.var(index)
    assert np.count_nonzero(found.weights) <= 22


@pytest.mark.parametrize("diversity", DIVERSITIES)
def test_each_pick_makes_the_picks_as_diverse_as_can_be(diversity):
    points = np.random.default_rng(9).random((15, 2))
    table = np.linalg.norm(points[:, None] - points, axis=-1)

    def measure(picks):
        among = table[np.ix_(picks, picks)]
        return among.sum() if diversity == "sum" else np.sort(among)[:, 1].sum()

    picks = [0]
    for _ in range(5):
        picks.append(max(set(range(15)) - set(picks), key=lambda j: measure([*picks, j])))
    assert most_unlike(lambda i: table[i], 6, diversity) == picks


def test_the_distances_match_their_definitions():
    returns = market(10)[0]
    shared, own = np.array([[0.5, 0.7, -0.1], [0.3, 0.2, 0.5]]), np.array([0.2, 0.1, 0.6])
    extensions = Extensions(np.array([0, 1]), np.array([2, 3, 4]), shared, own)
    weights = np.vstack([shared, np.diag(own)])
    correlations, squares = np.corrcoef((returns[:, :5] @ weights).T), (weights**2).sum(axis=0)
    assert extensions.correlation(np.cov(returns.T))(1) == pytest.approx(1 - correlations[1])
    assert extensions.concentration()(1) == pytest.approx(abs(squares - squares[1]))
    assert extensions.jaccard(np.zeros(8))(0) == pytest.approx([0, 1 - 2 / 4, 1 - 1 / 4])


@pytest.mark.parametrize("seed", range(60))
def test_every_search_and_model_keeps_to_random_limits(seed):
    rng = np.random.default_rng(seed)
    returns, index = market(seed, 60, 16)
    constraints = random_constraints(rng, names(16)).changed(
        max_assets=int(rng.integers(8, 14)), min_holding=[None, 0.03][rng.integers(2)], budget=(1.0, 1.0)
    )
    if constraints.min_weight > 0:
        constraints = constraints.changed(max_assets=None)
    weights = fit(
        returns,
        index,
        constraints,
        held=rng.dirichlet(np.ones(16)),
        search=["auto", "hill_climbing", "beam", "widened"][seed % 4],
        model=list(MODELS)[seed % 7],
        distance=list(DISTANCES)[seed % 3],
        validation=int(rng.choice([0, 15])),
        rebalancing=str(rng.choice(["fresh", "linear", "quadratic"])),
        annual_hurdle=-0.5,
    ).weights
    assert constraints.on(names(16)).violation(weights) <= 1e-8


def sortino(returns, weights):
    falls = np.minimum(returns - returns.mean(axis=0), 0)
    return (returns.mean(axis=0) @ weights - (1.02 ** (1 / 252) - 1)) / np.sqrt(np.mean((falls @ weights) ** 2))


@pytest.mark.parametrize("name", ["auto", "de", "pso"])
def test_the_sortino_match_has_the_ratio_of_the_index_and_still_tracks(name):
    returns, index = market(11)
    found = fit(returns, index, optimizer={"name": name}, model="sortino_match", search="none", restarts=2)
    wanted = sortino(index[:, None], np.ones(1))
    assert wanted > 0
    assert sortino(returns, found.weights) == pytest.approx(wanted, abs=1e-3)
    assert found.sortino == pytest.approx((sortino(returns, found.weights), wanted))
    assert loss("mse", returns, index, found.weights) < 1.3 * plain("mse", returns, index)


@pytest.mark.parametrize("name", ["de", "pso", "cma_es", "lshade", "ga", "annealing", "nsga2"])
@pytest.mark.parametrize("model", CONVEX)
def test_heuristics_solve_every_model(name, model):
    returns, index = market(12, stocks=5)
    found = fit(returns, index, optimizer={"name": name, "evaluations": 4000}, model=model, search="none", restarts=2)
    assert found.status == "feasible"
    assert loss(model, returns, index, found.weights) == pytest.approx(plain(model, returns, index), rel=0.02)


@pytest.mark.parametrize("search", ["none", "hill_climbing", "exact"])
@pytest.mark.parametrize("kind", ["linear", "quadratic"])
def test_rebalancing_minimises_the_error_and_the_cost_together(kind, search):
    returns, index = market(13, stocks=5)
    held, moves = np.array([0.6, 0.0, 0.4, 0.0, 0.0]), returns - returns.mean(axis=0)

    def cost(w):
        return 1e-5 * cp.norm1(w - held) / 2 if kind == "linear" else cp.sum_squares(100 * moves @ (w - held)) / 120e4

    most = 5 if search != "exact" else 3
    settings = {"rebalancing": kind, "turnover_penalty": 1e-5, "search": search}
    weights = fit(returns, index, {"max_assets": most}, held=held, **settings).weights
    best = min(plain("mse", returns, index, members, extra=cost) for members in combinations(range(5), most))
    assert loss("mse", returns, index, weights) + cost(weights).value == pytest.approx(best, rel=1e-5)


def test_the_weights_of_an_index_of_fixed_holdings_are_inferred_as_they_are_today():
    rng = np.random.default_rng(14)
    values = np.cumprod(np.vstack([rng.uniform(1, 3, 10), 1 + 3 * random_returns(rng, 300, 10)]), axis=0)
    returns, total = values[1:] / values[:-1] - 1, values.sum(axis=1)
    today = values[-1] / total[-1]
    index = infer_index(returns, total[1:] / total[:-1] - 1)
    assert abs(today - values[150] / total[150]).max() > 0.05
    assert index.weights == pytest.approx(today, abs=0.025)


def test_copies_and_constant_prices_do_no_harm():
    returns, index = market(15)
    awkward = np.column_stack([returns, returns[:, :3], np.zeros(120)])
    for search in ("auto", "beam", "widened", "none"):
        weights = fit(awkward, index, search=search, shrinkage=0.0).weights
        assert loss("mse", awkward, index, weights) == pytest.approx(plain("mse", awkward, index), rel=1e-4)


def test_more_stocks_than_returns_can_never_fall_behind():
    returns, index = market(16, 30, 80)
    weights = fit(returns, index, model="downside", search="none").weights
    assert loss("downside", returns, index, weights) < 1e-12


def test_impossible_requests_say_what_is_needed():
    returns, index = market(17)
    with pytest.raises(ConstraintError, match=r"500% a year, is out of reach.*average returns from"):
        fit(returns, index, model="temv", annual_mean=5.0)
    with pytest.raises(ConstraintError, match="no weight is free"):
        fit(returns, index, {"max_assets": 4, "max_weight": 0.25}, model="mv")
    with pytest.raises(ConstraintError, match="fully invested"):
        fit(returns, index, {"budget": (0.5, 0.8)})
    with pytest.raises(DataError, match="does not move"):
        fit(returns, 0 * index)
    with pytest.raises(DataError, match="at least 5 returns"):
        fit(returns[:3], index[:3])
    with pytest.raises(StudyError, match="Lower validation"):
        TrackingSettings.parse({"train": 60, "validation": 60})
    with pytest.raises(StudyError, match="max_assets"):
        limits = Constraints(max_assets=3).on(names(8))
        track(returns, index, limits, TrackingSettings(search="none"), OptimizerSettings(), 252)


@pytest.mark.parametrize(
    "bounds", [{}, {"min_weight": -1.0}, {"bounds": {f"A{i}": (0.0, 0.12) for i in range(0, 14, 2)}}]
)
def test_each_set_of_a_long_climb_has_the_weights_that_a_solver_gives_it(bounds):
    returns, index = market(7, periods=40, stocks=14)
    limits = Constraints.parse(bounds).on(names(14))
    trail = fit(returns, index, bounds, search="hill_climbing").trail
    assert len(trail) > 6
    for node in trail:
        at = node.fit.members
        best = plain("mse", returns, index, at, limits.upper[at], limits.lower[at])
        assert loss("mse", returns, index, node.fit.spread(14)) == pytest.approx(best, rel=1e-5)
        assert node.score / trail[0].score == pytest.approx(
            best / loss("mse", returns, index, trail[0].fit.spread(14)), rel=1e-5
        )


@pytest.mark.parametrize(("periods", "stocks"), [(200, 10), (15, 40)])
def test_the_inferred_weights_of_an_index_are_its_long_only_ridge_regression(periods, stocks):
    returns = random_returns(np.random.default_rng(8), periods, stocks)
    index = returns[:, :4] @ [0.6, 0.4, 0.3, -0.3]
    inferred = infer_index(returns, index)
    errors = returns - index[:, None]
    if not np.array_equal(inferred.restated, index):
        grown = np.cumprod(np.vstack([np.ones(stocks), (1 + returns) / (1 + index[:, None])]), axis=0)
        errors = errors * grown[:-1] / grown[-1]
    w = cp.Variable(stocks, nonneg=True)
    ridge = 0.05 * (errors**2).sum(axis=0) @ cp.square(w)
    cp.Problem(cp.Minimize(1e4 * (cp.sum_squares(errors @ w) + ridge)), [cp.sum(w) == 1]).solve(cp.CLARABEL)
    assert not inferred.weights.all()
    assert inferred.weights == pytest.approx(w.value, abs=1e-5)
