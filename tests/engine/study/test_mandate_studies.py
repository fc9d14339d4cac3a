import numpy as np
import pandas as pd
import pytest

import engine
from engine.allocation import RULES
from engine.allocation.costs import Costs, Friction
from engine.allocation.trades import Trades
from engine.core.errors import DataError, StudyError
from engine.market.files import DataFile, read_scores
from engine.optimizers import optimizer_for
from tests.untidy import INDEX, STOCKS, untidy_market

A, B, C = STOCKS[:3]
MINE = {A: 0.5, B: 0.3, C: 0.2}
BETA = {"name": "Beta", "values": "beta", "max": 0.8}


def market_of(kinds=()):
    return engine.from_prices(untidy_market(1, kinds), benchmark=INDEX)


def turnover(weights, assets, held=MINE):
    return np.abs(np.asarray(weights) - [held.get(name, 0) for name in assets]).sum(axis=-1)


def betas(prices, names):
    returns = prices.dropna().pct_change().dropna()
    return np.polyfit(returns[INDEX], returns[list(names)], 1)[0]


@pytest.mark.parametrize(
    ("kinds", "more"),
    [
        (["cash", "twins"], {"budget": (0.5, 1.2), "borrowing_rate": 0.03}),
        (["bills", "late listing"], {"min_weight": -0.2, "max_gross": 1.2, "measure": "cvar"}),
        (["twins", "foreign holidays"], {"max_assets": 4, "min_holding": 0.05}),
        (["cash", "halt"], {"measure": "var", "start": "2019-01-01", "frequency": "weekly"}),
    ],
)
def test_a_mandate_holds_on_untidy_markets(kinds, more):
    frontier = engine.efficient_frontier(
        market_of(kinds), portfolio=MINE, max_turnover=0.7, limits=[BETA], points=4, **more
    )
    assert turnover(frontier.weights, frontier.problem.assets).max() == pytest.approx(0.7, abs=1e-7)
    table = frontier.table("limits", portfolio=3)
    assert table.loc["Max turnover", "Binds"] == "Yes"
    assert (table.iloc[:, -2:].fillna(0) >= 0).all(axis=None)


@pytest.mark.parametrize("portfolio", [{"weights": MINE}, {"values": {A: 50, B: 30, C: 20}}, {"weights": "mine.csv"}])
def test_a_holding_outside_the_assets_is_sold_out_of_the_turnover(portfolio, tmp_path):
    (tmp_path / "mine.csv").write_text(f"Symbol,Weight\n{A},50%\n{B},30%\n{C},20%\n")
    study = {"kind": "frontier", "data": {"assets": [A, B, "Bonds"]}, "portfolio": portfolio}
    result = engine.run(study | {"constraints": {"max_turnover": 0.5}}, market=market_of(), folder=tmp_path)
    assert turnover(result.frontier.weights, result.assets).max() == pytest.approx(0.3)
    assert any("20% of the max turnover" in text for text in result.warnings)


def test_scores_come_from_a_side_table_and_a_gap_is_named(tmp_path):
    (tmp_path / "s.csv").write_text(f"Ticker;Sector;ESG;Yield\n{A.lower()};Food;70,5;3%\n{B};Oil;;1,5%\n{C};Oil;40;\n")
    limits = [
        {"name": "Green", "values": "ESG", "min": 50, "max": 50},
        {"name": "Income", "values": "Yield", "min": 0.022},
    ]
    study = engine.Study.parse(
        {"kind": "frontier", "data": {"scores": "s.csv", "assets": [A, B, C]}, "constraints": {"limits": limits}}
    )
    result = engine.run(study, market=market_of(), folder=tmp_path)
    assert result.frontier.weights @ [70.5, 0, 40] == pytest.approx(50)
    assert (result.frontier.weights @ [0.03, 0.015, 0]).min() == pytest.approx(0.022)
    assert f'The limit "Green" has no value for {B}, and counts that as zero.' in result.warnings
    assert study.file_names == ("s.csv",)


