import numpy as np
import pandas as pd
import pytest

import engine
from engine.estimates import Estimates
from tests.untidy import INDEX, untidy_market

MEAN, SD, RHO, RATE = np.array([0.04, 0.09]), np.array([0.1, 0.2]), 0.2, 0.02
COVARIANCE = np.outer(SD, SD) * [[1, RHO], [RHO, 1]]
ASSETS = ["KO", "XOM", "MSFT"]


def textbook(periods_per_year=1, **constraints):
    estimates = Estimates(("Bonds", "Stocks"), MEAN, COVARIANCE, None, periods_per_year, RATE)
    return engine.trace_frontier(engine.Problem(estimates, constraints=engine.Constraints(**constraints)), 9)


def stocks(data=None, frontier=None, **tables):
    data = {"dataset": "us-stocks", "assets": ASSETS, "start": "2018-01-01"} | (data or {})
    study = {"kind": "frontier", "data": data, "frontier": {"points": 8} | (frontier or {})} | tables
    return engine.run(engine.Study.parse(study))


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def fully_invested(direction):
    weights = np.linalg.solve(COVARIANCE, direction)
    return weights / weights.sum()


@pytest.mark.parametrize(("periods", "span"), [(1, "a period"), (12, "a year")])
def test_a_bare_frontier_is_drawn_and_tabled_in_the_units_of_its_estimates(periods, span):
    frontier, tangency = textbook(periods), fully_invested(MEAN - RATE)
    mean, sd = periods * tangency @ MEAN, np.sqrt(periods * tangency @ COVARIANCE @ tangency)
    figure, row = frontier.plot(), frontier.table().loc["Maximum Sharpe"]
    star = traces(figure)["Maximum Sharpe"]
    assert figure.layout.yaxis.title.text == f"Expected return ({span})"
    assert (star.x[0], star.y[0]) == pytest.approx((sd, mean))
    assert row["Sharpe ratio"] == pytest.approx((mean - periods * RATE) / sd)
    assert row["Weight of Stocks"] == pytest.approx(tangency[1])
    assert traces(frontier.plot("weights"))["Stocks"].y[-1] == pytest.approx(1)
    assert frontier.plots == ("frontier", "weights", "risk_contributions", "dendrogram", "correlations")


def test_beside_cash_minimum_variance_is_that_of_the_risky_assets():
    frontier, least = textbook(budget=(0.0, 1.0)), fully_invested(np.ones(2))
    assert traces(frontier.plot())["Risky assets only"].x[0] == pytest.approx(np.sqrt(least @ COVARIANCE @ least))
    # At minimum variance, each asset's share of the risk is its weight.
    shares = frontier.table("risk_contributions", portfolio="min_risk")["Risk contribution"]
    assert shares[["Bonds", "Stocks"]].to_numpy() == pytest.approx(least)
    assert frontier.table(portfolio=0).loc["Selected: Point 1", "Weight of Cash"] == pytest.approx(1)


def test_a_compared_frontier_is_scored_beside_the_present_one():
    frontier, capped = textbook(), textbook(max_weight=0.6)
    table = frontier.table("compared_frontiers", compare={"Capped": capped})
    assert table["Highest expected return"].to_dict() == pytest.approx({"Present": 0.09, "Capped": 0.07})
    assert traces(frontier.plot(compare=[capped]))["Frontier 2"].y[-1] == pytest.approx(0.07)


def test_a_split_is_scored_on_the_held_out_dates_but_traded_on_all():
    result = stocks(frontier={"split": "2020-12-31"})
    returns = engine.load_dataset("us-stocks").prices[ASSETS].pct_change().loc["2021":]
    earned = returns @ result.frontier.min_risk.weights
    wealth = traces(result.plot("growth", portfolio="min_risk"))["Minimum variance"]
    assert wealth.y[-1] == pytest.approx((1 + earned).prod(), rel=1e-6)
    assert {"In sample", "Out of sample", "Ex-post frontier"} <= set(traces(result.plot()))
    targets = result.table("trades", portfolio="min_risk")["Target"]
    assert targets[ASSETS].to_numpy() == pytest.approx(stocks().frontier.min_risk.vector)
    assert "compared_frontiers" not in result.tables


def test_trades_go_from_the_holdings_to_whole_lots_at_the_given_prices():
    result = stocks(portfolio={"shares": {"KO": 100.0}})
    prices = pd.Series({"KO": 50.0, "XOM": 100.0, "MSFT": 200.0})
    trades = result.table("trades", portfolio=7, prices=prices, cash=1000, fee=0, lot={"MSFT": 10})
    assert trades.loc[["KO", "MSFT"], ["Trade", "Shares"]].to_numpy().tolist() == [["Sell", 100], ["Buy", 30]]


def test_prices_of_a_past_end_date_are_not_traded_at():
    trades = stocks({"end": "2019-12-31"}).table("trades", cash=500, fee=0)
    assert "Shares" not in trades
    assert trades["Amount"].sum() == pytest.approx(500)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("frontier", {"portfolio": 9}, "from 0 to 8"),
        ("frontier", {"portfolio": 0.5}, "has no portfolio"),
        ("frontier", {"portfolio": "max_utility"}, "needs a risk aversion"),
        ("frontier", {"also": ["other_rule"]}, 'Did you mean "other_rules"'),
        ("frontier", {"also": "benchmark"}, "no benchmark"),
        ("frontier", {"compare": [3]}, "frontiers or their results"),
        ("frontier", {"compare": textbook(12)}, "measured a year"),
        ("growth", {}, "history of prices"),
        ("trades", {"prices": {"Stock": 5}}, 'Did you mean "Stocks"'),
        ("trades", {"fee": -1}, "fee"),
        ("trades", {"value": 100}, "give cash"),
    ],
)
def test_a_bad_option_is_explained(name, options, message):
    frontier = textbook()
    with pytest.raises(engine.InputError, match=message):
        (frontier.table if name == "trades" else frontier.plot)(name, **options)


def test_the_tangency_portfolio_is_titled_by_its_own_measure():
    table = stocks(risk={"measure": "cvar"}).table(portfolio="max_sharpe")
    assert "Selected: Maximum return / CVaR 95%" in table.index


def test_an_untidy_market_gives_the_same_figures_from_a_result_and_from_its_frontier(tmp_path):
    untidy_market(1, ["cash", "coins"]).to_csv(tmp_path / "prices.csv", index_label="Date")
    study = {"kind": "frontier", "data": {"files": ["prices.csv"], "benchmark": INDEX}, "frontier": {"points": 6}}
    result = engine.run(engine.Study.parse(study | {"constraints": {"budget": [0.0, 1.0]}}), folder=tmp_path)
    for each in (result, result.frontier):
        assert all(each.plot(name).data for name in each.plots)
        assert all(len(each.table(name)) for name in each.tables)
    bare = result.frontier.table()
    pd.testing.assert_frame_equal(bare, result.table()[bare.columns])
    assert {"Weight of Cash", "Weight of Uninvested cash"} <= set(bare)
    assert {INDEX, "Random portfolios"} <= set(traces(result.plot(also=["benchmark", "random_portfolios"])))
