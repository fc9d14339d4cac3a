from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from engine import EstimateSettings, InputError, load_dataset
from engine.market.market import Market
from engine.scenarios import checks
from engine.scenarios.moment_matching import cubics
from engine.scenarios.normals import normal_blocks
from engine.scenarios.scenario_set import simulate
from engine.scenarios.settings import ScenarioSettings

STOCKS = ["AAPL", "JPM", "KO", "SP500"]
WEEKLY = replace(load_dataset().select(STOCKS).between("2014-01-03", "2018-09-28"), frequency="weekly")
LEVELS = WEEKLY.table[[*STOCKS, "VIX"]].resample("W").last()
LOGS = np.log(LEVELS).diff().dropna().to_numpy()
PUT = {"name": "Put", "underlying": "SP500", "type": "put", "volatility": "VIX"}
METHODS = ["normal", "cornish_fisher", "bootstrap"]


def book_of(market=WEEKLY, estimators=None, **settings):
    return simulate(market, ScenarioSettings.parse(settings), EstimateSettings.parse(estimators or {}))


def market_of(logs):
    prices = 100 * np.exp(np.vstack([np.zeros(logs.shape[1]), logs.cumsum(axis=0)]))
    names = tuple("ABCDEFGHIJ"[: logs.shape[1]])
    return Market(pd.DataFrame(prices, pd.date_range("2010-01-01", periods=len(prices), freq="W-FRI"), names), names)


def risk_neutral_market(rate, volatility, dividends=0.0):
    z = stats.zscore(np.random.default_rng(0).standard_normal((300, 1)), ddof=1)
    return market_of((np.log1p(rate) - dividends - volatility**2 / 2) / 52 + volatility / 52**0.5 * z)


@pytest.mark.parametrize("adjusted", [False, True])
def test_in_a_risk_neutral_world_each_discounted_mean_payoff_is_the_price(adjusted):
    common = {"underlying": "A", "volatility": 0.25, "dividend_yield": 0.03, "adjusted": adjusted}
    contracts = [
        {"name": f"{kind} {strike} {expiry}", "type": kind, "strike": strike, "expiry": expiry, **common}
        for kind in ("put", "call")
        for strike in ("atmf", "99%")
        for expiry in (0.01, 0.1, 0.125, 0.25, 1.0)
    ]
    market = risk_neutral_market(0.05, 0.25, 0.0 if adjusted else 0.03)
    scenario_set = book_of(
        market, {"risk_free": 0.05}, method="normal", count=2**16, horizon=13, discount=True, contracts=contracts
    )
    means = dict(zip(scenario_set.estimates.assets, scenario_set.estimates.mean, strict=True))
    for contract in contracts:
        # An early payoff depends on coordinates that are spread less evenly than the horizon's.
        assert means[contract["name"]] == pytest.approx(0, abs=1e-3 if contract["expiry"] >= 0.25 else 0.015)
    assert scenario_set.estimates.risk_free == pytest.approx(0)


def test_without_discounting_a_fair_option_earns_the_risk_free_rate():
    contracts = [
        {"name": str(expiry), "underlying": "A", "type": "call", "expiry": expiry, "volatility": 0.2}
        for expiry in (0.25, 1.0, 2.0)
    ]
    market = risk_neutral_market(0.1, 0.2)
    scenario_set = book_of(market, {"risk_free": 0.1}, method="normal", count=2**14, contracts=contracts)
    assert scenario_set.estimates.mean == pytest.approx(0.1, abs=0.01)
    assert scenario_set.estimates.risk_free == pytest.approx(0.1)


@pytest.mark.parametrize("method", METHODS)
def test_one_step_has_the_target_moments(method):
    scenario_set = book_of(method=method, count=2**17, horizon=1, contracts=[PUT])
    steps, sd = scenario_set.paths.end, LOGS.std(axis=0, ddof=1)
    assert np.abs(steps.mean(axis=0) - LOGS.mean(axis=0)) / sd == pytest.approx(0, abs=1e-3)
    assert steps.std(axis=0) == pytest.approx(sd, rel=4e-3)
    assert np.corrcoef(steps.T) == pytest.approx(np.corrcoef(LOGS.T), abs=3e-3)
    shaped = method != "normal"
    assert stats.skew(steps) == pytest.approx(shaped * stats.skew(LOGS), abs=0.04)
    assert stats.kurtosis(steps) == pytest.approx(shaped * stats.kurtosis(LOGS), rel=0.1, abs=0.05)


