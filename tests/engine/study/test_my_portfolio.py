import numpy as np
import pytest

import engine
from engine.allocation import Costs
from engine.allocation.rebalancing import rebalance
from engine.frontier import landmarks
from engine.frontier.comparison import figures

ASSETS = ["XOM", "KO", "PEP", "AAPL"]
DATA = {"assets": ASSETS, "start": "2018-01-01", "end": "2021-12-31"}
PRICES = engine.load_dataset().prices[ASSETS]
RETURNS = PRICES.loc["2018":"2021"].pct_change().dropna()


def run(portfolio, kind="frontier", folder=None, **tables):
    return engine.run(engine.Study.parse({"kind": kind, "data": DATA, "portfolio": portfolio} | tables), folder=folder)


def test_a_frontier_scores_the_portfolio_whatever_the_limits():
    held = run({"weights": {"KO": 0.4, "PEP": 0.3, "XOM": 0.3}}, constraints={"max_weight": 0.25}).to_json()[
        "portfolio"
    ]
    mine = RETURNS @ [0.3, 0.4, 0.3, 0]
    assert held["weights"] == [0.3, 0.4, 0.3, 0]
    assert (held["mean"], held["risk"]) == pytest.approx((mine.mean(), mine.std()))


def test_what_the_weights_leave_is_cash_at_the_risk_free_rate():
    result = run({"weights": {"KO": 0.6}}, estimates={"risk_free": 0.03})
    mine = 0.6 * RETURNS["KO"] + 0.4 * (1.03 ** (1 / 252) - 1)
    assert result.to_json()["portfolio"]["mean"] == pytest.approx(mine.mean())
    assert "so 40% is cash" in result.warnings[0]
    found = figures(
        result.formulation.problem, result.formulation.history, result.formulation.units(), result.own_weights
    )
    wealth, years = (1 + mine).cumprod(), (mine.index[-1] - PRICES.loc["2018"].index[0]).days / 365.25
    assert found.cagr == pytest.approx(wealth.iloc[-1] ** (1 / years) - 1, rel=2e-3)
    assert found.max_drawdown == pytest.approx((1 - wealth / wealth.cummax()).max())


def test_a_holding_that_is_left_out_leaves_the_others_and_the_cash_in_proportion():
    result = run({"weights": {"KO": 0.3, "TSLA": 0.5, "XOM": 0.1}, "without": ["TSLA"]})
    assert result.own_weights == pytest.approx([0.2, 0.6, 0, 0])
    assert "without TSLA" in result.warnings[0]


def test_shares_are_valued_at_the_latest_prices_and_not_at_the_studys_end():
    values = np.array([10, 50, 0, 0]) * PRICES.iloc[-1].to_numpy()
    held = run({"shares": {"xom": 10, "KO": 50}, "cash": 500}).to_json()["portfolio"]
    assert held["weights"] == pytest.approx(values / (values.sum() + 500))


def test_a_brokers_file_with_cash_rows_and_a_total_is_the_portfolio(tmp_path):
    rows = [
        "Symbol,Quantity,Last Price,Current Value",
        "KO,10,$60.00,$600.00",
        "SPAXX**,,,$100.00",
        "xom,3,$100.00,$300.00",
    ]
    (tmp_path / "held.csv").write_text("\n".join([*rows, "Total,,,$1000.00"]))
    result = run({"weights": "held.csv"}, folder=tmp_path)
    assert result.to_json()["portfolio"]["weights"] == pytest.approx([0.3, 0.6, 0, 0])
    assert 'read by value, from "Current Value"' in result.notes[-1]


@pytest.mark.parametrize(
    ("portfolio", "cause"),
    [
        ({"weights": {"KO": 40, "PEP": 60}}, "40% is 0.4"),
        ({"weights": {"KO": 0.5, "APPL": 0.5}}, 'holds APPL.*Did you mean "AAPL"'),
        ({"values": {"KO": 100, "PEP": -100}}, "has no weights"),
        ({"weights": {"KO": 1}, "shares": {"KO": 1}}, "Keep one"),
    ],
)
def test_a_portfolio_that_makes_no_sense_is_refused(portfolio, cause):
    with pytest.raises(engine.InputError, match=cause):
        run(portfolio)


def test_no_limit_of_a_backtest_binds_the_portfolio():
    limits = {"max_weight": 0.3, "min_weight": 0.1, "groups": [{"name": "Drinks", "assets": ["KO", "PEP"], "max": 0.5}]}
    terms = {
        "lookback": "1y",
        "rebalance": "every_period",
        "max_turnover": 0.001,
        "strategies": [{"method": "equal_weight"}],
    }
    contest = run({"weights": {"KO": 0.9, "AAPL": -0.1}}, "backtest", constraints=limits, backtest=terms).backtest
    mine = contest.strategies[-1]
    expected = (RETURNS @ [0, 0.9, 0, -0.1]).loc[contest.dates[1] :]
    assert mine.name == "My portfolio"
    assert mine.path.wealth[-1] / mine.path.wealth[0] == pytest.approx((1 + expected).prod())


@pytest.mark.parametrize("prices", [[10.0, 20.0, 5.0], [10.0, np.nan, 5.0]])
def test_rebalancing_sells_to_buy_with_or_without_prices(prices):
    values, targets = np.array([800.0, 200.0, 0.0]), np.array([0.0, 0.5, 0.5])
    found = rebalance("ABC", values, 200.0, targets, np.array(prices), np.ones(3), Costs())
    assert found.amounts == pytest.approx([-800, 400, 600])
    assert found.cash_left == pytest.approx(0)


def test_the_inefficient_branch_of_two_funds_runs_down_to_the_safer_one():
    typed = {"assets": ["D", "E"], "mean": [0.08, 0.13], "sd": [0.12, 0.2], "correlation": [[1, 0.3], [0.3, 1]]}
    problem = engine.run(engine.Study.parse({"kind": "frontier", "data": {"assumptions": typed}})).formulation.problem
    means, risks = landmarks.inefficient_branch(problem)
    stocks = (means - 0.08) / 0.05
    assert (stocks[0], stocks[-1]) == pytest.approx((0.18, 0), abs=1e-6)
    assert risks**2 == pytest.approx((1 - stocks) ** 2 * 0.0144 + stocks**2 * 0.04 + 2 * stocks * (1 - stocks) * 0.0072)
