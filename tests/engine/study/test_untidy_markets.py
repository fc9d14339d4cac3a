"""Every kind of study on untidy markets, against what must hold whatever the code does."""

import json

import numpy as np
import pandas as pd
import pytest

import engine
from engine.allocation import RULES
from engine.estimates.covariances import COVARIANCES
from engine.estimates.means import MEANS
from engine.frontier.comparison import figures
from tests.untidy import BILL_RATE, INDEX, KINDS, STOCKS, untidy_market

MARKETS = {kind: (seed, [kind]) for seed, kind in enumerate(KINDS)}
MARKETS |= {f"drawn {seed}": (seed, None) for seed in range(20, 24)} | {"all": (30, list(KINDS))}
NOTABLE = ("min_risk", "max_ratio", "max_utility")
QUICK = {"lookback": "1y", "draws": 100}


@pytest.fixture(params=MARKETS)
def prices(request):
    return untidy_market(*MARKETS[request.param])


@pytest.fixture
def run(tmp_path):
    def study(kind, table, data=(), **tables):
        table.to_csv(tmp_path / "prices.csv")
        tables["data"] = {"files": ["prices.csv"], "benchmark": INDEX, **dict(data)}
        result = engine.run(engine.Study.parse({"kind": kind, **tables}), folder=tmp_path)
        json.dumps(result.to_json(), allow_nan=False)
        return result

    return study


def cagr(growth, first, last):
    return growth ** (365.25 / (pd.Timestamp(last) - pd.Timestamp(first)).days) - 1


def grown(prices, first, last):
    """What 1 became in each column, at the last price known on each date."""
    known = prices.ffill()
    return known.loc[:last].iloc[-1] / known.loc[:first].iloc[-1]


def test_every_rule_backtests_and_its_cagr_follows_from_its_wealth_and_dates(run, prices):
    own_keys = {"fixed": {"weights": {"Alpha": 1.0}}, "target_return": {"annual_target": -0.5}}
    strategies = [{"method": name} | own_keys.get(name, {}) for name in RULES]
    terms = QUICK | {"refit": "yearly", "strategies": strategies}
    result = run("backtest", prices, {"market_caps": "equal"}, backtest=terms, estimates={"risk_free": 0.01}).to_json()
    first, last = result["dates"][0], result["dates"][-1]
    for outcome in [*result["strategies"], result["benchmark"]]:
        assert outcome["annual_return"] == pytest.approx(cagr(outcome["wealth"][-1], first, last), rel=0.02)
    assert result["benchmark"]["wealth"][-1] == pytest.approx(grown(prices, first, last)[INDEX], rel=0.02)
    # After a year in which every asset fell, no portfolio has a Sharpe ratio above zero.
    reasons = [fit["reason"] for one in result["strategies"] for fit in one["fits"] if fit["status"] == "failed"]
    assert not [reason for reason in reasons if "risk-free rate" not in reason and "Sharpe ratios" not in reason]


def test_buying_and_holding_earns_what_the_prices_did_total_losses_included(run, prices):
    held = [name for name in prices if name not in (INDEX, "Late")]
    weights = dict.fromkeys(held, 1 / len(held))
    terms = QUICK | {"refit": "never", "strategies": [{"method": "fixed", "weights": weights}]}
    result = run("backtest", prices, backtest=terms).to_json()
    expected = grown(prices[held], result["dates"][0], result["dates"][-1]).mean()
    assert result["strategies"][0]["wealth"][-1] == pytest.approx(expected, rel=1e-6)


def test_an_asset_that_is_not_held_changes_nothing(run, prices):
    fixed = {"method": "fixed", "weights": {"Alpha": 0.6, "Bonds": 0.4}}
    terms = QUICK | {"start": "2017-01-31", "refit": "yearly", "strategies": [fixed]}
    beside, alone = (
        run("backtest", table, backtest=terms).to_json()["strategies"][0]
        for table in (prices, prices[[*STOCKS, INDEX]].dropna())
    )
    for measure in ("annual_return", "annual_volatility", "sharpe", "max_drawdown"):
        assert beside[measure] == pytest.approx(alone[measure], rel=0.02), measure


@pytest.mark.parametrize("measure", ["volatility", "cvar"])
def test_order_scale_and_the_count_of_points_change_no_notable_portfolio(run, prices, measure):
    def notable(table, points):
        asked = {"points": points, "risk_aversion": 4.0 if measure == "volatility" else 0.05}
        frontier = run("frontier", table, frontier=asked, risk={"measure": measure}).frontier
        found = {name: getattr(frontier, name) for name in NOTABLE}
        return {name: point and point.weights.sort_index().tolist() for name, point in found.items()}

    rng = np.random.default_rng(0)
    other = (prices * 2.0 ** rng.integers(-2, 8, prices.shape[1])).iloc[:, rng.permutation(prices.shape[1])]
    expected = notable(prices, 12)
    for name, weights in notable(other, 3).items():
        assert weights == (expected[name] and pytest.approx(expected[name], abs=2e-3)), name


