import statistics as st
from math import sqrt

import numpy as np
import pytest
from scipy import integrate, stats

from engine.backtest.performance import MEASURES, PerformanceBasis
from engine.backtest.ranking import rank_strategies
from tests.backtests import EQUAL, backtest, market_of

RETURNS = [-0.10, 0.05, 0.20, -0.05, 0.10, 0.00, 0.04, 0.08]
INDEX = [-0.05, 0.02, 0.10, 0.00, 0.04, -0.02, 0.05, 0.02]
CASH = 0.01


def wealth_of(returns):
    return np.cumprod([1, *(1 + np.array(returns))])


def test_each_measure_matches_eight_quarters_worked_out_separately():
    found = PerformanceBasis(np.full(8, CASH), np.array(INDEX), 4, 0.75, risk_aversion=3).measure(wealth_of(RETURNS))
    growth = 0.9 * 1.05 * 1.2 * 0.95 * 1.1 * 1.04 * 1.08
    beta, alpha = st.linear_regression([x - CASH for x in INDEX], [r - CASH for r in RETURNS])
    residual = st.stdev(r - beta * x for r, x in zip(RETURNS, INDEX, strict=True))
    error = st.stdev(r - x for r, x in zip(RETURNS, INDEX, strict=True))
    sharpe = 0.03 / st.stdev(RETURNS) * 2
    expected = {
        "total_return": growth - 1,
        "annual_return": sqrt(growth) - 1,
        "annual_volatility": sqrt(0.0602 / 7) * 2,
        "sharpe": sharpe,
        "max_drawdown": 0.10,  # the first period's loss
        "sortino": 0.03 / sqrt((0.11**2 + 0.06**2 + 0.01**2) / 8) * 2,
        "calmar": (sqrt(growth) - 1) / 0.10,
        "var": 0.0,
        "cvar": 0.075,
        "annual_alpha": 4 * alpha,
        "beta": beta,
        "annual_residual_sd": 2 * residual,
        "annual_treynor": 0.12 / beta,
        "annual_tracking_error": 2 * error,
        "information_ratio": 0.02 / error * 2,
        "appraisal_ratio": alpha / residual * 2,
        "annual_m_squared": 0.04 + sharpe * 2 * st.stdev(INDEX),
        "annual_certainty_equivalent": 4 * (0.04 - 1.5 * 0.0602 / 7),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-12)
    assert set(MEASURES) - set(expected) == {"modified_var", "modified_cvar", "annual_turnover", "total_cost"}


def test_the_modified_measures_follow_cornish_and_fisher():
    returns = np.random.default_rng(3).standard_t(7, 300) / 100
    s, k = stats.skew(returns), stats.kurtosis(returns)

    def loss(z):
        bent = z + (z**2 - 1) * s / 6 + (z**3 - 3 * z) * k / 24 - (2 * z**3 - 5 * z) * s**2 / 36
        return -returns.mean() - returns.std(ddof=1) * bent

    found, edge = PerformanceBasis(np.zeros(300), None, 252).measure(wealth_of(returns)), stats.norm.ppf(0.05)
    assert found["modified_var"] == pytest.approx(loss(edge))
    assert found["modified_cvar"] == pytest.approx(
        integrate.quad(lambda z: loss(z) * stats.norm.pdf(z), -12, edge)[0] / 0.05
    )


def test_turnover_costs_years_and_rolling_figures_match_a_small_case():
    market = market_of({"A": [100, 120, 120, 60], "B": [50, 50, 55, 55]}, first="2020-12-30")
    keys = {"start": "2020-12-30", "rebalance": "every_period"}
    (outcome,) = backtest(market, EQUAL, **keys).backtest.strategies
    assert outcome.measures["annual_turnover"] == pytest.approx((1 / 11 + 1 / 21) * 252 / 3)
    assert outcome.by_year()["returns"].to_dict() == pytest.approx({2020: 0.1, 2021: 1.05 * 0.75 - 1})
    sd = st.stdev([0.1, 0.05])
    assert outcome.rolling(2).iloc[1].tolist() == pytest.approx([sd * sqrt(252), 0.075 / sd * sqrt(252)])
    (charged,) = backtest(market, EQUAL, fixed_cost=10, **keys).backtest.strategies
    assert charged.measures["total_cost"] == pytest.approx(6 * 10 / 10_000)


def test_what_is_undefined_is_missing_and_not_huge():
    steady = PerformanceBasis(np.full(8, CASH), np.array(INDEX), 4).measure(wealth_of([CASH] * 8))
    assert all(np.isnan(steady[name]) for name in ("sharpe", "sortino", "calmar", "annual_treynor", "appraisal_ratio"))
    itself = PerformanceBasis(np.full(8, CASH), np.array(INDEX), 4).measure(wealth_of(INDEX))
    assert itself["beta"] == pytest.approx(1)
    assert np.isnan(itself["information_ratio"])


def test_the_league_shares_places_and_knows_which_way_wins():
    measured = {
        "a": {"sharpe": 1.0, "beta": 0.9, "annual_alpha": np.nan},
        "b": {"sharpe": 1.0, "beta": 0.5, "annual_alpha": np.nan},
        "c": {"sharpe": 0.2, "beta": 0.7, "annual_alpha": np.nan},
    }
    table = rank_strategies(measured, ["sharpe", "beta", "annual_alpha"])
    assert [(row.name, row.place, row.points) for row in table] == [("b", 1, 6), ("a", 2, 4), ("c", 3, 3)]
    assert table[1].places == {"sharpe": 1, "beta": 3}
