"""Regressions on factors, the factor model, and limits on loadings, against statsmodels and plain NumPy."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import engine
from engine.estimates import Sample
from engine.estimates.fit import estimate_sample
from engine.market.long_run import FOLDER
from tests.untidy import INDEX, KINDS, untidy_market

RAW = pd.read_csv(FOLDER / "industries.csv.gz", index_col=0, parse_dates=True) / 100
THREE = ["Mkt-RF", "SMB", "HML"]
EXCESS = RAW.drop(columns=[*THREE, "Mom", "RF"]).sub(RAW["RF"], axis=0)
MODEL = {"mean": "factor_model", "covariance": "factor_model"}
VALUE = {"limits": [{"name": "Value", "values": "HML", "min": 0.35}]}

RANDOM = np.random.default_rng(5)
DAYS = pd.bdate_range("2017-12-29", "2021-12-31", name="Date")
MOVES = pd.DataFrame(RANDOM.normal(3e-4, 0.01, (len(DAYS), 2)), DAYS, ["F", "G"])
LEVELS = 100 * (1 + MOVES).cumprod()
PRICES = 50 * (1 + MOVES @ RANDOM.uniform(0.2, 1, (2, 3)) + RANDOM.normal(0, 0.005, (len(DAYS), 3))).cumprod()
PRICES = PRICES.set_axis(["A", "B", "C"], axis=1).assign(Copy=LEVELS["F"])
"""`Copy` is the first factor, so it fits exactly if, and only if, every pair covers the same days."""
MONTHLY = LEVELS.resample("ME").last()


def industries(kind="frontier", data=None, frontier=None, **tables):
    data, frontier = {"dataset": "industries"} | (data or {}), {"points": 4} | (frontier or {})
    return engine.run({"kind": kind, "data": data, "frontier": frontier, **tables})


@pytest.fixture
def run(tmp_path):
    def running(prices, factors, kind="frontier", data=None, **tables):
        prices.to_csv(tmp_path / "prices.csv")
        factors.to_csv(tmp_path / "factors.csv")
        data = {"files": ["prices.csv"], "series": ["factors.csv"], "factors": list(factors)} | (data or {})
        return engine.run({"kind": kind, "data": data, "frontier": {"points": 3}, **tables}, folder=tmp_path)

    return running


def ols(y, x):
    lags = int(4 * (len(y) / 100) ** (2 / 9))
    return sm.OLS(np.asarray(y), sm.add_constant(np.asarray(x))).fit(cov_type="HAC", cov_kwds={"maxlags": lags})


def plain_model(excess, factors):
    """The loadings, the premiums and the covariance."""
    terms = np.column_stack([np.ones(len(factors)), factors])
    fit = np.linalg.lstsq(terms, excess, rcond=None)[0]
    betas, left = fit[1:].T, np.asarray(excess) - terms @ fit
    covariance = betas @ np.cov(factors.T) @ betas.T + np.diag(left.var(axis=0, ddof=1))
    return betas, betas @ factors.mean(axis=0), covariance


def test_exposures_agree_with_statsmodels_and_the_published_utilities():
    found = json.loads(json.dumps(industries().to_json()))["exposures"]
    assert [one["name"] for one in found] == list(EXCESS)
    for one in found:
        theirs = ols(EXCESS[one["name"]], RAW[THREE])
        assert [one["alpha"], *one["betas"]] == pytest.approx(theirs.params, abs=1e-10)
        assert [one["alpha_t"], *one["t_values"]] == pytest.approx(theirs.tvalues, abs=1e-7)
        assert one["r_squared"] == pytest.approx(theirs.rsquared)
    utilities = next(one for one in found if one["name"].startswith("Util"))
    assert utilities["betas"] == pytest.approx([0.605, -0.176, 0.260], abs=5e-4)


def test_my_portfolio_is_regressed_in_sample_and_its_parts_add_up():
    weights = pd.Series([0.5, 0.3], EXCESS.columns[:2])
    result = industries(frontier={"split": "1999-12-31"}, portfolio={"weights": (weights / 0.8).to_dict()})
    excess, factors = (EXCESS[weights.index] @ weights / 0.8)[:"1999"], RAW[THREE][:"1999"]
    theirs, table = ols(excess, factors), result.table("factor_loadings", portfolio="My portfolio")
    assert table[["95% from", "95% to"]][:3].to_numpy() == pytest.approx(theirs.conf_int()[1:])
    returns, risks = table.iloc[:, -2].to_numpy(), table.iloc[:, -1].to_numpy()
    assert returns == pytest.approx(12 * np.r_[theirs.params[1:] * factors.mean(), theirs.params[0], excess.mean()])
    variances = np.r_[theirs.params[1:] * (factors.cov() @ theirs.params[1:]), theirs.resid.var(ddof=1), excess.var()]
    assert risks == pytest.approx(variances / excess.std() * 12**0.5)
    rolled = result.plot("rolling_loadings", portfolio="My portfolio", window=48).data
    assert [trace.y[-1] for trace in rolled] == pytest.approx(ols(excess[-48:], factors[-48:]).params[1:])
    with pytest.raises(engine.InputError, match="from 6 to 612"):
        result.plot("rolling_loadings", window=2)


def test_a_levered_portfolio_pays_the_borrowing_rate_out_of_its_alpha():
    levered = {"constraints": {"budget": [1.5, 1.5]}, "estimates": {"risk_free": 0.0, "borrowing_rate": 0.06}}
    result = industries(**levered)
    earned = EXCESS.add(RAW["RF"], axis=0) @ result.frontier.min_risk.vector - 0.5 * (1.06 ** (1 / 12) - 1)
    assert result.table("factor_loadings", portfolio="min_risk").iloc[-1, -2] == pytest.approx(12 * earned.mean())


def test_real_returns_change_no_exposure_of_an_asset_or_a_strategy():
    real = {"series": ["asset-classes"], "inflation": "Inflation", "real": True, "start": "1990-01-01"}
    backtest = {"strategies": [{"method": "equal_weight"}], "refit": "yearly"}
    for kind in ("frontier", "backtest"):
        both = [industries(kind, real | {"real": on}, backtest=backtest).table("exposures") for on in (True, False)]
        assert both[0].to_numpy() == pytest.approx(both[1].to_numpy(), abs=1e-8)


def test_a_long_only_factor_is_taken_net_of_the_rate(run):
    result = run(PRICES, LEVELS, data={"long_only_factors": ["F"]}, estimates={"risk_free": 0.05})
    assert (result.exposures[-1].alpha, *result.exposures[-1].betas) == pytest.approx((0, 1, 0), abs=1e-12)


@pytest.mark.parametrize(
    ("prices", "factors", "count"),
    [
        (PRICES.drop(DAYS[5::37]), LEVELS.drop(DAYS[9::41]), len(DAYS.drop(DAYS[5::37].union(DAYS[9::41]))) - 1),
        (PRICES["2018-01-10":"2021-12-30"], MONTHLY, 46),
        (PRICES.resample("ME").last(), LEVELS[:"2021-12-30"], 47),
        (PRICES.groupby(DAYS.to_period("M")).tail(1), MONTHLY, 48),
        (PRICES[DAYS.day_of_week == 2], LEVELS, 208),
        (PRICES.resample("QE").last(), MONTHLY, 16),
        # One asset's holiday takes a month's last day from all, though the others moved on it.
        (PRICES.assign(A=PRICES["A"].drop(pd.Timestamp("2019-07-31"))), MONTHLY, 46),
    ],
)
def test_a_return_is_paired_only_with_a_factor_return_over_the_same_days(run, prices, factors, count):
    result = run(prices, factors)
    assert result.exposures[-1].betas == pytest.approx((1, 0), abs=1e-10)
    assert result.exposures[-1].r_squared == pytest.approx(1, abs=1e-12)
    assert len(result.regressions.window.paired.returns) == count


def test_a_holiday_at_a_months_end_loses_no_month(run):
    shut = pd.Timestamp("2021-05-31")
    assert len(run(PRICES.drop(shut), MONTHLY).regressions.window.paired.returns) == 48


def test_monthly_factors_give_daily_assets_a_monthly_model_and_say_so(run):
    result = run(PRICES, MONTHLY[:"2020"], estimates=MODEL)
    months = PRICES.resample("ME").last()[:"2020"].pct_change().dropna()
    betas, premiums, covariance = plain_model(months.to_numpy(), MONTHLY[:"2020"].pct_change().dropna().to_numpy())
    estimates, share = result.frontier.problem.estimates, 12 / result.periods_per_year
    assert np.array([one.betas for one in result.exposures]) == pytest.approx(betas)
    assert estimates.mean == pytest.approx(premiums * share)
    assert estimates.covariance == pytest.approx(covariance * share)
    assert sum("use monthly returns" in text or "2017-12-29 to 2020-12-31" in text for text in result.warnings) == 2


@pytest.mark.parametrize(
    ("prices", "factors", "words"),
    [
        (PRICES["2020":], LEVELS[:"2019"], "no period in common"),
        (PRICES, LEVELS.assign(H=3 * LEVELS["G"]), "G and H are collinear"),
        (PRICES, LEVELS.assign(H=5.0), "no move of H"),
        (PRICES, MONTHLY[:4], "only 3 monthly returns"),
        (PRICES[DAYS.day_of_week == 4], MONTHLY, "weeks do not add up to months"),
        (PRICES[DAYS.day_of_week == 3], LEVELS[DAYS.day_of_week == 4], "covers the same days"),
        (PRICES.resample("MS").last(), MONTHLY, "covers the same days"),
        (PRICES, LEVELS.resample("MS").last(), "a month off"),
        (PRICES, LEVELS.assign(F=LEVELS["F"][:"2018"], G=LEVELS["G"]["2020":]), "no returns in common"),
    ],
)
def test_factors_that_cannot_be_used_stop_only_what_needs_them(run, prices, factors, words):
    result = run(prices, factors)
    assert result.to_json()["exposures"] is None and len(result.frontier.points) == 3
    assert any(words in text for text in result.warnings)
    assert "factor_loadings" not in result.plots
    for kind in ("frontier", "backtest"):
        with pytest.raises(engine.InputError, match=words):
            run(prices, factors, kind, estimates=MODEL)


def test_without_factors_there_are_no_exposures_and_no_factor_model():
    none = {"factors": []}
    assert "exposures" not in industries(data=none).to_json()
    for kind in ("frontier", "backtest"):
        with pytest.raises(engine.InputError, match="needs factors"):
            industries(kind, none, estimates=MODEL)
    for kind, data in [("frontier", none), ("backtest", none), ("tracking", None)]:
        with pytest.raises(engine.InputError, match="Loadings need the factor"):
            industries(kind, data, constraints=VALUE)


def test_the_factor_model_sees_only_its_own_dates_in_a_split_and_in_each_period():
    result = industries(frontier={"split": "1998-12-31", "periods": 2, "resamples": 3}, estimates=MODEL)
    estimated = [one.frontier.problem.estimates for one in (result, *result.periods)]
    estimated.append(engine.estimate(engine.load_dataset("industries"), MODEL))
    for estimates, rows in zip(estimated, [slice(600), slice(300), slice(300, 600), slice(None)], strict=True):
        _, premiums, covariance = plain_model(EXCESS[rows].to_numpy(), RAW[THREE][rows].to_numpy())
        assert estimates.mean == pytest.approx(RAW["RF"][rows].mean() + premiums, rel=1e-9)
        assert estimates.covariance == pytest.approx(covariance, rel=1e-9)
    assert result.resampled.draws == 3


def test_a_bootstrap_sample_draws_the_factors_with_the_assets():
    settings = engine.EstimateSettings(**MODEL, risk_free="Bill rate")
    rows = RANDOM.integers(len(RAW), size=len(RAW))
    sample = Sample.of(engine.load_dataset("industries").history(), settings, 0.0, None).redrawn(rows, RANDOM)
    _, premiums, covariance = plain_model(EXCESS.to_numpy()[rows], RAW[THREE].to_numpy()[rows])
    assert estimate_sample(sample).mean == pytest.approx(premiums)
    assert estimate_sample(sample).covariance == pytest.approx(covariance)


def test_many_assets_keep_the_covariance_as_factors():
    loadings = RANDOM.uniform(0, 1, (2, 210))
    returns = (MOVES[:60] @ loadings + RANDOM.normal(0, 0.01, (60, 210))).add_prefix("S").join(MOVES)
    study = {"kind": "frontier", "data": {"factors": ["F", "G"]}, "estimates": MODEL, "frontier": {"points": 2}}
    estimates = engine.run(study, market=engine.from_returns(returns)).frontier.problem.estimates
    assert estimates.compact_covariance.loadings.shape == (210, 2)
    assert estimates.covariance == pytest.approx(plain_model(returns.to_numpy()[:, :-2], MOVES[:60].to_numpy())[2])


def test_a_limit_on_a_loading_binds_in_and_out_of_sample_and_in_simulations():
    limit = {"limits": [{"name": "Value", "values": "HML", "min": 0.28}]}
    result = industries(frontier={"split": "1998-12-31"}, constraints=limit)
    for frontier, rows in [(result.frontier, slice(600)), (result.ex_post, slice(600, None))]:
        value = plain_model(EXCESS[rows].to_numpy(), RAW[THREE][rows].to_numpy())[0][:, 2]
        assert (frontier.weights @ value).min() == pytest.approx(0.28, abs=1e-7)
    simulated = industries(
        constraints=limit, estimates=MODEL, scenarios={"simulate": True, "count": 4096, "horizon": 1}
    )
    betas, premiums, covariance = plain_model(EXCESS.to_numpy(), RAW[THREE].to_numpy())
    assert (simulated.frontier.weights @ betas[:, 2]).min() == pytest.approx(0.28, abs=1e-7)
    drawn = simulated.frontier.problem.estimates
    assert drawn.mean - drawn.risk_free == pytest.approx(premiums, abs=2e-4)
    assert drawn.covariance == pytest.approx(covariance, rel=0.1)


def test_a_backtest_estimates_the_model_and_the_loadings_in_each_window():
    backtest = {"strategies": [{"method": "min_risk"}], "refit": "yearly", "lookback": 60, "lag": 0, "cost": 0.001}
    result = industries("backtest", {"start": "2002-01-01"}, backtest=backtest, estimates=MODEL, constraints=VALUE)
    strategy = result.to_json()["strategies"][0]
    solved, loadings = [fit for fit in strategy["fits"] if fit["status"] != "failed"], []
    for fit in solved:
        window = RAW[: fit["date"]].index[-60:]
        betas, premiums, covariance = plain_model(EXCESS.loc[window].to_numpy(), RAW.loc[window, THREE].to_numpy())
        weights = np.array(fit["weights"])
        assert fit["mean"] == pytest.approx(RAW.loc[window, "RF"].mean() + premiums @ weights)
        assert fit["risk"] == pytest.approx((weights @ covariance @ weights) ** 0.5)
        loadings.append(betas[:, 2] @ weights)
    assert len(solved) > 5 and min(loadings) == pytest.approx(0.35)
    assert not [text for text in result.warnings if "look-ahead" in text]
    earned = pd.Series(strategy["wealth"], result.backtest.dates).pct_change().dropna()
    theirs = ols(earned - RAW.loc[earned.index, "RF"], RAW.loc[earned.index, THREE])
    row = result.table("exposures").iloc[0]
    assert row.iloc[:6].tolist() == pytest.approx(
        [*theirs.params[1:], 12 * theirs.params[0], theirs.tvalues[0], theirs.rsquared]
    )


def test_a_later_factor_return_cannot_change_an_earlier_fit(run):
    backtest = {"strategies": [{"method": "min_risk"}], "refit": "quarterly", "lookback": "1y", "lag": 1}
    changed = MONTHLY.mul(np.where(MONTHLY.index >= "2020-06-30", 1.2, 1), axis=0)
    one, other = (
        run(PRICES, factors, "backtest", backtest=backtest, estimates=MODEL).to_json()["strategies"][0]["fits"]
        for factors in (MONTHLY, changed)
    )
    same = [a["date"] for a, b in zip(one, other, strict=True) if a["weights"] == b["weights"] and a["date"] < "2021"]
    assert same == [fit["date"] for fit in one if fit["date"] <= "2020-06-30"]


def test_a_race_takes_the_model_and_the_limit():
    race = {"optimizers": ["de"], "seeds": 1}
    limit = {"limits": [{"name": "Value", "values": "HML", "min": 0.2}]}
    result = industries("optimizers", race=race, optimizer={"evaluations": 200}, estimates=MODEL, constraints=limit)
    betas, premiums, _ = plain_model(EXCESS.to_numpy(), RAW[THREE].to_numpy())
    value = betas[:, 2]
    assert result.formulation.problem.limits.violation(np.eye(12)[value.argmin()]) > 0.1
    assert result.formulation.problem.limits.violation(np.eye(12)[value.argmax()]) == 0
    assert result.formulation.problem.estimates.mean == pytest.approx(RAW["RF"].mean() + premiums)


@pytest.mark.parametrize("kind", KINDS)
def test_on_an_untidy_market_the_index_loads_one_on_itself(run, kind):
    prices = untidy_market(2, [kind])
    factors = prices[[INDEX]].dropna().set_axis(["Market"], axis=1)
    result = run(prices, factors, estimates=MODEL)
    own = next(one for one in result.exposures if one.name == INDEX)
    assert (*own.betas, own.alpha) == pytest.approx((1, 0), abs=1e-10)
    backtest = {"strategies": [{"method": "min_risk"}, {"method": "fixed", "weights": {INDEX: 1}}], "refit": "yearly"}
    tested = run(prices, factors, "backtest", estimates=MODEL, backtest=backtest)
    assert not tested.backtest.strategies[0].failures
    assert tested.table("exposures").iloc[1, :2].tolist() == pytest.approx([1, 0], abs=1e-9)