@pytest.mark.parametrize(("skewness", "kurtosis"), [(0, 0), (0, 3), (-1, 4), (2, 9), (-3, 30)])
def test_a_cubic_has_the_moments_asked_for(skewness, kurtosis):
    z = np.linspace(-14, 14, 20_001)
    bent = np.polyval(cubics(np.array([skewness]), np.array([kurtosis]))[0][::-1, 0], z)
    moments = [np.trapezoid(bent**power * stats.norm.pdf(z), z) for power in (1, 2, 3, 4)]
    assert moments == pytest.approx([0, 1, skewness, kurtosis + 3], abs=1e-6)
    assert np.diff(bent).min() >= 0


def test_tails_that_cornish_fisher_cannot_give_are_named():
    rng = np.random.default_rng(0)
    logs = 0.02 * np.column_stack([rng.uniform(-1, 1, 400), rng.standard_t(6, 400)])
    (warning,) = book_of(market_of(logs), count=64).estimates.warnings
    assert "kurtosis of A, so" in warning


@pytest.mark.parametrize("method", METHODS)
def test_the_chosen_estimators_set_the_step(method):
    estimators = {"mean": "exponential", "covariance": "exponential", "decay": 0.98}
    steps = book_of(estimators=estimators, method=method, count=2**16, horizon=1, contracts=[PUT]).paths.end
    weights = 0.98 ** np.arange(len(LOGS))[::-1]
    assert steps.mean(axis=0) == pytest.approx(np.average(LOGS, axis=0, weights=weights), abs=1e-4)
    assert np.cov(steps.T) == pytest.approx(np.cov(LOGS.T, aweights=weights), rel=0.03)


def test_a_typed_mean_is_the_expected_return_and_not_the_log_return():
    estimators = {"mean": "typed", "annual_means": dict.fromkeys(STOCKS, 0.052)}
    assert book_of(estimators=estimators, count=4096).estimates.mean == pytest.approx(1.001**52 - 1, abs=2e-3)


def test_an_index_that_is_no_asset_follows_the_means_given_to_the_assets():
    logs = 0.002 + 0.02 * np.random.default_rng(0).standard_normal((300, 2))
    market = market_of(np.column_stack([logs, logs.mean(axis=1)])).select(["A", "B"])
    call = {"name": "Call", "underlying": "C", "type": "call", "volatility": 0.1}
    scenario_set = book_of(market, {"mean": "typed", "annual_means": {"A": -0.1, "B": 0.0}}, count=64, contracts=[call])
    a, b, index = scenario_set.simulation.model.target.mean
    assert index == pytest.approx((a + b) / 2)
    settings = ScenarioSettings.parse({"count": 64, "contracts": [call]})
    assert simulate(market, settings, EstimateSettings(mean="black_litterman"), {"A": 1, "B": 2}).options


def test_a_stripped_portfolio_puts_the_contracts_money_back_in_proportion():
    scenario_set = book_of(count=64, contracts=[PUT])
    assert scenario_set.stripped(np.array([0.6, 0.2, 0, 0, 0.2])) == pytest.approx([0.75, 0.25, 0, 0, 0])
    assert not scenario_set.stripped(np.eye(5)[4]).any()


def test_shrinkage_does_not_lend_prices_the_variance_of_implied_volatility():
    scenario_set = book_of(estimators={"covariance": "ledoit_wolf"}, count=64, contracts=[PUT])
    assert scenario_set.simulation.model.target.sd == pytest.approx(LOGS.std(axis=0), rel=0.08)


