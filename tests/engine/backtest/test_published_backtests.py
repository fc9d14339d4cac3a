"""Total returns in per cent, as recomputed independently from the same price files."""

import json

import pytest

from engine.cli.commands import main

FREE = 'min_weight = "none"\nmax_weight = "none"'


def totals(text, tmp_path, capsys):
    (tmp_path / "study.toml").write_text(f'kind = "backtest"\n{text}')
    assert main(["run", str(tmp_path / "study.toml")]) == 0
    result = json.loads(capsys.readouterr().out)
    for strategy in result["strategies"]:
        assert len(strategy["wealth"]) == len(result["dates"])
        assert strategy["wealth"][0] == 1.0
        assert strategy["fits"][0]["date"] == result["dates"][0]
    return [100 * each["total_return"] for each in (*result["strategies"], result["benchmark"])]


def test_sector_funds_match_the_recomputed_figures(reference, tmp_path, capsys):
    text = f"""
        [data]
        files = ['{reference / "sector_etfs" / "close_2012_2019.csv"}']
        benchmark = "SPY"
        [constraints]
        {FREE}
        [backtest]
        start = "2014-12-31"
        strategies = [
          {{ method = "equal_weight", refit = "never" }},
          {{ method = "equal_weight", refit = "yearly" }},
          {{ method = "equal_weight", rebalance = "yearly" }},
          {{ method = "equal_weight" }},
          {{ method = "min_risk", refit = "never" }},
          {{ method = "min_risk", refit = "yearly" }},
          {{ method = "min_risk" }},
          {{ method = "min_risk", lookback = "1y" }},
        ]"""
    expected = [45.63, 43.53, 43.53, 43.71, 52.80, 34.34, 33.15, 34.53, 56.59]
    assert totals(text, tmp_path, capsys) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("rebalance", "expected"),
    [("refit", [1.32, 3.10, 7.23, 17.01, 23.57, 7.61]), ("every_period", [1.25, 3.02, 6.88, 16.00, 22.47, 6.93])],
)
def test_six_classic_methods_match_the_recomputed_figures(reference, tmp_path, capsys, rebalance, expected):
    methods = ["equal_weight", "sharpe_weighted", "most_diversified", "max_ratio", "treynor_black", "black_litterman"]
    text = f"""
        [data]
        files = ['{reference / "stocks30" / "adjclose_2013_2018.csv"}']
        market_caps = '{reference / "stocks30" / "market_caps.csv"}'
        benchmark = "GSPC"
        [estimates]
        risk_free = 0.0025
        [constraints]
        {FREE}
        [backtest]
        start = 2018-01-02
        lag = 1
        lookback = "all"
        refit = "never"
        rebalance = "{rebalance}"
        strategies = [{", ".join(f'{{ method = "{method}" }}' for method in methods)}]"""
    assert totals(text, tmp_path, capsys) == pytest.approx([*expected, 0.837], abs=0.05)