def test_a_score_that_is_no_number_is_refused():
    with pytest.raises(DataError, match="high"):
        read_scores(DataFile("s.csv", b"Ticker,ESG\nKO,70\nPEP,high\nXOM,30\n"))


def test_every_rule_keeps_to_the_mandate_in_a_backtest_with_each_windows_own_betas():
    methods = [
        "equal_weight",
        "inverse_volatility",
        "risk_parity",
        "hrp",
        "herc",
        "nco",
        "most_diversified",
        "min_risk",
    ]
    assert set(methods) <= set(RULES)
    strategies = [{"method": method} for method in methods]
    strategies.append({"method": "min_risk", "name": "Slow", "max_turnover": 0.2})
    backtest = {"strategies": strategies, "lookback": 250, "rebalance": "yearly", "cost": 0.001}
    constraints = {"max_turnover": 0.7, "limits": [BETA | {"min": 0.65, "max": 0.65}]}
    study = {"kind": "backtest", "backtest": backtest, "constraints": constraints, "portfolio": {"weights": MINE}}
    result, prices = engine.run(study, market=market_of()), untidy_market(1, ())
    for strategy in result.to_json()["strategies"][:-1]:
        for fit in strategy["fits"]:
            assert fit["status"] != "failed"
            assert turnover(fit["weights"], result.assets) <= 0.7 + 1e-8
    last = result.backtest.strategies[0].path.fits[-1]
    year = prices.iloc[last.row - 250 : last.row + 1]
    assert betas(year, result.assets) @ last.weights[:-1] == pytest.approx(0.65, abs=1e-9)


def test_a_cap_on_each_trade_and_one_from_my_portfolio_hold_together():
    market = engine.from_moments({"A": 0.04, "B": 0.10}, np.diag([0.01, 0.04]))
    problem = engine.Problem(market, constraints={"max_turnover": 0.2}, portfolio=pd.Series({"A": 0.5, "B": 0.5}))
    for cap, reached in [(0.3, 0.45), (0.9, 0.6)]:
        trades = Trades.of(problem, Friction(np.array([0.7, 0.3]), Costs(), 1.0, cap))
        assert (trades.mix @ trades.problem.top[1])[1] == pytest.approx(reached)
    assert (trades.mix @ optimizer_for(trades.problem).min_risk().vector)[1] == pytest.approx(0.4)


def test_a_tracker_keeps_to_each_windows_beta_and_refuses_a_turnover():
    study = {"kind": "tracking", "tracking": {"train": 250, "test": 250, "step": 250}}
    result = engine.run(study | {"constraints": {"max_assets": 3, "limits": [BETA | {"max": 0.2}]}}, market=market_of())
    prices = untidy_market(1, ())
    for window in result.rolled.windows:
        assert betas(prices.iloc[window.first : window.bought + 1], result.assets) @ window.weights == pytest.approx(
            0.2
        )
    with pytest.raises(StudyError, match="cannot keep to a max turnover"):
        engine.run(study | {"constraints": {"max_turnover": 0.5}, "portfolio": {"weights": MINE}}, market=market_of())


def test_options_and_races_keep_to_the_mandate():
    shared = {
        "constraints": {"max_turnover": 0.7, "limits": [BETA]},
        "portfolio": {"weights": MINE},
        "frontier": {"points": 3},
    }
    scenarios = {"count": 500, "contracts": [{"name": "Put", "underlying": A, "type": "put", "volatility": 0.25}]}
    result = engine.run(shared | {"kind": "options", "scenarios": scenarios}, market=market_of())
    assert turnover(result.frontier.weights, result.assets).max() == pytest.approx(0.7)
    race = {"kind": "optimizers", "race": {"optimizers": ["de"], "seeds": 1}, "optimizer": {"evaluations": 300}}
    with pytest.raises(engine.InputError, match="raise the max turnover"):
        engine.run(shared | race | {"constraints": {"max_turnover": 0.1, "max_weight": 0.3}}, market=market_of())