def test_the_bootstrap_draws_whole_rows_of_history():
    steps = book_of(method="bootstrap", count=256, horizon=1, contracts=[PUT]).paths.end
    assert np.abs(steps[:, None] - LOGS).max(axis=2).min(axis=1).max() < 1e-12


@pytest.mark.parametrize("changes", ["log", "level"])
def test_implied_volatility_spreads_with_the_horizon_and_stays_positive(changes):
    books = [book_of(horizon=steps, volatility_changes=changes, contracts=[PUT]) for steps in (1, 4, 16, 64)]
    levels = [scenario_set.paths.level("VIX") for scenario_set in books]
    assert (np.diff([stats.iqr(level) for level in levels]) > 1).all()
    assert min(level.min() for level in levels) > 0
    if changes == "log":
        assert np.log(levels[-1]).std() == pytest.approx(8 * LOGS[:, -1].std(), rel=0.03)
    else:
        assert levels[0].std() == pytest.approx(LEVELS["VIX"].diff().std(), rel=0.05)


def test_a_living_option_is_repriced_at_the_simulated_volatility():
    scenario_set = book_of(count=64, horizon=13, contracts=[PUT | {"strike": 2900.0}])
    spot, spread = scenario_set.paths.level("SP500"), scenario_set.paths.level("VIX") / 100 * 0.75**0.5
    d = np.log(spot / 2900) / spread + spread / 2
    values = 2900 * stats.norm.cdf(spread - d) - spot * stats.norm.cdf(-d)
    assert scenario_set.estimates.scenarios[:, -1] == pytest.approx(values / scenario_set.options[0].price - 1)


@pytest.mark.parametrize("method", METHODS)
def test_a_bought_option_never_loses_more_than_everything(method):
    contracts = [
        PUT | {"name": f"{kind} {expiry}", "type": kind, "expiry": expiry}
        for kind in ("put", "call")
        for expiry in (0.3, 1.0, 1.5)
    ]
    worst = book_of(estimators={"risk_free": 0.03}, method=method, contracts=contracts).estimates.scenarios.min(axis=0)
    assert worst.min() >= -1
    assert worst[4:].reshape(2, 3)[:, :2] == pytest.approx(-1)


def test_strikes_and_premiums_are_read_as_stated():
    spot = LEVELS["SP500"].iloc[-1]
    contracts = [
        PUT | {"name": "share", "strike": "90%"},
        PUT | {"name": "forward", "expiry": 2, "dividend_yield": 0.02},
        PUT | {"name": "quoted", "strike": 2900, "premium": 150, "volatility": None},
    ]
    scenario_set = book_of(estimators={"risk_free": 0.05}, count=64, contracts=contracts)
    assert [each.strike for each in scenario_set.options] == pytest.approx(
        [0.9 * spot, spot * 1.05**2 * np.exp(-0.04), 2900]
    )
    assert scenario_set.options[0].volatility == pytest.approx(LEVELS["VIX"].iloc[-1] / 100)
    assert scenario_set.estimates.scenarios[:, -1] == pytest.approx(
        np.maximum(2900 - scenario_set.paths.level("SP500"), 0) / 150 - 1
    )


def test_an_underlying_need_not_be_an_asset():
    scenario_set = book_of(WEEKLY.select(["KO"]), count=64, contracts=[PUT | {"underlying": "AAPL", "volatility": 0.3}])
    assert scenario_set.estimates.assets == ("KO", "Put")
    assert scenario_set.options[0].spot == LEVELS["AAPL"].iloc[-1]


@pytest.mark.parametrize("method", METHODS)
def test_copies_stay_copies_and_constants_constant(method):
    logs = 0.02 * np.random.default_rng(0).standard_t(5, (200, 1)) * [1, 1, 0]
    scenarios = book_of(market_of(logs), method=method, count=64).estimates.scenarios
    assert scenarios[:, 0] == pytest.approx(scenarios[:, 1], abs=1e-9)
    assert scenarios[:, 0].std() > 0.1
    assert scenarios[:, 2] == pytest.approx(0)