def test_a_frontier_is_no_riskier_than_its_safest_asset_and_tells_a_stocks_own_cagr(run, prices):
    result = run("frontier", prices, portfolio={"weights": {"Alpha": 1.0}}, frontier={"points": 3})
    formulation, units = result.formulation, result.formulation.units()
    first, last = formulation.history.start, formulation.history.dates[-1]
    own = figures(formulation.problem, formulation.history, units, result.own_weights)
    assert own.cagr == pytest.approx(cagr(grown(prices, first, last)["Alpha"], first, last), rel=0.02)
    # The mean of the logarithms is the mean less half the variance.
    assert own.expected_return - own.volatility**2 / 2 == pytest.approx(np.log1p(own.cagr), rel=0.03, abs=0.002)
    # A frontier joins its assets' dates, so one return spans a halt, and five months of interest look like a jump.
    bills = 0.004 if "Halted" in prices else 0.002
    safest = 0.0 if "Cash" in prices else bills if "Bills" in prices else 0.065
    assert units.risk(result.frontier.min_risk.risk) <= safest + 1e-6


@pytest.mark.parametrize(
    "estimates",
    [{"mean": name} for name in MEANS if name not in ("typed", "black_litterman")]
    + [{"covariance": name} for name in COVARIANCES],
    ids=str,
)
def test_under_every_estimator_cash_earns_nothing_and_risks_nothing(run, estimates):
    prices = untidy_market(40, ["cash", "bills", "coins"])
    result = run("frontier", prices, {"factors": [INDEX]}, estimates=estimates, frontier={"points": 2})
    found, at = result.formulation.problem.estimates, result.assets.index("Cash")
    assert (found.mean[at], found.sd[at]) == pytest.approx((0, 0), abs=1e-9)
    if "covariance" in estimates:
        assert result.formulation.units().mean(found.mean[result.assets.index("Bills")]) == pytest.approx(
            BILL_RATE, rel=0.05
        )


def test_no_racer_beats_the_exact_frontier(run, prices):
    asked = {"frontier": {"points": 3}, "optimizer": {"evaluations": 200}, "race": {"optimizers": ["de"], "seeds": 2}}
    result = run("optimizers", prices, **asked).to_json()
    for entry in result["entries"][0]["runs"]:
        for point, exact in zip(entry["points"], result["reference"], strict=True):
            assert sum(point["weights"]) == pytest.approx(1)
            assert point["risk"] >= exact["risk"] - 1e-7


def test_a_tracker_of_one_of_its_own_stocks_holds_that_stock(run, prices):
    windows = {"train": 18, "test": 3, "step": 9, "search": "beam"}
    data = {"frequency": "monthly"}
    result = run(
        "tracking", prices.assign(**{INDEX: 2 * prices["Beta"]}), data, tracking=windows, constraints={"max_assets": 1}
    )
    for window in result.to_json()["windows"]:
        assert dict(zip(result.assets, window["weights"], strict=True))["Beta"] == pytest.approx(1)
        assert window["out_of_sample_mse"] == pytest.approx(0, abs=1e-12)


def test_a_put_on_offer_never_raises_the_least_risk(run, prices):
    put = {"name": "Put", "underlying": "Alpha", "type": "put", "volatility": 0.25}
    scenarios = {"count": 128, "horizon": 12, "contracts": [put]}
    asked = {"scenarios": scenarios, "risk": {"measure": "cvar"}, "frontier": {"points": 2}}
    if "Failed" in prices:
        with pytest.raises(engine.InputError, match="Failed lost everything"):
            run("options", prices, {"frequency": "monthly"}, **asked)
    result = run("options", prices.drop(columns="Failed", errors="ignore"), {"frequency": "monthly"}, **asked)
    assert result.frontier.min_risk.risk <= result.without_options.min_risk.risk + 1e-7
    assert result.frontier.min_risk.net == pytest.approx(1)


def test_a_plan_in_one_stock_ends_with_what_its_prices_did_whatever_else_is_on_offer(run, prices):
    asked = {"portfolio": {"weights": {"Alpha": 1.0}}, "frontier": {"points": 3}}
    result = run("plan", prices, {"inflation": 0.0}, plan={"capital": 1, "years": 1}, **asked).to_json()
    assert result["paths"] == len(result["starts"]) > 5
    for start in result["starts"][: -1 if "Failed" in prices else None]:
        first = pd.Timestamp(start["start"]) - pd.Timedelta(days=1)
        # Another calendar moves a month's last common date by a day or two.
        assert start["wealth"] == pytest.approx(
            grown(prices, first, first + pd.offsets.MonthEnd(12))["Alpha"], rel=0.07
        )
    for method in ("bootstrap", "normal"):
        plan = {"method": method, "paths": 50, "years": 5, "flows": [{"annual_amount": -2e5}]}
        drawn = run("plan", prices, {"inflation": 0.02}, plan=plan, **asked).to_json()
        assert min(drawn["percentiles"]["5"]) >= 0
        assert (drawn["success"] >= 0.95) == (drawn["safe_withdrawal_rate"] >= 0.2)