@pytest.mark.parametrize("sampler", ["sobol", "pseudo_random"])
def test_a_seed_fixes_the_scenarios_and_fresh_ones_are_independent(sampler):
    first, again, other = (book_of(sampler=sampler, seed=seed, count=512, horizon=4) for seed in (1, 1, 2))
    assert np.array_equal(first.paths.end, again.paths.end)
    for different in (other, first.fresh()):
        assert np.abs(np.sort(first.paths.end[:, 0]) - np.sort(different.paths.end[:, 0])).min() > 0


@pytest.mark.parametrize(("count", "steps", "width"), [(4096, 5, 2), (100, 50, 500)])
def test_sobol_steps_are_independent_standard_normals_at_any_size(count, steps, width):
    normals = np.vstack(list(normal_blocks(count, steps, width, True, np.random.SeedSequence(0))))
    assert normals.shape == (count, steps, width)
    assert np.cov(normals.transpose(1, 0, 2).reshape(steps, -1)) == pytest.approx(np.eye(steps), abs=0.03)


def test_sobol_points_beat_pseudo_random_ones_whose_error_follows_the_square_root_law():
    scenario_set = book_of(horizon=13)
    errors = checks.sampling_errors(scenario_set.simulation).loc[1024]
    assert errors["pseudo_random"] == pytest.approx(np.sqrt(np.mean(scenario_set.estimates.sd**2) / 1024), rel=0.35)
    assert errors["sobol"] < errors["pseudo_random"] / 3


def test_the_checks_describe_the_scenarios_in_use():
    scenario_set = book_of(count=512, contracts=[PUT])
    fan = checks.fan(scenario_set.simulation, "VIX")
    assert fan.quantiles[:, 0] == pytest.approx(LEVELS["VIX"].iloc[-1])
    assert fan.quantiles[:, -1] == pytest.approx(np.quantile(scenario_set.paths.level("VIX"), checks.FAN_SHARES))
    levels, changes = checks.lagged(scenario_set.simulation.invariants, "AAPL")
    assert levels.correlation > 0.95
    assert changes.correlation == pytest.approx(pd.Series(LOGS[:, 0]).autocorr())
    assert checks.compare_moments(scenario_set.simulation)["Simulated"].sd == pytest.approx(LOGS.std(axis=0), rel=0.03)


@pytest.mark.parametrize(
    ("fault", "told"),
    [
        ({"underlying": "SP50"}, 'Did you mean "SP500"'),
        ({"underlying": "VIX"}, "has no prices"),
        ({"strike": 0}, "strike of 0"),
        ({"strike": "-5%"}, "strike of -5%"),
        ({"strike": "near"}, "atmf"),
        ({"expiry": 0}, "expiry of 0"),
        ({"volatility": 0}, "volatility of 0"),
        ({"volatility": 20}, "give 0.2"),
        ({"volatility": None}, "no volatility"),
        ({"volatility": "VXN"}, "no column"),
        ({"underlying": "KO", "volatility": "SP500"}, "no implied volatility"),
        ({"strike": 0.95}, "too cheap"),
        ({"premium": 0}, "premium of 0"),
        ({"premium": 5000, "volatility": None}, "No volatility gives"),
        ({"dividend_yield": 2}, "give 0.02"),
        ({"name": "KO"}, "name of an asset"),
    ],
)
def test_a_bad_contract_is_refused_by_its_name(fault, told):
    contract = PUT | fault
    with pytest.raises(InputError, match=told) as error:
        book_of(contracts=[contract])
    assert f'"{contract["name"]}"' in str(error.value)


def test_a_column_of_volatility_must_be_above_zero():
    table = WEEKLY.table.copy()
    table.loc["2015-03-02", "VIX"] = 0
    with pytest.raises(InputError, match=r'"Put".*is 0 on 2015-03-02'):
        book_of(replace(WEEKLY, table=table), contracts=[PUT])


@pytest.mark.parametrize("size", [{"count": 2**20, "horizon": 520}, {"count": 2**24, "horizon": 1}])
def test_too_large_a_simulation_is_refused_with_the_limit(size):
    with pytest.raises(InputError, match=r"the limit is \d+0,000,000"):
        book_of(**size)
